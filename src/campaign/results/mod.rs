//! What a run over many files gave, and its forms as tables and in HDF5.

mod all;
mod columns;
mod concerns;
mod measured;
mod order;
mod row;
#[cfg(feature = "hdf5")]
mod store;
pub(crate) mod trace;
mod varied;

pub use all::{Failure, Input, Results};
pub(crate) use columns::PHASE_HEADINGS;
pub use concerns::Concern;
pub use row::{Placement, Row};
#[cfg(feature = "hdf5")]
pub(crate) use store::RESULTS;
pub(super) use varied::SAME_SPEED;
