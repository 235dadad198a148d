//! A synthetic hot wire's traverse of a turbulent layer in a wind tunnel.

use std::f64::consts::{FRAC_PI_2, SQRT_2};
use std::fmt::Write;
use std::path::{Path, PathBuf};

use statrs::function::erf::erfc;

use crate::campaign::plan::file::FORMAT_VERSION;
use crate::error::Result;
use crate::support::stats;
use crate::synthetic::Film;

const TITLE: &str =
    "# A synthetic traverse, written by `hotfilm demo`. Nothing in it was measured.";
const HEADING: &str = "# Synthetic hot-wire voltages\n";
const TABLE: &str = "speeds.txt";
const HEIGHTS: usize = 28;
/// In metres: the lowest height, the layer's whole thickness, and its distance aft.
const LOWEST: f64 = 3e-4;
const THICKNESS: f64 = 0.03;
const STATION: f64 = 1.5;
/// In m/s and m²/s. With Coles's Π, they make the edge speed 10.17 m/s and Re_θ 2248.
const FRICTION_SPEED: f64 = 0.425;
const VISCOSITY: f64 = 1.5e-5;
const WAKE: f64 = 0.5;
/// The turbulent interface's mean height and spread, as shares of the thickness (Klebanoff 1955).
const INTERFACE: [f64; 2] = [0.78, 0.14];
const RATE: f64 = 10_000.0;
const SECONDS: f64 = 2.0;

/// Writes a synthetic campaign into `folder` and returns the path of its campaign file.
///
/// One wire, with its velocity table, crosses a turbulent layer whose Re_θ is 2248. It spares other work as
/// [`write_demo`](super::write_demo) does.
#[doc(hidden)]
pub fn write_traverse_demo(folder: impl AsRef<Path>) -> Result<PathBuf> {
    let mut text = format!(
        "{TITLE}\n\nformat_version = {FORMAT_VERSION}\n\n[air]\nviscosity = {VISCOSITY}\n\n[detection]\nrate = {RATE}\n\n\
         [[probe]]\nname = \"wire\"\nchannel = 1\nx = {STATION}\nvelocity = \"synthetic/{TABLE}\"\n"
    );
    let mut names =
        Vec::from_iter((0..HEIGHTS).map(|run| format!("y{:05.2}.txt", 1e3 * height(run))));
    for (run, file) in names.iter().enumerate() {
        let (speed, y) = (mean_speed(THICKNESS), 1e3 * height(run));
        let _ = write!(
            text,
            "\n[[run]]\nfile = \"synthetic/{file}\"\nspeed = {speed:.2}\ny = \"{y:.2} mm\"\n"
        );
    }
    names.push(TABLE.into());
    super::write(folder.as_ref(), &text, HEADING, &names, |run| {
        if run < HEIGHTS { record(run) } else { Ok(table()) }
    })
}

/// In metres, to a hundredth of a millimetre. The steps grow away from the wall, and then stay even.
fn height(run: usize) -> f64 {
    let (share, last) = (run as f64 / (HEIGHTS - 1) as f64, 1.5 * THICKNESS);
    (1e5 * (LOWEST + (last - LOWEST) * (0.02 * share + 0.98 * share.powf(2.6)))).round() / 1e5
}

/// By Reichardt's law of the wall and Coles's wake, which are not the laws that are fitted.
fn mean_speed(y: f64) -> f64 {
    let y = y.min(THICKNESS);
    let plus = y * FRICTION_SPEED / VISCOSITY;
    let inner = (0.41 * plus).ln_1p() / 0.41
        + 7.2 * (1.0 - (-plus / 11.0).exp() - plus / 11.0 * (-plus / 3.0).exp());
    FRICTION_SPEED * (inner + 2.0 * WAKE / 0.41 * (FRAC_PI_2 * y / THICKNESS).sin().powi(2))
}

/// By King's law.
fn volts(speed: f64) -> f64 {
    (1.9 + 0.85 * speed.max(0.0).powf(0.45)).sqrt()
}

fn table() -> String {
    let speeds = [0.0, 0.5, 1.0, 2.0, 3.0, 4.5, 6.0, 8.0, 10.0, 12.0, 15.0];
    speeds.into_iter().fold("speed (m/s)\tvoltage (V)\n".into(), |text, speed| {
        text + &format!("{speed}\t{:.3}\n", volts(speed))
    })
}

fn record(run: usize) -> Result<String> {
    let (y, [middle, spread]) = (height(run), INTERFACE);
    let share = 0.5 * erfc((y / THICKNESS - middle) / (spread * SQRT_2));
    let rms = (FRICTION_SPEED * (2.2 - 1.4 * (y / THICKNESS).min(1.0))).min(0.2 * mean_speed(y));
    let film = Film::new(run as u64).rate(RATE).seconds(SECONDS).spot(0.02).corner(500.0);
    let film = film
        .intermittency(if share > 0.995 { 1.0 } else { share })
        .rms(rms)
        .noise(0.01)
        .generate()?;
    // A film's signal rises in a burst, where the speed falls. As a factor it never stops the flow.
    let factors = film.samples().mapv(|sample| (-sample / mean_speed(y)).exp()).to_vec();
    let (scale, mut text) = (mean_speed(y) / stats::mean(&factors), String::from("E (V)\n"));
    for factor in factors {
        let _ = writeln!(text, "{:.5}", volts(scale * factor));
    }
    Ok(text)
}
