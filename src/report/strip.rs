//! One trace among a report's runs, with what it takes to zoom into it.

use std::collections::HashMap;

use super::stretches::{left_out, shading};
use super::svg::{self, escaped, put};
use super::words;
use crate::campaign::results::trace::{Detail, Picture, Trace};
use crate::campaign::{Results, Row};
use crate::support::stats;

/// A quiet trace is magnified by no more than this against a loud one, so that it looks quiet.
const MAGNIFIED: f32 = 3.0;
/// The share of a strip's height that a trace may fill, in per cent.
const FILLED: f32 = 94.0;
/// The character for the lowest level of a detail, and that for a gap. The 64 from the first need no
/// escape in an attribute. `zoom.js` reads them.
const LOWEST: u8 = b'?';
const GAP: char = '!';

fn span(trace: &Trace) -> f32 {
    let [low, high] = Trace::span(&trace.columns);
    (high - low).max(0.0)
}

/// The least range of values that each probe's strips have room for. A probe that has shown no turbulence
/// in a sound run, as a dead one has not, goes by those that have.
pub(super) fn least_spans(results: &Results) -> HashMap<&str, f32> {
    let mut probes = HashMap::<&str, (f32, bool, &str)>::new();
    for (row, picture) in results.rows().iter().zip(&results.pictures) {
        let Some(picture) = picture else { continue };
        let (loudest, has_bursts, _) =
            probes.entry(row.probe()).or_insert((0.0, false, &picture.unit));
        if row.fault().is_none() {
            *loudest = loudest.max(span(&picture.signal));
            *has_bursts |= !row.detection.bursts().is_empty();
        }
    }
    let typical = |unit: &str, needs_bursts: bool| {
        let alike = probes.values().filter(|probe| probe.2 == unit && probe.0 > 0.0);
        let loud = Vec::from_iter(
            alike.filter(|probe| probe.1 || !needs_bursts).map(|probe| probe.0.into()),
        );
        (!loud.is_empty()).then(|| stats::median(loud) as f32)
    };
    let least = |(&name, &(loudest, has_bursts, unit))| match has_bursts {
        true => (name, loudest / MAGNIFIED),
        false => (
            name,
            typical(unit, true).or(typical(unit, false)).unwrap_or(0.0).max(loudest) / MAGNIFIED,
        ),
    };
    probes.iter().map(least).collect()
}

pub(super) struct Strip<'a> {
    results: &'a Results,
    index: usize,
    picture: &'a Picture,
    /// The range of values that the height of the strip stands for.
    height: f32,
}

impl<'a> Strip<'a> {
    /// Of the row at `index`, with room for at least this range of values.
    pub(super) fn new(
        results: &'a Results,
        index: usize,
        picture: &'a Picture,
        least_span: f32,
    ) -> Self {
        Self {
            results,
            index,
            picture,
            height: span(&picture.signal).max(least_span) * 100.0 / FILLED,
        }
    }

    /// Its height, as that stands beside it.
    pub(super) fn scale(&self) -> String {
        let height = words::quantity(self.height.into(), &words::clipped(&self.picture.unit, 8));
        format!("<small>↕ {}</small>", escaped(&height))
    }

    /// In no more than so many columns, and with so much `room` for the values of its detail.
    pub(super) fn svg(&self, most_columns: usize, room: usize) -> String {
        let (row, trace) =
            (&self.results.rows()[self.index], self.picture.signal.narrowed(most_columns));
        let ([low, high], width) = (Trace::span(&trace.columns), trace.columns.len() as f64);
        let swing = if high > low { 100.0 * (high - low) / self.height } else { 0.0 };
        let y = |value: f32| match high > low {
            true => (50.5 - swing * ((value - low) / (high - low) - 0.5)) as i32,
            false => 50,
        };
        let column = |(x, ends): (i32, &[f32; 2])| (!ends[0].is_nan()).then(|| (x, ends.map(y)));
        let band = svg::band(&Vec::from_iter((0..).zip(&trace.columns).map(column)));

        let mut shades = [String::new(), String::new(), String::new()];
        let cuts = left_out(self.results, self.index).into_iter().map(|(cut, _)| (cut, 0));
        // A faulty sensor's bursts are none of the flow's.
        let bursts = shading(row, &row.extent(), trace.columns.len() / 2).into_iter();
        let bursts = bursts.filter(|_| row.fault().is_none());
        for (stretch, kind) in
            cuts.chain(bursts.map(|(burst, share)| (burst, 1 + usize::from(share < 0.75))))
        {
            let (from, length) =
                (stretch.start * width, ((stretch.end - stretch.start) * width).max(0.7));
            put(&mut shades[kind], format_args!("M{from:.1} 0h{length:.1}v100H{from:.1}"));
        }
        let shades = ["trimmed", "burst", "mixed"]
            .into_iter()
            .zip(shades)
            .filter(|(_, path)| !path.is_empty());
        let shades: String =
            shades.map(|(class, path)| format!("<path class=\"{class}\" d=\"{path}\"/>")).collect();
        let label =
            escaped(&format!("Trace of {}: {}", words::result_name(row), words::summary(row)));
        format!(
            "<svg viewBox=\"0 0 {width} 100\" preserveAspectRatio=\"none\" role=\"img\" aria-label=\"{label}\" \
             data-swing=\"{swing:.0}\"{}>{shades}<path class=\"signal\" transform=\"translate(.5)\" d=\"{band}\"/></svg>",
            detail(row, &self.picture.detail, room)
        )
    }
}

/// The attributes that hold the middle `room` values of a detail: the shares of the run that they
/// span, the samples that each stands for, their levels, and the values from each edge of a burst to the next, in base 16.
fn detail(row: &Row, detail: &Detail, room: usize) -> String {
    let (all, extent) = (detail.levels.len(), row.extent());
    let count = all.min(room & !1);
    if count < 2 {
        return String::new();
    }
    let (skipped, step) = ((all - count) / 4 * 2, detail.window.len() as f64 / all as f64);
    let start = detail.window.start as f64 + skipped as f64 * step;
    let [from, to] =
        [start, start + count as f64 * step].map(|at| (at / extent.len() as f64) as f32);
    let level = |level: &Option<std::num::NonZeroU8>| {
        level.map_or(GAP, |level| char::from(LOWEST + level.get() - 1))
    };
    let levels: String = detail.levels[skipped..skipped + count].iter().map(level).collect();
    let value = |sample: usize| {
        (((sample as f64 - extent.start as f64 - start) / step).round() as usize).min(count)
    };
    let (mut edges, mut last) = (String::new(), 0);
    for burst in row.detection.bursts() {
        let (start, end) = (value(burst.start), value(burst.end));
        if start < end {
            put(&mut edges, format_args!("{:x} {:x} ", start.saturating_sub(last), end - start));
            last = end;
        }
    }
    format!(
        " data-span=\"{from} {to}\" data-step=\"{step:.1}\" data-levels=\"{levels}\" data-edges=\"{}\"",
        edges.trim_end()
    )
}
