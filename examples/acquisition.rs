//! Live detection behind a simulated acquisition thread: `cargo run --release --example acquisition`.

use std::sync::mpsc;
use std::time::Duration;

use hotfilm::stream::Stream;
use hotfilm::synthetic::Film;
use hotfilm::{Calibration, Detector, Method};

const RATE: f64 = 1000.0;
const FRAMES: usize = 250;

fn main() -> hotfilm::Result<()> {
    // One earlier run that holds both states teaches `auto` the probe's levels.
    let mut calibration = Calibration::new();
    calibration.learn(Film::new(1).generate()?.samples(), RATE, None)?;
    let detector = Detector::builder(Method::Auto).calibration(calibration).build()?;
    let mut stream = Stream::new(&[detector.clone(), detector], RATE, 2.0)?;
    println!("decisions come within {} ms", 1e3 * stream.delay() as f64 / RATE);

    let film = |seed, share| Film::new(seed).seconds(10.0).intermittency(share).generate();
    let probes = [film(2, 0.2)?, film(3, 0.7)?];
    let (sender, blocks) = mpsc::sync_channel::<[f32; 2 * FRAMES]>(4);
    std::thread::scope(|scope| {
        let probes = &probes;
        // The card delivers interleaved blocks, here at ten times the real pace.
        scope.spawn(move || {
            for first in (0..probes[0].samples().len()).step_by(FRAMES) {
                std::thread::sleep(Duration::from_secs_f64(0.1 * FRAMES as f64 / RATE));
                if sender
                    .send(std::array::from_fn(|i| probes[i % 2].samples()[first + i / 2] as f32))
                    .is_err()
                {
                    break;
                }
            }
        });
        for block in blocks {
            stream.push_interleaved(&block, |event| {
                let what = if event.starts { "starts" } else { "ends" };
                println!(
                    "{:6.3} s: a burst {what} on channel {}",
                    event.sample as f64 / RATE,
                    event.channel
                );
            });
        }
    });
    stream.finish(|_| {});
    for (channel, probe) in probes.iter().enumerate() {
        let live = stream.intermittency(channel).unwrap_or(f64::NAN);
        println!("channel {channel}: intermittency {live:.3}, truly {:.3}", probe.intermittency());
    }
    Ok(())
}
