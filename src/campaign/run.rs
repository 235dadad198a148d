//! A run of a campaign, as it is given.

use std::ops::RangeBounds;

use super::examine::Clock;
use super::origin::{Origin, Problems};
use super::probe::{self, Probe, Threshold, position};
use super::source::Source;
use crate::error::{Error, Result, positive};
use crate::record::Window;

/// Values in the order they were given, each for the probe of a name or else for all.
pub(super) type ByProbe<T> = Vec<(Option<String>, T)>;

/// One record of the probes, with the flow that it was taken in.
/// [`CampaignBuilder::build`](super::CampaignBuilder::build) checks it.
///
/// ```
/// use hotfilm::campaign::{Run, Source};
///
/// let run = Run::new(Source::file("file339.txt")).speed(0.76).condition("7 layers");
/// let run = run.window(5.0..30.0).exclude("P2");
/// ```
#[derive(Debug, Clone)]
#[must_use]
pub struct Run {
    pub(super) source: Source,
    pub(super) speed: Option<f64>,
    /// The channel and, if it is given, the m/s in one of its units.
    pub(super) speed_channel: Option<(String, Option<f64>)>,
    pub(super) condition: String,
    pub(super) window: Option<Result<Window>>,
    pub(super) clock: Option<Clock>,
    pub(super) excluded: Vec<String>,
    pub(super) thresholds: ByProbe<Threshold>,
    pub(super) re_theta: ByProbe<f64>,
    pub(super) x: ByProbe<f64>,
    pub(super) y: ByProbe<f64>,
    pub(super) origin: Origin,
}

/// What a run says of one probe.
#[derive(Debug, Clone, Copy, Default)]
pub(super) struct Particulars {
    pub is_excluded: bool,
    pub threshold: Option<Threshold>,
    pub re_theta: Option<f64>,
    pub x: Option<f64>,
    pub y: Option<f64>,
}

impl Run {
    /// A run of all the probes, over the whole of this record.
    pub fn new(source: Source) -> Self {
        Self {
            origin: Origin::called(&source.name),
            source,
            speed: None,
            speed_channel: None,
            condition: String::new(),
            window: None,
            clock: None,
            excluded: Vec::new(),
            thresholds: Vec::new(),
            re_theta: Vec::new(),
            x: Vec::new(),
            y: Vec::new(),
        }
    }

    /// The speed of the model or the stream in m/s, above zero.
    pub fn speed(self, speed: f64) -> Self {
        Self { speed: Some(speed), ..self }
    }

    /// In place of one speed, the channel that records it. Each steady stretch then gets its own rows.
    ///
    /// `unit` is the m/s in one unit of the channel, above zero. Without it the channel's own unit
    /// counts, or m/s if it has none.
    pub fn speed_channel(self, channel: impl ToString, unit: Option<f64>) -> Self {
        Self { speed_channel: Some((channel.to_string(), unit)), ..self }
    }

    /// What sets it apart from other runs at its speed, such as the trip. Each condition gets its own curves.
    pub fn condition(self, condition: impl Into<String>) -> Self {
        Self { condition: condition.into(), ..self }
    }

    /// Analyses only these times, in seconds after the record's first sample, from zero up.
    pub fn window(self, seconds: impl RangeBounds<f64>) -> Self {
        Self { window: Some(Window::new(seconds)), ..self }
    }

    /// The [trigger](super::Analysis::trigger) channel, for intermittency against phase.
    pub fn trigger(self, channel: impl ToString) -> Self {
        Self { clock: Some(Clock::Trigger(channel.to_string())), ..self }
    }

    /// In place of a trigger, the [period](super::Analysis::period) in seconds, above zero.
    pub fn period(self, seconds: f64) -> Self {
        Self { clock: Some(Clock::Period(seconds)), ..self }
    }

    /// Leaves out the probe of this name.
    pub fn exclude(mut self, probe: impl Into<String>) -> Self {
        self.excluded.push(probe.into());
        self
    }

    /// A threshold, above zero, for the probe of this name in this run.
    pub fn threshold(mut self, probe: impl Into<String>, threshold: f64) -> Self {
        self.thresholds.push((Some(probe.into()), Threshold::Given(threshold)));
        self
    }

    /// The Re_θ, above zero, at the probe of this name, in place of the model's.
    pub fn re_theta(mut self, probe: impl Into<String>, re_theta: f64) -> Self {
        self.re_theta.push((Some(probe.into()), re_theta));
        self
    }

    /// Moves the probe of this name to a [distance aft](Probe::x) in metres, as in a traverse.
    pub fn x(mut self, probe: impl Into<String>, metres: f64) -> Self {
        self.x.push((Some(probe.into()), metres));
        self
    }

    /// Moves the probe of this name to a [height above the wall](Probe::y) in metres.
    pub fn y(mut self, probe: impl Into<String>, metres: f64) -> Self {
        self.y.push((Some(probe.into()), metres));
        self
    }

    /// Notes what is wrong with its speed and its clock.
    pub(super) fn check(&self, problems: &Problems) {
        let period =
            if let Some(Clock::Period(seconds)) = self.clock { Some(seconds) } else { None };
        let unit = self.speed_channel.as_ref().and_then(|(_, unit)| *unit);
        for (key, name, value) in [
            ("speed", "speed", self.speed),
            ("speed_unit", "unit of speed", unit),
            ("period", "period", period),
        ] {
            value.and_then(|value| self.origin.check(key, positive(name, value), problems));
        }
        let clash = match (&self.speed_channel, self.speed) {
            (Some(_), Some(_)) => {
                Error::setting("both speed and speed_channel are given", "keep one")
            }
            (Some(_), None) if !self.re_theta.is_empty() => Error::setting(
                "one re_theta cannot hold for the several speeds of a speed_channel",
                "remove it, or give each speed a run of its own",
            ),
            _ => return,
        };
        problems.add(self.origin.whole(clash));
    }

    /// What it says of each of `probes`, but for what is a problem.
    pub(super) fn particulars(&self, probes: &[Probe], problems: &Problems) -> Vec<Particulars> {
        let mut all = vec![Particulars::default(); probes.len()];
        let mut each =
            |key, name: Option<&String>, set: &dyn Fn(&mut Particulars) -> Result<()>| {
                let named = name.map(|name| probe::find(name, probes).map(|at| at..at + 1));
                let outcome = named.unwrap_or(Ok(0..probes.len()));
                let outcome = outcome.and_then(|places| all[places].iter_mut().try_for_each(set));
                self.origin.check(key, outcome, problems);
            };
        for name in &self.excluded {
            each("exclude", Some(name), &|own| {
                own.is_excluded = true;
                Ok(())
            });
        }
        for (name, threshold) in &self.thresholds {
            each("threshold", name.as_ref(), &|own| {
                threshold.checked().map(|v| own.threshold = Some(v))
            });
        }
        for (name, value) in &self.re_theta {
            each("re_theta", name.as_ref(), &|own| {
                positive("Re_θ", *value).map(|v| own.re_theta = Some(v))
            });
        }
        let moved = |key: &str,
                     name: &Option<String>,
                     metres: f64,
                     place: fn(&Probe) -> Option<f64>| {
            let mut known = probes.iter().filter_map(place);
            if name.is_none() && known.next().is_some_and(|first| known.any(|other| other != first))
            {
                let cure = format!(
                    "give it for the probe that moves, as {key} = {{ NAME = 0.3 }} or in a column {key} NAME"
                );
                return Err(Error::setting(
                    "one place cannot hold for probes that stand apart",
                    cure,
                ));
            }
            position(metres)
        };
        for (name, x) in &self.x {
            let x = moved("x", name, *x, |probe| probe.x);
            each("x", name.as_ref(), &|own| x.clone().map(|x| own.x = Some(x)));
        }
        for (name, y) in &self.y {
            let y = moved("y", name, *y, |probe| probe.y);
            each("y", name.as_ref(), &|own| y.clone().map(|y| own.y = Some(y)));
        }
        all
    }
}
