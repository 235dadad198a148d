//! A folder with all that some results give.

use std::path::{Path, PathBuf};
use std::time::SystemTime;

use super::outputs::{Output, Outputs};
use super::{curves_csv, html, profiles_csv, save, save_curves, save_profiles};
use crate::campaign::Results;
use crate::error::{Error, Result};
use crate::support::atomic;

/// The files whose names are known before the work is done.
const FILES: &[(&str, Output)] = &[
    #[cfg(feature = "hdf5")]
    ("results.h5", Output::Results),
    ("results.csv", Output::Rows),
    ("curves.csv", Output::Curves),
    ("profiles.csv", Output::Profiles),
    ("phases.csv", Output::Phases),
    ("report.html", Output::Report),
];

/// Saves into `folder` all that `hotfilm batch` does: `results.h5` (with the feature `hdf5`), the
/// tables, the calibrations and, if the report is given a `title`, `report.html` and the figures.
///
/// The folder is made if need be. The result is a warning if it still holds outputs of an earlier run,
/// which would pass for new.
///
/// # Errors
///
/// If the results have no rows, if a file cannot be written, or if one of those names is taken by an
/// input or by anything but an earlier output of its kind. In that case nothing is written.
pub fn save_all(
    folder: impl AsRef<Path>,
    results: &Results,
    title: Option<&str>,
) -> Result<Option<String>> {
    if results.rows().is_empty() {
        let error =
            Error::signal("nothing could be analysed, so nothing was written", "see the failures");
        return Err(error.in_file(folder));
    }
    Folder::new(folder.as_ref(), title, Outputs::sparing(&results.sources))?.save(results)
}

/// The same in two steps, so that a folder that will not do is found before the work.
#[derive(Debug)]
pub struct Folder<'a> {
    /// Where it lies.
    pub path: &'a Path,
    /// The report's title, if one is wanted.
    pub report: Option<&'a str>,
    outputs: Outputs,
    before: Vec<(PathBuf, SystemTime)>,
}

impl<'a> Folder<'a> {
    /// Checks the files whose names are known already.
    ///
    /// # Errors
    ///
    /// If writing one would destroy something.
    pub fn new(path: &'a Path, report: Option<&'a str>, outputs: Outputs) -> Result<Self> {
        let mut files =
            FILES.iter().filter(|(_, kind)| *kind != Output::Report || report.is_some());
        files.try_for_each(|&(name, kind)| outputs.check(&path.join(name), kind))?;
        Ok(Self { path, report, outputs, before: contents(path) })
    }

    /// Checks the rest, and saves.
    ///
    /// # Errors
    ///
    /// As for [`save_all`].
    pub fn save(&self, results: &Results) -> Result<Option<String>> {
        let path = |name: &str| self.path.join(name);
        let profiled = self.report.is_some() && results.varies_position();
        self.outputs.check_calibrations(&path("calibrations"), results)?;
        if self.report.is_some() {
            self.outputs.check_figures(&path("curves"), results.curves())?;
        }
        if profiled {
            self.outputs.check_profiles(&path("profiles"), results)?;
        }
        atomic::make_folder(self.path)?;
        #[cfg(feature = "hdf5")]
        results.save(path("results.h5"))?;
        results.save_csv(path("results.csv"))?;
        let is_campaign = results.rows().iter().any(|row| row.placement.is_some());
        let phases = results.phases_csv()?;
        for (name, wanted, table) in [
            ("curves.csv", is_campaign, curves_csv(results.curves())?),
            ("profiles.csv", is_campaign, profiles_csv(results.profiles())?),
            ("phases.csv", !phases.is_empty(), phases),
        ] {
            if wanted {
                save(path(name), &table)?;
            }
        }
        results.save_calibrations(path("calibrations"))?;
        if profiled {
            save_profiles(path("profiles"), results)?;
        }
        if let Some(title) = self.report {
            save_curves(path("curves"), results.curves())?;
            save(path("report.html"), &html(results, title))?;
        }
        Ok(self.of_earlier_runs())
    }

    /// A warning of the outputs that were there before and were not written again.
    fn of_earlier_runs(&self) -> Option<String> {
        let now = contents(self.path);
        let mut stale = self.before.iter().filter(|file| now.contains(file));
        let first = stale.next()?.0.display();
        Some(match stale.count() {
            0 => format!("{first} is of an earlier run"),
            more => format!("{first} and {more} more are of an earlier run"),
        })
    }
}

/// The outputs in a folder, each with the time that it was written.
fn contents(folder: &Path) -> Vec<(PathBuf, SystemTime)> {
    let inner =
        ["curves", "profiles", "calibrations"].map(|name| std::fs::read_dir(folder.join(name)));
    let inner = inner.into_iter().flatten().flatten().flatten().map(|entry| entry.path());
    let dated = |path: PathBuf| Some((path.clone(), path.metadata().ok()?.modified().ok()?));
    FILES.iter().map(|(name, _)| folder.join(name)).chain(inner).filter_map(dated).collect()
}
