//! What share of the time a boundary layer is turbulent, from hot-film anemometer voltages.
//!
//! Numbers are SI, times count in seconds from a record's first sample, and bursts are half-open
//! ranges of sample numbers. The signals on this page are [synthetic].
//!
//! # One signal
//!
//! A [`Detector`] takes a slice or an [`ndarray`] view of any [`Sample`] type. `auto` needs no threshold.
//! Where the record does not settle the answer, or the probe is faulty, the [`Detection`] has a [`Flag`].
//!
//! ```
//! use hotfilm::{Detector, synthetic::Film};
//!
//! let film = Film::new(1).intermittency(0.4).generate()?;
//! let found = Detector::auto().detect(film.samples(), film.rate())?;
//! assert!(found.flags().is_empty());
//! assert!((found.intermittency().unwrap() - film.intermittency()).abs() < 0.01);
//! # Ok::<(), hotfilm::Error>(())
//! ```
//!
//! # Files
//!
//! [`read`] tells the format by content and gives a [`Record`], and a [`Reader`] takes options. An [`Error`]
//! has its file, line, cause and cure. Nothing here panics or prints, so look at the warnings.
//!
//! ```no_run
//! let record = hotfilm::read("run.tdms")?.window(5.0..30.0)?;
//! record.warnings().iter().for_each(|warning| eprintln!("{warning}"));
//! let found = hotfilm::Detector::auto().detect(record.channel("P3")?.samples(), record.rate())?;
//! # Ok::<(), hotfilm::Error>(())
//! ```
//!
//! # A campaign
//!
//! A [`campaign`] is many runs past the same probes, from files or from memory. It gives each result
//! its Re_θ, and says where transition lies.
//!
//! ```
//! use hotfilm::campaign::{Campaign, Driver, Probe, Run, Source};
//! use hotfilm::{Record, synthetic::Film};
//!
//! let mut campaign = Campaign::builder().probe(Probe::new("P1").x(0.8));
//! for (seed, (speed, share)) in (0..).zip([(0.4, 0.0), (0.6, 0.3), (0.8, 0.9), (1.0, 1.0)]) {
//!     let film = Film::new(seed).intermittency(share).generate()?;
//!     let record = Record::from_samples(film.rate(), [("P1", film.samples())])?;
//!     campaign = campaign.run(Run::new(Source::record(format!("tow {seed}"), record)).speed(speed));
//! }
//! let results = campaign.build()?.run(&Driver::new())?;
//! assert!(results.curves()[0].re_theta_half.is_some_and(|half| (450.0..530.0).contains(&half)));
//! # Ok::<(), hotfilm::Error>(())
//! ```
//!
//! # The rest
//!
//! | to | see |
//! | --- | --- |
//! | Save `results.h5`, the tables and the report | [`report::save_all`] |
//! | Detect as the samples come | [`stream`] |
//! | Filter, or take a spectrum | [`filter`], [`spectrum`] |
//! | Fit transition to values at hand | [`transition`] |
//! | Find Re_θ and K along a shape | [`layer`] |
//! | Size and place a trip | [`trip`] |
//! | Turn volts into speeds, and measure Re_θ, c_f or a wake | [`traverse`] |
//! | Reduce a resistance test or a wave cut | [`resistance`] |
//! | Read "2.5 ft/s" | [`units`] |
//!
//! With `default-features = false` the crate needs no C library. The feature `hdf5` adds HDF5, netCDF-4
//! and MATLAB v7.3 files, and `results.h5`. The feature `figures` adds figures as PDF and PNG.

mod array;
pub mod campaign;
#[cfg(feature = "capi")]
mod capi;
mod detect;
mod error;
pub mod filter;
mod io;
pub mod layer;
#[cfg(feature = "python")]
mod python;
mod record;
pub mod report;
pub mod resistance;
#[cfg(feature = "review")]
#[doc(hidden)]
pub mod review;
mod samples;
mod signal;
pub mod spectrum;
mod start;
pub mod stream;
mod support;
pub mod synthetic;
mod tables;
pub mod transition;
pub mod traverse;
pub mod trip;
pub mod units;

#[cfg(feature = "fit")]
#[doc(hidden)]
pub use detect::auto::fitting;
pub use detect::{
    Calibration, Comparison, Detection, DetectionOptions, Detector, DetectorBuilder, Flag, Method,
    Moments, Settings, StateSpectra, Threshold,
};
pub use error::{Error, ErrorKind, Result};
#[doc(hidden)]
pub use io::Frames;
pub use io::{Contents, Part, Reader, Role, Summary, read};
/// The version of `ndarray` whose views this crate takes and gives.
pub use ndarray;
pub use record::{Channel, Record};
#[doc(hidden)]
pub use report::outputs::{Output, Outputs};
pub use samples::{Sample, Samples};
#[doc(hidden)]
pub use start::{Listing, Start, Started, Updated};
#[doc(hidden)]
pub use support::vector::kernels;
pub use tables::TableReader;

#[cfg(doctest)]
#[doc = include_str!("../README.md")]
struct Readme;

/// Property tests that draw the same cases on every run.
#[cfg(test)]
fn seeded(cases: u32) -> proptest::test_runner::Config {
    let rng_seed = proptest::test_runner::RngSeed::Fixed(1);
    proptest::test_runner::Config {
        cases,
        rng_seed,
        failure_persistence: None,
        ..Default::default()
    }
}
