//! Synthetic rigs, each built to break one assumption of `auto`.

use crate::signals::{Maker, gate, low, sum};

/// A signal at a speed from 1 to 3 times the lowest, in units of the lowest speed's turbulent rms.
type Part = fn(&mut Maker, f64) -> Vec<f64>;

pub struct Family {
    pub name: &'static str,
    pub rate: f64,
    length: usize,
    /// The length of a lone spot and the half-width of its edges, in samples.
    spot: f64,
    edge: usize,
    /// The rise of the mean in a burst.
    rise: f64,
    /// The converter's step, if it matters.
    quantum: f64,
    /// Of unit variance.
    turbulence: Part,
    /// All that is there in both states.
    background: Part,
}

pub struct Run {
    pub speed: f64,
    pub samples: Vec<f64>,
    pub truth: Vec<bool>,
}

fn quiet(m: &mut Maker, speed: f64) -> Vec<f64> {
    sum(&[(0.04, m.white()), (0.5 * speed, m.coloured(|f| low(f, 0.001, 3)))])
}

const PLAIN: Family = Family {
    name: "plain tank",
    rate: 500.0,
    length: 20_000,
    spot: 300.0,
    edge: 2,
    rise: 1.5,
    quantum: 0.0,
    turbulence: |m, speed| m.cascade(0.04 * speed.sqrt()),
    background: quiet,
};

pub const FAMILIES: &[Family] = &[
    PLAIN,
    Family {
        name: "wall sweeps",
        rate: 50_000.0,
        turbulence: |m, s| m.sweeps(0.02 * s.sqrt(), 0.5),
        rise: -3.0,
        ..PLAIN
    },
    Family { name: "short spots", spot: 200.0, edge: 1, ..PLAIN },
    Family { name: "few long spots", spot: 2500.0, edge: 8, ..PLAIN },
    Family {
        name: "Gaussian eddies",
        turbulence: |m, s| m.coloured(|f| low(f, 0.03 * s, 1) * low(f, 0.15 * s, 2)),
        ..PLAIN
    },
    Family {
        name: "deep lulls",
        turbulence: |m, s| {
            let eddies = m.cascade(0.04 * s.sqrt());
            m.swelling(eddies, 4.0, 0.002)
        },
        background: |m, s| sum(&[(0.3, quiet(m, s))]),
        ..PLAIN
    },
    Family {
        name: "oversampled tenfold",
        rate: 10_000.0,
        length: 120_000,
        spot: 3000.0,
        edge: 20,
        turbulence: |m, s| m.cascade(0.004 * s.sqrt()),
        background: |m, s| sum(&[(0.06, m.white()), (0.5 * s, m.coloured(|f| low(f, 0.0001, 3)))]),
        ..PLAIN
    },
    Family {
        name: "noisy, with hum",
        background: |m, s| {
            sum(&[(0.18, m.white()), (1.0, quiet(m, s)), (1.0, m.tone(0.1, 0.0003, 4, 0.5))])
        },
        ..PLAIN
    },
    Family {
        name: "pink noise, wandering offset",
        background: |m, _| sum(&[(0.08, m.coloured(|f| f.powf(-0.5))), (2.0, m.walk())]),
        ..PLAIN
    },
    Family {
        name: "rising noise, anti-alias filter",
        background: |m, s| {
            sum(&[
                (0.06, m.coloured(|f| (1.0 + 10.0 * f) * low(f, 0.3, 6))),
                (s, m.coloured(|f| low(f, 0.002, 2))),
            ])
        },
        ..PLAIN
    },
    Family {
        name: "noise with a corner",
        background: |m, s| sum(&[(0.05, m.coloured(|f| low(f, 0.05, 1))), (0.1, quiet(m, s))]),
        ..PLAIN
    },
    Family {
        name: "noise that grows with speed",
        background: |m, s| sum(&[(s.powf(1.5), quiet(m, 1.0))]),
        ..PLAIN
    },
    Family {
        name: "steep swell that fades",
        background: |m, s| {
            let swell = m.coloured(|f| low(f, 0.004 * s.sqrt(), 2));
            sum(&[(0.01, m.white()), (2.0 * s, m.swelling(swell, 6.0, 0.0005))])
        },
        ..PLAIN
    },
    Family {
        name: "shedding with harmonics",
        background: |m, s| {
            let shedding = m.tone(0.012 * s, 0.03, 5, 0.35);
            sum(&[(1.0, quiet(m, s)), (1.5 * s, m.swelling(shedding, 3.0, 0.0005))])
        },
        ..PLAIN
    },
    Family {
        name: "wave packets",
        background: |m, s| {
            let waves = m.coloured(|f| (-((f / (0.025 * s.sqrt()) - 1.0) / 0.15).powi(2)).exp());
            sum(&[(1.0, quiet(m, s)), (0.6 * s, m.swelling(waves, 8.0, 0.001))])
        },
        ..PLAIN
    },
    Family {
        name: "carriage vibration",
        background: |m, s| sum(&[(1.0, quiet(m, s)), (0.5 * s, m.tone(0.017 * s, 0.004, 3, 0.5))]),
        ..PLAIN
    },
    Family {
        name: "spikes that ring",
        background: |m, s| {
            let ringing = [1.0, -0.7, 0.45, -0.3, 0.2, -0.12, 0.08, -0.05, 0.03, -0.02];
            let tail = [1.0, 0.7, 0.5, 0.35, 0.24, 0.17, 0.12, 0.08, 0.05, 0.03, 0.02, 0.01];
            sum(&[
                (1.0, quiet(m, s)),
                (20.0, m.glitches(15, &[1.0])),
                (8.0, m.glitches(15, &ringing)),
                (8.0, m.glitches(15, &tail)),
            ])
        },
        ..PLAIN
    },
    Family { name: "coarse converter", quantum: 0.3, ..PLAIN },
];

/// Rigs on which the worst error misses its bar. They mark the method's limits.
pub const BEYOND: &[Family] = &[
    Family { name: "gaps of ten to thirty samples", spot: 70.0, edge: 1, ..PLAIN },
    Family {
        name: "turbulence that pauses",
        turbulence: |m, s| m.sweeps(0.02 * s.sqrt(), 0.12 * s.sqrt()),
        rise: -3.0,
        ..PLAIN
    },
    Family {
        name: "unsteady tones in every band",
        background: |m, s| {
            let (wheels, gears) =
                (m.tone(0.017 * s, 0.004, 3, 0.5), m.tone(0.11 * s, 0.002, 1, 0.0));
            sum(&[(1.0, quiet(m, s)), (0.5 * s, wheels), (0.2 * s, m.swelling(gears, 2.0, 0.0005))])
        },
        ..PLAIN
    },
];

const SHARES: [f64; 9] = [0.0, 0.0, 0.03, 0.2, 0.5, 0.8, 0.96, 1.0, 1.0];

impl Family {
    pub fn run(&self, seed: u64, share: f64, speed: f64) -> Run {
        let mut maker = Maker::new(seed, self.length);
        let truth = maker.truth(share, self.spot / speed.sqrt());
        let (eddies, background) =
            ((self.turbulence)(&mut maker, speed), (self.background)(&mut maker, speed));
        let sample = |((gate, eddy), rest): ((f64, f64), f64)| {
            let x = speed * gate * (eddy + self.rise) + rest;
            2.0 + 0.05
                * if self.quantum > 0.0 { (x / self.quantum).round() * self.quantum } else { x }
        };
        let samples =
            gate(&truth, self.edge).into_iter().zip(eddies).zip(background).map(sample).collect();
        Run { speed, samples, truth }
    }

    /// Runs from wholly laminar at the lowest speed to wholly turbulent at three times that.
    pub fn sweep(&self, seed: u64) -> Vec<Run> {
        let hash = self
            .name
            .bytes()
            .fold(seed, |hash, byte| hash.wrapping_mul(31).wrapping_add(byte.into()));
        let run = |(share, step): (f64, u8)| {
            self.run(hash.wrapping_add(step.into()), share, 3f64.powf(f64::from(step) / 8.0))
        };
        SHARES.into_iter().zip(0..).map(run).collect()
    }
}
