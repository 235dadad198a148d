//! A synthetic towing campaign like Murphy's.

use std::fmt::Write;
use std::path::{Path, PathBuf};

use crate::error::Result;
use crate::layer::{Model, Water};
use crate::synthetic::Film;
use crate::units::{FOOT, INCH};

const TITLE: &str =
    "# A synthetic towing campaign, written by `hotfilm demo`. Nothing in it was measured.";
const HEADING: &str = "# Synthetic hot-film voltages\ntime (s)\tP1\tP2\tP3\n";
/// Inches aft of the bow.
const PROBES: [f64; 3] = [17.0, 24.0, 31.5];
/// In ft/s.
const SPEEDS: [f64; 13] = [0.75, 1.0, 1.25, 1.5, 1.75, 2.0, 2.25, 2.5, 2.75, 3.0, 3.5, 4.0, 5.0];
/// Each with the Re_θ at which transition starts, and that at which it ends.
const CONDITIONS: [(&str, f64, f64); 2] = [("no trip", 410.0, 570.0), ("trip", 320.0, 450.0)];
const STUCK_RUN: u64 = 12;
/// In volts: the usual noise of an amplifier, and the run, the probe and the noise of each record that a
/// bad one leaves in doubt, so that there is something to review.
const NOISE: f64 = 0.003;
const NOISY: [(u64, u64, f64); 4] = [(4, 3, 0.08), (7, 3, 0.055), (9, 2, 0.05), (21, 1, 0.07)];
const SECONDS: f64 = 20.0;

/// Writes a synthetic campaign into `folder` and returns the path of its campaign file.
///
/// Three probes on a flat plate are towed at 13 speeds, with and without a trip. One record is stuck,
/// and a few are so noisy that they are in doubt. Only an earlier demo is written over.
///
/// # Errors
///
/// If a file cannot be written, or other work or an edited campaign lies in its place. That is left
/// alone.
pub fn write_demo(folder: impl AsRef<Path>) -> Result<PathBuf> {
    let mut text = format!("{TITLE}\n\n[water]\ntemperature = 20\n");
    for (inches, number) in PROBES.iter().zip(1..) {
        let _ = write!(
            text,
            "\n[[probe]]\nname = \"P{number}\"\nchannel = \"P{number}\"\nx = \"{inches} in\"\n"
        );
    }
    let runs: Vec<_> =
        CONDITIONS.iter().flat_map(|&c| SPEEDS.map(|speed| (c, speed))).zip(1u64..).collect();
    let name = |number: u64| format!("run{number:02}.txt");
    for &(((condition, ..), speed), number) in &runs {
        let file = name(number);
        let _ = write!(
            text,
            "\n[[run]]\nfile = \"synthetic/{file}\"\nspeed = \"{speed} ft/s\"\ncondition = \"{condition}\"\n"
        );
    }
    let names: Vec<String> = runs.iter().map(|run| name(run.1)).collect();
    super::write(folder.as_ref(), &text, HEADING, &names, |index| {
        let (((_, onset, end), speed), number) = runs[index];
        record(number, speed * FOOT, onset, end)
    })
}

fn record(number: u64, speed: f64, onset: f64, end: f64) -> Result<String> {
    let probe = |(inches, seed): (&f64, u64)| {
        let re_theta =
            Model::plate().at(inches * INCH, speed, Water::default())?.re_theta.unwrap_or_default();
        let progress = ((re_theta.powi(2) - onset * onset) / (end * end - onset * onset)).max(0.0);
        let noisy = NOISY.iter().find(|(run, probe, _)| seed == 10 * run + probe - 1);
        Film::new(seed)
            .noise(noisy.map_or(NOISE, |&(.., noise)| noise))
            .seconds(SECONDS)
            .intermittency(1.0 - 0.01f64.powf(progress * progress))
            .spot(0.2 / speed.sqrt())
            .corner(60.0 * speed.sqrt())
            .rms(0.1 * speed.sqrt())
            .generate()
    };
    let probes = PROBES.iter().zip(10 * number..).map(probe).collect::<Result<Vec<_>>>()?;
    let mut text = String::from("s\tV\tV\tV\n");
    for row in 0..probes[0].samples().len() {
        // One probe sticks half-way through one run, to show how a fault is reported.
        let sample =
            |probe: usize| if (number, probe) == (STUCK_RUN, 0) { row.min(9000) } else { row };
        let [a, b, c] = [0, 1, 2].map(|probe| probes[probe].samples()[sample(probe)]);
        let _ = writeln!(text, "{:.3}\t{a:.4}\t{b:.4}\t{c:.4}", row as f64 / probes[0].rate());
    }
    Ok(text)
}
