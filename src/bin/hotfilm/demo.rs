use std::path::PathBuf;

use hotfilm::campaign::{Campaign, write_demo};

use crate::batch;
use crate::output::{self, Format, Outcome};

/// Write a synthetic towing campaign, run it, and say where the results are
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
    let (campaign, out) = (Campaign::open(path)?, args.dir.join("results"));
    let results = batch::process(&campaign, &out, 0)?;
    output::rows(&results, format)?;
    batch::conclude(&campaign, &results, &out)
}
