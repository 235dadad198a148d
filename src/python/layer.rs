//! The boundary layer, and trips in it.

use std::path::Path;

use pyo3::prelude::*;
use pyo3::types::PyDict;
use toml::Value;

use super::campaign::Results;
use super::{json, options};
use crate::campaign::plan::file::entry::{Entry, list, number, text};
use crate::campaign::plan::file::flow;
use crate::campaign::plan::file::folder::Folder;
use crate::error::Result;
use crate::layer::{Model, Shape, Water};
use crate::trip::{Device, Grains, Limits, Trip};
use crate::{TableReader, report, units};

/// The options of the model and the fluid.
struct Flow {
    shape: Shape,
    water: Water,
    tables: TableReader,
}

impl Flow {
    fn of(entry: &mut Entry) -> Self {
        let mut tables = options::tables(entry);
        // A shape that cannot be read is one of the entry's problems, so the plate is never solved.
        let shape =
            flow::shape(entry, &Folder::new(Path::new("")), &mut tables).unwrap_or_default();
        Self { shape, water: options::fluid(entry), tables }
    }

    /// The model, and what was assumed in reading and solving it.
    fn solve(&self) -> Result<(Model, Vec<String>)> {
        let model = self.shape.solve()?;
        let warnings = [self.tables.warnings(), model.warnings()].concat();
        Ok((model, warnings))
    }
}

/// The places as JSON, what was solved, where it separates, the warnings, and the plot.
type Layer = (String, String, Option<f64>, Vec<String>, String);

#[pyfunction]
pub(super) fn layer(py: Python, options: &Bound<PyDict>) -> PyResult<Layer> {
    let (flow, speed, at, turbulence) = options::read(options, |entry| {
        let speed = entry.require("speed", |value| units::speed(&text(value)?)).unwrap_or_default();
        let at = entry.get("at", |value| list(value, text)).unwrap_or_default();
        (Flow::of(entry), speed, at, entry.get("turbulence", flow::turbulence))
    })?;
    py.detach(|| {
        let (model, warnings) = flow.solve()?;
        let asked =
            at.iter().map(|x| units::position(x, model.length())).collect::<Result<Vec<_>>>()?;
        let survey = model.survey(&asked, speed, flow.water, turbulence)?;
        let level = survey.onset.turbulence_percent;
        let plot = report::layer_in(&model, speed, flow.water, &asked, level)?;
        let warnings = [warnings, survey.warnings].concat();
        Ok((json(&survey.places)?, model.to_string(), model.separation(), warnings, plot))
    })
}

/// `builder` with the value of `key`, if there is one.
fn set<B: Clone>(
    entry: &mut Entry,
    builder: B,
    key: &'static str,
    quantity: fn(Value) -> Result<f64>,
    with: fn(B, f64) -> Result<B>,
) -> B {
    entry.get(key, |value| with(builder.clone(), quantity(value)?)).unwrap_or(builder)
}

/// The trip but for its place, which may be a share of the model's length.
fn settings(entry: &mut Entry, limits: Limits) -> Trip {
    let limits = set(entry, limits, "min_re_theta", number, Limits::with_minimum_re_theta);
    let limits = set(entry, limits, "jump", number, Limits::with_momentum_jump);
    let limits = set(entry, limits, "k_limit", number, Limits::with_k_limit);
    let device = entry.get("device", |value| text(value)?.parse()).unwrap_or(Device::Hama);
    let metres = |value| units::length(&text(value)?);
    let trip = set(entry, Trip::new(device).limits(limits), "height", metres, Trip::height);
    let trip = set(entry, trip, "critical", number, Trip::critical_re_k);
    let trip = set(entry, trip, "tape", metres, Trip::tape);
    let trip =
        set(entry, trip, "turbulence", |value| units::percent(&text(value)?), Trip::turbulence);
    let trip =
        set(entry, trip, "spacing", number, |trip, spacing| Ok(trip.grains(Grains::new(spacing)?)));
    let trip = set(entry, trip, "drag_coefficient", number, Trip::drag_coefficient);
    if entry.has("wetted_area") && !entry.has("girth") {
        entry.problem(crate::Error::setting("`wetted_area` is given without `girth`", "give both"));
    }
    let trip = set(entry, trip, "girth", metres, Trip::girth);
    let trip =
        set(entry, trip, "wetted_area", |value| units::area(&text(value)?), Trip::wetted_area);
    set(entry, trip, "form_factor", number, Trip::form_factor)
}

/// The advice as JSON, the warnings, and the plot.
#[pyfunction]
pub(super) fn trip(
    py: Python,
    options: &Bound<PyDict>,
    results: Option<PyRef<Results>>,
    condition: Option<&str>,
) -> PyResult<(String, Vec<String>, String)> {
    let limits = results.map(|results| results.0.trip_limits(condition)).transpose()?;
    let (flow, speeds, at, trip) = options::read(options, |entry| {
        let speeds =
            entry.require("speed", |value| list(value, |speed| units::speeds(&text(speed)?)));
        let (flow, at) = (Flow::of(entry), entry.get("at", text));
        (flow, speeds.unwrap_or_default().concat(), at, settings(entry, limits.unwrap_or_default()))
    })?;
    py.detach(|| {
        let (model, warnings) = flow.solve()?;
        let at = at.map(|x| units::position(&x, model.length())).transpose()?;
        let advice =
            at.into_iter().try_fold(trip, Trip::at)?.advise(&model, flow.water, &speeds)?;
        let plot = report::trip(&advice, &model, flow.water)?;
        Ok((json(&advice)?, [warnings, advice.warnings].concat(), plot))
    })
}
