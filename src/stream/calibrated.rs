//! The method `auto` with a known band and levels, sample by sample.

use std::f64::consts::TAU;

use realfft::num_complex::Complex64;

use crate::detect::Detector;
use crate::detect::auto::Levels;
use crate::detect::auto::band::Band;
use crate::detect::auto::decode::{self, Likelihood, Path};
use crate::error::{Error, Result};
use crate::filter::Causal;

/// Steps after which the state that leads is taken, however narrowly.
const PATIENCE: u64 = 64;
const MOST_LINES: usize = 8;
/// Samples over which a line's amplitude and phase are averaged.
const MEMORY: f64 = 250.0;

/// Subtracts steady lines. As offline, quiet samples count for most in following them.
#[derive(Debug, Clone)]
struct Canceller {
    /// Each line's present value, and its turn from one sample to the next.
    lines: Vec<(Complex64, Complex64)>,
    power: f64,
    floor: f64,
    weight: f64,
}

impl Canceller {
    #[inline(always)]
    fn push(&mut self, y: f64, present: bool) -> f64 {
        self.lines.iter_mut().for_each(|(line, turn)| *line *= *turn);
        if self.lines.is_empty() || !present {
            return y;
        }
        let left = y - self.lines.iter().map(|(line, _)| line.re).sum::<f64>();
        self.power = (0.9 * self.power + self.floor).max(left * left);
        self.weight = self.weight * (1.0 - 1.0 / MEMORY) + 1.0 / self.power;
        let step = (2.0 / (self.power * self.weight)).min(0.2 / self.lines.len() as f64);
        // The whisper keeps a line from fading into denormals on silence.
        self.lines.iter_mut().for_each(|(line, _)| line.re += step * left + 1e-100);
        left
    }
}

#[derive(Debug, Clone)]
pub(super) struct Calibrated {
    filter: Causal,
    canceller: Canceller,
    /// Brings the turbulent level to 1, so that single precision serves any unit.
    scale: f64,
    band: Band,
    likelihood: Likelihood,
    path: Path,
    /// Samples in a step; and the sum and count of the powers in the present one.
    step: u64,
    sum: (f32, u64),
    /// A ring of the latest powers.
    powers: Vec<f32>,
    reach: u64,
    /// By how many samples the filter's output trails its input.
    lag: u64,
    /// The start of the burst in hand, and whether it has been announced.
    burst: Option<(u64, bool)>,
}

impl Calibrated {
    pub(super) fn new(detector: &Detector, rate: f64) -> Result<Self> {
        let given = &detector.0;
        if given.given.band_low_hz.is_some() && given.given.laminar_level.is_none() {
            return Err(Error::setting(
                "a stream cannot measure the levels in a band, since it cannot see ahead",
                "give the levels too, or a calibration in place of the band",
            ));
        }
        let (expected, lines) =
            given.calibration.as_ref().and_then(|known| known.expected(rate, given.speed)).unzip();
        let levels = Levels::given(&given.given, rate).or(expected);
        let Some((Levels { band, laminar, .. }, scale, likelihood)) = levels.and_then(|levels| {
            Some((levels, levels.turbulent?, levels.likelihood(levels.turbulent?)?))
        }) else {
            return Err(Error::setting(
                "auto cannot see ahead in a stream, and has no levels for this rate",
                "give a calibration or a reference, or use a method with a threshold",
            ));
        };
        let floor = laminar.map_or(1e-3, |rms| (rms / scale).powi(2)).max(1e-12);
        let in_band = |&[hertz, rms]: &[f64; 2]| {
            (hertz / rate, (rms / scale).powi(2) * band.gain(hertz / rate))
        };
        let mut lines: Vec<_> = lines.iter().flatten().map(in_band).collect();
        lines.retain(|&(frequency, power)| frequency < 0.5 && power > 0.2 * floor);
        lines.sort_by(|a, b| b.1.total_cmp(&a.1));
        let lines = lines
            .iter()
            .take(MOST_LINES)
            .map(|&(f, _)| (Complex64::ZERO, Complex64::cis(TAU * f)))
            .collect();

        let (pass, step, reach) = (band.pass()?, band.step() as u64, decode::reach(&band) as u64);
        let mut stream = Self {
            filter: pass.clone().then(&pass).causal(),
            canceller: Canceller { lines, power: floor, floor: 0.1 * floor, weight: 0.0 },
            scale: 1.0 / scale,
            band,
            likelihood,
            path: Path::default(),
            step,
            sum: (0.0, 0),
            powers: Vec::new(),
            reach,
            lag: (0.25 / band.low) as u64,
            burst: None,
        };
        stream.powers = vec![0.0; (stream.delay() + 12 * reach).next_power_of_two() as usize];
        Ok(stream)
    }

    /// A burst is announced once it has outlasted any jolt.
    fn proof(&self) -> u64 {
        decode::jolt_length(&self.band) as u64 + 1
    }

    pub(super) fn delay(&self) -> u64 {
        (PATIENCE + 2) * self.step + self.proof() + 2 * self.reach + self.lag
    }

    fn powers(
        &self,
        from: u64,
        to: u64,
    ) -> impl DoubleEndedIterator<Item = f32> + ExactSizeIterator + Clone {
        let ring = self.powers.len() - 1;
        (0..to.saturating_sub(from) as usize)
            .map(move |i| self.powers[(from as usize).wrapping_add(i) & ring])
    }

    /// Takes sample number `now`, and returns where the state changed, if it did once or twice.
    #[inline(always)]
    pub(super) fn push(
        &mut self,
        now: u64,
        sample: Option<f64>,
        present: bool,
    ) -> [Option<u64>; 2] {
        let y = self.canceller.push(
            sample.map_or(0.0, |x| (self.filter.push(x) * self.scale).clamp(-1e12, 1e12)),
            present,
        );
        let (power, slot) = ((y * y).max(1e-20) as f32, now as usize & (self.powers.len() - 1));
        self.powers[slot] = power;
        self.sum = (self.sum.0 + power, self.sum.1 + 1);
        if self.sum.1 < self.step {
            return [None; 2];
        }
        let evidence = self.likelihood.evidence(std::mem::take(&mut self.sum).0 / self.step as f32);
        let overdue = self.path.steps - self.path.settled >= PATIENCE;
        let change =
            self.path.push(evidence).or_else(|| overdue.then(|| self.path.settle()).flatten());
        match (change, self.burst) {
            (Some(step), _) if self.path.turbulent => self.burst = Some((step * self.step, false)),
            (Some(step), _) => return self.close(step * self.step, true),
            (None, Some((start, false)))
                if self.path.settled * self.step >= start + self.proof() =>
            {
                self.burst = Some((start, true));
                return [Some(self.trimmed_start(start, start + self.proof())), None];
            }
            _ => {}
        }
        [None; 2]
    }

    fn trimmed_start(&self, start: u64, end: u64) -> u64 {
        let lead = if start == 0 {
            0
        } else {
            decode::overhang(self.powers(start, end), self.reach as usize, &self.likelihood)
        };
        (start + lead as u64).saturating_sub(self.lag)
    }

    /// Ends the burst in hand at `end`, less the filter's ringing if it is `fading`.
    fn close(&mut self, end: u64, fading: bool) -> [Option<u64>; 2] {
        let Some((start, announced)) = self.burst.take() else { return [None; 2] };
        // A causal filter rings twice as long after a burst as a symmetric one.
        let last = self.powers(start.max(end.saturating_sub(10 * self.reach)), end).rev();
        let tail = if fading {
            decode::overhang(last, 2 * self.reach as usize, &self.likelihood) as u64 + self.lag
        } else {
            0
        };
        let stop = end.saturating_sub(tail);
        if announced {
            return [Some(stop), None];
        }
        let first = self.trimmed_start(start, end);
        if first < stop && !decode::is_jolt(self.powers(start, end), &self.band) {
            [Some(first), Some(stop)]
        } else {
            [None; 2]
        }
    }

    pub(super) fn settled(&self) -> u64 {
        let sure = self.path.settled * self.step;
        match self.burst {
            Some((start, false)) => start,
            Some(_) => sure.saturating_sub(2 * self.reach),
            None => sure,
        }
        .saturating_sub(self.lag)
    }

    pub(super) fn finish(&mut self, received: u64) -> [Option<u64>; 2] {
        let edges = self.close(received, false);
        self.path = self.path.restarted();
        edges
    }
}
