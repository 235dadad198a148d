//! The page on which a user looks at results and decides on them, and the local server behind it.

mod action;
mod envelope;
mod guard;
mod journal;
mod outputs;
mod overview;
mod records;
mod result;
mod server;
mod session;
mod snapshot;
mod table;

pub use server::{Server, Stopper};
pub use session::{Closed, Review};
