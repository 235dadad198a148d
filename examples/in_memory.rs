//! A campaign that never touches a file until its report: `cargo run --release --example in_memory [DIR]`.
//!
//! The records are synthetic, and stand for what an acquisition program holds: `f32`, a column for each film.

use hotfilm::campaign::{Campaign, Driver, Probe, Run, Source};
use hotfilm::ndarray::{Array2, Axis};
use hotfilm::synthetic::Film;
use hotfilm::{Record, Result, report};

const RATE: f64 = 1000.0;
/// In metres aft.
const PLACES: [f64; 2] = [0.5, 0.8];

fn acquire(seed: u64, speed: f64) -> Result<Array2<f32>> {
    let mut frames = Array2::zeros((20_000, PLACES.len()));
    for ((mut column, x), seed) in frames.columns_mut().into_iter().zip(PLACES).zip(10 * seed..) {
        // Narasimha's law, from an Re_x of 3e5.
        let share = 1.0 - (-0.412 * ((speed * x - 0.3) / 0.12).max(0.0).powi(2)).exp();
        let film = Film::new(seed).rate(RATE).seconds(20.0).intermittency(share).generate()?;
        column.assign(&film.samples().mapv(|volts| volts as f32));
    }
    Ok(frames)
}

fn main() -> Result<()> {
    let probes =
        (1..).zip(PLACES).map(|(number, x)| Probe::new(format!("P{number}")).channel(number).x(x));
    let mut campaign = Campaign::builder().probes(probes);
    for tow in 3..=16 {
        let speed = tow as f64 / 10.0;
        let record = Record::from_array(RATE, &acquire(tow, speed)?, Axis(0))?;
        campaign =
            campaign.run(Run::new(Source::record(format!("tow {tow}"), record)).speed(speed));
    }
    let results = campaign.build()?.run(&Driver::new().pictures(true))?;
    for curve in results.curves() {
        println!("{}: the midpoint is at Re_θ = {:.0?}", curve.probe, curve.re_theta_half);
    }
    let folder = std::env::args().nth(1).unwrap_or("hotfilm-demo/in-memory".into());
    let warning = report::save_all(&folder, &results, Some("A synthetic campaign in memory"))?;
    results.warnings().iter().chain(&warning).for_each(|warning| eprintln!("{warning}"));
    println!("The report is {folder}/report.html");
    Ok(())
}
