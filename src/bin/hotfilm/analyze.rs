use std::path::PathBuf;

use hotfilm::report;

use crate::options::{Detection, Reading, svg_path};
use crate::output::{self, Format, Outcome};

/// Intermittency of each channel, each file on its own
#[derive(clap::Args)]
#[command(after_help = "\
Examples:
  hotfilm analyze run.txt --rate 10000 --plot run.svg
  hotfilm analyze run*.txt --method murphy-corrected --threshold auto
  hotfilm analyze file339.txt --method murphy --channels 4,5,6 --threshold 0.12,0.05,0.08 --from 5 --to 30")]
pub struct Args {
    /// Records in any format that hotfilm reads
    #[arg(required = true, value_name = "FILE")]
    files: Vec<PathBuf>,
    /// Start, in seconds after the first sample
    #[arg(long, value_name = "S")]
    from: Option<f64>,
    /// End, in seconds after the first sample, excluded
    #[arg(long, value_name = "S")]
    to: Option<f64>,
    /// Draw each signal with its bursts, a close-up, its detector function, its spectrum, and intermittency against threshold
    #[arg(long, value_name = "FILE.svg", value_parser = svg_path)]
    plot: Option<PathBuf>,
    #[command(flatten)]
    reading: Reading,
    #[command(flatten)]
    detection: Detection,
}

pub fn run(args: Args, format: Format) -> Outcome {
    let mut reader = args.reading.reader()?;
    if args.from.or(args.to).is_some() {
        reader = reader.window(args.from.unwrap_or(0.0)..args.to.unwrap_or(f64::INFINITY))?;
    }
    let analysis = args.detection.analysis(reader)?;
    let results = output::with_progress(0, |driver| {
        analysis.run(&args.files, &driver.pictures(args.plot.is_some()))
    })?;
    let printed = output::rows(&results, format);
    let attention = output::attention(&results, 0);
    if let Some(path) = args.plot.filter(|_| !results.rows().is_empty()) {
        report::save(path, &report::records(&results))?;
    }
    attention.and(printed)
}
