//! The charts of one record, which its plot and the report both show.

use std::ops::Range;

use super::chart::{Axis, Chart};
use super::stretches::{left_out, shading};
use super::svg::{self, SHADE, Style};
use super::words;
use crate::campaign::results::trace::{Picture, Trace};
use crate::campaign::{Results, Row};
use crate::spectrum::Spectrum;

const TRIMMED: &str = "#dcdcdc";
/// A stretch that does not count is labelled if it is this share of the record.
const ROOM_FOR_LABEL: f64 = 0.08;
const LINE_HEIGHT: f64 = 15.0;
const INK: &str = "#1a3a5c";

/// Left, top, width and height.
type Frame = [f64; 4];

pub(super) struct Panels<'a> {
    pub results: &'a Results,
    pub index: usize,
    pub row: &'a Row,
    picture: &'a Picture,
    /// The most columns of a trace, and points of a spectrum.
    pub columns: usize,
    /// Of the signal, the detector function and the spectrum.
    labels: [String; 3],
}

impl<'a> Panels<'a> {
    pub(super) fn new(results: &'a Results, index: usize, picture: &'a Picture) -> Self {
        let row = &results.rows()[index];
        let labels = words::signal_labels(row.detection.method(), &picture.unit);
        Self { results, index, row, picture, columns: Picture::COLUMNS, labels }
    }

    /// A `trace` of the samples in a `window`, over its bursts and what does not count.
    fn against_time(
        &self,
        frame: Frame,
        axes: (&str, Axis),
        trace: &Trace,
        window: &Range<usize>,
    ) -> Chart {
        let [from, to] = [window.start, window.end].map(|at| at as f64 / self.row.detection.rate());
        let mut chart = Chart::new(frame, Axis::new(axes.0, from, to), axes.1);
        for (cut, _) in self.cuts().iter().filter(|(cut, _)| cut.start < to && cut.end > from) {
            chart.shade(cut.start, cut.end, &format!("fill=\"{TRIMMED}\""));
        }
        let seconds = |share: f64| from + share * (to - from);
        for (stretch, opacity) in shading(self.row, window, self.columns * 8 / 9) {
            let paint = format!("fill=\"{SHADE}\" opacity=\"{opacity:.2}\"");
            chart.shade(seconds(stretch.start), seconds(stretch.end), &paint);
        }
        let trace = trace.narrowed(self.columns);
        chart.band(trace.ranges().map(|(at, ends)| (seconds(at), ends)), INK);
        chart
    }

    /// What is left out, in seconds.
    fn cuts(&self) -> Vec<(Range<f64>, &'static str)> {
        let [start, end] = self.row.extent_s();
        let seconds = |share: f64| start + share * (end - start);
        let cuts = left_out(self.results, self.index).into_iter();
        cuts.map(|(cut, why)| (seconds(cut.start)..seconds(cut.end), why)).collect()
    }

    /// The whole signal, with a frame around its close-up.
    pub(super) fn signal(&self, frame: Frame, x_label: &str) -> Chart {
        let (trace, near) = (&self.picture.signal, &self.picture.close_up.1);
        let y = Axis::over(&self.labels[0], trace.extremes());
        let mut chart = self.against_time(frame, (x_label, y), trace, &self.row.extent());
        let room = ROOM_FOR_LABEL * (chart.x.high - chart.x.low);
        for (cut, why) in self.cuts().iter().filter(|(cut, _)| cut.end - cut.start > room) {
            let left = chart.at(cut.start, 0.0).0;
            chart.body += &svg::label(left + 6.0, frame[1] + 16.0, "fill=\"#555\"", why);
        }
        if !near.is_empty() {
            let [from, to] = [near.start, near.end].map(|at| at as f64 / self.row.detection.rate());
            chart.shade(from, to, "fill=\"none\" stroke=\"#0072B2\" stroke-width=\"1.5\"");
        }
        chart
    }

    pub(super) fn close_up(&self, frame: Frame) -> String {
        let (trace, near) = &self.picture.close_up;
        let y = Axis::over(&self.labels[0], trace.extremes());
        self.against_time(frame, ("time (s)", y), trace, near).finish("close-up of the framed part")
    }

    pub(super) fn function(&self, frame: Frame) -> Chart {
        let (found, trace) = (&self.row.detection, &self.picture.function);
        let threshold = found.settings().threshold;
        let range = trace.ranges().flat_map(|(_, ends)| ends).chain(threshold);
        let y = match found.decades() {
            Some(decades) => Axis::log(&self.labels[1], range, decades),
            None => Axis::over(&self.labels[1], range),
        };
        let mut chart = self.against_time(frame, ("time (s)", y), trace, &self.row.extent());
        if let Some(level) = threshold {
            chart.level(level, &format!("threshold {}", words::rounded(level)));
        }
        chart
    }

    /// The record's spectrum and the band used, with a laminar and a turbulent spectrum that each have a name.
    pub(super) fn spectrum(
        &self,
        frame: Frame,
        states: [Option<(String, &Spectrum)>; 2],
    ) -> String {
        let (found, whole) = (&self.row.detection, &self.picture.spectrum);
        let states = states.map(|state| state.map(|(name, spectrum)| (name, spectrum.thinned())));
        let points = || whole.iter().chain(states.iter().flatten().flat_map(|(_, line)| line));
        let x = Axis::log("frequency (Hz)", points().map(|point| point.0), 6.0);
        let mut y = Axis::log(&self.labels[2], points().map(|point| point.1), 12.0);
        // The legend goes beneath the lines.
        let legend = LINE_HEIGHT * (1 + states.iter().flatten().count()) as f64;
        y.low -= (y.high - y.low) * legend / (frame[3] - legend);
        let (mut chart, settings) = (Chart::new(frame, x, y), found.settings());
        if let Some(low) = settings.band_low_hz.or(settings.cutoff_hz) {
            chart.shade(
                low,
                settings.band_high_hz.unwrap_or(found.rate() / 2.0),
                "fill=\"#dde8f2\"",
            );
        }
        let states = states.iter().zip([Style(1), Style(2)]);
        let states = states.filter_map(|(state, style)| Some((state.as_ref()?, style.colour())));
        let lines = states.map(|((name, line), colour)| (name.as_str(), line, colour));
        let (mut legend, mut y) = (String::new(), frame[1] + frame[3] - 6.0);
        for (name, line, colour) in lines.chain([("this record", whole, INK)]) {
            let peak = |part: &[(f64, f64)]| {
                part.iter().fold(part[0], |a, &b| if b.1 > a.1 { b } else { a })
            };
            let peaks = line.chunks(line.len().div_ceil(self.columns / 2).max(1)).map(peak);
            chart.line(peaks, &format!("fill=\"none\" stroke=\"{colour}\""));
            for paint in ["stroke=\"#fff\" stroke-width=\"3\" opacity=\"0.8\"", ""] {
                legend +=
                    &svg::label(frame[0] + 8.0, y, &format!("fill=\"{colour}\" {paint}"), name);
            }
            y -= LINE_HEIGHT;
        }
        chart.body += &legend;
        chart.finish("spectrum and band used")
    }

    /// A plateau about the chosen point says that the threshold hardly matters.
    pub(super) fn sweep(&self, frame: Frame) -> String {
        let (found, sweep) = (&self.row.detection, &self.picture.sweep);
        let x = Axis::log("threshold", sweep.iter().map(|point| point.0), 6.0);
        let mut chart = Chart::new(frame, x, Axis::over("intermittency", [0.0, 1.0]));
        chart.line(sweep.iter().copied(), &Style(0).stroke());
        // A laminar record needs no threshold, and is marked where one would have lain.
        let middle = sweep.get(sweep.len() / 2).map(|point| point.0);
        if let Some((threshold, share)) =
            found.settings().threshold.or(middle).zip(found.intermittency())
        {
            chart.body += &Style(2).marker(chart.at(threshold, share), true);
        }
        chart.finish("against threshold, with that chosen")
    }
}
