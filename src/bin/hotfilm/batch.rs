use std::path::{Path, PathBuf};

use hotfilm::campaign::{Campaign, Results};
use hotfilm::report::CACHE;
use hotfilm::{Method, Outputs};

use crate::answer::{answer, next_steps};
use crate::options::{Encoding, Figures};
use crate::output::{self, Format, Outcome};
use crate::rows;
use crate::save::Folder;

/// A whole campaign: where transition lies, against position and against Re_θ
#[derive(clap::Args)]
#[command(after_help = "\
Example:
  hotfilm batch campaign.toml --out results

A campaign file needs only probes and runs; `hotfilm init` writes one for a folder.
  [[probe]]
  channel = 6
  x = \"31.5 in\"
  [[run]]
  file = \"file339.txt\"
  speed = \"2.5 ft/s\"

A decisions.csv beside it overrules results. A second batch analyses only what has changed.
  file,probe,decision,from,to,reason
  file339.txt,6,ignore,11.5,12,a bubble")]
pub struct Args {
    /// The campaign file, in TOML
    campaign: PathBuf,
    /// The folder for the results
    #[arg(long, value_name = "DIR")]
    out: PathBuf,
    /// Threads to work in [default: one for each core]
    #[arg(long, value_name = "N", value_parser = clap::value_parser!(u16).range(1..))]
    threads: Option<u16>,
    /// Write no report.html, no figures and no evidence
    #[arg(long)]
    no_report: bool,
    /// Write the figures and tables in evidence for all runs, even with --no-report [default: with a report,
    /// those of single runs are for the 32 most transitional]
    #[arg(long)]
    evidence: bool,
    /// Other methods whose results stand beside each row, such as hedley-keffer,wavelet,derivative
    /// [default: those of `compare` in the campaign]
    #[arg(long, value_delimiter = ',', value_name = "METHOD,...")]
    compare: Vec<Method>,
    #[command(flatten)]
    figures: Figures,
    #[command(flatten)]
    encoding: Encoding,
}

pub fn run(args: Args, format: Format) -> Outcome {
    let title = title(&args.campaign);
    let report = (!args.no_report).then_some(title.as_str());
    let print = |results: &Results| match format {
        Format::Table => answer(results),
        _ => rows::print(results, format),
    };
    let campaign = Campaign::open_with(&args.campaign, args.encoding.tables()?)?;
    let campaign = if args.compare.is_empty() { campaign } else { campaign.compare(args.compare) };
    output::warn(campaign.warnings());
    let mut folder = Folder::new(&args.out, report, Outputs::sparing(campaign.files()))?;
    folder.0.all_evidence = args.evidence;
    let threads = args.threads.map_or(0, usize::from);
    process((&campaign, &args.campaign), &folder.with_figures(args.figures.format), threads, print)
}

/// The title of the report of the campaign at `path`.
pub fn title(path: &Path) -> String {
    // Every folder's campaign file may have the same name.
    let whole = std::path::absolute(path).unwrap_or(path.into());
    let named = whole.parent().filter(|_| whole.ends_with("campaign.toml")).unwrap_or(&whole);
    format!("Campaign {}", named.file_name().unwrap_or_default().to_string_lossy())
}

/// Runs the campaign from a `path`, saves all that it gives into the `folder`, and says what needs attention.
pub fn process(
    (campaign, path): (&Campaign, &Path),
    folder: &Folder,
    threads: usize,
    print: impl FnOnce(&Results) -> Outcome + Send,
) -> Outcome {
    let (out, has_figures) = (folder.0.path, folder.0.report.is_some() || folder.0.all_evidence);
    let results = output::with_progress(threads, |driver| {
        campaign.run(&driver.pictures(has_figures).cache(out.join(CACHE)))
    })?;
    let next_steps = || {
        next_steps(&results, campaign, path, out);
        match results.reused() {
            (0, _) => {}
            (reused, all) => output::say(format_args!(
                "{} of {all} runs had to be analysed, and the rest were as before.",
                all - reused
            )),
        }
    };
    folder.deliver(&results, threads, || print(&results), next_steps)
}
