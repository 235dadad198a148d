use std::path::{Path, PathBuf};

use hotfilm::campaign::{Campaign, Results};
use hotfilm::{Output, Outputs, report};

use crate::curves;
use crate::options::Encoding;
use crate::output::{self, Format, Outcome};

/// The files of a batch whose names are known before it runs.
const FILES: &[(&str, Output)] = &[
    #[cfg(feature = "hdf5")]
    ("results.h5", Output::Results),
    ("results.csv", Output::Rows),
    ("curves.csv", Output::Curves),
    ("report.html", Output::Report),
];

/// A whole campaign: intermittency against Re_θ for every probe and condition
#[derive(clap::Args)]
#[command(after_help = "\
Example:
  hotfilm batch campaign.toml --out results

A campaign file needs only probes and runs; `hotfilm demo` writes one to start from.
  [[probe]]
  channel = 6
  x = \"31.5 in\"
  [[run]]
  file = \"file339.txt\"
  speed = \"2.5 ft/s\"")]
pub struct Args {
    /// The campaign file, in TOML
    campaign: PathBuf,
    /// The folder for the results
    #[arg(long, value_name = "DIR")]
    out: PathBuf,
    /// Threads to work in [default: one for each core]
    #[arg(long, value_name = "N", value_parser = clap::value_parser!(u16).range(1..))]
    threads: Option<u16>,
    /// Write no report.html and no figures
    #[arg(long)]
    no_report: bool,
    #[command(flatten)]
    encoding: Encoding,
}

pub fn run(args: Args, format: Format) -> Outcome {
    let title =
        format!("Campaign {}", args.campaign.file_name().unwrap_or_default().to_string_lossy());
    let report = (!args.no_report).then_some(title.as_str());
    let print = |results: &Results| {
        output::rows(results, format)?;
        if format == Format::Table {
            output::text("\n").and_then(|()| curves::table(results.curves()))
        } else {
            Ok(())
        }
    };
    let campaign = Campaign::open_with(&args.campaign, args.encoding.tables()?)?;
    process(&campaign, &args.out, args.threads.map_or(0, usize::from), report, print)
}

/// Runs a campaign, saves all that it gives into `out`, and says what needs attention. A report is
/// written if it has a title.
pub fn process(
    campaign: &Campaign,
    out: &Path,
    threads: usize,
    report: Option<&str>,
    print: impl FnOnce(&Results) -> Outcome + Send,
) -> Outcome {
    output::warn(campaign.warnings());
    let outputs = Outputs::sparing(campaign.files());
    let mut files = FILES.iter().filter(|(_, kind)| *kind != Output::Report || report.is_some());
    files.try_for_each(|&(name, kind)| outputs.check(&out.join(name), kind))?;
    output::make_folder(out)?;
    let results =
        output::with_progress(threads, |driver| campaign.run(&driver.pictures(report.is_some())))?;
    // Results of nothing must not replace earlier ones.
    let saving = || (!results.rows().is_empty()).then(|| save(&results, out, report, &outputs));
    let (saved, printed) = match threads {
        1 => (saving(), print(&results)),
        _ => rayon::join(saving, || print(&results)),
    };
    let attention = output::attention(&results, campaign.warnings().len());
    match saved.transpose()? {
        None => output::say("Nothing could be analysed, so nothing was written."),
        Some(()) if report.is_some() => {
            output::say(format_args!("The report is {}", out.join("report.html").display()))
        }
        Some(()) => output::say(format_args!("The results are in {}", out.display())),
    }
    attention.and(printed)
}

fn save(
    results: &Results,
    out: &Path,
    report: Option<&str>,
    outputs: &Outputs,
) -> hotfilm::Result<()> {
    outputs.check_calibrations(&out.join("calibrations"), results)?;
    if report.is_some() {
        outputs.check_figures(&out.join("curves"), results.curves())?;
    }
    #[cfg(feature = "hdf5")]
    results.save(out.join("results.h5"))?;
    results.save_csv(out.join("results.csv"))?;
    report::save(out.join("curves.csv"), &report::curves_csv(results.curves())?)?;
    results.save_calibrations(out.join("calibrations"))?;
    match report {
        Some(title) => {
            report::save_curves(out.join("curves"), results.curves())?;
            report::save(out.join("report.html"), &report::html(results, title))
        }
        None if out.join("report.html").exists() => {
            output::say("warning: the report and figures in the folder are of an earlier run");
            Ok(())
        }
        None => Ok(()),
    }
}
