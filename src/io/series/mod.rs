//! What all formats read into: series of numbers, and which of them are time, channels or neither.

pub(crate) mod arrays;
pub(crate) mod clock;
pub(crate) mod names;
pub(crate) mod parsed;
