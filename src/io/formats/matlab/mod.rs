//! MATLAB's files.

pub(super) mod v5;
