//! Dropouts, holds and rail hits are left out, in records and in streams, and flow never is.

use std::ops::Range;

use hotfilm::filter::Butterworth;
use hotfilm::stream::Stream;
use hotfilm::synthetic::Film;
use hotfilm::{Detector, Flag, Method};

use crate::families::FAMILIES;
use crate::properties::{auto, film};
use crate::signals::{Maker, gate, sum};

const LENGTH: usize = 25_000;

/// `count` stretches spread over a record, whose lengths go through `lengths`.
fn stretches(count: usize, lengths: Range<usize>) -> Vec<Range<usize>> {
    let stretch = |i: usize| {
        let start = (2 * i + 1) * LENGTH / (2 * count) + i * i % 23;
        start..start + lengths.start + 7 * i % lengths.len()
    };
    (0..count).map(stretch).collect()
}

#[derive(Debug, Clone, Copy)]
enum Fault {
    /// To exactly this value.
    Drop(f64),
    /// The same with the converter's noise on it, or ahead of an anti-alias filter.
    Noisy(f64),
    Filtered(f64),
    Hold,
    /// The amplifier saturates at this value, and recovers slowly.
    Bubble(f64),
}

impl Fault {
    fn apply(self, samples: &[f64], stretches: &[Range<usize>]) -> Vec<f64> {
        let (mut broken, noise) = (samples.to_vec(), Maker::new(1, samples.len()).white());
        for (stretch, at) in stretches.iter().flat_map(|s| s.clone().map(move |at| (s, at))) {
            broken[at] = match self {
                Self::Drop(level) | Self::Filtered(level) | Self::Bubble(level) => level,
                Self::Noisy(level) => level + 0.002 * noise[at],
                Self::Hold => samples[stretch.start],
            };
        }
        match self {
            Self::Filtered(_) => {
                let mut filter = Butterworth::low_pass(4, 400.0, 1000.0).unwrap().causal();
                broken.iter_mut().for_each(|x| *x = filter.push(*x));
            }
            Self::Bubble(level) => {
                for (lag, at) in stretches.iter().flat_map(|s| (1..).zip(s.end..s.end + 100)) {
                    broken[at] += (level - broken[at]) * (-f64::from(lag) / 6.0).exp();
                }
            }
            _ => {}
        }
        broken
    }
}

const FAULTS: [Fault; 8] = [
    Fault::Drop(0.0),
    Fault::Drop(5.0),
    Fault::Drop(-10.0),
    Fault::Noisy(0.0),
    Fault::Noisy(5.0),
    Fault::Filtered(0.0),
    Fault::Hold,
    Fault::Bubble(5.0),
];

fn corrected() -> Detector {
    Detector::builder(Method::MurphyCorrected).threshold(0.05).gap(0.05).build().unwrap()
}

fn streamed(detector: Detector, samples: &[f64]) -> Stream {
    let mut stream = Stream::new(&[detector], 1000.0, 1.0).unwrap();
    stream.push_interleaved(samples, |_| {});
    stream.finish(|_| {});
    stream
}

fn faults(flags: impl IntoIterator<Item = Flag>) -> Vec<Flag> {
    flags.into_iter().filter(|&flag| flag != Flag::Uncertain).collect()
}

#[test]
fn every_kind_of_dropout_is_flagged_and_leaves_the_intermittency_true() {
    for (seed, share) in (0..).zip([0.0, 0.4, 1.0]) {
        let (whole, run) = film(seed, share);
        for lost in [stretches(8, 6..26), stretches(100, 6..26), stretches(10, 100..140)] {
            for fault in FAULTS {
                let found = auto(&fault.apply(&whole, &lost));
                let case = format!("{fault:?} {} times at {share}: {found:?}", lost.len());
                assert_eq!(faults(found.flags().to_vec()), [Flag::Gaps], "{case}");
                assert!(
                    (found.intermittency().unwrap() - run.intermittency()).abs() < 0.03,
                    "{case}"
                );
            }
        }
    }
}

#[test]
fn a_sharp_dropout_costs_its_samples_and_no_more_at_any_length_and_place() {
    let whole = film(3, 1.0).0;
    for length in [1, 2, 3, 5, 31, 32, 200] {
        for start in [0, 1023, LENGTH - length] {
            for level in [0.0, 10.0, -10.0] {
                let mut broken = whole.clone();
                broken[start..start + length].fill(level);
                let found = corrected().detect(&broken, 1000.0).unwrap();
                let case = format!("{length} at {start} to {level}");
                assert_eq!(
                    (found.samples(), found.flags()),
                    (LENGTH - length, &[Flag::Gaps][..]),
                    "{case}"
                );
            }
        }
    }
}

#[test]
fn zeros_are_found_in_a_signal_whose_mean_is_zero() {
    let centred: Vec<f64> = film(4, 1.0).0.iter().map(|x| x - 2.12).collect();
    for lost in [stretches(8, 6..26), stretches(12, 100..101)] {
        let broken = Fault::Drop(0.0).apply(&centred, &lost);
        let kept = LENGTH - lost.iter().map(Range::len).sum::<usize>();
        let (found, stream) = (auto(&broken), streamed(corrected(), &broken));
        assert_eq!((found.samples(), stream.samples(0)), (kept, kept as u64));
        assert!(found.intermittency() > Some(0.99) && stream.flags(0).eq([Flag::Gaps]));
    }
}

#[test]
fn murphy_counts_every_sample_of_a_dropout() {
    let broken = Fault::Drop(0.0).apply(&film(5, 0.0).0, &stretches(8, 6..26));
    let found = Detector::murphy(0.05).unwrap().detect(&broken, 1000.0).unwrap();
    assert_eq!((found.samples(), found.bursts().len()), (LENGTH, 8));
}

#[test]
fn many_gaps_make_neither_bursts_nor_laminar_stretches() {
    for (seed, share) in (0..).zip([0.0, 1.0]) {
        let broken = Fault::Drop(f64::NAN).apply(&film(seed, share).0, &stretches(200, 1..40));
        assert_eq!(auto(&broken).intermittency(), Some(share));
    }
}

#[test]
fn flow_is_never_taken_for_a_dropout() {
    let mut maker = Maker::new(1, LENGTH);
    let (noise, eddies) = (maker.white(), maker.cascade(0.05));
    let spots = |truth: Vec<bool>, edge: usize| -> Vec<f64> {
        let flow =
            gate(&truth, edge).into_iter().zip(&eddies).map(|(on, x)| 2.0 + on * (0.2 + 0.05 * x));
        sum(&[(1.0, flow.collect()), (3e-4, noise.clone())])
    };
    let mixed = film(6, 0.4).0;
    let changed = |change: &dyn Fn(f64, f64) -> f64| -> Vec<f64> {
        (0..).zip(&mixed).map(|(at, &x)| change(f64::from(at), x)).collect()
    };
    let pace = |at: f64| ((at - 5000.0) / 3000.0).clamp(0.0, 1.0);
    let mut records = vec![
        ("steep fronts", spots(maker.truth(0.05, 150.0), 0)),
        ("brief laminar gaps", spots(maker.truth(0.97, 100.0), 3)),
        ("a coarse converter", changed(&|_, x| (x / 0.02).round() * 0.02)),
        ("a cut in gain", changed(&|at, x| if at < 9000.0 { x } else { 0.2 * x })),
        ("a rise in gain", changed(&|at, x| if at < 15_000.0 { x } else { 5.0 * x })),
        ("standstill", changed(&|at, x| pace(at) * x + 3e-4 * noise[at as usize])),
    ];
    records.extend(FAMILIES.iter().map(|family| (family.name, family.run(1, 0.2, 1.5).samples)));
    for (name, samples) in records {
        let found = corrected().detect(&samples, 1000.0).unwrap();
        assert_eq!((found.samples(), found.flags()), (samples.len(), &[][..]), "{name}");
        assert_eq!(faults(streamed(corrected(), &samples).flags(0)), [], "{name}");
    }
}

#[test]
fn clipped_peaks_are_told_from_dropouts_beside_them() {
    let clipped: Vec<f64> = film(7, 0.5).0.iter().map(|x| x.min(2.22)).collect();
    let lost = stretches(8, 10..11);
    let found = auto(&Fault::Drop(0.0).apply(&clipped, &lost));
    assert_eq!(faults(found.flags().to_vec()), [Flag::Clipped, Flag::Gaps]);
    assert_eq!(found.samples(), LENGTH - 80);
}

#[test]
fn a_stream_leaves_dropouts_out_and_says_when_the_first_began() {
    let (whole, run) = film(8, 0.4);
    for lost in [stretches(8, 8..26), stretches(12, 100..101)] {
        for (fault, detector) in
            FAULTS.into_iter().flat_map(|f| [(f, corrected()), (f, Detector::auto())])
        {
            let case = format!("{fault:?} {} times with {}", lost.len(), detector.method());
            let mut stream = streamed(detector, &fault.apply(&whole, &lost));
            let error = stream.intermittency(0).unwrap() - run.intermittency();
            assert!(
                error.abs() < 0.03 && faults(stream.flags(0)) == [Flag::Gaps],
                "{case}: {error}"
            );
            let notice = stream.next_notice().unwrap();
            assert!(
                notice.flag == Flag::Gaps && notice.raised && stream.next_notice().is_none(),
                "{case}"
            );
            assert!(notice.sample.abs_diff(lost[0].start as u64) <= 2, "{case}: {notice:?}");
        }
    }
}

#[test]
fn a_dropout_does_not_ring_into_a_burst_of_a_laminar_stream() {
    for fault in FAULTS {
        let broken = fault.apply(&film(9, 0.0).0, &stretches(20, 1..150));
        assert_eq!(streamed(corrected(), &broken).intermittency(0), Some(0.0), "{fault:?}");
    }
}

#[test]
fn a_stream_reports_oscillation_while_it_lasts() {
    let healthy = Film::new(10).seconds(60.0).generate().unwrap().samples().to_vec();
    for (frequency, unstable) in [(1.9, 0..20_000), (0.3, 10_000..30_000)] {
        let mut samples = healthy.clone();
        unstable.clone().for_each(|at| samples[at] += (frequency * at as f64).sin());
        assert!(streamed(corrected(), &samples[..unstable.end]).flags(0).eq([Flag::Oscillating]));
        let mut stream = streamed(corrected(), &samples);
        let notices: Vec<_> = std::iter::from_fn(|| stream.next_notice()).collect();
        let [raised, lowered] = notices[..] else { panic!("{notices:?}") };
        assert!(raised.flag == Flag::Oscillating && raised.raised && !lowered.raised);
        assert!(
            raised.sample.abs_diff(unstable.start as u64) < 2048 && stream.flags(0).count() == 0
        );
    }
    let sine: Vec<f64> = (0..2000).map(|at| (0.3 * f64::from(at)).sin()).collect();
    assert!(streamed(corrected(), &sine).flags(0).eq([Flag::Oscillating]));
}
