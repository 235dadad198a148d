//! What sensors that were recorded together say of each other: which of them respond to the flow,
//! how fast it carries its signal and its spots from one to the next, and how its waves grow.

mod convection;
mod response;
pub(crate) mod spots;
mod transform;
mod verdict;
pub(crate) mod waves;

pub(crate) use convection::delay;
pub(crate) use response::Response;
pub(crate) use transform::Transform;
pub(crate) use verdict::{BURSTING, Order, Sensor, Silence, carried, silence};
