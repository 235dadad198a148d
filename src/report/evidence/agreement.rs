//! The intermittency of other methods against that of the rows.

use std::collections::HashSet;

use super::plot::{self, Point, Series};
use super::table::{AGREEMENT, Table, unsound};
use crate::campaign::{Results, Row};
use crate::detect::{Comparison, Flag, Method};
use crate::report::chart::{Axis, Chart};
use crate::support::stats;

/// A square frame, so that agreement is a diagonal.
const FRAME: [f64; 4] = [72.0, 30.0, 380.0, 380.0];
/// Points that fall in the same one of so many steps along each axis would hide each other, and are drawn once.
const STEPS: f64 = 200.0;

fn is_sure(row: &Row, other: &Comparison) -> bool {
    row.is_sure() && !other.flags.contains(&Flag::Uncertain)
}

/// Each sound row with its result by a `method`, and the intermittency of both.
fn pairs(results: &Results, method: Method) -> impl Iterator<Item = (&Row, &Comparison, [f64; 2])> {
    results.rows().iter().filter(|row| row.fault().is_none()).filter_map(move |row| {
        let other = row.compared.iter().find(|other| other.method == method)?;
        Some((row, other, [row.detection.intermittency()?, other.intermittency?]))
    })
}

/// The mean size of the difference in intermittency from a `method`, and the number of results of which both are sure.
pub(in crate::report) fn mean_difference(
    results: &Results,
    method: Method,
) -> Option<(f64, usize)> {
    let sure = pairs(results, method).filter(|(row, other, _)| is_sure(row, other));
    let differences = Vec::from_iter(sure.map(|(.., [one, other])| (one - other).abs()));
    (!differences.is_empty()).then(|| (stats::mean(&differences), differences.len()))
}

pub(super) fn table(results: &Results) -> Table {
    let (mut table, methods) = (Table::new(AGREEMENT), results.compared_methods());
    let is_drawn = methods.iter().any(|&method| pairs(results, method).next().is_some());
    for row in results.rows() {
        for other in &row.compared {
            let fault = unsound(row);
            let is_shown = fault.is_none() && other.intermittency.is_some();
            let cells = [
                row.detection.method().name().into(),
                row.detection.intermittency().into(),
                other.method.name().into(),
                other.intermittency.into(),
                other.agreement.into(),
                (is_shown && is_sure(row, other)).into(),
            ];
            let note = fault.unwrap_or_else(|| other.notes.join(" | "));
            table.row(if is_shown { AGREEMENT.name } else { "" }, row, cells, &note);
        }
    }
    table.figures.extend(is_drawn.then(|| (AGREEMENT.name.into(), figure(results, &methods))));
    table
}

fn figure(results: &Results, methods: &[Method]) -> String {
    let series = Vec::from_iter(methods.iter().map(|&method| {
        let mut seen = HashSet::new();
        let points = pairs(results, method).map(|(row, other, [x, y])| Point {
            is_hollow: !is_sure(row, other),
            ..Point::at(x, y)
        });
        let is_new =
            |p: &Point| seen.insert(([p.x, p.y].map(|at| (at * STEPS) as u32), p.is_hollow));
        let name = match mean_difference(results, method) {
            Some((mean, count)) => {
                format!("{method}, mean difference {mean:.3} in {count} results")
            }
            None => format!("{method}, no sure result"),
        };
        Series { name, points: points.filter(is_new).collect(), is_joined: false }
    }));
    let used =
        HashSet::<Method>::from_iter(results.rows().iter().map(|row| row.detection.method()));
    let by = used
        .iter()
        .next()
        .filter(|_| used.len() == 1)
        .map_or("each row's method", |method| method.name());
    let [x, y] = [by, "the other method"]
        .map(|by| Axis::new(format!("intermittency by {by}, γ (–)"), -0.04, 1.04));
    let mut chart = Chart::new(FRAME, x, y);
    chart.line([(0.0, 0.0), (1.0, 1.0)], "fill=\"none\" stroke=\"#777\"");
    plot::figure(
        chart,
        &series,
        ["Agreement of the methods", "", "uncertain by either method, and not in the mean"],
    )
}
