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

use std::sync::{Mutex, MutexGuard, PoisonError};

pub use server::{Server, Stopper};
pub use session::{Closed, Review};

/// What a lock guards here is whole between any two statements, so a panic elsewhere does not spoil it.
fn locked<T>(mutex: &Mutex<T>) -> MutexGuard<'_, T> {
    mutex.lock().unwrap_or_else(PoisonError::into_inner)
}
