//! Many files at once: a list of them, or a campaign of runs past the same probes.
//!
//! ```no_run
//! use hotfilm::campaign::{Campaign, Driver};
//!
//! let results = Campaign::open("campaign.toml")?.run(&Driver::new())?;
//! for row in results.rows() {
//!     println!("{} {}: {:?}", row.file, row.channel, row.detection.intermittency());
//! }
//! # Ok::<(), hotfilm::Error>(())
//! ```

mod analysis;
mod batch;
mod columns;
mod demo;
mod detection;
mod driver;
mod entry;
mod file;
mod folder;
mod log;
mod measured;
mod plan;
mod results;
mod steady;
#[cfg(feature = "hdf5")]
mod store;
pub(crate) mod trace;

pub use analysis::Analysis;
pub use demo::write_demo;
pub use driver::{Driver, Progress};
pub use plan::Campaign;
pub use results::{Failure, Input, Placement, Results, Row};
#[cfg(feature = "hdf5")]
pub(crate) use store::RESULTS;
