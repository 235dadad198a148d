//! The advice in plain words, and what to bear in mind about it.

use super::limits::up_to;
use super::site::Site;
use super::{Advice, Device, Row, Trip};

/// Ridgely-Nevitt's Re_θ of natural transition, as quoted by Murphy.
const NATURAL_RE_THETA: f64 = 800.0;

pub(super) fn recommendation(trip: &Trip, advice: &Advice, site: &Site) -> String {
    let (design, limits) = (&advice.design, &advice.limits);
    let height = |metres: f64| {
        let layers = trip
            .layers(metres)
            .filter(|&layers| (f64::from(layers) * trip.tape - metres).abs() < 1e-5);
        match layers {
            Some(1) => format!("{:.2} mm (1 layer of tape)", 1e3 * metres),
            Some(layers) => format!("{:.2} mm ({layers} layers of tape)", 1e3 * metres),
            None => format!("{:.2} mm", 1e3 * metres),
        }
    };
    let place = |x: f64| match site.model.length() {
        Some(length) => {
            format!("{x:.3} m aft of the bow ({:.1} % of the length)", 100.0 * x / length)
        }
        None => format!("{x:.3} m aft of the bow"),
    };
    let (what, at) = (
        format!("{} of {}", advice.device.in_words(), height(advice.fitted_height_m)),
        place(advice.x_m),
    );
    let from = advice
        .lowest_speed_m_s
        .map_or("at no speed".into(), |speed| format!("from {:.3} m/s", up_to(speed, 1e-3)));
    let mut lines = Vec::new();
    if design.works {
        lines.push(format!("Fit {what}, {at}. It works {from}."));
    } else if limits.allow(&site.station) {
        lines.push(format!(
            "At {:.3} m/s, {what} is too low {at}: it takes {}. As it is, it works {from}.",
            design.speed_m_s,
            height(trip.fitted(site))
        ));
    } else {
        let cause = match design.re_theta < limits.needed() {
            true => format!("Re_θ is {}", design.re_theta.floor()),
            false => format!("K is {:.1e}", design.k),
        };
        lines.push(format!(
            "No trip works {at} at {:.3} m/s, where {cause}. There, {what} works {from}.",
            design.speed_m_s
        ));
    }
    if let Some((speed, x)) =
        advice.speeds.iter().find_map(|row| Some((row.speed_m_s, row.forward_x_m?)))
        && trip.x.is_some()
    {
        lines.push(format!(
            "At {speed:.3} m/s the most forward place that works is {}.",
            place(up_to(x, 1e-3))
        ));
    }
    if let Some(speeds) = speeds(advice.speeds.iter().filter(|row| row.forward_x_m.is_none())) {
        let ahead = site.model.separation().map_or("", |_| " ahead of laminar separation");
        lines.push(format!("No trip works anywhere{ahead} {speeds}."));
    }
    lines.push(format!(
        "Barlow's rule asks for {:.2} mm{} at {:.3} m/s.",
        1e3 * design.barlow_height_m,
        design.barlow_layers.map_or(String::new(), |layers| format!(" (layers of tape: {layers})")),
        design.speed_m_s
    ));
    lines.extend(advice.ittc_x_m.map(|x| match advice.ittc_lowest_speed_m_s {
        Some(speed) => format!(
            "At the ITTC's 5 % of the length, {x:.3} m, a trip can work from {:.3} m/s.",
            up_to(speed, 1e-3)
        ),
        None => format!("At the ITTC's 5 % of the length, {x:.3} m, no trip works."),
    }));
    lines.push(format!(
        "A trip needs Re_θ of {:.0} (a minimum of {:.0} less a jump of {:.0}) and K below {:.1e}. Source: {}.",
        limits.needed(),
        limits.minimum_re_theta(),
        limits.momentum_jump(),
        limits.k_limit(),
        limits.source
    ));
    lines.join("\n")
}

/// The speeds of `rows`, if there are any.
fn speeds<'a>(rows: impl Iterator<Item = &'a Row>) -> Option<String> {
    let speeds: Vec<String> = rows.map(|row| format!("{:.3}", row.speed_m_s)).collect();
    match speeds.as_slice() {
        [] => None,
        [first, _, .., last] => {
            Some(format!("at {} speeds from {first} to {last} m/s", speeds.len()))
        }
        few => Some(format!("at {} m/s", few.join(" and "))),
    }
}

pub(super) fn warnings(trip: &Trip, advice: &Advice, sites: &[Site]) -> Vec<String> {
    let (height, limits, mut warnings) = (advice.fitted_height_m, &advice.limits, Vec::new());
    // Speeds at which the trip does nothing need no warning of their own.
    let rows =
        || advice.speeds.iter().zip(sites).filter(|(row, _)| row.works || **row == advice.design);
    let mut warn = |applies: &dyn Fn(&Row, &Site) -> bool, text: &str| {
        let rows = rows().filter(|(row, site)| applies(row, site)).map(|(row, _)| row);
        warnings.extend(speeds(rows).map(|speeds| format!("{speeds}, {text}")));
    };
    warn(
        &|row, _| row.works && row.re_theta < limits.minimum_re_theta(),
        &format!(
            "Re_θ at the trip is below {:.0}, so the layer may not be turbulent until some way behind it",
            limits.minimum_re_theta()
        ),
    );
    warn(
        &|row, _| row.re_theta > NATURAL_RE_THETA,
        "Re_θ is above 800, so the layer may be turbulent ahead of the trip, and these figures are for a laminar one",
    );
    warn(
        &|_, site| advice.device == Device::Wire && height < 0.15 * site.delta,
        "the wire is lower than 0.15 of the layer's thickness, where Ildstad expects no effect",
    );
    warn(
        &|_, site| height > site.delta,
        "the trip stands out of the layer, beyond the range of the critical Re_k",
    );
    warn(
        &|_, site| site.lambda < -0.03,
        "the pressure rises at the trip, so the flow at its top is slower than the flat-plate profile says and the height is too low",
    );
    warn(
        &|row, site| row.works && accelerates_behind(site, limits.k_limit()),
        "K passes its limit behind the trip, where the turbulence may die out",
    );
    warn(
        &|row, site| *row == advice.design && site.re_x() < 1.5e5,
        "Re_x is below the 1.5e5 from which the 600 in Barlow's rule holds, so that height may be too low",
    );
    if advice.device == Device::Sand {
        let outside = |value: f64, low: f64, high: f64| !(low..=high).contains(&value);
        warn(
            &|_, _| outside(trip.roughness.turbulence, 0.2, 15.7),
            "the turbulence level is outside the 0.2 to 15.7 % of Remmlinger's correlation",
        );
        warn(
            &|_, site| outside(height / site.delta_star, 0.1, 6.3),
            "k/δ* is outside the 0.1 to 6.3 of Remmlinger's critical Re_θ",
        );
        warn(
            &|row, site| {
                row.transition_length_m.is_some() && outside(height / site.delta, 0.3, 1.5)
            },
            "k/δ is outside the 0.3 to 1.5 of Remmlinger's transition length",
        );
        warn(
            &|row, _| row.transition_length_m.is_some_and(|length| length < 3.0 * row.delta_m),
            "Remmlinger's transition length is less than three layer thicknesses, so read it as transition at the strip",
        );
        warn(
            &|row, _| row.re_k > 4375.0,
            "Re_k is beyond Remmlinger's fit of the transition length",
        );
    }
    if let Some(share) =
        sites[0].model.length().map(|length| advice.x_m / length).filter(|&share| share > 0.1)
    {
        let cure = if trip.x.is_none() {
            "; leave out the slowest speeds to move the trip forward"
        } else {
            ""
        };
        warnings.push(format!(
            "the first {:.0} % of the length stays laminar, and its friction is lost{cure}",
            100.0 * share
        ));
    }
    if let Some(usual) = advice.device.usual_heights().filter(|usual| !usual.contains(&height)) {
        warnings.push(format!(
            "the height is outside the {} to {} mm that the ITTC describes",
            1e3 * usual.start(),
            1e3 * usual.end()
        ));
    }
    if advice.device == Device::Studs && trip.drag_coefficient == Device::Studs.drag_coefficient() {
        warnings.push("the drag assumes studs 3.2 mm wide and 25 mm apart, with the drag coefficient of a wire".into());
    }
    warnings
}

fn accelerates_behind(site: &Site, limit: f64) -> bool {
    let behind = site.model.places(0.0).filter(|&x| x > site.station.x_m);
    behind
        .filter_map(|x| site.model.at(x, site.speed, site.water).ok()?.k)
        .any(|k| k > limit * (1.0 + 1e-6))
}
