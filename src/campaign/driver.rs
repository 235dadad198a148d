//! Work on many files in many threads, with results in the order of the files.

use std::fmt;
use std::sync::Mutex;
use std::sync::atomic::{AtomicUsize, Ordering};

use super::examine::Keep;
use crate::error::{Error, Result};

/// How far a run over many files has come.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
#[non_exhaustive]
pub struct Progress {
    /// Files finished.
    pub done: usize,
    /// Files to do. It grows if `auto` finds that some need a second look.
    pub total: usize,
}

/// How to run many files. Results do not depend on it.
///
/// Each thread holds one record at a time, so memory follows the threads and not the files.
#[derive(Default)]
#[must_use]
pub struct Driver<'a> {
    threads: usize,
    pub(super) keep: Keep,
    progress: Option<Box<dyn Fn(Progress) + Sync + 'a>>,
}

impl fmt::Debug for Driver<'_> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Driver").field("threads", &self.threads).finish_non_exhaustive()
    }
}

impl<'a> Driver<'a> {
    /// A driver on rayon's current pool, which has a thread for each core unless told otherwise.
    pub fn new() -> Self {
        Self::default()
    }

    /// Uses a pool of this many threads. Zero means rayon's current pool.
    pub fn threads(self, threads: usize) -> Self {
        Self { threads, ..self }
    }

    /// Keeps what the plots in [`report`](crate::report) need: up to 70 kB of each signal, and less
    /// the more there are.
    pub fn pictures(self, pictures: bool) -> Self {
        Self { keep: if pictures { Keep::Plot } else { Keep::Nothing }, ..self }
    }

    /// As [`pictures`](Self::pictures), but only what a report needs, which is quicker.
    #[doc(hidden)]
    pub fn traces(self) -> Self {
        Self { keep: Keep::Trace, ..self }
    }

    /// Calls `report` after each file, from the thread that did it, one call at a time.
    pub fn on_progress(self, report: impl Fn(Progress) + Sync + 'a) -> Self {
        Self { progress: Some(Box::new(report)), ..self }
    }

    /// The outcome of `work` on each job, in order. If the jobs are files, `earlier` ones count as done.
    pub(super) fn map<J: Sync, T: Send>(
        &self,
        jobs: &[J],
        earlier: Option<usize>,
        work: impl Fn(&J) -> T + Sync,
    ) -> Result<Vec<T>> {
        // Freeing one large block teaches glibc's allocator to keep memory, so that each file reuses
        // the buffers of the last instead of faulting in fresh pages. That saves a third of the time.
        drop(std::hint::black_box(Vec::<u8>::with_capacity(8 << 20)));
        let (next, finished) = (AtomicUsize::new(0), Mutex::new(Vec::with_capacity(jobs.len())));
        // Jobs are taken one at a time and in order, which keeps threads level and reads sequential.
        let worker = || loop {
            let index = next.fetch_add(1, Ordering::Relaxed);
            let Some(job) = jobs.get(index) else { break };
            let outcome = work(job);
            let mut finished = finished.lock().unwrap_or_else(|poisoned| poisoned.into_inner());
            finished.push((index, outcome));
            if let Some((report, earlier)) = self.progress.as_ref().zip(earlier) {
                report(Progress { done: earlier + finished.len(), total: earlier + jobs.len() });
            }
        };
        let everywhere = || {
            rayon::scope(|scope| {
                (0..rayon::current_num_threads()).for_each(|_| scope.spawn(|_| worker()))
            });
        };
        match self.threads.min(jobs.len()) {
            _ if jobs.len() < 2 => worker(),
            0 => everywhere(),
            1 => worker(),
            threads => rayon::ThreadPoolBuilder::new()
                .num_threads(threads)
                .build()
                .map_err(|e| {
                    Error::setting(format!("cannot start {threads} threads: {e}"), "ask for fewer")
                })?
                .install(everywhere),
        }
        let mut finished = finished.into_inner().unwrap_or_else(|poisoned| poisoned.into_inner());
        finished.sort_unstable_by_key(|(index, _)| *index);
        Ok(finished.into_iter().map(|(_, outcome)| outcome).collect())
    }
}
