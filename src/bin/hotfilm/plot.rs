use std::path::PathBuf;

use hotfilm::campaign::{Campaign, Row};
use hotfilm::report;

use crate::options::{Encoding, svg_path};
use crate::output::{self, Format, Outcome};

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
    #[arg(long, value_name = "FILE.svg", value_parser = svg_path)]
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
    let results = output::with_progress(0, |driver| {
        let driver = crate::options::maybe(driver, args.results.as_ref(), |driver, out| {
            driver.cache(out.join(crate::batch::CACHE))
        });
        campaign.run_for_plot(&args.file, args.probe.as_deref(), &driver)
    })?;
    report::save(&args.out, &report::records(&results))?;
    let rows: Vec<&Row> = results.plotted().collect();
    match format {
        Format::Table => output::row_table(&rows)?,
        _ => output::items(&rows, format, &[])?,
    }
    rows.iter()
        .flat_map(|row| row.detection.notes())
        .for_each(|note| output::say(format_args!("note: {note}")));
    output::say(format_args!("The plot is {}", args.out.display()));
    Ok(())
}
