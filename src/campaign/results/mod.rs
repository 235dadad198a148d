//! What a run over many files gave, and its forms as tables and in HDF5.

mod all;
mod columns;
mod concerns;
mod doubts;
mod measured;
mod order;
mod related;
mod row;
mod shifts;
#[cfg(feature = "hdf5")]
mod store;
pub(crate) mod trace;
mod varied;

pub(crate) use all::Provenance;
pub use all::{Failure, Input, Results};
pub(crate) use columns::PHASE_HEADINGS;
pub use concerns::Concern;
pub(crate) use doubts::Reach;
pub use row::{Placement, Row};
pub(crate) use shifts::Moving;
#[cfg(feature = "hdf5")]
pub(crate) use store::RESULTS;
pub(super) use varied::SAME_SPEED;
