use std::path::PathBuf;

use crate::options::Reading;
use crate::output::{self, Outcome, Stop};

/// Save any readable record in the HDF5 record layout, without loss
#[derive(clap::Args)]
#[command(after_help = "Example:\n  hotfilm convert run.dat run.h5 --rate 10000")]
pub struct Args {
    /// A record in any format that hotfilm reads
    file: PathBuf,
    /// The HDF5 file to write
    #[arg(value_name = "OUT.h5")]
    out: PathBuf,
    #[command(flatten)]
    reading: Reading,
}

pub fn run(args: Args) -> Outcome {
    if args
        .out
        .canonicalize()
        .is_ok_and(|out| args.file.canonicalize().is_ok_and(|file| file == out))
    {
        return Err(Stop::WrongCall(
            "the output would replace the input; give it another name".into(),
        ));
    }
    let record = args.reading.reader()?.read(&args.file).map_err(Stop::input)?;
    output::warn(record.warnings());
    record.save(&args.out)?;
    output::say(format_args!(
        "Wrote {} channel(s) of {} samples at {} Hz to {}",
        record.channels().len(),
        record.len(),
        record.rate(),
        args.out.display()
    ));
    Ok(())
}
