//! The `hotfilm` command line: arguments in, tables out. The science is in the library.

mod advice;
mod analyze;
mod answer;
mod batch;
#[cfg(feature = "hdf5")]
mod convert;
mod curves;
mod demo;
mod init;
mod inspect;
mod layer;
mod options;
mod output;
mod plot;
mod profile;
mod resistance;
#[cfg(feature = "review")]
mod review;
mod rows;
mod save;
mod stream;
mod trip;
mod velocity;
mod wavecut;

use std::process::ExitCode;

use clap::{CommandFactory, FromArgMatches, Parser, Subcommand};

use output::{Format, Stop};

/// Boundary-layer intermittency from hot-film anemometer records
#[derive(Parser)]
#[command(
    version,
    arg_required_else_help = true,
    after_help = "\
Examples:
  hotfilm demo
  hotfilm analyze run.txt --rate 1000
  hotfilm init data --pattern \"u{speed}_{condition}.dat\" --positions coords.csv
  hotfilm batch data/campaign.toml --out results
  hotfilm review data/campaign.toml --out results

Exit status: 0 when all was done, 1 when some input failed, 2 for a wrong call."
)]
struct Cli {
    #[command(subcommand)]
    command: Command,
    /// What goes to standard output
    #[arg(long, global = true, value_enum, default_value = "table", display_order = 100)]
    format: Format,
}

#[derive(Subcommand)]
enum Command {
    Demo(demo::Args),
    Inspect(inspect::Args),
    Analyze(Box<analyze::Args>),
    Init(init::Args),
    Batch(batch::Args),
    #[cfg(feature = "review")]
    Review(review::Args),
    Plot(plot::Args),
    #[cfg(feature = "hdf5")]
    Convert(convert::Args),
    Curves(curves::Args),
    Stream(stream::Args),
    Layer(layer::Args),
    Velocity(velocity::Args),
    Profile(profile::Args),
    Trip(trip::Args),
    Resistance(resistance::Args),
    Wavecut(wavecut::Args),
}

fn main() -> ExitCode {
    let version = format!("{}\nvector kernels: {}", env!("CARGO_PKG_VERSION"), hotfilm::kernels());
    let mut cli = Cli::command().long_version(&*version.leak());
    let matches = cli.get_matches_mut();
    advice::prepare(&cli, matches.subcommand_name().unwrap_or_default());
    let Cli { command, format } =
        Cli::from_arg_matches(&matches).unwrap_or_else(|error| error.format(&mut cli).exit());
    let outcome = match command {
        Command::Demo(args) => demo::run(args, format),
        Command::Inspect(args) => inspect::run(args, format),
        Command::Analyze(args) => analyze::run(*args, format),
        Command::Init(args) => init::run(args, format),
        Command::Batch(args) => batch::run(args, format),
        #[cfg(feature = "review")]
        Command::Review(args) => review::run(args),
        Command::Plot(args) => plot::run(args, format),
        #[cfg(feature = "hdf5")]
        Command::Convert(args) => convert::run(args),
        Command::Curves(args) => curves::run(args, format),
        Command::Stream(args) => stream::run(args),
        Command::Layer(args) => layer::run(args, format),
        Command::Velocity(args) => velocity::run(args, format),
        Command::Profile(args) => profile::run(args, format),
        Command::Wavecut(args) => wavecut::run(args, format),
        Command::Trip(args) => trip::run(args, format),
        Command::Resistance(args) => resistance::run(args, format),
    };
    outcome.map_or_else(Stop::exit, |()| ExitCode::SUCCESS)
}
