//! One map of all runs against all probes.

use super::svg::{self, label, put, tint};
use super::words::{self, Ruler};
use crate::campaign::{Results, Row};
use crate::detect::Flag;
use crate::layer::Side;
use crate::support::label::natural;
use crate::support::stats::grouped;
use crate::transition::{Along, Profile};

/// The most lines in one block. A longer condition goes on in the next.
const BLOCK: usize = 36;
/// Widths in pixels: of a character, of the text on the right, and of all cells of a line.
const CHARACTER: f64 = 6.6;
const VERDICT: f64 = 132.0;
const CELLS: f64 = 620.0;
const SMALL: &str = "font-size=\"12\"";
const CENTRED: &str = "font-size=\"11\" text-anchor=\"middle\"";

/// A run, or a traverse.
struct Line<'a> {
    name: String,
    rows: Vec<usize>,
    profile: Option<&'a Profile>,
}

/// A probe, or a place that a traverse stopped at.
#[derive(PartialEq)]
struct Column<'a> {
    probe: &'a str,
    position: Option<f64>,
}

struct Map<'a> {
    rows: &'a [Row],
    along: Along,
    ruler: Ruler,
    traversed: bool,
    linked: bool,
    columns: Vec<Column<'a>>,
    /// In pixels: the width of the names, and the width and height of a cell.
    margin: f64,
    cell: [f64; 2],
}

fn lines(results: &Results, along: Along, traversed: bool, side: Option<Side>) -> Vec<Line<'_>> {
    let (rows, all) = (results.rows(), results.profiles());
    let profiles = || {
        all.iter().filter(move |profile| {
            (profile.along, profile.side) == (along, side) && profile.probe.is_empty() != traversed
        })
    };
    let mut lines = Vec::new();
    if traversed {
        lines.extend(profiles().map(|profile| Line {
            name: words::listed([
                words::speed(profile.speed_m_s),
                words::distinction(profile, all),
            ]),
            rows: profile.rows.clone(),
            profile: Some(profile),
        }));
    }
    for run in results
        .runs
        .iter()
        .filter(|run| !traversed || !profiles().any(|profile| profile.rows.contains(&run.start)))
        .cloned()
    {
        let first = &rows[run.start];
        let name = first
            .speed()
            .map_or(words::file_name(&first.file).into(), |speed| words::speed(Some(speed)));
        let profile = profiles().find(|profile| run.contains(&profile.rows[0]));
        let on_side: Vec<usize> = run.filter(|&row| rows[row].side() == side).collect();
        lines.extend((!on_side.is_empty()).then_some(Line { name, rows: on_side, profile }));
    }
    let speed = |line: &Line| rows[line.rows[0]].speed().unwrap_or_default();
    lines.sort_by_cached_key(|line| natural(&rows[line.rows[0]].file));
    lines.sort_by(|a, b| speed(a).total_cmp(&speed(b)));
    lines
}

/// The sides that have a map each. Most models have only `None`.
pub(super) fn sides(results: &Results) -> Vec<Option<Side>> {
    let mut sides: Vec<_> = results.rows().iter().map(Row::side).collect();
    sides.sort_unstable();
    sides.dedup();
    if sides.is_empty() { vec![None] } else { sides }
}

/// The map of one side as SVG. If it is `linked`, each cell leads to its trace in the report.
pub(super) fn map(results: &Results, side: Option<Side>, linked: bool) -> String {
    let (rows, along) = (results.rows(), results.direction());
    let traversed = results
        .profiles()
        .iter()
        .any(|profile| profile.along == along && !profile.probe.is_empty());
    let lines = lines(results, along, traversed, side);
    let longest = lines.iter().map(|line| line.name.chars().count().min(28)).max().unwrap_or(0);
    let (ruler, margin) = (Ruler::of(results, along), 22.0 + CHARACTER * longest as f64);
    let mut map =
        Map { rows, along, ruler, traversed, linked, columns: Vec::new(), margin, cell: [0.0; 2] };
    let mut columns: Vec<Column> =
        grouped((0..rows.len()).filter(|&row| rows[row].side() == side), |row| map.column(row))
            .iter()
            .map(|same| map.column(same[0]))
            .collect();
    columns
        .sort_by(|a, b| a.position.unwrap_or(f64::MAX).total_cmp(&b.position.unwrap_or(f64::MAX)));
    let many = lines.len() > 2 * BLOCK;
    map.cell =
        [(CELLS / columns.len().max(1) as f64).clamp(2.0, 46.0), if many { 15.0 } else { 21.0 }];
    map.columns = columns;

    let is_decided = rows.iter().any(|row| !row.decision.is_empty());
    let placed = lines.iter().any(|line| line.profile.is_some());
    let width = map.right() + if placed { VERDICT } else { 30.0 };
    let mut conditions = grouped(0..lines.len(), |line| rows[lines[line].rows[0]].setup());
    let rank = results.setup_rank();
    conditions.sort_by_cached_key(|same| rank(rows[lines[same[0]].rows[0]].setup()));
    let blocks: Vec<&[usize]> = conditions.iter().flat_map(|same| same.chunks(BLOCK)).collect();
    let across =
        ((if many { 1500.0 } else { 1000.0 } / width) as usize).clamp(1, blocks.len().max(1));
    let (mut body, mut top) = (legend(placed, is_decided), 34.0);
    for (tier, beside) in blocks.chunks(across).enumerate() {
        let mut height = 0.0f64;
        for (block, left) in beside.iter().zip((0..).map(|place| f64::from(place) * width)) {
            // Blocks that stand one above the other share a heading while it is in sight.
            let headed = tier == 0 || across > 1 || many;
            let (mut drawn, mut y) =
                if headed { map.heading(placed) } else { (String::new(), 0.0) };
            let named = Some(words::setup_heading(rows[lines[block[0]].rows[0]].setup()));
            let named = named.filter(|name| !name.is_empty());
            let named = named.or((conditions.len() > 1).then(|| words::condition_heading("")));
            let name =
                words::listed(named.into_iter().chain(side.map(|side| format!("{side} side"))));
            if !name.is_empty() {
                let name = words::clipped(&name, (width / 7.5) as usize);
                drawn += &label(2.0, y + 16.0, "font-weight=\"bold\"", &name);
                y += 21.0;
            }
            for &line in *block {
                drawn += &map.line(&lines[line], y);
                y += map.cell[1];
            }
            put(
                &mut body,
                format_args!("<g transform=\"translate({left:.0} {top:.0})\">{drawn}</g>"),
            );
            height = height.max(y);
        }
        top += height + if across > 1 { 14.0 } else { 2.0 };
    }
    let whole = (across as f64 * width).max(LEGEND + if is_decided { DECIDED } else { 0.0 }).ceil();
    svg::document(whole, top + 4.0, "Intermittency of all runs at all probes", &body)
}

/// The widths of the legend, and of its key to decided results.
const LEGEND: f64 = 690.0;
const DECIDED: f64 = 140.0;

fn legend(placed: bool, is_decided: bool) -> String {
    let mut legend = svg::scale(2.0, 8.0);
    legend += &(cross(330.0, 14.0, 4.0) + &label(340.0, 18.5, SMALL, "faulty, left out"));
    legend += &label(438.0, 18.5, SMALL, "? uncertain");
    if placed {
        legend += &(midpoint(532.0, [520.0, 544.0], 14.0, 8.0)
            + &label(551.0, 18.5, SMALL, "midpoint and interval"));
    }
    if is_decided {
        legend +=
            &label(if placed { LEGEND + 6.0 } else { 520.0 }, 18.5, SMALL, "* decided, – excluded");
    }
    legend
}

fn cross(x: f64, y: f64, reach: f64) -> String {
    let (left, top, side) = (x - reach, y - reach, 2.0 * reach);
    format!(
        "<path d=\"M{left:.1} {top:.1}l{side:.1} {side:.1}m0-{side:.1}l-{side:.1} {side:.1}\" stroke=\"#888\"/>"
    )
}

fn midpoint(x: f64, [from, to]: [f64; 2], y: f64, reach: f64) -> String {
    // The interval lies at the foot, clear of the marks in the cells.
    let foot = y + reach - 1.0;
    let path = format!("M{x:.1} {:.1}V{foot:.1}M{from:.1} {foot:.1}H{to:.1}", y - reach);
    [("#fff", 4), ("#000", 2)]
        .map(|(paint, width)| format!("<path d=\"{path}\" stroke=\"{paint}\" stroke-width=\"{width}\" pointer-events=\"none\"/>"))
        .concat()
}

impl<'a> Map<'a> {
    fn column(&self, row: usize) -> Column<'a> {
        let (row, position) = (&self.rows[row], self.rows[row].position(self.along));
        Column {
            probe: if self.traversed && position.is_some() { "" } else { row.probe() },
            position,
        }
    }

    fn right(&self) -> f64 {
        self.margin + self.cell[0] * self.columns.len() as f64
    }

    fn centre(&self, column: f64) -> f64 {
        self.margin + self.cell[0] * (column + 0.5)
    }

    /// Where a position falls among columns that are all as wide.
    fn at(&self, position: f64) -> f64 {
        let known: Vec<f64> = self.columns.iter().filter_map(|column| column.position).collect();
        self.centre(match known.partition_point(|&at| at <= position) {
            0 => -0.5,
            next if next == known.len() => {
                next as f64 - if known[next - 1] == position { 1.0 } else { 0.5 }
            }
            next => next as f64 - (known[next] - position) / (known[next] - known[next - 1]),
        })
    }

    /// The names and the positions of the columns, and their height.
    fn heading(&self, placed: bool) -> (String, f64) {
        let names: Vec<String> =
            self.columns.iter().map(|column| words::clipped(column.probe, 16)).collect();
        let longest =
            CHARACTER * names.iter().map(|name| name.chars().count()).max().unwrap_or(0) as f64;
        let upright = longest <= self.cell[0];
        let mut y = if longest == 0.0 {
            0.0
        } else if upright {
            14.0
        } else {
            0.85 * longest + 10.0
        };
        let mut drawn = String::new();
        let every = |width: f64| (width / self.cell[0]).ceil().max(1.0) as usize;
        for (column, name) in names.iter().enumerate().step_by(every(12.0)) {
            let x = self.centre(column as f64);
            let slanted =
                format!("font-size=\"11\" transform=\"rotate(-55 {x:.1} {:.1})\"", y - 3.0);
            drawn += &label(x, y - 3.0, if upright { CENTRED } else { &slanted }, name);
        }
        let positions: Vec<String> = self
            .columns
            .iter()
            .filter_map(|column| Some(self.ruler.number(column.position?)))
            .collect();
        if let Some(widest) = positions.iter().map(String::len).max() {
            y += 15.0;
            for (column, text) in
                positions.iter().enumerate().step_by(every(CHARACTER * widest as f64 + 4.0))
            {
                drawn += &label(
                    self.centre(column as f64),
                    y - 3.0,
                    &format!("{CENTRED} fill=\"#555\""),
                    text,
                );
            }
            let axis = format!("{} (m)", words::axis(self.along));
            drawn += &label(2.0, y - 3.0, "font-size=\"11\" fill=\"#555\"", &axis);
        }
        if placed {
            drawn += &label(
                self.right() + 10.0,
                y - 3.0,
                "font-size=\"11\" fill=\"#555\"",
                "half turbulent at",
            );
        }
        (drawn, y)
    }

    fn line(&self, line: &Line, top: f64) -> String {
        let ([width, height], middle) = (self.cell, top + 0.5 * self.cell[1] - 0.5);
        let name = words::clipped(&line.name, 28);
        let mut drawn =
            label(self.margin - 7.0, middle + 4.0, &format!("{SMALL} text-anchor=\"end\""), &name);
        // The mark of the midpoint would cover the figures.
        let figures = width >= 34.0 && line.profile.is_none();
        for &index in &line.rows {
            let (row, wanted) = (&self.rows[index], self.column(index));
            let x = self.centre(
                self.columns.iter().position(|column| *column == wanted).unwrap_or(0) as f64,
            );
            let share = row.detection.intermittency().filter(|_| row.fault().is_none());
            let (left, inner) = (x - 0.5 * width, if width > 8.0 { width - 1.0 } else { width });
            let fill = share.map_or("#fff".into(), tint);
            let mut cell = format!(
                "<path d=\"M{left:.1} {top:.0}h{inner:.1}v{:.0}H{left:.1}\" fill=\"{fill}\"/>",
                height - 1.0
            );
            let doubt = if row.is_in_doubt() {
                "?"
            } else if row.decision.is_empty() {
                ""
            } else {
                "*"
            };
            match share {
                None if row.has(Flag::Excluded) => cell += &label(x, middle + 4.0, CENTRED, "–*"),
                None => cell += &cross(x, middle, (0.3 * width).min(4.0)),
                Some(share) if figures || !doubt.is_empty() => {
                    let text = if figures { format!("{share:.2}{doubt}") } else { doubt.into() };
                    let ink = if share > 0.7 { " fill=\"#fff\"" } else { "" };
                    cell += &label(x, middle + 4.0, &format!("{CENTRED}{ink}"), &text);
                }
                Some(_) => {}
            }
            if self.linked {
                let told =
                    share.map_or(row.fault().unwrap_or_default(), |share| format!("{share:.2}"));
                cell = svg::link(index, &format!("{}: {told}", words::result_name(row)), &cell);
            }
            drawn += &cell;
        }
        if let Some(profile) = line.profile {
            if let Some((half, ends)) = profile.half_m.zip(profile.half_interval) {
                drawn += &midpoint(
                    self.at(half),
                    ends.map(|end| self.at(end)),
                    middle,
                    0.5 * height - 2.0,
                );
            }
            let look =
                if profile.half_m.is_some() { "font-weight=\"bold\"" } else { "fill=\"#555\"" };
            drawn += &label(
                self.right() + 10.0,
                middle + 4.0,
                &format!("{SMALL} {look}"),
                &self.ruler.midpoint(profile),
            );
        }
        drawn
    }
}
