//! Samples in, bursts out.

pub(crate) mod auto;
pub(crate) mod bursts;
pub(crate) mod derivative;
mod detection;
mod detector;
mod gaps;
mod health;
mod interval;
mod matching;
mod murphy;
pub(crate) mod overload;
pub(crate) mod thresholded;
pub(crate) mod view;

pub use auto::Calibration;
pub use detection::{Detection, Flag, Method, Moments, Settings};
pub use detector::{Detector, DetectorBuilder};
