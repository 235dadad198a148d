//! Taking turns at the HDF5 library.
//!
//! It locks itself for each of the hundred short calls that open a file, and two threads that meet
//! there put each other to sleep at every one. A turn covers them all, and is waited for awake.

use std::sync::{Mutex, MutexGuard};
use std::time::{Duration, Instant};

/// Only speed depends on holding one.
pub(super) type Turn = Option<MutexGuard<'static, ()>>;

pub(super) fn take() -> Turn {
    static TURN: Mutex<()> = Mutex::new(());
    let since = Instant::now();
    while since.elapsed() < Duration::from_millis(1) {
        if let Ok(turn) = TURN.try_lock() {
            return Some(turn);
        }
        std::thread::yield_now();
    }
    None
}
