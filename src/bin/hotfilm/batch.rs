use std::path::{Path, PathBuf};

use hotfilm::Outputs;
use hotfilm::campaign::{Campaign, Results};
use hotfilm::transition::{Along, Profile};

use crate::curves;
use crate::options::Encoding;
use crate::output::{self, Format, Outcome};
use crate::save::Folder;

/// A whole campaign: where transition lies, against position and against Re_θ
#[derive(clap::Args)]
#[command(after_help = "\
Example:
  hotfilm batch campaign.toml --out results

A campaign file needs only probes and runs; `hotfilm init` writes one for a folder.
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
    /// Write no report.html and no figures
    #[arg(long)]
    no_report: bool,
    #[command(flatten)]
    encoding: Encoding,
}

pub fn run(args: Args, format: Format) -> Outcome {
    // Every folder's campaign file may have the same name.
    let whole = std::path::absolute(&args.campaign).unwrap_or(args.campaign.clone());
    let named = whole.parent().filter(|_| whole.ends_with("campaign.toml")).unwrap_or(&whole);
    let title = format!("Campaign {}", named.file_name().unwrap_or_default().to_string_lossy());
    let report = (!args.no_report).then_some(title.as_str());
    let print = |results: &Results| {
        output::rows(results, format)?;
        if format == Format::Table {
            output::text("\n").and_then(|()| transition(results))?;
            output::text(format_args!("Solved: {}.\n", results.solved()))
        } else {
            Ok(())
        }
    };
    let campaign = Campaign::open_with(&args.campaign, args.encoding.tables()?)?;
    process(&campaign, &args.out, args.threads.map_or(0, usize::from), report, print)
}

/// Runs a campaign, saves all that it gives into `out`, and says what needs attention. A report is
/// written if it has a title.
pub fn process(
    campaign: &Campaign,
    out: &Path,
    threads: usize,
    report: Option<&str>,
    print: impl FnOnce(&Results) -> Outcome + Send,
) -> Outcome {
    output::warn(campaign.warnings());
    let folder = Folder::new(out, report, Outputs::sparing(campaign.files()))?;
    let results =
        output::with_progress(threads, |driver| campaign.run(&driver.pictures(report.is_some())))?;
    folder.deliver(&results, threads, || print(&results))
}

/// The table of what the campaign varied: position, Re_θ or both.
pub fn transition(results: &Results) -> Outcome {
    if results.varies_speed() || !results.varies_position() {
        curves::table(results.curves())?;
    }
    if !results.varies_position() {
        return Ok(());
    }
    let cell = |value, interval| {
        output::estimate(value, interval, |metres| output::significant(Some(metres), 3))
    };
    let across = results.profiles().iter().any(|profile| profile.along != Along::X);
    let along = |profile: &Profile| if profile.along == Along::X { "x" } else { "y" };
    output::text(if results.varies_speed() { "\n" } else { "" })?;
    output::table(
        results.profiles(),
        &[
            ("file", &|profile| profile.file.clone()),
            ("probe", &|profile| profile.probe.clone()),
            ("condition", &|profile| profile.condition.clone()),
            ("speed (m/s)", &|profile| output::fixed(profile.speed_m_s, 3)),
            ("side", &|profile| profile.side.map_or(String::new(), |side| side.to_string())),
            ("along", &|profile| if across { along(profile).into() } else { String::new() }),
            ("at (m)", &|profile| output::significant(profile.at_m, 3)),
            ("onset (m)", &|profile| cell(profile.onset_m, profile.onset_interval)),
            ("midpoint (m)", &|profile| cell(profile.half_m, profile.half_interval)),
            ("end (m)", &|profile| cell(profile.end_m, profile.end_interval)),
            ("nσ (1/(m s))", &|profile| output::significant(profile.spot_rate, 3)),
            ("flags", &|profile| output::joined(&profile.flags)),
        ],
    )
}
