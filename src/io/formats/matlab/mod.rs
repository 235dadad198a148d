//! MATLAB's files. Each version is read into the same values, which one walk turns into arrays.

mod objects;
pub(super) mod v4;
pub(super) mod v5;
pub(super) mod value;
pub(super) mod walk;
