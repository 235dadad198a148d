//! What all formats read into: series of numbers, and which of them are time, channels or neither.

pub(crate) mod arrays;
pub(crate) mod axis;
pub(crate) mod clock;
pub(crate) mod load;
pub(crate) mod names;
pub(crate) mod parsed;
pub(crate) mod rate;
mod rate_names;
pub(crate) mod settings;
pub(crate) mod unread;
