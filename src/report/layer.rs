//! The plot of a shape and the layer along it.

use super::chart::{Axis, Chart};
use super::svg::{self, Style, label};
use super::words;
use crate::error::{Result, positive};
use crate::layer::{K_LIMIT, Model, Onset, Side, Station, Water};

/// SVG of the shape, and of Re_θ and K along it at `speed` m/s. The places in `marks`, in metres aft
/// of the bow, get a marker. A plate without end is drawn to the last of them.
///
/// # Errors
///
/// If the speed is not above zero, or a mark is off the model.
pub fn layer(model: &Model, speed: f64, water: Water, marks: &[f64]) -> Result<String> {
    layer_in(model, speed, water, marks, Onset::QUIET)
}

/// A line at a place in a figure that says what was solved.
pub(super) fn solved(model: &Model, x: f64, y: f64) -> String {
    label(x, y, "font-size=\"12\" fill=\"#555\"", &words::clipped(&format!("Solved: {model}"), 104))
}

/// As [`layer`], where natural transition is marked for a `turbulence` level of 0.01 to 50 per cent,
/// and not for a quiet stream.
#[doc(hidden)]
pub fn layer_in(
    model: &Model,
    speed: f64,
    water: Water,
    marks: &[f64],
    turbulence: f64,
) -> Result<String> {
    let last_mark = marks.iter().copied().reduce(f64::max);
    let length = positive("length", model.length().or(last_mark).unwrap_or(1.0))?;
    let stations =
        model.places(length).map(|x| model.at(x, speed, water)).collect::<Result<Vec<_>>>()?;
    let marked = marks.iter().map(|&x| model.at(x, speed, water)).collect::<Result<Vec<_>>>()?;

    let chart = |top: f64, height: f64, x_label: &str, y: Axis| {
        let mut chart = Chart::new([85.0, top, 640.0, height], Axis::new(x_label, 0.0, length), y);
        if let Some(separation) = model.separation() {
            chart.shade(separation, length, "fill=\"#ececec\"");
        }
        chart
    };
    let draw = |chart: &mut Chart, value: &dyn Fn(&Station) -> Option<f64>| {
        let shown = |station: &Station| {
            Some((station.x_m, value(station)?)).filter(|point| point.1 <= chart.y.high)
        };
        let line: Vec<_> = stations.iter().filter_map(shown).collect();
        let marks: Vec<_> = marked.iter().filter_map(shown).collect();
        chart.line(line, &Style(0).stroke());
        marks.into_iter().for_each(|(x, y)| chart.body += &Style(1).marker(chart.at(x, y), true));
    };

    let widest = model.outline().map(|(_, y)| y.abs()).fold(0.0, f64::max);
    let mut shape;
    if widest > 0.0 {
        // True to scale where the frame allows it.
        let reach = (length * 70.0 / 640.0).max(1.08 * widest);
        shape = chart(34.0, 140.0, "", Axis::new("y (m)", -reach, reach));
        shape.line(model.outline(), "fill=\"#cfe0ef\" stroke=\"#000\" stroke-width=\"1.2\"");
        if let Some(side) = model.side() {
            let nose = model.outline().count() / 2;
            let is_on_side = |at| if side == Side::Upper { at <= nose } else { at >= nose };
            let half = model.outline().enumerate().filter(|&(at, _)| is_on_side(at));
            let bold = "fill=\"none\" stroke=\"#000\" stroke-width=\"3\"";
            shape.line(half.map(|(_, point)| point), bold);
        }
    } else {
        let speeds = stations.iter().filter_map(|station| station.edge_speed_m_s);
        shape = chart(34.0, 140.0, "", Axis::over("edge speed (m/s)", speeds.chain([0.0])));
        draw(&mut shape, &|station| station.edge_speed_m_s);
    }

    let values = stations.iter().filter_map(|station| station.re_theta);
    let mut re_theta = chart(212.0, 170.0, "", Axis::over("computed Re_θ (–)", values));
    draw(&mut re_theta, &|station| station.re_theta);
    if let Some(separation) = model.separation() {
        let (x, y) = re_theta.at(separation, 0.1 * re_theta.y.high);
        let is_far_aft = separation > 0.65 * length;
        let (x, anchor) = if is_far_aft { (x - 6.0, "text-anchor=\"end\"") } else { (x + 6.0, "") };
        re_theta.body += &label(x, y, anchor, &format!("laminar separation at {separation:.3} m"));
    }

    let onset = model.onset(speed, water, turbulence)?;
    let mut legend = String::new();
    let onsets = [onset.onset_x_m, onset.mayle_x_m].into_iter().zip(svg::ONSETS);
    let shown = onsets.filter_map(|(x, line)| Some((x.filter(|&x| x <= length)?, line)));
    let mut bottom = 652.0;
    for (x, (style, by)) in shown {
        re_theta.upright(x, style);
        let text = format!("natural transition at {turbulence} % turbulence, by {by}");
        legend += &svg::line_key(bottom, style, &text);
        bottom += 19.0;
    }

    // K has no limit at a stagnation point, so the axis stops where it has ceased to matter.
    let millionths = |station: &Station| station.k.map(|k| 1e6 * k);
    let capped = stations.iter().filter_map(millionths).map(|k| k.min(4e6 * K_LIMIT));
    let range = capped.chain([-0.5, 1.3e6 * K_LIMIT]);
    let mut k =
        chart(420.0, 170.0, "distance aft of the bow (m)", Axis::over("K × 10⁶ (–)", range));
    k.level(1e6 * K_LIMIT, "relaminarisation");
    draw(&mut k, &millionths);

    let heading = format!("Laminar layer at {speed:.3} m/s, ν = {:.3e} m²/s", water.viscosity());
    let charts = shape.finish(&heading) + &re_theta.finish("") + &k.finish("");
    let body = charts + &legend + &solved(model, 72.0, bottom + 4.0);
    Ok(svg::document(750.0, bottom + 18.0, &heading, &body))
}
