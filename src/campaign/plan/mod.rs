//! The stage from a builder, a campaign file, a run log and decisions to a checked [`Plan`]. It reads no samples.

mod body;
mod builder;
mod channels;
mod check;
mod clock;
pub(super) mod decisions;
mod doubts;
pub(crate) mod file;
mod names;
mod options;
pub(crate) mod origin;
mod planned;
mod probe;
mod run;
mod source;
mod unlisted;
mod unused;

pub use builder::CampaignBuilder;
#[cfg(feature = "python")]
pub(crate) use builder::Written;
pub(super) use channels::{ChannelOptions, one_or_each};
pub(super) use clock::{Clock, PHASE_BINS, phase_bins};
pub(super) use options::ProbeOptions;
pub use planned::Campaign;
pub(super) use planned::distinct;
pub(super) use planned::{Plan, PlannedDecision, PlannedProbe, PlannedRun, Speed};
pub use probe::Probe;
pub use run::Run;
pub use source::Source;
pub(crate) use unused::IDLE_VELOCITY;
