//! Work on many files in many threads, with results in the order of the files.

use std::fmt;
use std::path::PathBuf;
use std::sync::atomic::{AtomicBool, Ordering};
use std::sync::{Arc, Mutex};

use crate::error::{Error, ErrorKind, Result};
use crate::support::gauge::Gauge;
use crate::support::threads;

/// How much of each signal is kept to be drawn.
#[derive(Debug, Clone, Copy, Default, PartialEq, Eq, PartialOrd, Ord)]
pub(super) enum Keep {
    #[default]
    Nothing,
    /// What a report shows.
    Trace,
    /// What the plot of a record shows too.
    Plot,
}

/// How another thread follows the work on a record, and ends it.
pub(super) struct Watch<'a> {
    pub gauge: Option<Arc<Gauge>>,
    pub stop: Option<&'a AtomicBool>,
}

impl Watch<'_> {
    pub(super) fn go_on(&self) -> Result<()> {
        match self.stop.is_some_and(|stop| stop.load(Ordering::Relaxed)) {
            true => Err(Error::new(ErrorKind::Stopped, "the work was stopped", "run it again")),
            false => Ok(()),
        }
    }
}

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
/// Each thread works on one record at a time, so memory follows the threads and not the files. Threads
/// that have no file help with the channels of another.
///
/// ```
/// use std::sync::atomic::{AtomicBool, Ordering};
/// use hotfilm::campaign::{Campaign, Driver, write_demo};
///
/// let folder = tempfile::tempdir()?;
/// let campaign = Campaign::open(write_demo(&folder)?)?;
/// let enough = AtomicBool::new(false);
/// let driver = Driver::new().threads(1).stop_on(&enough).on_progress(|progress| {
///     println!("{} of {}", progress.done, progress.total);
///     enough.store(progress.done >= 3, Ordering::Relaxed);
/// });
/// assert_eq!(campaign.run(&driver).unwrap_err().kind(), hotfilm::ErrorKind::Stopped);
/// # Ok::<(), Box<dyn std::error::Error>>(())
/// ```
#[derive(Default)]
#[must_use]
pub struct Driver<'a> {
    threads: usize,
    pub(super) keep: Keep,
    pub(super) cache: Option<PathBuf>,
    progress: Option<Box<dyn Fn(Progress) + Sync + 'a>>,
    gauge: Option<Arc<Gauge>>,
    stop: Option<&'a AtomicBool>,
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

    /// Keeps the analysis of each of a campaign's files in this folder, which is made if need be. Another
    /// run then analyses only the files whose bytes or options have changed, or that a stopped run did not
    /// reach, and gives the same results. A folder that is damaged, out of date or unwritable costs only
    /// time. It serves one campaign, since a finished run removes the entries that it had no use for.
    pub fn cache(self, folder: impl Into<PathBuf>) -> Self {
        Self { cache: Some(folder.into()), ..self }
    }

    /// Calls `report` after each file, from the thread that did it, one call at a time.
    pub fn on_progress(self, report: impl Fn(Progress) + Sync + 'a) -> Self {
        Self { progress: Some(Box::new(report)), ..self }
    }

    /// Starts on no further file or channel once `stop` is true. The run then fails with
    /// [`ErrorKind::Stopped`](crate::ErrorKind::Stopped). Leave it true until then.
    pub fn stop_on(self, stop: &'a AtomicBool) -> Self {
        Self { stop: Some(stop), ..self }
    }

    /// Keeps `gauge` up to date if there is only one file.
    #[doc(hidden)]
    pub fn gauge(self, gauge: Arc<Gauge>) -> Self {
        Self { gauge: Some(gauge), ..self }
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
        let (done, watch) = (Mutex::new(0), self.watch(jobs.len()));
        let counted = |(): &mut (), index: usize| {
            watch.go_on()?;
            let outcome = work(&jobs[index]);
            watch.go_on()?;
            if let Some((report, earlier)) = self.progress.as_ref().zip(earlier) {
                let mut done = threads::locked(&done);
                *done += 1;
                report(Progress { done: earlier + *done, total: earlier + jobs.len() });
            }
            Ok(outcome)
        };
        let all = || {
            let threads = if jobs.len() < 2 { 1 } else { rayon::current_num_threads() };
            threads::map(jobs.len(), threads, counted).into_iter().collect()
        };
        if self.threads == 0 || jobs.is_empty() {
            return all();
        }
        // Threads beyond the files share their channels, for which more than the cores are no use.
        let cores = std::thread::available_parallelism().map_or(1, usize::from);
        threads::pool(self.threads.min(jobs.len().max(cores)))?.install(all)
    }

    /// It has the gauge only if there are so few `files` that counting them says nothing.
    pub(super) fn watch(&self, files: usize) -> Watch<'a> {
        Watch { gauge: self.gauge.clone().filter(|_| files == 1), stop: self.stop }
    }
}
