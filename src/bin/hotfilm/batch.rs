use std::path::{Path, PathBuf};

use hotfilm::campaign::{Campaign, Results};

use crate::output::{self, Format, Outcome, Stop};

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
}

pub fn run(args: Args, format: Format) -> Outcome {
    let campaign = Campaign::open(&args.campaign)?;
    let results = process(&campaign, &args.out, args.threads.map_or(0, usize::from))?;
    let printed = output::rows(&results, format);
    conclude(&campaign, &results, &args.out).and(printed)
}

/// Runs a campaign and saves all that it gives into `out`.
pub fn process(campaign: &Campaign, out: &Path, threads: usize) -> Result<Results, Stop> {
    output::warn(campaign.warnings());
    std::fs::create_dir_all(out).map_err(|error| {
        Stop::Failed(format!(
            "{}: cannot make the folder: {error}; give another --out",
            out.display()
        ))
    })?;
    let results = output::with_progress(threads, |driver| campaign.run(&driver))?;
    if results.rows().is_empty() {
        // Results of nothing must not replace earlier ones.
        return Ok(results);
    }
    #[cfg(feature = "hdf5")]
    results.save(out.join("results.h5"))?;
    results.save_csv(out.join("results.csv"))?;
    results.save_calibrations(out.join("calibrations"))?;
    Ok(results)
}

/// Says what needs attention and where the results are.
pub fn conclude(campaign: &Campaign, results: &Results, out: &Path) -> Outcome {
    let outcome = output::attention(results, campaign.warnings().len());
    match results.rows().len() {
        0 => output::say("Nothing could be analysed, so nothing was written."),
        rows => output::say(format_args!("{rows} results are in {}", out.display())),
    }
    outcome
}
