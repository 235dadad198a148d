//! Samples in, bursts out.

pub(crate) mod auto;
mod builder;
pub(crate) mod bursts;
pub(crate) mod correction;
pub(crate) mod derivative;
mod detection;
mod detector;
pub(crate) mod diagnostic;
mod flag;
mod gaps;
pub(crate) mod health;
mod interval;
mod key;
mod learn;
mod matching;
mod method;
mod moments;
mod murphy;
mod options;
pub(crate) mod overload;
pub(crate) mod phase;
mod states;
mod steady;
pub(crate) mod thresholded;
pub(crate) mod view;

pub use auto::Calibration;
pub use builder::DetectorBuilder;
pub use detection::{Detection, Settings};
pub use detector::Detector;
pub(crate) use diagnostic::Diagnostic;
pub use flag::Flag;
pub(crate) use key::Key;
pub use method::Method;
pub use moments::Moments;
pub use options::{DetectionOptions, Threshold};
pub use states::StateSpectra;
