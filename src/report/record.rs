//! The plot of single records: signal, detector function, spectrum, a close-up and the threshold's effect.

use std::ops::Range;

use super::svg::{self, Axis, Chart, SHADE, Style};
use crate::campaign::results::trace::{Picture, Trace};
use crate::campaign::{DecisionKind, Results, Row};
use crate::detect::Method;
use crate::detect::bursts::Merger;

const WIDTH: f64 = 1240.0;
const ROW_HEIGHT: f64 = 640.0;
const TRIMMED: &str = "#dcdcdc";
/// A stretch that does not count is labelled if it is this share of the record.
const ROOM_FOR_LABEL: f64 = 0.08;
const INK: &str = "fill=\"none\" stroke=\"#1a3a5c\" stroke-width=\"0.8\"";

/// SVG of each row's signal with its bursts shaded, its detector function with the threshold, its
/// spectrum, a close-up of a few bursts, and intermittency against threshold. Only rows that were run with [`Driver::pictures`](crate::campaign::Driver::pictures)
/// are drawn. Its size does not grow with the length of the records.
pub fn records(results: &Results) -> String {
    let pictures = results.pictures.iter().enumerate();
    let drawn: Vec<_> =
        pictures.filter_map(|(index, picture)| Some((index, picture.as_ref()?))).collect();
    // A campaign keeps a trace of every row, and all of a plot only where it is asked to.
    let is_picked = !results.plotted().is_empty();
    let drawn = drawn.into_iter().filter(|(_, picture)| picture.is_plot() == is_picked).zip(0..);
    let panels: Vec<String> = drawn
        .map(|((index, picture), place)| {
            panel(results, index, picture, f64::from(place) * ROW_HEIGHT)
        })
        .collect();
    svg::document(
        WIDTH,
        ROW_HEIGHT * panels.len().max(1) as f64,
        "Signals and their turbulent bursts",
        &panels.concat(),
    )
}

/// The shaded stretches of a row among `columns` columns, as shares of its duration, each with the
/// share of it that is turbulent. Bursts too close to draw apart are drawn as one, paler.
pub(super) fn shading(row: &Row, columns: usize) -> Vec<(Range<f64>, f64)> {
    let (bursts, extent) = (row.detection.bursts(), row.extent());
    let (first, length) = (extent.start as f64, extent.len() as f64);
    let mut merger = Merger::new((length / columns.max(1) as f64) as usize);
    bursts.iter().for_each(|burst| merger.add(burst.clone()));
    let mut rest = bursts.iter().peekable();
    let shade = |stretch: Range<usize>| {
        let turbulent: usize =
            std::iter::from_fn(|| rest.next_if(|b| b.end <= stretch.end)).map(Range::len).sum();
        let place = |sample: usize| (sample as f64 - first) / length;
        (
            place(stretch.start)..place(stretch.end),
            (turbulent as f64 / stretch.len() as f64).max(0.25),
        )
    };
    merger.bursts().into_iter().map(shade).collect()
}

/// The stretches of the row at `index` that do not count, as shares of its duration, each with the word for why.
pub(super) fn left_out(results: &Results, index: usize) -> Vec<(Range<f64>, &'static str)> {
    let row = &results.rows()[index];
    let [before, after] = row.detection.trimmed().map(|cut| cut as f64 / row.extent().len() as f64);
    let [start, end] = row.extent_s();
    let share = |time: f64| ((time - start) / (end - start)).clamp(0.0, 1.0);
    let outcomes =
        if row.decision.contains(&DecisionKind::Ignore) { results.decisions() } else { &[] };
    let ignored = outcomes.iter().filter(|outcome| {
        outcome.decision.kind == DecisionKind::Ignore && outcome.rows.contains(&index)
    });
    let ignored = ignored
        .filter_map(|outcome| outcome.decision.seconds())
        .map(|seconds| (share(seconds.start)..share(seconds.end), "ignored"));
    let trimmed = [(0.0..before, "trimmed"), (1.0 - after..1.0, "trimmed")];
    trimmed.into_iter().chain(ignored).filter(|(cut, _)| !cut.is_empty()).collect()
}

/// The result of a row in words.
pub(super) fn summary(row: &Row) -> String {
    let found = &row.detection;
    let mut text = match found.intermittency().zip(found.interval()) {
        Some((share, [low, high])) => {
            let count = found.bursts().len();
            format!(
                "intermittency {share:.3} ({low:.2} to {high:.2}), {count} burst{}",
                if count == 1 { "" } else { "s" }
            )
        }
        None => "no intermittency".into(),
    };
    found.flags().iter().for_each(|flag| svg::put(&mut text, format_args!(", {flag}")));
    if !row.decision.is_empty() {
        let automatic = row.automatic_intermittency.map(|share| format!(" (was {share:.3})"));
        svg::put(&mut text, format_args!(", decided{}", automatic.unwrap_or_default()));
    }
    text
}

fn panel(results: &Results, index: usize, picture: &Picture, top: f64) -> String {
    let (row, states, cuts) =
        (&results.rows()[index], &results.spectra()[index], left_out(results, index));
    let (found, settings) = (&row.detection, row.detection.settings());
    let [start, end] = row.extent_s();
    let seconds = |share: f64| start + share * (end - start);
    let against_time = |frame, label: &str, y: Axis, trace: &Trace| {
        let mut chart = Chart::new(frame, Axis::new(label, start, end), y);
        for (cut, _) in &cuts {
            chart.shade(seconds(cut.start), seconds(cut.end), &format!("fill=\"{TRIMMED}\""));
        }
        for (stretch, opacity) in shading(row, 800) {
            chart.shade(
                seconds(stretch.start),
                seconds(stretch.end),
                &format!("fill=\"{SHADE}\" opacity=\"{opacity:.2}\""),
            );
        }
        chart.line(trace.points().map(|(at, value)| (seconds(at), value)), INK);
        chart
    };
    let values = |trace: &Trace| trace.points().map(|(_, value)| value).collect::<Vec<_>>();
    let mut signal = against_time(
        [85.0, top + 34.0, 780.0, 160.0],
        "",
        Axis::over("signal", values(&picture.signal)),
        &picture.signal,
    );

    let range = values(&picture.function).into_iter().chain(settings.threshold);
    let axis = match found.method() {
        Method::Auto => Axis::log("rms in band", range, 4.0),
        Method::Derivative => Axis::over("|slope| (1/s)", range),
        _ => Axis::over("|high-passed|", range),
    };
    let mut function =
        against_time([85.0, top + 226.0, 780.0, 120.0], "time (s)", axis, &picture.function);
    settings.threshold.into_iter().for_each(|threshold| function.level(threshold, "threshold"));

    let points = || picture.spectrum.iter().copied();
    let x = Axis::log("frequency (Hz)", points().map(|point| point.0), 6.0);
    // With one state only, its spectrum is the whole record's.
    let both = states.laminar.as_ref().zip(states.turbulent.as_ref());
    let both: Vec<_> = both
        .iter()
        .flat_map(|(quiet, loud)| [("laminar", 1, quiet), ("turbulent", 2, loud)])
        .collect();
    let of_states =
        both.iter().flat_map(|(.., state)| state.density().into_iter().skip(1).copied());
    let y = Axis::log("density (signal²/Hz)", points().map(|point| point.1).chain(of_states), 12.0);
    let mut spectrum = Chart::new([955.0, top + 34.0, 265.0, 312.0], x, y);
    if let Some(low) = settings.band_low_hz.or(settings.cutoff_hz) {
        spectrum.shade(
            low,
            settings.band_high_hz.unwrap_or(found.rate() / 2.0),
            "fill=\"#dde8f2\"",
        );
    }
    spectrum.line(points(), INK);
    for (name, style, state) in &both {
        let (colour, y) = (Style(*style).colour(), top + 352.0 - 16.0 * *style as f64);
        let values = state.frequencies().into_iter().zip(state.density().to_vec()).skip(1);
        spectrum.line(values, &format!("fill=\"none\" stroke=\"{colour}\" stroke-width=\"1.2\""));
        spectrum.body += &svg::label(963.0, y, &format!("fill=\"{colour}\""), name);
    }

    let file = std::path::Path::new(&row.file).file_name().unwrap_or_default().to_string_lossy();
    let source = if row.placement.is_some() { "probe" } else { "channel" };
    let heading = format!("{file}, {source} {}, {}: {}", row.probe(), found.method(), summary(row));
    for (cut, why) in cuts.iter().filter(|(cut, _)| cut.end - cut.start > ROOM_FOR_LABEL) {
        let left = signal.at(seconds(cut.start), 0.0).0;
        signal.body += &svg::label(left + 6.0, top + 50.0, "fill=\"#555\"", why);
    }
    let [from, to] =
        [picture.close_up.1.start, picture.close_up.1.end].map(|at| at as f64 / found.rate());
    signal.shade(from, to, "fill=\"none\" stroke=\"#0072B2\" stroke-width=\"1.5\"");
    [
        signal.finish(&heading),
        function.finish(""),
        spectrum.finish("spectrum and band used"),
        close_up(row, picture, [85.0, top + 424.0, 780.0, 160.0]),
        sweep(row, picture, [955.0, top + 424.0, 265.0, 160.0]),
    ]
    .concat()
}

fn close_up(row: &Row, picture: &Picture, frame: [f64; 4]) -> String {
    let (trace, near) = &picture.close_up;
    let seconds = |sample: usize| sample as f64 / row.detection.rate();
    let (from, to) = (seconds(near.start), seconds(near.end));
    let y = Axis::over("signal", trace.points().map(|(_, value)| value));
    let mut chart = Chart::new(frame, Axis::new("time (s)", from, to), y);
    let shown = row.detection.bursts().iter().filter(|b| b.start < near.end && b.end > near.start);
    for burst in shown.take(trace.columns.len()) {
        chart.shade(seconds(burst.start), seconds(burst.end), &format!("fill=\"{SHADE}\""));
    }
    chart.line(trace.points().map(|(at, value)| (from + at * (to - from), value)), INK);
    chart.finish("close-up of the framed part")
}

/// A plateau about the chosen point says that the threshold hardly matters.
fn sweep(row: &Row, picture: &Picture, frame: [f64; 4]) -> String {
    let (found, points) = (&row.detection, || picture.sweep.iter().copied());
    let x = Axis::log("threshold", points().map(|point| point.0), 6.0);
    let mut chart = Chart::new(frame, x, Axis::over("intermittency", [0.0, 1.0]));
    chart.line(points(), &Style(0).stroke());
    // A laminar record needs no threshold, and is marked where one would have lain.
    let middle = picture.sweep.get(picture.sweep.len() / 2).map(|point| point.0);
    if let Some((threshold, share)) =
        found.settings().threshold.or(middle).zip(found.intermittency())
    {
        chart.body += &Style(2).marker(chart.at(threshold, share), true);
    }
    chart.finish("against threshold, with that chosen")
}
