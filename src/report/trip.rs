//! The map of where a trip works, as position against speed.

use super::chart::{Axis, Chart};
use super::layer::solved;
use super::svg::{self, Style, label, put};
use crate::error::Result;
use crate::layer::{Model, Water};
use crate::trip::{Advice, Verdict};

const COLUMNS: u16 = 160;
const FILLS: [&str; 2] = ["#e3eef7", "#b3d1ea"];

/// SVG of where on `model` a trip can work at each speed, with the place in `advice` and the ITTC's.
///
/// # Errors
///
/// If the layer cannot be found where the advice needs it, as on another model than its own.
pub fn trip(advice: &Advice, model: &Model, water: Water) -> Result<String> {
    let (limits, asked) = (&advice.limits, || advice.speeds.iter().map(|row| row.speed_m_s));
    let (slowest, fastest) = (asked().fold(f64::INFINITY, f64::min), asked().fold(0.0, f64::max));
    let (low, high) = if fastest > 1.5 * slowest {
        (0.8 * slowest, 1.05 * fastest)
    } else {
        (0.4 * slowest, 2.0 * fastest)
    };
    let speeds: Vec<f64> =
        (0..=COLUMNS).map(|i| low + (high - low) * f64::from(i) / f64::from(COLUMNS)).collect();
    let forward = advice.speeds.iter().filter_map(|row| row.forward_x_m);
    let marked = forward.chain(advice.ittc_x_m).fold(advice.x_m, f64::max);
    let top = (2.0 * marked)
        .min(model.separation().map_or(f64::INFINITY, |x| (1.15 * x).max(1.1 * marked)));
    let top = top.min(model.length().unwrap_or(top));
    let attached = model.reach().unwrap_or(top).min(top);
    let aft = Axis::new("distance aft of the bow (m)", 0.0, top);
    let mut chart =
        Chart::new([85.0, 34.0, 560.0, 340.0], Axis::new("speed (m/s)", low, high), aft);

    let (mut legend, mut line) = (String::new(), 0.0);
    let mut entry = |symbol: &dyn Fn(f64, f64) -> String, text: &str| {
        let (x, y) = (85.0 + 290.0 * (line % 2.0), 440.0 + 22.0 * (line / 2.0_f64).floor());
        put(&mut legend, symbol(x, y) + &label(x + 42.0, y + 4.5, "", text));
        line += 1.0;
    };
    let patch = |fill: &'static str| {
        move |x: f64, y: f64| {
            format!("<path d=\"M{x} {}h34v14h-34z\" fill=\"{fill}\" stroke=\"#888\"/>", y - 7.0)
        }
    };
    let dash = |style: Style| {
        move |x: f64, y: f64| format!("<path d=\"M{x} {y}h34\" {}/>", style.stroke())
    };

    let mut forward = Vec::new();
    let zones = [(limits.needed(), "marginal"), (limits.sure(), "sure")];
    for (fill, (re_theta, zone)) in FILLS.into_iter().zip(zones) {
        let mut edge = Vec::new();
        for &speed in &speeds {
            let first = limits.first_from(re_theta, model, speed, water)?;
            edge.extend(first.filter(|&x| x < attached).map(|x| (speed, x)));
        }
        if let Some(&(first, _)) = edge.first() {
            let outline = edge.iter().copied().chain([(high, attached), (first, attached)]);
            chart.line(outline, &format!("fill=\"{fill}\""));
        }
        entry(&patch(fill), &format!("{zone}: Re_θ > {re_theta:.0}, K < {:.1e}", limits.k_limit()));
        forward.push(edge);
    }
    chart.line(forward.swap_remove(0), &Style(0).stroke());
    entry(&dash(Style(0)), "most forward place allowed");
    if attached < top {
        chart
            .line([(low, attached), (high, attached), (high, top), (low, top)], "fill=\"#ececec\"");
        let beyond = model
            .separation()
            .map_or("behind the table of speeds", |_| "behind laminar separation");
        entry(&patch("#ececec"), beyond);
    }
    if let Some(x) = advice.ittc_x_m {
        chart.line([(low, x), (high, x)], &Style(3).stroke());
        entry(&dash(Style(3)), "ITTC: 5 % of the length");
    }
    let verdicts = [
        (Verdict::Works, Style(2), "the trip works"),
        (Verdict::Marginal, Style(2), "the trip is marginal"),
        (Verdict::Fails, Style(4), "the trip fails"),
    ];
    for (verdict, style, text) in verdicts {
        let marker = |at: (f64, f64)| style.marker(at, verdict == Verdict::Works);
        let rows = advice.speeds.iter().filter(|row| row.verdict == verdict);
        let markers: String = rows.map(|row| marker(chart.at(row.speed_m_s, advice.x_m))).collect();
        if !markers.is_empty() {
            chart.body += &markers;
            entry(&|x, y| marker((x + 17.0, y)), text);
        }
    }
    let (device, height, x) = (advice.device, 1e3 * advice.fitted_height_m, advice.x_m);
    let heading = format!("Where a trip works: {device}, {height:.2} mm at {x:.3} m");
    let body = chart.finish(&heading) + &legend + &solved(model, 85.0, 535.0);
    Ok(svg::document(670.0, 548.0, &heading, &body))
}
