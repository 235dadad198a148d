//! Measured layers and wakes, and the calibrations behind them.

use serde_json::Value;

use super::table::{CALIBRATIONS, TRAVERSES, Table, brief};
use crate::campaign::Results;
use crate::report::{traverse, velocity_calibration, words};
use crate::traverse::TraverseKind;

pub(super) fn traverses(results: &Results) -> Table {
    let mut table = Table::new(TRAVERSES);
    let all =
        results.profiles().iter().filter_map(|profile| Some((profile, profile.velocity.as_ref()?)));
    for ((profile, found), number) in all.zip(1..) {
        let figures = traverse::figures(found, &words::traverse_title(profile));
        let figures = Vec::from_iter(
            figures.into_iter().map(|(name, svg)| (format!("traverse-{number}-{name}"), svg)),
        );
        let names = Vec::from_iter(figures.iter().map(|(name, _)| name.as_str())).join(" ");
        let flags = words::listed(found.flags.iter().map(ToString::to_string));
        for point in &found.points {
            let labels = [&profile.file, &profile.probe, &profile.condition]
                .map(|text| Value::from(&**text));
            let flow =
                [profile.angle_deg, profile.speed_m_s, profile.at_m, profile.z_m].map(Value::from);
            let friction = found.friction_speed_m_s;
            let numbers = [
                Some(point.y_m),
                (found.kind == TraverseKind::Layer).then(|| point.y_m / found.thickness_m),
                Some(point.mean_m_s),
                Some(point.mean_m_s / found.edge_speed_m_s),
                point.rms_m_s,
                friction.map(|friction| point.y_m * friction / found.viscosity_m2_s),
                friction.map(|friction| point.mean_m_s / friction),
                point.intermittency,
                found.intermittency_at(point.y_m),
            ];
            let numbers = numbers.map(|number| number.map_or(Value::Null, brief));
            table.line(&names, labels.into_iter().chain(flow).chain(numbers), &flags);
        }
        table.figures.extend(figures);
    }
    table
}

pub(super) fn calibrations(results: &Results) -> Table {
    let mut table = Table::new(CALIBRATIONS);
    for (law, number) in results.velocity_calibrations().iter().zip(1..) {
        let name = format!("velocity-calibration-{number}");
        for point in &law.points {
            let numbers = [point.speed_m_s, point.voltage_v, point.residual_m_s].map(brief);
            table.line(
                &name,
                [Value::from(&*law.file), law.to_string().into()].into_iter().chain(numbers),
                "",
            );
        }
        table.figures.push((name, velocity_calibration(law)));
    }
    table
}
