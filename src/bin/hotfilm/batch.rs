use std::path::{Path, PathBuf};

use hotfilm::Outputs;
use hotfilm::campaign::{Campaign, Results, Row};
use hotfilm::report::CACHE;
use hotfilm::transition::{Along, Profile};

use crate::curves;
use crate::options::Encoding;
use crate::output::{self, Format, Outcome};
use crate::rows;
use crate::save::Folder;

/// The most lines of a table in the terminal, which fit its window.
const LINES: usize = 24;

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
  speed = \"2.5 ft/s\"

A decisions.csv beside it overrules results. A second batch analyses only what has changed.
  file,probe,decision,from,to,reason
  file339.txt,6,ignore,11.5,12,a bubble")]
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
    let print = |results: &Results| match format {
        Format::Table => answer(results),
        _ => rows::print(results, format),
    };
    let campaign = Campaign::open_with(&args.campaign, args.encoding.tables()?)?;
    process(
        (&campaign, &args.campaign),
        &args.out,
        args.threads.map_or(0, usize::from),
        report,
        print,
    )
}

/// Runs the campaign from a `path`, saves all that it gives into `out`, and says what needs attention. A report is
/// written if it has a title.
pub fn process(
    (campaign, path): (&Campaign, &Path),
    out: &Path,
    threads: usize,
    report: Option<&str>,
    print: impl FnOnce(&Results) -> Outcome + Send,
) -> Outcome {
    output::warn(campaign.warnings());
    let folder = Folder::new(out, report, Outputs::sparing(campaign.files()))?;
    let results = output::with_progress(threads, |driver| {
        campaign.run(&driver.pictures(report.is_some()).cache(out.join(CACHE)))
    })?;
    let next_steps = || {
        next_steps(&results, path, out);
        match results.reused() {
            (0, _) => {}
            (reused, all) => output::say(format_args!(
                "{} of {all} runs had to be analysed, and the rest were as before.",
                all - reused
            )),
        }
    };
    folder.deliver(&results, threads, || print(&results), next_steps)
}

/// Where transition lies, and the results in doubt.
fn answer(results: &Results) -> Outcome {
    let rows = results.in_natural_order();
    let is_placed = results.varies_position() || results.varies_speed();
    let doubts: Vec<&Row> = rows.iter().copied().filter(|row| row.is_in_doubt()).collect();
    let decided = rows.iter().filter(|row| !row.decision.is_empty()).count();
    if is_placed {
        transition(results)?;
        output::text(format_args!("Solved: {}.\n", results.solved()))?;
    } else {
        rows::as_table(first(&rows))?;
        more(rows.len(), "results.csv")?;
    }
    let is_listed = !doubts.is_empty() && (is_placed || rows.len() > LINES);
    output::text(format_args!(
        "\nOf {} results, {decided} decided and {} in doubt{}\n",
        rows.len(),
        doubts.len(),
        if is_listed { ":" } else { "." }
    ))?;
    if is_listed {
        rows::as_table(first(&doubts))?;
        more(doubts.len(), "results.csv")?;
    }
    Ok(())
}

fn first<T>(items: &[T]) -> &[T] {
    &items[..items.len().min(LINES)]
}

/// Beneath the [`first`] of so many lines, where the rest are.
fn more(lines: usize, file: &str) -> Outcome {
    if lines > LINES {
        output::text(format_args!("and {} more in {file}\n", lines - LINES))
    } else {
        Ok(())
    }
}

/// How to look at the first result in doubt, and how to settle it.
fn next_steps(results: &Results, campaign: &Path, out: &Path) {
    let Some(row) = results.in_natural_order().into_iter().find(|row| row.is_in_doubt()) else {
        return;
    };
    let probe = row.placement.as_ref().map_or("", |place| &place.probe);
    let [command_file, command_probe, command_campaign, out] =
        [&row.file, probe, &campaign.to_string_lossy(), &out.to_string_lossy()].map(output::quoted);
    let cell = |text: &str| {
        if text.contains([',', '"']) {
            format!("\"{}\"", text.replace('"', "\"\""))
        } else {
            text.into()
        }
    };
    output::say(format_args!(
        "To look at a result in doubt:\n  hotfilm plot {command_campaign} {command_file} --probe {command_probe} --results {out} --out doubt.svg\n\
         To settle it, write accept, laminar, turbulent or exclude in {}, and run the batch again:\n  file,probe,decision,reason\n  {},{},accept,checked in its plot",
        campaign.with_file_name("decisions.csv").display(),
        cell(&row.file),
        cell(probe),
    ));
}

/// The table of what the campaign varied: position, Re_θ or both.
pub fn transition(results: &Results) -> Outcome {
    if results.varies_speed() || !results.varies_position() {
        curves::table(first(results.curves()))?;
        more(results.curves().len(), "curves.csv")?;
    }
    if !results.varies_position() {
        return Ok(());
    }
    let cell = |value, interval| {
        output::estimate(value, interval, |metres| output::significant(Some(metres), 3))
    };
    let across = results.profiles().iter().any(|profile| profile.along != Along::X);
    let along = |profile: &&Profile| if profile.along == Along::X { "x" } else { "y" };
    output::text(if results.varies_speed() { "\n" } else { "" })?;
    let profiles = results.profiles_in_natural_order();
    output::table(
        first(&profiles),
        &[
            ("file", &|profile| profile.file.clone()),
            ("probe", &|profile| profile.probe.clone()),
            ("condition", &|profile| profile.condition.clone()),
            ("angle (°)", &|profile| output::significant(profile.angle_deg, 3)),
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
    )?;
    more(profiles.len(), "profiles.csv")
}
