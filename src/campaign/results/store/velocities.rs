//! Velocity calibrations in HDF5.

use hdf5::File;

use super::datasets::{texts, write_texts};
use crate::error::{Error, Result};
use crate::traverse::VelocityCalibration;

pub(super) fn write_velocities(file: &File, all: &[VelocityCalibration]) -> hdf5::Result<()> {
    let json = all.iter().map(|one| serde_json::to_string(one).unwrap_or_default());
    write_texts(file, "velocity_calibrations", json)
}

/// Versions 1 and 2 have none.
pub(super) fn read_velocities(file: &File) -> Result<Vec<VelocityCalibration>> {
    if !file.link_exists("velocity_calibrations") {
        return Ok(Vec::new());
    }
    let all = texts(file, "velocity_calibrations")?;
    all.iter().map(|json| serde_json::from_str(json).map_err(Error::damaged)).collect()
}
