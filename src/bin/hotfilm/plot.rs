use std::path::PathBuf;

use hotfilm::campaign::{Campaign, Driver, Row};
use hotfilm::report::{self, CACHE};

use crate::options::{Encoding, figure_path, maybe};
use crate::output::{self, Format, Outcome};
use crate::rows;

/// Draw a record of a campaign as its other runs and its decisions have left it
#[derive(clap::Args)]
#[command(after_help = "\
Example:
  hotfilm plot campaign.toml run04.txt --probe P1 --results results --out run04.svg")]
pub struct Args {
    /// The campaign file, in TOML
    campaign: PathBuf,
    /// The run's file, as the campaign spells it or as a path
    file: String,
    /// The probe's name [default: all]
    #[arg(long, value_name = "NAME")]
    probe: Option<String>,
    /// The figure to write
    #[arg(long, value_name = "FILE.svg|pdf|png", value_parser = figure_path)]
    out: PathBuf,
    /// The folder that a batch wrote, which saves analysing the other runs again
    #[arg(long, value_name = "DIR")]
    results: Option<PathBuf>,
    #[command(flatten)]
    encoding: Encoding,
}

pub fn run(args: Args, format: Format) -> Outcome {
    let campaign = Campaign::open_with(&args.campaign, args.encoding.tables()?)?;
    output::warn(campaign.warnings());
    let cache = args.results.map(|out| out.join(CACHE));
    if let Some(missing) = cache.as_ref().filter(|cache| !cache.is_dir()) {
        output::warn(&[format!("there is no {}, so every run is analysed", missing.display())]);
    }
    let results = output::with_progress(0, |driver| {
        let driver = maybe(driver, cache.filter(|cache| cache.is_dir()), Driver::cache);
        campaign.run_for_plot(&args.file, args.probe.as_deref(), &driver)
    })?;
    report::save(&args.out, &report::records(&results))?;
    let rows: Vec<&Row> = results.plotted().iter().map(|&row| &results.rows()[row]).collect();
    match format {
        Format::Table => rows::as_table(&rows)?,
        _ => output::items(&rows, format, &[])?,
    }
    results.concerns_of(results.plotted().iter().copied()).iter().for_each(rows::concern);
    output::say(format_args!("The plot is {}", args.out.display()));
    Ok(())
}
