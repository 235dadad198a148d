//! The folder of results that `batch` and `analyze --out` write.

use std::path::{Path, PathBuf};
use std::time::SystemTime;

use hotfilm::campaign::Results;
use hotfilm::{Output, Outputs, report};

use crate::output::{self, Outcome};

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

pub struct Folder<'a> {
    path: &'a Path,
    /// The report's title, if one is wanted.
    report: Option<&'a str>,
    outputs: Outputs,
    before: Vec<(PathBuf, SystemTime)>,
}

impl<'a> Folder<'a> {
    /// Makes the folder, if writing there will destroy nothing.
    pub fn new(
        path: &'a Path,
        report: Option<&'a str>,
        outputs: Outputs,
    ) -> Result<Self, output::Stop> {
        let mut files =
            FILES.iter().filter(|(_, kind)| *kind != Output::Report || report.is_some());
        files.try_for_each(|&(name, kind)| outputs.check(&path.join(name), kind))?;
        output::make_folder(path)?;
        Ok(Self { path, report, outputs, before: contents(path) })
    }

    /// Saves and prints `results`, side by side unless there is one thread, and says what needs
    /// attention but for the warnings that were `said`.
    pub fn deliver(
        &self,
        results: &Results,
        threads: usize,
        said: usize,
        print: impl FnOnce() -> Outcome + Send,
    ) -> Outcome {
        // Results of nothing must not replace earlier ones.
        let saving = || (!results.rows().is_empty()).then(|| self.save(results));
        let (saved, printed) =
            if threads == 1 { (saving(), print()) } else { rayon::join(saving, print) };
        let attention = output::attention(results, said);
        if let Some(Ok(())) = saved {
            self.warn_of_earlier();
        }
        match saved.transpose()? {
            None => output::say("Nothing could be analysed, so nothing was written."),
            Some(()) if self.report.is_some() => output::say(format_args!(
                "The report is {}",
                self.path.join("report.html").display()
            )),
            Some(()) => output::say(format_args!("The results are in {}", self.path.display())),
        }
        attention.and(printed)
    }

    fn save(&self, results: &Results) -> hotfilm::Result<()> {
        let path = |name: &str| self.path.join(name);
        let profiled = self.report.is_some() && results.varies_position();
        self.outputs.check_calibrations(&path("calibrations"), results)?;
        if self.report.is_some() {
            self.outputs.check_figures(&path("curves"), results.curves())?;
        }
        if profiled {
            self.outputs.check_profiles(&path("profiles"), results)?;
        }
        #[cfg(feature = "hdf5")]
        results.save(path("results.h5"))?;
        results.save_csv(path("results.csv"))?;
        let (is_campaign, phases) = (!results.campaign_text().is_empty(), results.phases_csv()?);
        for (name, wanted, table) in [
            ("curves.csv", is_campaign, report::curves_csv(results.curves())?),
            ("profiles.csv", is_campaign, report::profiles_csv(results.profiles())?),
            ("phases.csv", !phases.is_empty(), phases),
        ] {
            if wanted {
                report::save(path(name), &table)?;
            }
        }
        results.save_calibrations(path("calibrations"))?;
        if profiled {
            report::save_profiles(path("profiles"), results)?;
        }
        if let Some(title) = self.report {
            report::save_curves(path("curves"), results.curves())?;
            report::save(path("report.html"), &report::html(results, title))?;
        }
        Ok(())
    }

    /// Warns of outputs that were there before and were not written again, which would pass for new.
    fn warn_of_earlier(&self) {
        let now = contents(self.path);
        let stale: Vec<&PathBuf> =
            self.before.iter().filter(|own| now.contains(own)).map(|own| &own.0).collect();
        if let Some(first) = stale.first() {
            let others = if stale.len() > 1 {
                format!(" and {} more are", stale.len() - 1)
            } else {
                " is".into()
            };
            output::say(format_args!("warning: {}{others} of an earlier run", first.display()));
        }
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
