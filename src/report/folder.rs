//! A folder with all that some results give.

use std::cell::LazyCell;
use std::collections::HashSet;
use std::fs;
use std::path::{Path, PathBuf};

use strum::VariantArray;

use super::moved::{Earlier, Moved};
use super::outputs::{Output, Outputs};
use super::{FigureFormat, curves, curves_csv, html, profiles, profiles_csv};
use crate::campaign::Results;
use crate::error::{Error, Result};
use crate::io::folder::ending;
use crate::support::atomic::{self, Prepared, Replacement};

/// The folders within, each with the kind of its files.
const FOLDERS: [(&str, Output); 3] = [
    ("calibrations", Output::Calibration),
    ("curves", Output::Figure),
    ("profiles", Output::Figure),
];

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
/// The folder is made if need be. The outputs of the last results there that have no successor are removed, since
/// they would pass for new. The result is a warning of those, and of any other earlier outputs, which stay.
///
/// # Errors
///
/// If the results have no rows, if a file cannot be written, or if one of those names is taken by an
/// input or by anything but an earlier output of its kind. In that case nothing is changed.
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
    Folder::new(folder.as_ref(), title, Outputs::sparing(&results.sources))?.save(results, false)
}

/// The same in two steps, so that a folder that will not do is found before the work.
#[derive(Debug)]
pub struct Folder<'a> {
    /// Where it lies.
    pub path: &'a Path,
    /// The report's title, if one is wanted.
    pub report: Option<&'a str>,
    /// The format of the figures that go with a report.
    pub figures: FigureFormat,
    outputs: Outputs,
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
        Ok(Self { path, report, figures: FigureFormat::Svg, outputs })
    }

    /// How `results` differ from those that the folder holds, so ask before they are saved. `None` if it
    /// holds none.
    pub fn moved(&self, results: &Results) -> Option<Moved> {
        Earlier::read(&self.path.join("results.csv")).compared_with(results)
    }

    /// Checks the rest, and saves. With a `second_thread`, HDF5 is written beside the other files.
    ///
    /// # Errors
    ///
    /// As for [`save_all`].
    pub fn save(&self, results: &Results, second_thread: bool) -> Result<Option<String>> {
        atomic::make_folder(self.path)?;
        let replacement = Replacement::default();
        let stored = || {
            #[cfg(feature = "hdf5")]
            return replacement
                .prepare(&self.path.join("results.h5"), |path| results.write(path))
                .map(Some);
            #[cfg(not(feature = "hdf5"))]
            Result::Ok(None)
        };
        let others = || self.prepare_files(results, &replacement);
        let (stored, others) =
            if second_thread { rayon::join(stored, others) } else { (stored(), others()) };
        let files: Vec<Prepared> = stored?.into_iter().chain(others?).collect();
        let written: HashSet<&PathBuf> = files.iter().map(|file| &file.path).collect();
        let others = outputs_in(self.path)
            .filter(|(path, kind)| !written.contains(path) && kind.wrote(path));
        let (earlier, others) =
            (LazyCell::new(|| self.of_last_batch()), others.map(|(path, _)| path));
        // A figure or a calibration under any other name is one that the user has put there.
        let (stale, kept): (Vec<_>, Vec<_>) = others.partition(|path| {
            !self.outputs.is_input(path)
                && (path.parent() == self.path.join("results.csv").parent()
                    || earlier.contains(path))
        });
        replacement.commit(files, &stale)?;
        for (name, _) in FOLDERS.iter().filter(|_| !stale.is_empty()) {
            // Only an empty one goes.
            let _ = fs::remove_dir(self.path.join(name));
        }
        let fates = [(stale, "removed"), (kept, "kept")].into_iter();
        let told: Vec<String> =
            fates.filter_map(|(paths, fate)| of_earlier_run(&paths, fate)).collect();
        Ok((!told.is_empty()).then(|| told.join("; ")))
    }

    /// The calibrations and figures that go with the results which the folder holds.
    fn of_last_batch(&self) -> Vec<PathBuf> {
        #[cfg(feature = "hdf5")]
        if let Ok(earlier) = Results::open(self.path.join("results.h5")) {
            let [calibrations, curves, profiles] = FOLDERS.map(|(name, _)| self.path.join(name));
            let figures = [
                curves::figure_paths(&curves, earlier.curves()),
                profiles::paths(&profiles, &earlier),
            ];
            let in_any_format = figures.iter().flatten().flat_map(|path| {
                FigureFormat::VARIANTS.iter().map(|format| path.with_extension(format.ending()))
            });
            return in_any_format.chain(earlier.calibration_paths(&calibrations)).collect();
        }
        Vec::new()
    }

    fn prepare_files(&self, results: &Results, replacement: &Replacement) -> Result<Vec<Prepared>> {
        let files = self.files(results)?;
        files.iter().try_for_each(|(path, kind, _)| self.outputs.check(path, *kind))?;
        let mut folders: Vec<_> = files.iter().filter_map(|(path, ..)| path.parent()).collect();
        folders.dedup();
        folders.into_iter().try_for_each(atomic::make_folder)?;
        let prepared = files.iter().map(|(path, _, bytes)| {
            replacement
                .prepare(path, |temporary| fs::write(temporary, bytes).map_err(Error::writing))
        });
        prepared.collect()
    }

    /// All the files but `results.h5`.
    fn files(&self, results: &Results) -> Result<Vec<(PathBuf, Output, Vec<u8>)>> {
        let path = |name: &str| self.path.join(name);
        let mut texts = vec![(path("results.csv"), Output::Rows, results.to_csv()?)];
        if results.rows().iter().any(|row| row.placement.is_some()) {
            texts.push((path("curves.csv"), Output::Curves, curves_csv(results.curves())?));
            texts.push((path("profiles.csv"), Output::Profiles, profiles_csv(results.profiles())?));
        }
        let phases = Some(results.phases_csv()?).filter(|table| !table.is_empty());
        texts.extend(phases.map(|table| (path("phases.csv"), Output::Phases, table)));
        let calibrations =
            results.calibration_paths(&path("calibrations")).into_iter().zip(&results.calibrations);
        texts
            .extend(calibrations.map(|(path, (_, calibration))| {
                (path, Output::Calibration, calibration.to_json())
            }));
        if let Some(title) = self.report {
            let mut figures = curves::files(&path("curves"), results.curves());
            if results.varies_position() {
                figures.extend(profiles::files(&path("profiles"), results));
            }
            texts.extend(figures.into_iter().map(|(path, figure)| (path, Output::Figure, figure)));
            texts.push((path("report.html"), Output::Report, html(results, title)));
        }
        let encoded = |(path, kind, text): (PathBuf, Output, String)| match kind {
            Output::Figure => {
                Ok((path.with_extension(self.figures.ending()), kind, self.figures.bytes(text)?))
            }
            _ => Ok((path, kind, text.into_bytes())),
        };
        texts.into_iter().map(encoded).collect()
    }
}

fn of_earlier_run(paths: &[PathBuf], fate: &str) -> Option<String> {
    let first = paths.first()?.display();
    Some(match paths.len() - 1 {
        0 => format!("{first} is of an earlier run, and was {fate}"),
        more => format!("{first} and {more} more are of an earlier run, and were {fate}"),
    })
}

/// The files in `folder` that lie where a batch would write, each with the kind that it would write there.
fn outputs_in(folder: &Path) -> impl Iterator<Item = (PathBuf, Output)> {
    let inner = FOLDERS.into_iter().flat_map(move |(name, kind)| {
        let entries = fs::read_dir(folder.join(name)).into_iter().flatten().flatten();
        let is_of_kind = move |path: &PathBuf| match kind {
            Output::Figure => {
                FigureFormat::VARIANTS.iter().any(|format| format.ending() == ending(path))
            }
            _ => ending(path) == "json",
        };
        entries.map(|entry| entry.path()).filter(is_of_kind).map(move |path| (path, kind))
    });
    FILES
        .iter()
        .map(move |&(name, kind)| (folder.join(name), kind))
        .chain(inner)
        .filter(|(path, _)| path.is_file())
}
