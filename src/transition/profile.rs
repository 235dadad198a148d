//! Intermittency against position, and where transition lies on it.

use serde::{Deserialize, Serialize};
use serde_json::{Map, Value};
use std::fmt::Display;

use super::CurveFlag;
use super::narasimha::{self, Estimate, GROWTH, Law, PLATEAU, Sample};
use super::rise::{Bounded, Rise};
use super::shift::Midpoint;
use crate::error::{Result, within};
use crate::layer::Side;
use crate::support::stats;
use crate::traverse::VelocityProfile;

/// The law has two numbers, and as many points again are needed to see whether it holds.
const FEWEST_TO_FIT: usize = 4;
/// Two of them must lie this far from both 0 and 1.
const IN_TRANSITION: f64 = 0.05;
/// The rms by which the law may miss the points' intervals. Beyond it they are bracketed instead.
const MISFIT: f64 = 0.07;
/// With more than this share of its points astray, a profile is erratic.
const MOST_ASTRAY: f64 = 0.25;

/// The direction of a [`Profile`].
#[derive(Debug, Clone, Copy, Default, PartialEq, Eq, Hash, Serialize, Deserialize)]
#[serde(rename_all = "lowercase")]
#[non_exhaustive]
pub enum Along {
    /// Aft, along the surface.
    #[default]
    X,
    /// Away from the wall. Onset, midpoint and end are met coming in from the free stream.
    Y,
}

/// The sound results at one position.
#[derive(Debug, Clone, PartialEq, Serialize, Deserialize)]
#[non_exhaustive]
pub struct ProfilePoint {
    /// The position, in metres.
    pub position_m: f64,
    /// Their mean intermittency.
    pub intermittency: f64,
    /// Its 95 % interval, within 0 to 1.
    pub interval: [f64; 2],
    /// Their places among a campaign's rows, or among the pairs given.
    pub rows: Vec<usize>,
}

/// Intermittency against position in one run of an array, or in one traverse. Nothing is
/// extrapolated: a value that the probes do not cover is `None`. Intervals hold 95 %.
///
/// ```
/// use hotfilm::transition::Profile;
///
/// let profile = Profile::along_x(&[(0.1, 0.0), (0.2, 0.0), (0.3, 0.34), (0.4, 0.81), (0.5, 0.98)])?;
/// assert!((profile.half_m.unwrap() - 0.33).abs() < 0.005);
/// assert_eq!(profile.end_m, None);
/// # Ok::<(), hotfilm::Error>(())
/// ```
#[derive(Debug, Clone, Default, PartialEq, Serialize, Deserialize)]
#[non_exhaustive]
pub struct Profile {
    /// The file of an array's run. It is empty for a traverse.
    pub file: String,
    /// The probe of a traverse. It is empty for an array.
    pub probe: String,
    /// The condition, or empty.
    pub condition: String,
    /// The speed, in m/s.
    pub speed_m_s: Option<f64>,
    /// The direction in which the position changes.
    pub along: Along,
    /// The other coordinate in metres, if it is given: x for a profile along y, and y for one along x.
    pub at_m: Option<f64>,
    /// Where the intermittency leaves 0, in metres.
    pub onset_m: Option<f64>,
    /// Where it is 0.5.
    pub half_m: Option<f64>,
    /// Where it is 0.99.
    pub end_m: Option<f64>,
    /// The interval of the onset.
    pub onset_interval: Option<[f64; 2]>,
    /// The interval of the midpoint.
    pub half_interval: Option<[f64; 2]>,
    /// The interval of the end.
    pub end_interval: Option<[f64; 2]>,
    /// Narasimha's λ in metres, the way for a unit of ξ, if the law was fitted.
    pub length_m: Option<f64>,
    /// The interval of that length.
    pub length_interval: Option<[f64; 2]>,
    /// nσ = 0.412 U/λ², the spots born in a second on a metre of span times Emmons's propagation
    /// parameter, in 1/(m s). It needs the fit and the speed.
    pub spot_rate: Option<f64>,
    /// The interval of that rate.
    pub spot_rate_interval: Option<[f64; 2]>,
    /// The same without dimension, nσν²/U³.
    pub spot_parameter: Option<f64>,
    /// Why values are missing, or what to bear in mind about them.
    pub flags: Vec<CurveFlag>,
    /// Each probe or run that was left out for a fault, with the reason.
    pub left_out: Vec<String>,
    /// Each that is in the other state from both its neighbours, and so does not count.
    pub outliers: Vec<String>,
    /// The sound results in rising order of position.
    pub points: Vec<ProfilePoint>,
    /// All its rows among a campaign's, faulty ones too, in rising order of position.
    pub rows: Vec<usize>,
    /// The side that its probes are on, where that is given or matters.
    pub side: Option<Side>,
    /// Where Abu-Ghannam and Shaw expect onset on a smooth wall, in metres, if the campaign gives the
    /// turbulence level and the layer is still attached there.
    pub natural_onset_m: Option<f64>,
    /// The angle of incidence in degrees, if its runs give one.
    pub angle_deg: Option<f64>,
    /// The model's chord or length in metres, if it has one.
    pub chord_m: Option<f64>,
    /// The speed over the kinematic viscosity, in 1/m.
    pub reynolds_per_m: Option<f64>,
    /// The frequency in Hz of the instability waves that most probes share, where they are strongest.
    pub wave_hz: Option<f64>,
    /// The slope of the logarithm of their rms against x up to there, in 1/m. It takes the probes to be
    /// equally sensitive.
    pub wave_growth_per_m: Option<f64>,
    /// The interval of that slope, from the scatter of the probes about it.
    pub wave_growth_interval: Option<[f64; 2]>,
    /// Why the frequency or the slope is missing.
    pub wave_note: Option<String>,
    /// The speed at which the fronts of spots travel along an array, in m/s.
    pub spot_front_m_s: Option<f64>,
    /// The interval of that speed.
    pub spot_front_interval: Option<[f64; 2]>,
    /// The speed of their tails, in m/s.
    pub spot_tail_m_s: Option<f64>,
    /// The interval of that speed.
    pub spot_tail_interval: Option<[f64; 2]>,
    /// Why one or both of those speeds are missing.
    pub spot_note: Option<String>,
    /// The place across the span in metres, if its runs give one.
    pub z_m: Option<f64>,
    /// The layer or the wake, if it runs along y and its probes have a velocity calibration.
    pub velocity: Option<VelocityProfile>,
    /// The fitted law's midpoint, which the probes may not cover, and its plateaus.
    law: Option<[f64; 3]>,
}

/// One sound result.
#[derive(Debug, Clone)]
pub(crate) struct Measured {
    pub position: f64,
    pub intermittency: f64,
    pub interval: [f64; 2],
    pub row: usize,
    /// What to call it in notes.
    pub label: String,
}

impl Profile {
    /// From pairs of a distance aft in metres, zero or more, and an intermittency from 0 to 1.
    ///
    /// # Errors
    ///
    /// If a value is out of range.
    pub fn along_x(pairs: &[(f64, f64)]) -> Result<Self> {
        let measured = |(row, &(x, share)): (usize, &(f64, f64))| {
            Ok(Measured {
                position: within("distance aft", x, 0.0..=f64::INFINITY)?,
                intermittency: within("intermittency", share, 0.0..=1.0)?,
                interval: [share; 2],
                row,
                label: format!("x = {x} m"),
            })
        };
        let mut profile = Self::default();
        profile.place(pairs.iter().enumerate().map(measured).collect::<Result<_>>()?);
        Ok(profile)
    }

    /// The fitted law's intermittency at `x` metres, if the law was fitted.
    pub fn intermittency_at(&self, x: f64) -> Option<f64> {
        let [half, floor, ceiling] = self.law?;
        Some(Law { half, length: self.length_m?, plateaus: [floor, ceiling] }.intermittency(x))
    }

    /// The Re_θ of the whole layer that it has crossed, if it has.
    pub(crate) fn measured_re_theta(&self) -> Option<f64> {
        self.velocity
            .as_ref()
            .filter(|layer| layer.is_whole_layer())
            .map(|layer| layer.measured_re_theta)
    }

    /// Of a profile along x.
    pub(crate) fn midpoint(&self) -> Option<Midpoint> {
        let ends = [self.points.first(), self.points.last()].map(|end| Some(end?.position_m));
        super::curve::midpoint(self.half_m.zip(self.half_interval), &self.flags, ends)
    }

    /// Takes the points, and places transition among them.
    pub(crate) fn place(&mut self, mut measured: Vec<Measured>) {
        measured.sort_by(|a, b| a.position.total_cmp(&b.position));
        let mut groups: Vec<_> = measured.chunk_by(|a, b| a.position == b.position).collect();
        self.points = groups.iter().map(|group| ProfilePoint::of(group)).collect();
        let sign = if self.along == Along::Y { -1.0 } else { 1.0 };
        let mut points: Vec<_> = self.points.iter().map(|point| point.bounded(sign)).collect();
        if self.along == Along::Y {
            points.reverse();
            groups.reverse();
        }
        if points.len() < 2 {
            return self.flags.push(CurveFlag::TooFewPlaces);
        }
        let rise = Rise::of(&points);
        let astray = rise.strays.iter().filter(|&&index| !points[index].is_guess()).count();
        if astray as f64 > MOST_ASTRAY * points.len() as f64 {
            return self.flags.push(CurveFlag::Erratic);
        }
        if rise.points.is_empty() {
            return self.flags.push(CurveFlag::TooFewPlaces);
        }
        let strays = rise.strays.iter().flat_map(|&index| groups[index]);
        self.outliers = strays.map(|stray| stray.label.clone()).collect();
        let fitted = self.fit(&rise.points);
        let mut marks = fitted.unwrap_or_else(|| rise.brackets());
        let turbulent_at_first = rise.points[0].sample.share >= 0.5;
        let earliest = rise.earliest.filter(|_| marks[1].is_some());
        for mark in marks.iter_mut().flatten() {
            mark.interval[0] = mark.interval[0].min(earliest.unwrap_or(f64::INFINITY));
        }
        let [onset, half, end] = marks.map(|mark| mark.is_some());
        let is_sure = |turbulent: bool| {
            points.iter().any(|point| !point.is_guess() && (point.sample.share >= 0.5) == turbulent)
        };
        let guessed = match half {
            true => !is_sure(false) || !is_sure(true),
            false if turbulent_at_first => points[0].is_guess(),
            false => points.iter().any(Bounded::is_guess),
        };
        let flags = [
            (CurveFlag::Uncertain, guessed && points.iter().any(Bounded::is_guess)),
            (CurveFlag::AlwaysTurbulent, !half && turbulent_at_first),
            (CurveFlag::NotReached, !half && !turbulent_at_first),
            (CurveFlag::OnsetNotSeen, half && !onset),
            (CurveFlag::EndNotReached, half && !end),
            (CurveFlag::Bracketed, fitted.is_none() && (onset || half || end)),
            (CurveFlag::Ambiguous, earliest.is_some()),
            // Close to a wall, intermittency falls again as a matter of course.
            (CurveFlag::Relaminarises, rise.falls && self.along == Along::X),
        ];
        self.flags.extend(flags.into_iter().filter_map(|(flag, holds)| holds.then_some(flag)));
        let [onset, half, end] =
            marks.map(|mark| Estimate::parts(mark.map(|mark| mark.map(|place| sign * place))));
        (self.onset_m, self.onset_interval) = onset;
        (self.half_m, self.half_interval) = half;
        (self.end_m, self.end_interval) = end;
    }

    /// Fits the law if the points allow it, and gives the marks that they cover.
    fn fit(&mut self, points: &[Bounded]) -> Option<[Option<Estimate>; 3]> {
        let samples: Vec<Sample> = points.iter().map(|point| point.sample).collect();
        let inside = |margin: f64| {
            samples.iter().filter(|sample| (margin..=1.0 - margin).contains(&sample.share)).count()
        };
        let enough = samples.len() >= FEWEST_TO_FIT && inside(IN_TRANSITION) > 1;
        if self.along != Along::X || !enough || inside(PLATEAU) == 0 {
            return None;
        }
        let fit = narasimha::fit(&samples);
        let misses = points.iter().map(|point| {
            let fitted = fit.law.intermittency(point.sample.place);
            fitted - fitted.max(point.interval[0]).min(point.interval[1])
        });
        let span = samples[0].place..=samples[samples.len() - 1].place;
        let rises = samples[samples.len() - 1].share - samples[0].share;
        if misses.map(|miss| miss * miss).sum::<f64>() > samples.len() as f64 * MISFIT * MISFIT
            || rises < 2.0 * PLATEAU
        {
            return None;
        }
        // The sensors of an array see the same spots, so chance in their number does not average out.
        // It scales −ln(1 − γ) everywhere alike, and so the length by half as much.
        let from_half = |point: &&Bounded| (point.sample.share - 0.5).abs();
        let middle = points.iter().min_by(|a, b| from_half(a).total_cmp(&from_half(b)))?;
        let [fewest, most] = middle.interval.map(|share| -(1.0 - share.clamp(0.01, 0.99)).ln());
        let shared = if self.probe.is_empty() { (most / fewest).powf(0.25) - 1.0 } else { 0.0 };
        let widened = |mark: Estimate, size: f64| {
            let [below, above] = mark.interval.map(|end| (end - mark.value).hypot(shared * size));
            Estimate { interval: [mark.value - below, mark.value + above], ..mark }
        };
        let length = widened(fit.length.map(f64::ln), 1.0).map(f64::exp);
        (self.length_m, self.length_interval) = Estimate::parts(Some(length));
        self.law = Some([fit.law.half, fit.law.plateaus[0], fit.law.plateaus[1]]);
        let covered = |mark: Estimate| {
            let whole = widened(mark, mark.value - fit.marks[0].value).map(|x| x.max(0.0));
            span.contains(&mark.value).then_some(whole)
        };
        Some(fit.marks.map(covered))
    }

    /// Works out the spot production rate under an `edge` speed in m/s and a `viscosity` in m²/s.
    pub(crate) fn count_spots(&mut self, edge: f64, viscosity: f64) {
        let length = self.length_m.zip(self.length_interval);
        let length = length.map(|(value, interval)| Estimate { value, interval });
        let rate = length.map(|length| length.map(|length| GROWTH * edge / (length * length)));
        (self.spot_rate, self.spot_rate_interval) = Estimate::parts(rate);
        self.spot_parameter = self.spot_rate.map(|rate| rate * viscosity.powi(2) / edge.powi(3));
    }

    /// The fields but for the points, each a scalar or a list of texts, with the marks under x or y.
    pub(crate) fn flat(&self) -> Map<String, Value> {
        let mut flat = Map::new();
        self.each_cell(|name, value| drop(flat.insert(name.to_string(), value)));
        flat
    }

    /// The values of [`flat`](Self::flat) alone, which are far quicker to make. Every profile has the same names.
    pub(crate) fn cells(&self) -> Vec<Value> {
        let mut cells = Vec::new();
        self.each_cell(|_, value| cells.push(value));
        cells
    }

    fn each_cell(&self, mut put: impl FnMut(&dyn Display, Value)) {
        put(&"file", (&*self.file).into());
        put(&"probe", (&*self.probe).into());
        put(&"condition", (&*self.condition).into());
        put(&"speed_m_s", self.speed_m_s.into());
        let mut estimate =
            |name: &dyn Display, unit: &str, value: Option<f64>, ends: Option<[f64; 2]>| {
                put(&format_args!("{name}{unit}"), value.into());
                put(&format_args!("{name}_low{unit}"), ends.map(|[low, _]| low).into());
                put(&format_args!("{name}_high{unit}"), ends.map(|[_, high]| high).into());
            };
        for (along, axis) in [(Along::X, "x"), (Along::Y, "y")] {
            for (mark, value, ends) in [
                ("onset", self.onset_m, self.onset_interval),
                ("half", self.half_m, self.half_interval),
                ("end", self.end_m, self.end_interval),
            ] {
                let (value, ends) = value.zip(ends).filter(|_| along == self.along).unzip();
                estimate(&format_args!("{axis}_{mark}"), "_m", value, ends);
            }
        }
        estimate(&"length", "_m", self.length_m, self.length_interval);
        estimate(&"spot_rate", "", self.spot_rate, self.spot_rate_interval);
        put(&"spot_parameter", self.spot_parameter.into());
        put(&"x_m", self.at_m.filter(|_| self.along == Along::Y).into());
        put(&"y_m", self.at_m.filter(|_| self.along == Along::X).into());
        put(&"flags", self.flags.iter().map(CurveFlag::to_string).collect());
        put(&"left_out", self.left_out.clone().into());
        put(&"outliers", self.outliers.clone().into());
        put(&"side", self.side.map_or(String::new(), |side| side.to_string()).into());
        put(&"x_natural_m", self.natural_onset_m.into());
        put(&"angle_deg", self.angle_deg.into());
        put(&"chord_m", self.chord_m.into());
        put(&"reynolds_per_m", self.reynolds_per_m.into());
        put(&"wave_hz", self.wave_hz.into());
        put(&"wave_growth_per_m", self.wave_growth_per_m.into());
        put(&"wave_growth_low_per_m", self.wave_growth_interval.map(|[low, _]| low).into());
        put(&"wave_growth_high_per_m", self.wave_growth_interval.map(|[_, high]| high).into());
        put(&"wave_note", self.wave_note.clone().unwrap_or_default().into());
        for (edge, speed, ends) in [
            ("front", self.spot_front_m_s, self.spot_front_interval),
            ("tail", self.spot_tail_m_s, self.spot_tail_interval),
        ] {
            put(&format_args!("spot_{edge}_m_s"), speed.into());
            put(&format_args!("spot_{edge}_low_m_s"), ends.map(|[low, _]| low).into());
            put(&format_args!("spot_{edge}_high_m_s"), ends.map(|[_, high]| high).into());
        }
        put(&"spot_note", self.spot_note.clone().unwrap_or_default().into());
        put(&"z_m", self.z_m.into());
        for (name, value) in VelocityProfile::flat(self.velocity.as_ref()).iter() {
            put(name, value.clone());
        }
    }
}

impl ProfilePoint {
    fn of(group: &[Measured]) -> Self {
        let values = |value: &dyn Fn(&Measured) -> f64| group.iter().map(value).collect::<Vec<_>>();
        let shares = values(&|repeat| repeat.intermittency);
        let (mean, error) = (stats::mean(&shares), (group.len() as f64).sqrt().recip());
        // Repeats are as sure as their own intervals allow, unless they scatter more.
        let reach = |end: usize| {
            let usual = stats::mean(&values(&|run| (run.interval[end] - run.intermittency).abs()));
            error * usual.max(2.0 * stats::variance(&shares).sqrt())
        };
        Self {
            position_m: group[0].position,
            intermittency: mean,
            interval: [(mean - reach(0)).max(0.0), (mean + reach(1)).min(1.0)],
            rows: group.iter().map(|repeat| repeat.row).collect(),
        }
    }

    /// With a place that grows towards turbulence, as `sign` times the position does.
    fn bounded(&self, sign: f64) -> Bounded {
        // An interval that reaches far to one side may hold another reading of the record.
        let error = self
            .interval
            .map(|end| (end - self.intermittency).abs())
            .into_iter()
            .fold(0.0, f64::max)
            / 2.0;
        let sample = Sample { place: sign * self.position_m, share: self.intermittency, error };
        Bounded { sample, interval: self.interval }
    }
}
