use std::path::PathBuf;

use hotfilm::campaign::{Campaign, Results, write_demo};

use crate::output::{self, Format, Outcome};
use crate::{batch, curves};

/// Write a synthetic towing campaign, run it, and say where the report is
#[derive(clap::Args)]
#[command(after_help = "Example:\n  hotfilm demo /tmp/demo")]
pub struct Args {
    /// The folder to write into
    #[arg(default_value = "hotfilm-demo")]
    dir: PathBuf,
}

pub fn run(args: Args, format: Format) -> Outcome {
    let path = write_demo(&args.dir)?;
    output::say(format_args!("Wrote a synthetic campaign to {}", path.display()));
    let print = |results: &Results| match format {
        Format::Table => curves::table(results.curves()),
        _ => output::rows(results, format),
    };
    batch::process(
        &Campaign::open(&path)?,
        &args.dir.join("results"),
        0,
        Some("A synthetic towing campaign"),
        print,
    )
}
