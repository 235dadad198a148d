//! Samples in, bursts out.

pub(crate) mod auto;
mod builder;
pub(crate) mod bursts;
pub(crate) mod derivative;
mod detection;
mod detector;
mod gaps;
pub(crate) mod health;
mod interval;
mod matching;
mod moments;
mod murphy;
pub(crate) mod overload;
pub(crate) mod phase;
mod states;
mod steady;
pub(crate) mod thresholded;
pub(crate) mod view;

pub use auto::Calibration;
pub use builder::DetectorBuilder;
pub use detection::{Detection, Flag, Method, Settings};
pub use detector::Detector;
pub use moments::Moments;
pub use states::StateSpectra;
