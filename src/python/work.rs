//! Work with the interpreter let go.

use std::sync::atomic::{AtomicBool, Ordering};
use std::sync::mpsc::{self, RecvTimeoutError};
use std::time::Duration;

use pyo3::prelude::*;

use crate::error::Result;
use crate::support::threads;

/// How often Ctrl-C is looked for. A person does not notice this wait.
const GLANCE: Duration = Duration::from_millis(50);

/// Runs `work` on so many `threads`, or one for each core if that is zero, and sets its flag on Ctrl-C.
///
/// The threads end with the call. Rayon's global pool would hang a child that `multiprocessing` forks,
/// which gets the pool and not its threads.
pub(super) fn interruptible<T: Send>(
    py: Python,
    threads: usize,
    work: impl FnOnce(&AtomicBool) -> Result<T> + Send,
) -> PyResult<T> {
    let pool = threads::pool(threads)?;
    let stop = &AtomicBool::new(false);
    py.detach(|| {
        let (sender, receiver) = mpsc::channel();
        pool.in_place_scope(|scope| {
            scope.spawn(move |_| drop(sender.send(work(stop))));
            loop {
                match receiver.recv_timeout(GLANCE) {
                    Ok(outcome) => return Ok(outcome?),
                    Err(RecvTimeoutError::Timeout) => Python::attach(|py| py.check_signals())
                        .inspect_err(|_| stop.store(true, Ordering::Relaxed))?,
                    // Only a panic drops the sender unused, and the scope passes that on.
                    Err(error) => {
                        return Err(pyo3::exceptions::PyRuntimeError::new_err(error.to_string()));
                    }
                }
            }
        })
    })
}
