//! Many records at once: a list of files, or a campaign of runs past the same probes.
//!
//! A [`Campaign`] comes from a [campaign file](Campaign::open) or is [built in code](Campaign::builder),
//! from files or from records in memory. This one is synthetic:
//!
//! ```
//! use hotfilm::campaign::{Campaign, Driver, Probe, Run, Source};
//! use hotfilm::{Record, synthetic::Film};
//!
//! let mut campaign = Campaign::builder().probe(Probe::new("P1").x(0.8));
//! for (seed, share) in (0..).zip([0.0, 0.1, 0.4, 0.7, 0.9, 1.0]) {
//!     let film = Film::new(seed).seconds(10.0).intermittency(share).generate()?;
//!     let record = Record::from_samples(film.rate(), [("P1", film.samples())])?;
//!     let speed = 0.4 + 0.1 * seed as f64;
//!     campaign = campaign.run(Run::new(Source::record(format!("run {seed}"), record)).speed(speed));
//! }
//! let results = campaign.build()?.run(&Driver::new().pictures(true))?;
//! assert!(results.curves()[0].re_theta_half.is_some_and(|half| (440.0..500.0).contains(&half)));
//!
//! let folder = tempfile::tempdir()?;
//! hotfilm::report::save_all(&folder, &results, Some("A synthetic sweep"))?;
//! assert!(folder.path().join("report.html").exists());
//! # Ok::<(), Box<dyn std::error::Error>>(())
//! ```

mod analysis;
mod batch;
mod body;
pub(crate) mod builder;
mod columns;
mod concerns;
mod demo;
mod doubts;
mod driver;
pub(crate) mod examine;
mod expected;
pub(crate) mod file;
mod measured;
mod neighbours;
pub(crate) mod origin;
mod outcome;
mod plan;
mod probe;
mod profiles;
mod results;
mod run;
mod shear;
mod source;
mod steady;
#[cfg(feature = "hdf5")]
mod store;
pub(crate) mod trace;
mod varied;

#[doc(hidden)]
pub use crate::support::gauge::Gauge;
pub use analysis::Analysis;
pub use builder::CampaignBuilder;
pub(crate) use columns::PHASE_HEADINGS;
#[doc(hidden)]
pub use concerns::Concern;
pub use demo::{write_array_demo, write_demo};
pub use driver::{Driver, Progress};
pub(crate) use file::FORMAT_VERSION;
pub use plan::Campaign;
pub use probe::Probe;
#[doc(hidden)]
pub use probe::Threshold;
pub(crate) use results::runs;
pub use results::{Failure, Input, Placement, Results, Row};
pub use run::Run;
pub use source::Source;
#[cfg(feature = "hdf5")]
pub(crate) use store::RESULTS;
