use std::path::PathBuf;

use crate::options::ReadingOptions;
use crate::output::{self, Format, Outcome, Stop, significant};

/// What a file holds: format, channels, rate, and anything skipped
#[derive(clap::Args)]
#[command(after_help = "Example:\n  hotfilm inspect run.tdms")]
pub struct Args {
    /// A record in any format that hotfilm reads
    file: PathBuf,
    #[command(flatten)]
    reading: ReadingOptions,
}

pub fn run(args: Args, format: Format) -> Outcome {
    let reader = args.reading.reader()?;
    let contents = output::with_gauge(|_, gauge| reader.inspect_with(&args.file, gauge))
        .map_err(Stop::input)?;
    output::warn(&contents.warnings);
    match format {
        Format::Json => output::json(&contents),
        Format::Csv => output::text(hotfilm::report::csv(&contents.channels)?),
        Format::Table => {
            output::text(format_args!("{}: {}\n", args.file.display(), contents.format))?;
            output::table(
                &contents.channels,
                &[
                    ("column", &|c| c.column.to_string()),
                    ("name", &|c| c.name.clone()),
                    ("unit", &|c| c.unit.clone().unwrap_or_default()),
                    ("samples", &|c| c.samples.to_string()),
                    ("missing", &|c| {
                        if c.missing > 0 { c.missing.to_string() } else { String::new() }
                    }),
                    ("rate (Hz)", &|c| {
                        c.rate_hz.map_or("not given".into(), |r| significant(Some(r), 7))
                    }),
                    ("mean", &|c| significant(c.mean, 5)),
                    ("min", &|c| significant(c.min, 5)),
                    ("max", &|c| significant(c.max, 5)),
                ],
            )?;
            let mut origins: Vec<&str> =
                contents.channels.iter().filter_map(|c| c.rate_from.as_deref()).collect();
            origins.sort_unstable();
            origins.dedup();
            origins
                .iter()
                .try_for_each(|origin| output::text(format_args!("rate from: {origin}\n")))?;
            contents
                .skipped
                .iter()
                .try_for_each(|what| output::text(format_args!("skipped: {what}\n")))
        }
    }
}
