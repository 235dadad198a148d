//! The filter, each method and the batch, on synthetic records.

use std::hint::black_box;

use criterion::{BenchmarkId, Criterion, Throughput};
use hotfilm::campaign::{Campaign, Driver, write_demo};
use hotfilm::filter::Butterworth;
use hotfilm::synthetic::Film;
use hotfilm::{Detector, Method, Result};

/// The vector kernel beside its peer, two passes of `biquad`.
fn filter(criterion: &mut Criterion) -> Result<()> {
    let filter = Butterworth::high_pass(9, 10.0, 1000.0)?;
    let mut group = criterion.benchmark_group("filter");
    for seconds in [25.0, 10_000.0] {
        let samples = Film::new(1).seconds(seconds).generate()?.samples().to_vec();
        group.throughput(Throughput::Elements(samples.len() as u64)).sample_size(10);
        group.bench_function(BenchmarkId::new("vector", samples.len()), |bench| {
            bench.iter(|| filter.zero_phase(black_box(&samples)));
        });
        group.bench_function(BenchmarkId::new("biquad", samples.len()), |bench| {
            bench.iter(|| {
                let (mut forward, mut backward) = (filter.causal(), filter.causal());
                let mut filtered: Vec<f64> = samples.iter().map(|&x| forward.push(x)).collect();
                filtered.iter_mut().rev().for_each(|y| *y = backward.push(*y));
                filtered
            });
        });
    }
    Ok(())
}

fn methods(criterion: &mut Criterion) -> Result<()> {
    let run = Film::new(1).generate()?;
    let mut group = criterion.benchmark_group("method");
    group.throughput(Throughput::Elements(run.samples().len() as u64));
    for (method, threshold) in [
        (Method::Auto, 1.0),
        (Method::Murphy, 0.05),
        (Method::MurphyCorrected, 0.05),
        (Method::Derivative, 15.0),
    ] {
        let detector = Detector::builder(method).threshold(threshold).build()?;
        group.bench_function(method.name(), |bench| {
            bench.iter(|| detector.detect(black_box(run.samples()), run.rate()));
        });
    }
    Ok(())
}

fn batch(criterion: &mut Criterion) -> Result<()> {
    let campaign = Campaign::open(write_demo(concat!(env!("CARGO_TARGET_TMPDIR"), "/demo"))?)?;
    let mut group = criterion.benchmark_group("batch");
    for threads in [1, 2] {
        group.sample_size(20).bench_function(BenchmarkId::new("threads", threads), |bench| {
            bench.iter(|| campaign.run(&Driver::new().threads(threads)));
        });
    }
    Ok(())
}

fn main() -> Result<()> {
    let mut criterion = Criterion::default().configure_from_args();
    filter(&mut criterion)?;
    methods(&mut criterion)?;
    batch(&mut criterion)?;
    criterion.final_summary();
    Ok(())
}
