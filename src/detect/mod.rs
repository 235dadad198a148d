//! Samples in, bursts out.

mod bursts;
mod derivative;
mod detection;
mod detector;
mod murphy;

pub use detection::{Detection, Flag, Method, Moments, Settings};
pub use detector::{Detector, DetectorBuilder};
