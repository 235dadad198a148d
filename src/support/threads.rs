//! Jobs shared among the threads of rayon's current pool.

use std::sync::atomic::{AtomicUsize, Ordering};
use std::sync::{Mutex, MutexGuard, PoisonError};

use crate::error::{Error, Result};

/// Work on fewer samples than this is over before another thread has woken.
const WORTH_SHARING: usize = 1 << 18;

/// Locks a `mutex` whose content is still of use after a panic on another thread.
pub(crate) fn locked<T>(mutex: &Mutex<T>) -> MutexGuard<'_, T> {
    mutex.lock().unwrap_or_else(PoisonError::into_inner)
}

/// A pool of so many `threads`, or of one for each core if that is zero. They end when it is dropped.
pub(crate) fn pool(threads: usize) -> Result<rayon::ThreadPool> {
    let pool = rayon::ThreadPoolBuilder::new().num_threads(threads).build();
    pool.map_err(|error| {
        Error::setting(format!("cannot start the threads: {error}"), "ask for fewer")
    })
}

/// The number of threads to use on so many `samples`.
pub(crate) fn worth(samples: usize) -> usize {
    if is_worth_sharing(samples) { rayon::current_num_threads() } else { 1 }
}

/// If not, work on so many `samples` stays on the calling thread, and no pool is started for it.
pub(crate) fn is_worth_sharing(samples: usize) -> bool {
    samples >= WORTH_SHARING
}

/// The outcome of `work` on each of `count` jobs, in order, from at most so many `threads`. Each thread
/// has a scratch value, which it keeps from job to job.
pub(crate) fn map<S: Default, T: Send>(
    count: usize,
    threads: usize,
    work: impl Fn(&mut S, usize) -> T + Sync,
) -> Vec<T> {
    if threads.min(count) <= 1 {
        let mut scratch = S::default();
        return (0..count).map(|index| work(&mut scratch, index)).collect();
    }
    let (next, finished) = (AtomicUsize::new(0), Mutex::new(Vec::with_capacity(count)));
    // Jobs are taken one at a time and in order, which keeps threads level and reads sequential.
    let worker = || {
        let mut scratch = S::default();
        while let Some(index) = Some(next.fetch_add(1, Ordering::Relaxed)).filter(|&i| i < count) {
            let outcome = work(&mut scratch, index);
            locked(&finished).push((index, outcome));
        }
    };
    rayon::scope(|scope| (0..threads.min(count)).for_each(|_| scope.spawn(|_| worker())));
    let mut finished = finished.into_inner().unwrap_or_else(|poisoned| poisoned.into_inner());
    finished.sort_unstable_by_key(|(index, _)| *index);
    finished.into_iter().map(|(_, outcome)| outcome).collect()
}

/// As [`map`], for jobs that each own something, such as their part of a buffer.
pub(crate) fn consume<J: Send, T: Send>(
    jobs: Vec<J>,
    threads: usize,
    work: impl Fn(J) -> T + Sync,
) -> Vec<T> {
    let jobs: Vec<_> = jobs.into_iter().map(|job| Mutex::new(Some(job))).collect();
    let run = |(): &mut (), index: usize| jobs[index].lock().ok()?.take().map(&work);
    map(jobs.len(), threads, run).into_iter().flatten().collect()
}
