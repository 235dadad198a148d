//! Measuring and deciding again and again in the same room, as a stream needs it.

use super::Levels;
use super::band::Band;
use super::decide::{Probabilities, Reading, Verdict};
use super::measure::{self, Line, Pyramid};
use crate::error::Result;

/// With only one state known, the band is the highest that is clear of the Nyquist frequency.
pub(super) const UPPER_RUNG: usize = 2;

/// Once built, it does not allocate.
#[derive(Debug, Clone)]
pub(crate) struct Lookout(Box<Pyramid>);

/// What some samples say by themselves.
pub(crate) struct Sighting {
    pub rung: usize,
    /// The turbulent one is presumed if it was not seen.
    pub levels: Levels,
    pub share: f64,
    pub both_states: bool,
    pub sure: bool,
    /// Of each rung, in dB.
    pub medians: [f32; Lookout::RUNGS],
}

impl Lookout {
    /// The rungs that are tried, down to a 3600th of the rate. A stream keeps too few samples for more.
    pub(crate) const RUNGS: usize = 20;

    /// For up to `room` samples at a time, and at least 128.
    pub(crate) fn new(room: usize) -> Result<Self> {
        let mut lookout = Self(Box::new(Pyramid::with_room(room, false)?));
        // The first look loads the networks and plans the transforms.
        lookout.look(&[0.0; super::SHORTEST], 1);
        Ok(lookout)
    }

    /// At finite `samples`, with turbulence looked for in the first `allowed` rungs, at least one.
    pub(crate) fn look(&mut self, samples: &[f64], allowed: usize) -> Sighting {
        self.0.measure(samples);
        let rungs = measure::rungs(&self.0);
        let verdict = Verdict::of(&Probabilities::alone(&rungs, allowed), &rungs);
        let rung = match verdict.reading {
            Reading::Laminar => UPPER_RUNG.min(allowed - 1),
            Reading::Turbulent(rung) | Reading::Both(rung) => rung,
        };
        Sighting {
            rung,
            levels: Levels::read(Band::rung(rung), &rungs[rung].classes, verdict.reading)
                .with_turbulence(),
            share: verdict.share.into(),
            both_states: matches!(verdict.reading, Reading::Both(_)),
            sure: verdict.is_sure(),
            medians: std::array::from_fn(|rung| {
                rungs.get(rung).map_or(f32::NAN, |own| own.classes.median)
            }),
        }
    }

    /// Those of the latest look.
    pub(crate) fn lines(&self) -> &[Line] {
        &self.0.lines
    }
}
