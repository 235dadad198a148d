//! A synthetic row of films on a plate in a wind tunnel.

use std::fmt::Write;
use std::path::{Path, PathBuf};

use crate::campaign::plan::file::FORMAT_VERSION;
use crate::error::Result;
use crate::synthetic::Array;

const TITLE: &str =
    "# A synthetic array of films, written by `hotfilm demo`. Nothing in it was measured.";
const SENSORS: usize = 12;
/// In metres: the first sensor's distance aft, and that between neighbours.
const FIRST: f64 = 0.2;
const SPACING: f64 = 0.04;
/// This sensor's lead is broken, to show how a fault is reported. It gets a hundredth of its neighbours.
const BROKEN: usize = 8;
const RATE: f64 = 20_000.0;
const SECONDS: f64 = 1.5;
/// Seconds from one wake to the next.
const PERIOD: f64 = 0.04;
/// Each run's condition, speed in m/s, and onset and Narasimha's λ in metres. The first has no flow.
const RUNS: [(&str, f64, f64, f64); 8] = [
    ("", 0.0, 1.0, 1.0),
    ("clean", 8.0, 0.42, 0.10),
    ("clean", 11.0, 0.31, 0.085),
    ("clean", 14.0, 0.24, 0.07),
    ("trip", 8.0, 0.23, 0.07),
    ("trip", 11.0, 0.15, 0.065),
    ("trip", 14.0, 0.08, 0.06),
    ("wakes", 8.0, 0.22, 0.06),
];

/// Writes a synthetic campaign into `folder` and returns the path of its campaign file.
///
/// Twelve films in a row see spots that travel and grow, at three speeds, with and without a trip,
/// and under passing wakes. It spares other work as [`write_demo`](super::write_demo) does.
#[doc(hidden)]
pub fn write_array_demo(folder: impl AsRef<Path>) -> Result<PathBuf> {
    let names = RUNS.map(|(condition, speed, ..)| match condition {
        "" => "still.txt".to_owned(),
        _ => format!("{condition}-{speed}.txt"),
    });
    let mut text =
        format!("{TITLE}\n\nformat_version = {FORMAT_VERSION}\n\n[air]\ntemperature = 20\n");
    let _ = write!(text, "\n[detection]\nno_flow = \"synthetic/{}\"\n", names[0]);
    let mut heading = String::from("# Synthetic hot-film voltages\ntime (s)");
    for (x, number) in places().into_iter().zip(1..) {
        let _ = write!(text, "\n[[probe]]\nchannel = \"F{number}\"\nx = {x:.2}\n");
        let _ = write!(heading, "\tF{number}");
    }
    for ((condition, speed, ..), file) in RUNS.iter().zip(&names).skip(1) {
        let _ = write!(
            text,
            "\n[[run]]\nfile = \"synthetic/{file}\"\nspeed = {speed}\ncondition = \"{condition}\"\n"
        );
        text += if *condition == "wakes" { "trigger = \"wake\"\n" } else { "" };
    }
    super::write(folder.as_ref(), &text, &(heading + "\twake\n"), &names, record)
}

fn places() -> Vec<f64> {
    (0..SENSORS).map(|sensor| FIRST + SPACING * sensor as f64).collect()
}

fn record(run: usize) -> Result<String> {
    let (condition, speed, onset, length) = RUNS[run];
    let period = (condition == "wakes").then_some(PERIOD);
    let recipe = Array {
        seed: run as u64,
        rate: RATE,
        seconds: SECONDS,
        speed,
        places: places(),
        onset,
        length,
        period,
    };
    let films = recipe.generate()?;
    let amplifier =
        Array { seed: 100 + run as u64, speed: 0.0, places: vec![0.0], ..recipe }.generate()?;
    let mut text = String::new();
    for row in 0..films[0].samples().len() {
        let (time, volts) = (row as f64 / RATE, |sensor: usize| films[sensor].samples()[row]);
        let _ = write!(text, "{time:.5}");
        for sensor in 0..SENSORS {
            let leaked =
                || amplifier[0].samples()[row] + 0.01 * (volts(sensor - 1) + volts(sensor + 1));
            let _ =
                write!(text, "\t{:.4}", if sensor == BROKEN { leaked() } else { volts(sensor) });
        }
        let pulse = period.is_some_and(|period| (time / period + 1e-9).fract() < 0.1);
        text += if pulse { "\t5\n" } else { "\t0\n" };
    }
    Ok(text)
}
