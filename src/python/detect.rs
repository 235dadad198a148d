//! Whole signals: their bursts, and their filtering.

use std::path::PathBuf;
use std::sync::atomic::AtomicBool;

use numpy::PyReadwriteArray2;
use pyo3::prelude::*;
use pyo3::types::PyDict;

use super::campaign::Results;
use super::record::{Given, Loan, Rows};
use super::{options, work};
use crate::campaign::examine::Clock;
use crate::campaign::file::detection::{self, Times};
use crate::campaign::file::entry::{Entry, list, number, text, whole};
use crate::campaign::{Analysis, Driver};
use crate::error::{Error, Result, positive};
use crate::filter::Butterworth;
use crate::io::Recording;
use crate::{Calibration, Reader, units};

/// A record of the same probes that is not analysed itself.
#[derive(FromPyObject)]
pub(super) enum Beside<'py> {
    File(PathBuf),
    Record(Given<'py>),
}

/// The same, able to leave the interpreter's thread.
pub(super) enum Other<'a> {
    File(&'a PathBuf),
    Record(Loan<'a>),
}

impl<'a> Other<'a> {
    pub(super) fn of(given: &'a Option<Beside>) -> Result<Option<Self>> {
        Ok(match given {
            None => None,
            Some(Beside::File(path)) => Some(Self::File(path)),
            Some(Beside::Record(record)) => Some(Self::Record(record.loan()?)),
        })
    }

    /// `analysis` after it has `learned` from all of this record, which was given as `option`.
    pub(super) fn teach(
        &self,
        analysis: Analysis,
        option: &str,
        learned: fn(Analysis, &Recording) -> Result<Analysis>,
    ) -> Result<Analysis> {
        let recording = match self {
            Self::File(path) => analysis.whole().open(path, false, None)?.0,
            Self::Record(loan) => {
                analysis.whole().borrow(&loan.lent()).map_err(|e| e.at(option))?
            }
        };
        learned(analysis, &recording)
    }
}

/// The options that `detect` and a stream share, as settings for what `reader` picks.
pub(super) fn analysis(entry: &mut Entry, reader: Reader) -> Result<Analysis> {
    let mut detector = detection::detector(entry, reader.rate);
    let speed = entry.get("speed", |value| positive("speed", units::speed(&text(value)?)?));
    detector.speed = speed;
    let thresholds = detection::thresholds(entry);
    let paths = entry.get("calibration", |value| list(value, text)).unwrap_or_default();
    let analysis = Analysis::with_thresholds(reader, detector, &thresholds)?;
    Ok(analysis.calibrations(paths.iter().map(Calibration::open).collect::<Result<Vec<_>>>()?))
}

fn whole_analysis(entry: &mut Entry) -> Result<Analysis> {
    let reader = Times::of(entry).applied(detection::reader(entry));
    let (clock, bins) = (detection::clock(entry), entry.get("phase_bins", whole));
    // Every key is read even if the window is wrong, or it would be taken for an unknown one.
    let analysis = analysis(entry, reader.clone().unwrap_or_default());
    let analysis = bins.into_iter().try_fold(reader.and(analysis)?, Analysis::phase_bins)?;
    match clock {
        Some(Clock::Trigger(channel)) => Ok(analysis.trigger(channel)),
        Some(Clock::Period(seconds)) => analysis.period(seconds),
        None => Ok(analysis),
    }
}

/// What `hotfilm analyze` finds in `record`. A channel that fails is an error.
#[pyfunction]
pub(super) fn detect(
    py: Python,
    record: Given,
    options: &Bound<PyDict>,
    reference: Option<Beside>,
    no_flow: Option<Beside>,
    pictures: bool,
) -> PyResult<Results> {
    let analysis = options::read(options, whole_analysis)??.spectra(pictures);
    let (loan, reference, no_flow) = (record.loan()?, Other::of(&reference)?, Other::of(&no_flow)?);
    let work = |stop: &AtomicBool| {
        let analysis = reference.iter().try_fold(analysis, |own, other| {
            other.teach(own, "reference", Analysis::reference_in)
        })?;
        let analysis = no_flow
            .iter()
            .try_fold(analysis, |own, other| other.teach(own, "no_flow", Analysis::no_flow_in))?;
        let (lent, driver) = (loan.lent(), Driver::new().pictures(pictures).stop_on(stop));
        let name = |(): &()| loan.name.clone();
        let mut results =
            analysis.run_on(&[()], name, |(), reader, _| reader.borrow(&lent), &driver)?;
        results.warnings.extend(analysis.unused_options());
        results.failures.first().and_then(|own| own.error.clone()).map_or(Ok(results), Err)
    };
    // One channel takes one thread, and this one has its buffers from the last call.
    Ok(Results(match loan.channels.len() == 1 && reference.is_none() && no_flow.is_none() {
        true => py.detach(|| work(&AtomicBool::new(false)))?,
        false => work::interruptible(py, 0, work)?,
    }))
}

fn design(entry: &mut Entry) -> Result<Butterworth> {
    let rate = entry.require("rate", number).unwrap_or(f64::NAN);
    let order = entry.require("order", whole).unwrap_or_default();
    let corners = entry.require("cutoff", |value| list(value, number)).unwrap_or_default();
    let kind = entry.get("btype", text);
    match (kind.as_deref().map(|kind| kind.trim_end_matches("pass")), &corners[..]) {
        (None | Some("high"), &[cutoff]) => Butterworth::high_pass(order, cutoff, rate),
        (Some("low"), &[cutoff]) => Butterworth::low_pass(order, cutoff, rate),
        (None | Some("band"), &[low, high]) => Butterworth::band_pass(order, low, high, rate),
        _ => Err(Error::setting(
            format!(
                "there is no {} with {} corner(s)",
                kind.as_deref().unwrap_or("filter"),
                corners.len()
            ),
            "give highpass or lowpass with one `cutoff`, or bandpass with two",
        )),
    }
}

/// Fills each row of `out` with that of `rows`, filtered with zero phase.
#[pyfunction]
pub(super) fn filtfilt(
    py: Python,
    rows: Rows,
    options: &Bound<PyDict>,
    mut out: PyReadwriteArray2<f64>,
) -> PyResult<()> {
    let filter = options::read(options, design)??;
    let (length, signals) = rows.signals();
    let several = signals.len() > 1;
    for (index, (signal, out)) in
        signals.iter().zip(out.as_slice_mut()?.chunks_mut(length.max(1))).enumerate()
    {
        let signal = &**signal;
        let filtered = py.detach(|| filter.zero_phase_into(&*signal.part(0..length), out));
        filtered.map_err(|error| {
            if several { error.at(format!("channel {}", index + 1)) } else { error }
        })?;
        py.check_signals()?;
    }
    Ok(())
}
