//! The library's side of `fit.py`: `survey JOB OUT PROBE.json...`.
//!
//! It writes rows of little-endian `f32`. With no arguments it prints the names of each job's columns.
//!
//! | job | a row for each | what it holds |
//! | --- | --- | --- |
//! | `alone` | band | the inputs of the first networks, and what each hypothesis decodes to |
//! | `compared` | band | the lone record's log odds, and the inputs of the second networks |
//! | `judge` | run | the result, alone and in a campaign |

use std::error::Error;
use std::ops::Range;
use std::path::Path;

use hotfilm::{Calibration, Detection, Detector, Flag, Method, fitting};
use rayon::prelude::*;
use serde::Deserialize;

type Result<T> = std::result::Result<T, Box<dyn Error + Send + Sync>>;
/// The rows of each run.
type Rows = Vec<Vec<Vec<f32>>>;

/// The runs of one probe, whose samples follow each other as `f32` in the file of the same stem.
#[derive(Deserialize)]
struct Probe {
    /// So many of the first runs are given as laminar references.
    references: usize,
    runs: Vec<Run>,
}

#[derive(Deserialize)]
struct Run {
    length: usize,
    speed: Option<f64>,
    bursts: Option<Vec<[usize; 2]>>,
}

/// The share of the samples that are in `found` or in the true bursts, but not in both.
fn mislabelled(found: &[Range<usize>], run: &Run) -> f32 {
    let Some(truth) = &run.bursts else { return 0.0 };
    let mut edges = truth.concat();
    edges.extend(found.iter().flat_map(|burst| [burst.start, burst.end]));
    edges.sort();
    let wrong: usize = edges.as_chunks().0.iter().map(|[start, end]| end - start).sum();
    wrong as f32 / run.length as f32
}

fn alone(samples: &[f64], run: &Run) -> Result<Vec<Vec<f32>>> {
    let row = |trial: fitting::Trial| {
        let outcomes = trial.bursts.iter().flat_map(|bursts| {
            let turbulent: usize = bursts.iter().map(Range::len).sum();
            [turbulent as f32 / run.length as f32, mislabelled(bursts, run)]
        });
        [trial.share].into_iter().chain(outcomes).chain(trial.inputs).collect()
    };
    Ok(fitting::trials(samples)?.into_iter().map(row).collect())
}

fn judge(runs: &[(Vec<f64>, Option<f64>)], references: usize) -> Result<Rows> {
    let mut calibration = Calibration::new();
    for (index, (samples, speed)) in runs.iter().enumerate() {
        // As in a campaign, a run from a sick probe teaches nothing.
        let _ = match index < references {
            true => calibration.learn_reference(samples, 1.0),
            false => calibration.learn(samples, 1.0, *speed),
        };
    }
    let outcome = |found: Detection| {
        let [low, high] = found.interval().unwrap_or([0.0, 1.0]);
        let [uncertain, trimmed] =
            [Flag::Uncertain, Flag::Trimmed].map(|flag| found.flags().contains(&flag).into());
        [found.intermittency().unwrap_or(f64::NAN), low, high, uncertain, trimmed].map(|x| x as f32)
    };
    let row = |(samples, speed): &(Vec<f64>, Option<f64>)| {
        let builder = Detector::builder(Method::Auto).calibration(calibration.clone());
        let together =
            if let Some(speed) = speed { builder.speed(*speed) } else { builder }.build()?;
        let found = [Detector::auto().detect(samples, 1.0)?, together.detect(samples, 1.0)?];
        Ok(vec![found.map(outcome).concat()])
    };
    runs.iter().map(row).collect()
}

fn survey(job: &str, path: &Path) -> Result<Rows> {
    let probe: Probe = serde_json::from_slice(&std::fs::read(path)?)?;
    let bytes = std::fs::read(path.with_extension("f32"))?;
    let mut samples = bytes.as_chunks().0.iter().map(|&x| f64::from(f32::from_le_bytes(x)));
    let read = |run: &Run| (samples.by_ref().take(run.length).collect(), run.speed);
    let runs: Vec<(Vec<f64>, _)> = probe.runs.iter().map(read).collect();
    match job {
        "alone" => {
            runs.iter().zip(&probe.runs).map(|((samples, _), run)| alone(samples, run)).collect()
        }
        "compared" => Ok(fitting::comparisons(&runs, probe.references)?),
        "judge" => judge(&runs, probe.references),
        _ => Err(format!("there is no job {job}").into()),
    }
}

/// The columns of each job, and those of the networks.
fn columns() -> serde_json::Value {
    let [alone, compared, scores] = fitting::names();
    let joined = |starts: &[&str], ends: &[&str]| -> Vec<String> {
        starts
            .iter()
            .flat_map(|start| ends.iter().map(move |end| format!("{start}{end}")))
            .collect()
    };
    let place = joined(&["probe", "run"], &[""]);
    let decoded = joined(&scores[..3], &["_share", "_mislabelled"]);
    let results =
        joined(&["alone_", "campaign_"], &["share", "low", "high", "uncertain", "trimmed"]);
    serde_json::json!({
        "jobs": {
            "alone": ([&place[..], &["window_share".into()], &decoded, &joined(&alone, &[""])].concat()),
            "compared": ([&place[..], &joined(&scores, &["_odds"]), &joined(&compared, &[""])].concat()),
            "judge": ([place, results].concat()),
        },
        "networks": { "alone": alone, "compared": compared, "scores": scores },
    })
}

fn main() -> Result<()> {
    let arguments: Vec<String> = std::env::args().skip(1).collect();
    let [job, out, probes @ ..] = &arguments[..] else {
        println!("{}", columns());
        return Ok(());
    };
    let found: Result<Vec<Rows>> =
        probes.par_iter().map(|path| survey(job, path.as_ref())).collect();
    let mut bytes = Vec::new();
    for (probe, runs) in found?.into_iter().enumerate() {
        for (run, rows) in runs.into_iter().enumerate() {
            let numbered =
                rows.into_iter().flat_map(|row| [probe as f32, run as f32].into_iter().chain(row));
            bytes.extend(numbered.flat_map(f32::to_le_bytes));
        }
    }
    Ok(std::fs::write(out, bytes)?)
}
