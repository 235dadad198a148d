#![doc = include_str!("../README.md")]

mod array;
mod atomic;
pub mod campaign;
#[cfg(feature = "capi")]
mod capi;
mod detect;
mod error;
pub mod filter;
mod gauge;
mod io;
mod label;
pub mod layer;
mod pages;
#[cfg(feature = "python")]
mod python;
mod record;
pub mod report;
pub mod resistance;
mod samples;
pub mod spectrum;
mod start;
mod stats;
pub mod stream;
pub mod synthetic;
mod tables;
mod threads;
pub mod transition;
pub mod trip;
pub mod units;
mod vector;

#[cfg(feature = "fit")]
#[doc(hidden)]
pub use detect::auto::fitting;
pub use detect::{
    Calibration, Detection, Detector, DetectorBuilder, Flag, Method, Moments, Settings,
    StateSpectra,
};
pub use error::{Error, ErrorKind, Result};
#[doc(hidden)]
pub use io::Frames;
pub use io::{Contents, Reader, Summary, read};
/// The version of `ndarray` whose views this crate takes and gives.
pub use ndarray;
pub use record::{Channel, Record};
#[doc(hidden)]
pub use report::outputs::{Output, Outputs};
pub use samples::{Sample, Samples};
#[doc(hidden)]
pub use start::{Listing, Start, Started};
pub use tables::TableReader;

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
