//! Jobs shared among the threads of rayon's current pool.

use std::sync::atomic::{AtomicUsize, Ordering};
use std::sync::{Mutex, MutexGuard, PoisonError};

/// Work on fewer samples than this is over before another thread has woken.
const WORTH_SHARING: usize = 1 << 18;

/// Locks a `mutex` whose content is still of use after a panic on another thread.
pub(crate) fn locked<T>(mutex: &Mutex<T>) -> MutexGuard<'_, T> {
    mutex.lock().unwrap_or_else(PoisonError::into_inner)
}

/// The number of threads to use on so many `samples`.
pub(crate) fn worth(samples: usize) -> usize {
    if samples < WORTH_SHARING { 1 } else { rayon::current_num_threads() }
}

/// The outcome of `work` on each of `count` jobs, in order, from at most so many `threads`. Each thread
/// has a scratch value, which it keeps from job to job.
pub(crate) fn map<S: Default, T: Send>(
    count: usize,
    threads: usize,
    work: impl Fn(&mut S, usize) -> T + Sync,
) -> Vec<T> {
    let (next, finished) = (AtomicUsize::new(0), Mutex::new(Vec::with_capacity(count)));
    // Jobs are taken one at a time and in order, which keeps threads level and reads sequential.
    let worker = || {
        let mut scratch = S::default();
        while let Some(index) = Some(next.fetch_add(1, Ordering::Relaxed)).filter(|&i| i < count) {
            let outcome = work(&mut scratch, index);
            locked(&finished).push((index, outcome));
        }
    };
    match threads.min(count) {
        0 | 1 => worker(),
        threads => rayon::scope(|scope| (0..threads).for_each(|_| scope.spawn(|_| worker()))),
    }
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
