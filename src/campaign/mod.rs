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

mod analyse;
mod analysis;
mod calibrate;
mod decision;
mod demo;
mod driver;
mod overrule;
mod pipeline;
pub(crate) mod plan;
pub(crate) mod results;
mod shear;
#[cfg(any(feature = "python", feature = "review"))]
pub(crate) mod signal;
mod speeds;
mod summarise;

#[doc(hidden)]
pub use crate::support::gauge::Gauge;
pub use analysis::Analysis;
pub use decision::{Decision, DecisionKind, DecisionOutcome};
pub use demo::{write_array_demo, write_demo, write_traverse_demo};
pub use driver::{Driver, Progress};
#[cfg(feature = "review")]
pub(crate) use pipeline::Undecided;
#[doc(hidden)]
pub use plan::file::decisions::DECISIONS;
pub use plan::{Campaign, CampaignBuilder, Probe, Run, Source};
#[doc(hidden)]
pub use results::Concern;
pub use results::{Failure, Input, Placement, Results, Row};
