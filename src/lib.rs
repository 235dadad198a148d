
mod error;
pub mod filter;
mod record;
mod samples;
pub mod spectrum;
mod stats;
pub mod units;
mod vector;

pub use error::{Error, ErrorKind, Result};
pub use record::{Channel, Record, Sample};
pub use samples::Samples;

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
