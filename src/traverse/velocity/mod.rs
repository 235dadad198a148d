//! From an anemometer's voltages to speeds.

mod calibration;
mod fit;
mod table;

pub use calibration::{CalibrationPoint, VelocityCalibration, VelocityLaw};
pub use table::VelocityTable;
pub(crate) use table::{Reading, Readings};
