//! Times inside the process, printed as JSON for `compare.py`: the filter, a plain copy and streaming or,
//! given a file at 1 kHz, `detect` on its first channel.

use std::hint::black_box;
use std::time::Instant;

use hotfilm::filter::Butterworth;
use hotfilm::stream::Stream;
use hotfilm::synthetic::Film;
use hotfilm::{Calibration, Detector, Method, Result};
use serde_json::{Value, json};

/// The least of `rounds` times, in seconds.
fn best<T>(rounds: usize, mut work: impl FnMut() -> T) -> f64 {
    let once = |_| {
        let start = Instant::now();
        black_box(work());
        start.elapsed().as_secs_f64()
    };
    (0..rounds).map(once).fold(f64::INFINITY, f64::min)
}

fn filter(length: usize) -> Result<Value> {
    let samples = Film::new(1).seconds(length as f64 / 1000.0).generate()?.samples().to_vec();
    let (filter, mut copy) = (Butterworth::high_pass(9, 10.0, 1000.0)?, samples.clone());
    let rounds = (20_000_000 / length).max(20);
    Ok(json!({
        "filter": best(rounds, || filter.zero_phase(black_box(&samples))),
        "into": best(rounds, || filter.zero_phase_into(black_box(&samples), &mut copy)),
        "copy": best(rounds, || black_box(&mut copy).copy_from_slice(&samples)),
    }))
}

/// Ten seconds of eight channels at 100 kHz in blocks of 256 frames.
fn streaming(method: Method, calibrated: bool) -> Result<Value> {
    const RATE: f64 = 100_000.0;
    let film =
        |seed| Film::new(seed).rate(RATE).seconds(10.0).corner(5000.0).spot(0.004).generate();
    let mut detector = Detector::builder(method).threshold(0.05).cutoff(1000.0).gap(0.001);
    if calibrated {
        let mut calibration = Calibration::new();
        calibration.learn(film(8)?.samples(), RATE, None)?;
        detector = detector.calibration(calibration);
    }
    let runs = (0..8).map(film).collect::<Result<Vec<_>>>()?;
    let flow: Vec<f32> = (0..8_000_000).map(|i| runs[i % 8].samples()[i / 8] as f32).collect();
    let fresh = Stream::new(&vec![detector.build()?; 8], RATE, 1.0)?;
    // Each block does the same work in every round, so its least time is free of the machine's noise.
    let mut times = vec![f64::INFINITY; flow.len().div_ceil(8 * 256)];
    for mut stream in vec![fresh; 5] {
        for (time, block) in times.iter_mut().zip(flow.chunks(8 * 256)) {
            *time =
                time.min(best(1, || stream.push_interleaved(block, |event| _ = black_box(event))));
        }
    }
    times.sort_by(f64::total_cmp);
    let quantile = |share: f64| times[((times.len() - 1) as f64 * share).round() as usize];
    let [median, rare, longest] = [0.5, 0.999, 1.0].map(quantile);
    Ok(
        json!({"seconds": times.iter().sum::<f64>(), "median": median, "99.9 %": rare, "longest": longest}),
    )
}

fn detection(path: &str) -> Result<Value> {
    let record = hotfilm::Reader::new().rate(1000.0)?.read(path)?;
    let time =
        |detector: Detector| best(20, || detector.detect(record.channels()[0].samples(), 1000.0));
    Ok(json!({"auto": time(Detector::auto()), "murphy": time(Detector::murphy(0.08)?)}))
}

fn main() -> Result<()> {
    // Cargo adds an option of its own.
    if let Some(path) = std::env::args().skip(1).find(|argument| !argument.starts_with('-')) {
        println!("{}", detection(&path)?);
        return Ok(());
    }
    let figures = json!({
        "filter": {"25000": filter(25_000)?, "10000000": filter(10_000_000)?},
        "stream": {
            "`murphy-corrected`": streaming(Method::MurphyCorrected, false)?,
            "`auto` with a calibration": streaming(Method::Auto, true)?,
            "`auto` learning": streaming(Method::Auto, false)?,
        },
    });
    println!("{figures}");
    Ok(())
}
