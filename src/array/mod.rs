//! What sensors that were recorded together say of each other: which of them respond to the flow,
//! and how fast it carries its signal from one to the next.

mod convection;
mod response;
mod transform;
mod verdict;

pub(crate) use convection::delay;
pub(crate) use response::Response;
pub(crate) use transform::Transform;
pub(crate) use verdict::{BURSTING, Order, Sensor, Silence, carried, silence};
