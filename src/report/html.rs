//! A campaign's report: one page that needs no network and no scripts.

use super::curves::{condition_name, groups};
use super::record::{shading, summary};
use super::svg::{escaped, put};
use crate::campaign::trace::Trace;
use crate::campaign::{Results, Row};
use crate::transition::{Curve, CurveFlag};

/// Columns of all traces together, which keeps the page under 20 MB however many runs there are.
const COLUMNS: usize = 900_000;

/// Whether `text` starts as [`html`] has started a report in every release.
pub(crate) fn is_page(text: &str) -> bool {
    text.starts_with("<!DOCTYPE html>\n<html lang=\"en\">") && text.contains(" files, by hotfilm ")
}

/// The report of a campaign: what needs attention, the curves, the transition table and every run.
///
/// Traces are drawn if the campaign was run with [`Driver::pictures`](crate::campaign::Driver::pictures).
pub fn html(results: &Results, title: &str) -> String {
    let (title, rows) = (escaped(title), results.rows());
    let mut page = format!(
        "<!DOCTYPE html>\n<html lang=\"en\"><head><meta charset=\"utf-8\">\
         <meta name=\"viewport\" content=\"width=device-width,initial-scale=1\"><link rel=\"icon\" href=\"data:,\">\
         <title>{title}</title><style>{}</style></head><body><h1>{title}</h1>\
         <p class=\"quiet\">{} results from {} files, by hotfilm {} with the method {}.</p>\
         <nav><a href=\"#attention\">Attention</a><a href=\"#curves\">Curves</a>\
         <a href=\"#transition\">Transition</a><a href=\"#runs\">Runs</a></nav>\n",
        include_str!("style.css"),
        rows.len(),
        results.inputs().len(),
        env!("CARGO_PKG_VERSION"),
        rows.first().map(|row| row.detection.method()).unwrap_or_default(),
    );
    page += &attention(results);
    page += "<h2 id=\"curves\">Intermittency against Re<sub>θ</sub></h2><p class=\"quiet\">Bars are 95 % intervals, and lines \
             are fits of Narasimha's law. Hollow points are faulty runs, left out of the fits. A point leads to its run.</p><div class=\"grid\">";
    groups(results.curves()).iter().for_each(|group| page += &group.figure(rows));
    page += "</div>\n";
    page += &transition(results.curves());
    page + &runs(results) + "</body></html>\n"
}

fn attention(results: &Results) -> String {
    let mut items = String::new();
    for failure in results.failures() {
        put(
            &mut items,
            format_args!(
                "<li><span class=\"flag\">failed</span>: {}</li>",
                escaped(&failure.message)
            ),
        );
    }
    for (index, row) in results.rows().iter().enumerate() {
        let name = escaped(row.placement.as_ref().map_or(&row.channel, |place| &place.probe));
        for (flag, note) in row.detection.notes().iter().filter_map(|note| note.split_once(": ")) {
            let (file, flag, note) = (escaped(&row.file), escaped(flag), escaped(note));
            put(
                &mut items,
                format_args!(
                    "<li><span class=\"flag\">{flag}</span>: <a href=\"#row{index}\">{file}, probe {name}</a>: {note}</li>"
                ),
            );
        }
    }
    for (index, curve) in results.curves().iter().enumerate() {
        let link = format!(
            "<a href=\"#curve{index}\">probe {}, {}</a>",
            escaped(&curve.probe),
            escaped(condition_name(&curve.condition))
        );
        if curve.flags.contains(&CurveFlag::Erratic) {
            put(
                &mut items,
                format_args!(
                    "<li><span class=\"flag\">erratic</span>: {link}: the runs follow no transition curve</li>"
                ),
            );
        } else if !curve.outliers.is_empty() {
            put(
                &mut items,
                format_args!(
                    "<li><span class=\"flag\">far from the fit</span>: {link}: {}</li>",
                    escaped(&curve.outliers.join(", "))
                ),
            );
        }
    }
    results
        .warnings()
        .iter()
        .for_each(|warning| put(&mut items, format_args!("<li>{}</li>", escaped(warning))));
    let body = if items.is_empty() {
        "<p>No file failed and no run is flagged.</p>".into()
    } else {
        format!("<ul>{items}</ul>")
    };
    format!("<h2 id=\"attention\">What needs attention</h2>{body}\n")
}

fn transition(curves: &[Curve]) -> String {
    let mut table = String::from(
        "<h2 id=\"transition\">Transition</h2><p class=\"quiet\">Re<sub>θ</sub> at an intermittency of 0, 0.5 and 0.99, with 95 % \
         intervals. The momentum jump is the fall of the midpoint from the untripped condition's.</p><div class=\"scroll\"><table>\
         <tr><th>probe</th><th>condition</th><th>onset</th><th>midpoint</th><th>end</th><th>momentum jump</th><th>remarks</th></tr>",
    );
    for (index, curve) in curves.iter().enumerate() {
        let (probe, condition) = (escaped(&curve.probe), escaped(condition_name(&curve.condition)));
        put(
            &mut table,
            format_args!(
                "<tr id=\"curve{index}\"><td>{probe}</td><td class=\"number\"><a href=\"#runs{index}\">{condition}</a></td>"
            ),
        );
        for (value, interval) in [
            (curve.re_theta_onset, curve.onset_interval),
            (curve.re_theta_half, curve.half_interval),
            (curve.re_theta_end, curve.end_interval),
            (curve.momentum_jump, curve.jump_interval),
        ] {
            let cell = |(value, [low, high]): (f64, [f64; 2])| {
                format!("{value:.0} <span class=\"quiet\">({low:.0} to {high:.0})</span>")
            };
            put(
                &mut table,
                format_args!(
                    "<td class=\"number\">{}</td>",
                    value.zip(interval).map_or("–".into(), cell)
                ),
            );
        }
        let flags = curve.flags.iter().map(|flag| flag.to_string().replace('-', " "));
        let remarks: Vec<String> =
            flags.chain(curve.left_out.iter().map(|run| format!("left out {run}"))).collect();
        put(&mut table, format_args!("<td>{}</td></tr>", escaped(&remarks.join("; "))));
    }
    table + "</table></div>\n"
}

/// Each curve's runs in rising order of Re_θ, so that one out of line catches the eye.
fn runs(results: &Results) -> String {
    let mut section = String::from(
        "<h2 id=\"runs\">Runs</h2><p class=\"quiet\">Bursts are shaded. Quiet traces are magnified by no more than three against the loudest of their set.</p>",
    );
    let columns = (COLUMNS / results.rows().len().max(1)).max(20);
    for (number, curve) in results.curves().iter().enumerate() {
        let placed = results
            .rows()
            .iter()
            .enumerate()
            .filter_map(|(index, row)| Some((index, row, row.placement.as_ref()?)));
        let mut own: Vec<_> = placed
            .filter(|(.., place)| {
                (&place.probe, &place.condition) == (&curve.probe, &curve.condition)
            })
            .collect();
        own.sort_by(|a, b| {
            (a.2.re_theta, a.2.speed_m_s)
                .partial_cmp(&(b.2.re_theta, b.2.speed_m_s))
                .unwrap_or(std::cmp::Ordering::Equal)
        });
        let heading =
            escaped(&format!("Probe {}, {}", curve.probe, condition_name(&curve.condition)));
        put(
            &mut section,
            format_args!("<h3 id=\"runs{number}\">{heading}</h3><div class=\"grid\">"),
        );
        let signal = |index: usize| Some(&results.pictures.get(index)?.as_ref()?.signal);
        let sound = own.iter().filter(|(_, row, _)| row.fault().is_none());
        let spans =
            sound.filter_map(|(index, ..)| signal(*index)).map(|trace| merged(&trace.columns));
        let least_span = spans.map(|[low, high]| high - low).fold(0.0, f32::max) / 3.0;
        for (index, row, place) in own {
            let class = if row.detection.flags().is_empty() { "" } else { " class=\"flagged\"" };
            let speed = place.speed_m_s.map_or(String::new(), |speed| format!(", {speed:.3} m/s"));
            let re_theta = place
                .re_theta
                .map_or(String::new(), |re_theta| format!(", Re<sub>θ</sub> {re_theta:.0}"));
            let trace = signal(index)
                .map_or(String::new(), |signal| trace(row, signal, columns, least_span));
            let (file, summary) = (escaped(&row.file), escaped(&summary(row)));
            put(
                &mut section,
                format_args!(
                    "<figure id=\"row{index}\"{class}><figcaption><b>{file}</b>{speed}{re_theta}<br>{summary}</figcaption>{trace}</figure>\n"
                ),
            );
        }
        section += "</div>";
    }
    section
}

fn merged(columns: &[[f32; 2]]) -> [f32; 2] {
    columns
        .iter()
        .fold([f32::NAN; 2], |[low, high], column| [low.min(column[0]), high.max(column[1])])
}

/// A trace in whole numbers and relative moves, which take a few bytes a column.
fn trace(row: &Row, trace: &Trace, most_columns: usize, least_span: f32) -> String {
    let columns: Vec<[f32; 2]> = trace
        .columns
        .chunks(trace.columns.len().div_ceil(most_columns).max(1))
        .map(merged)
        .collect();
    let ([low, high], width) = (merged(&columns), columns.len() as f64);
    let height = |value: f32| {
        if high > low {
            (50.0 - 94.0 * (value - 0.5 * (low + high)) / (high - low).max(least_span)) as i32
        } else {
            50
        }
    };

    let mut shades = [String::new(), String::new()];
    for (stretch, share) in shading(row, columns.len() / 2) {
        let (from, length) =
            (stretch.start * width, ((stretch.end - stretch.start) * width).max(0.7));
        put(
            &mut shades[usize::from(share < 0.75)],
            format_args!("M{from:.1} 0h{length:.1}v100H{from:.1}"),
        );
    }
    let (mut line, mut pen) = (String::new(), None);
    for (x, column) in columns.iter().enumerate() {
        let [from, to] = [height(column[x % 2]), height(column[1 - x % 2])];
        match pen {
            _ if column[0].is_nan() => {}
            None => put(&mut line, format_args!("M{x} {from}V{to}")),
            Some(last) => put(&mut line, format_args!("l1 {}V{to}", from - last)),
        }
        pen = (!column[0].is_nan()).then_some(to);
    }
    let ends = [low, high].map(|value| trace.offset + f64::from(value));
    let decimals = (2.0 - f64::from(high - low).log10()).clamp(0.0, 6.0) as usize;
    let range = if low <= high {
        format!("; signal from {:.decimals$} to {:.decimals$}", ends[0], ends[1])
    } else {
        String::new()
    };
    format!(
        "<svg viewBox=\"0 0 {width} 100\" preserveAspectRatio=\"none\" role=\"img\" aria-label=\"trace\"><path class=\"burst\" d=\"{}\"/>\
         <path class=\"mixed\" d=\"{}\"/><path class=\"signal\" d=\"{line}\"/></svg><small class=\"quiet\">{} to {} s{range}</small>",
        shades[0], shades[1], row.from_s as f32, row.to_s as f32
    )
}
