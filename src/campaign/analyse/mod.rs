//! The stage that reads samples: from one run's record and options to its summary. It knows no other run.

mod analyser;
mod cache;
mod change;
mod examine;
pub(super) mod neighbours;
mod references;
mod steady;
mod summary;

pub(super) use analyser::Analyser;
pub(super) use cache::Cache;
pub(super) use change::{Change, Tasks};
pub(super) use references::References;
pub(super) use summary::{Finding, Place, Summary};
