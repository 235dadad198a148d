use std::path::PathBuf;

use hotfilm::{Start, units};

use crate::options::{Cycle, Fluid, ReadingOptions};
use crate::output::{self, Format, Outcome};

/// Write a campaign file and a run log for a folder of records
#[derive(clap::Args)]
#[command(after_help = "\
Example:
  hotfilm init data --pattern \"u{speed}_a{condition}.dat\" --positions coords.dat --rate 10000 --air
  hotfilm batch data/campaign.toml --out results")]
pub struct Args {
    /// The folder of records. campaign.toml and runs.csv are written there, never over existing ones
    #[arg(value_name = "DIR")]
    dir: PathBuf,
    /// The files' name, with {speed}, {condition}, {x}, {y} or * for the parts that change. Numbers
    /// are SI unless a unit follows, as in {y:mm}
    #[arg(long)]
    pattern: Option<String>,
    /// A table of channel (name or column number) and distance aft, with or without headings
    #[arg(long, value_name = "TABLE")]
    positions: Option<PathBuf>,
    /// The length of the chord, if the positions are shares of it
    #[arg(long, value_name = "L", value_parser = units::length, requires = "positions")]
    chord: Option<f64>,
    /// A record of the same probes with no flow, for the quasi wall shear stress
    #[arg(long, value_name = "FILE")]
    no_flow: Option<PathBuf>,
    #[command(flatten)]
    cycle: Cycle,
    #[command(flatten)]
    reading: ReadingOptions,
    #[command(flatten, next_help_heading = "Fluid")]
    fluid: Fluid,
}

pub fn run(args: Args, format: Format) -> Outcome {
    let Fluid { temperature, salt, air, pressure, viscosity, density } = args.fluid;
    args.fluid.properties()?;
    let numbers = [
        ("temperature", temperature),
        ("pressure", pressure),
        ("viscosity", viscosity),
        ("density", density),
    ];
    let numbers = numbers.into_iter().filter_map(|(key, value)| Some((key.into(), value?.into())));
    // A file that is not in the working folder may lie with the records.
    let beside_the_records = |path: PathBuf| {
        Some(args.dir.join(&path))
            .filter(|inside| !path.exists() && inside.exists())
            .unwrap_or(path)
    };
    let start = Start {
        reader: args.reading.reader()?,
        pattern: args.pattern,
        positions: args.positions.map(beside_the_records),
        chord: args.chord,
        no_flow: args.no_flow.map(beside_the_records),
        trigger: args.cycle.trigger,
        period: args.cycle.period,
        air,
        fluid: numbers.chain(salt.then(|| ("salt".into(), true.into()))).collect(),
    };
    let started = start.write(&args.dir)?;
    output::warn(&started.warnings);
    match format {
        Format::Json => return output::json(&started),
        Format::Csv => return output::text(hotfilm::report::csv([&started])?),
        Format::Table => {}
    }
    let (campaign, log) = (started.campaign.display(), started.run_log.display());
    let fluid = if air {
        "air"
    } else if salt {
        "sea water"
    } else {
        "fresh water (--air is for a wind tunnel)"
    };
    let mut text = format!(
        "Wrote {campaign} and {log}: {} run(s) of {} probe(s) in {fluid}.\n",
        started.runs, started.probes
    );
    for (name, span, unit) in
        [("speed", started.speeds_m_s, "m/s"), ("distance aft", started.x_m, "m")]
    {
        let ends = span.map(|ends| ends.map(|end| output::significant(Some(end), 4)));
        text.extend(ends.map(|[low, high]| format!("  {name}: {low} to {high} {unit}\n")));
    }
    text += if started.to_do.is_empty() {
        "Nothing is left to fill in. Run:\n"
    } else {
        "Left to fill in:\n"
    };
    text.extend(started.to_do.iter().map(|item| format!("  - {item}\n")));
    text += if started.to_do.is_empty() { "" } else { "Then run:\n" };
    let quote = if campaign.to_string().contains(' ') { "\"" } else { "" };
    output::text(format_args!("{text}  hotfilm batch {quote}{campaign}{quote} --out results\n"))
}
