//! The folder of results that `batch` and `analyze --out` write.

use std::path::Path;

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
        Ok(Self { path, report, outputs })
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
            // An earlier table must not pass for one of these results.
            if wanted || path(name).exists() {
                report::save(path(name), &table)?;
            }
        }
        results.save_calibrations(path("calibrations"))?;
        if profiled {
            report::save_profiles(path("profiles"), results)?;
        }
        match self.report {
            Some(title) => {
                report::save_curves(path("curves"), results.curves())?;
                report::save(path("report.html"), &report::html(results, title))
            }
            None if path("report.html").exists() => {
                output::say("warning: the report and figures in the folder are of an earlier run");
                Ok(())
            }
            None => Ok(()),
        }
    }
}
