//! One probe's runs under one condition, and what they say of transition.

use serde::{Deserialize, Serialize};
use serde_json::{Map, Value};

use super::ReThetaOrigin;
use super::narasimha::{self, Estimate, Law, Sample};
use super::shift::{Midpoint, Shift};
use crate::error::{Result, positive, within};
use crate::layer::Geometry;
use crate::support::{label, stats};

/// Runs within this share of each other in Re_θ are repeats.
const SAME: f64 = 0.003;
/// A run this far from the law is wild.
const WILD: f64 = 0.3;
/// With more than this share of its runs wild, about one in six, a curve is erratic.
const MOST_WILD: f64 = 0.17;
/// Runs that all lie in mid-transition make a curve if the law leaves less than this of their variance.
const UNEXPLAINED: f64 = 0.25;

/// One probe's intermittency in one run.
#[derive(Debug, Clone, Default, PartialEq)]
#[non_exhaustive]
pub struct Observation {
    /// The model's name, or empty.
    pub model: String,
    /// The run's condition, or empty.
    pub condition: String,
    /// The probe's name.
    pub probe: String,
    /// What to call the run in notes, such as its file.
    pub label: String,
    /// Re_θ at the probe, above zero. A run without it is left out.
    pub re_theta: Option<f64>,
    /// From 0 to 1. A run without it is left out.
    pub intermittency: Option<f64>,
    /// The run's own 95 % interval, if it has one.
    pub interval: Option<[f64; 2]>,
    /// What is wrong with the run, if anything. It is then left out.
    pub fault: Option<String>,
    /// Where its Re_θ comes from. Computed ones are left out where the same probe has measured ones.
    pub re_theta_from: Option<ReThetaOrigin>,
}

impl Observation {
    /// A sound run at Re_θ above zero, with an intermittency from 0 to 1.
    pub fn new(
        condition: impl Into<String>,
        probe: impl Into<String>,
        re_theta: f64,
        intermittency: f64,
    ) -> Self {
        Self {
            condition: condition.into(),
            probe: probe.into(),
            label: format!("Re_θ {re_theta:.0}"),
            re_theta: Some(re_theta),
            intermittency: Some(intermittency),
            re_theta_from: Some(ReThetaOrigin::Given),
            ..Self::default()
        }
    }

    /// Gives labels that are one their first spelling, and returns a warning for each other spelling.
    pub(crate) fn unify(all: &mut [Self]) -> Vec<String> {
        [
            label::unify("models", all.iter_mut().map(|run| &mut run.model)),
            label::unify("conditions", all.iter_mut().map(|run| &mut run.condition)),
            label::unify("probes", all.iter_mut().map(|run| &mut run.probe)),
        ]
        .concat()
    }

    /// Gives a fault to each whose Re_θ is computed, if its probe has measured ones.
    pub(crate) fn leave_out_computed(all: &mut [Self]) {
        let measured =
            all.iter().filter(|run| run.re_theta_from.is_some_and(ReThetaOrigin::is_measured));
        let probes: std::collections::HashSet<String> =
            measured.map(|run| run.probe.clone()).collect();
        for run in all.iter_mut().filter(|run| probes.contains(&run.probe)) {
            if run.re_theta_from == Some(ReThetaOrigin::Computed) {
                run.fault.get_or_insert("its Re_θ is not measured".into());
            }
        }
    }

    pub(super) fn key(&self) -> [&str; 3] {
        [&self.model, &self.condition, &self.probe]
    }

    pub(crate) fn check(&self) -> Result<()> {
        let re_theta = self.re_theta.map(|re_theta| positive("Re_θ", re_theta));
        let share = self.intermittency.map(|share| within("intermittency", share, 0.0..=1.0));
        let mut checks = re_theta.into_iter().chain(share);
        checks.try_for_each(|checked| checked.map(drop)).map_err(|e| e.at(&self.label))
    }
}

/// The runs at one Re_θ.
#[derive(Debug, Clone, PartialEq, Serialize, Deserialize)]
#[non_exhaustive]
pub struct Point {
    /// Their mean Re_θ.
    pub re_theta: f64,
    /// Their mean intermittency.
    pub intermittency: f64,
    /// The 95 % precision limit of that mean by Student's t, if there are two runs or more.
    pub precision_limit: Option<f64>,
    /// The mean with its precision limit, kept within 0 to 1, or a lone run's own interval.
    pub interval: Option<[f64; 2]>,
    /// The places of the runs among the observations, which in a campaign are its rows.
    pub runs: Vec<usize>,
    /// Whether one of them is among the curve's outliers. Results of format versions 1 and 2 do not say.
    #[serde(default)]
    pub stray: bool,
}

/// Why a curve or a profile lacks some of its values, or what to bear in mind about them. In a
/// profile, read probes or positions for runs.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Hash, Serialize, Deserialize, strum::Display)]
#[serde(rename_all = "kebab-case")]
#[strum(serialize_all = "kebab-case")]
#[non_exhaustive]
pub enum CurveFlag {
    /// The runs end before the midpoint of transition.
    NotReached,
    /// The runs start beyond the midpoint.
    AlwaysTurbulent,
    /// The onset lies below the lowest run.
    OnsetNotSeen,
    /// The end lies above the highest run.
    EndNotReached,
    /// Transition lies between two runs, which are given as its onset and end.
    Bracketed,
    /// The runs follow no transition curve.
    Erratic,
    /// There are no sound runs, or only transitional ones at one Re_θ.
    TooFewRuns,
    /// A profile has sound results at fewer than two positions.
    TooFewPlaces,
    /// Two neighbours in a profile contradict each other. The later transition is given, and the
    /// intervals hold both.
    Ambiguous,
    /// What a profile says of its midpoint rests on results that may be in either state.
    Uncertain,
    /// A profile falls again further aft. Its values are those of the first rise.
    Relaminarises,
}

/// Transition at one probe under one condition. Nothing is extrapolated: a value that the runs do not
/// cover is `None`. Intervals hold 95 %. It serialises to the JSON that the command line prints.
///
/// ```
/// use hotfilm::transition::{CurveFlag, Observation, curves};
///
/// let runs = [(300.0, 0.0), (350.0, 0.0), (400.0, 0.2), (450.0, 0.6), (480.0, 0.8)];
/// let runs = runs.map(|(re_theta, share)| Observation::new("no trip", "P1", re_theta, share));
/// let curve = &curves(&runs, None)?[0];
/// assert!(curve.re_theta_half.is_some_and(|half| (430.0..445.0).contains(&half)));
/// assert!(curve.re_theta_end.is_none() && curve.flags.contains(&CurveFlag::EndNotReached));
/// # Ok::<(), hotfilm::Error>(())
/// ```
#[derive(Debug, Clone, Default, PartialEq, Serialize, Deserialize)]
#[non_exhaustive]
pub struct Curve {
    /// The model's name, or empty.
    pub model: String,
    /// The condition, or empty.
    pub condition: String,
    /// The probe's name.
    pub probe: String,
    /// Re_θ where the intermittency leaves 0.
    pub re_theta_onset: Option<f64>,
    /// Re_θ where it is 0.5.
    pub re_theta_half: Option<f64>,
    /// Re_θ where it is 0.99.
    pub re_theta_end: Option<f64>,
    /// The interval of the onset.
    pub onset_interval: Option<[f64; 2]>,
    /// The interval of the midpoint.
    pub half_interval: Option<[f64; 2]>,
    /// The interval of the end.
    pub end_interval: Option<[f64; 2]>,
    /// The rise in Re_θ for a unit of Narasimha's ξ at the midpoint, if the law was fitted.
    pub length: Option<f64>,
    /// The untripped condition, unless it is this one or there is none.
    pub baseline: Option<String>,
    /// How much lower in Re_θ the midpoint is than the baseline's.
    pub momentum_jump: Option<f64>,
    /// The interval of that jump.
    pub jump_interval: Option<[f64; 2]>,
    /// How much lower the end is than the baseline's.
    pub momentum_jump_end: Option<f64>,
    /// Why values are missing, or what to bear in mind about them.
    pub flags: Vec<CurveFlag>,
    /// Each run that was left out, with the reason.
    pub left_out: Vec<String>,
    /// Each run that lies far from the fit, and so hardly counts in it.
    pub outliers: Vec<String>,
    /// The rise in Re_θ² for a unit of ξ. Results of format version 1 lack it, and their law is
    /// linear in Re_θ.
    pub length_squared: Option<f64>,
    /// The intermittency from which the fitted law rises, 0 to 0.1.
    pub laminar_plateau: Option<f64>,
    /// The intermittency to which it rises, 0.9 to 1. Onset, midpoint and end count between the two.
    pub turbulent_plateau: Option<f64>,
    /// How a campaign's model was solved, if it gave the Re_θ.
    pub geometry: Option<Geometry>,
    /// The Re_θ at the probe at which Abu-Ghannam and Shaw expect onset on a smooth wall to reach it,
    /// if a campaign gives the turbulence level.
    pub natural_re_theta: Option<f64>,
    /// The same by Mayle.
    pub mayle_re_theta: Option<f64>,
    /// The sound runs in rising order, with repeats together.
    pub points: Vec<Point>,
    /// Where their Re_θ comes from. Results of format versions 1 and 2 do not say.
    pub re_theta_from: Option<ReThetaOrigin>,
}

/// Of a curve or a profile with these `flags` and these two `ends`, if one was `found` or it lies beyond an end.
pub(super) fn midpoint(
    found: Option<(f64, [f64; 2])>,
    flags: &[CurveFlag],
    ends: [Option<f64>; 2],
) -> Option<Midpoint> {
    let has = |flag| flags.contains(&flag);
    match found {
        _ if has(CurveFlag::Uncertain) => None,
        Some((value, interval)) => {
            Some(Midpoint::Found { value, interval, is_bracketed: has(CurveFlag::Bracketed) })
        }
        None if has(CurveFlag::AlwaysTurbulent) => ends[0].map(Midpoint::Before),
        None if has(CurveFlag::NotReached) => ends[1].map(Midpoint::Beyond),
        None => None,
    }
}

impl Point {
    fn of(observations: &[Observation], runs: &[(f64, f64, usize)]) -> Self {
        let (re_thetas, shares): (Vec<f64>, Vec<f64>) =
            runs.iter().map(|run| (run.0, run.1)).unzip();
        let (mean, limit) = (stats::mean(&shares), stats::precision_limit(&shares));
        Self {
            re_theta: stats::mean(&re_thetas),
            intermittency: mean,
            precision_limit: limit,
            interval: limit.map_or(observations[runs[0].2].interval, |limit| {
                Some([(mean - limit).max(0.0), (mean + limit).min(1.0)])
            }),
            runs: runs.iter().map(|run| run.2).collect(),
            stray: false,
        }
    }
}

impl Curve {
    /// Whether its Re_θ comes from traverses.
    pub(crate) fn is_measured(&self) -> bool {
        self.re_theta_from.is_some_and(ReThetaOrigin::is_measured)
    }

    pub(super) fn fit(observations: &[Observation], group: &[usize]) -> Self {
        let [model, condition, probe] = observations[group[0]].key().map(String::from);
        let mut curve = Self { model, condition, probe, ..Self::default() };
        let mut sound = Vec::new();
        for (index, run) in group.iter().map(|&index| (index, &observations[index])) {
            match (&run.fault, run.re_theta, run.intermittency) {
                (None, Some(re_theta), Some(share)) => sound.push((re_theta, share, index)),
                (fault, re_theta, _) => {
                    let lacking = if re_theta.is_none() { "no Re_θ" } else { "no intermittency" };
                    let cause = fault.as_deref().unwrap_or(lacking);
                    curve.left_out.push(format!("{}: {cause}", run.label));
                }
            }
        }
        curve.re_theta_from =
            ReThetaOrigin::of_all(sound.iter().map(|run| observations[run.2].re_theta_from));
        sound.sort_by(|a, b| a.0.total_cmp(&b.0));
        for repeats in stats::alike(&sound, SAME, |run| run.0) {
            curve.points.push(Point::of(observations, repeats));
        }
        match curve.points[..] {
            [Point { intermittency: ..0.1, .. }] => curve.flags.push(CurveFlag::NotReached),
            [Point { intermittency: 0.9.., .. }] => curve.flags.push(CurveFlag::AlwaysTurbulent),
            [] | [_] => curve.flags.push(CurveFlag::TooFewRuns),
            _ => curve.place_transition(observations),
        }
        curve
    }

    fn place_transition(&mut self, observations: &[Observation]) {
        // The median of repeats, so that one wild run among them does not drag their point.
        let summary = |point: &Point| {
            let runs = || point.runs.iter().map(|&run| &observations[run]);
            let shares: Vec<f64> = runs().filter_map(|run| run.intermittency).collect();
            let middle = stats::median(shares.iter().copied());
            let is_tame = |share: &f64| shares.len() < 3 || (share - middle).abs() < WILD;
            let tame: Vec<f64> = shares.iter().copied().filter(is_tame).collect();
            let intervals = runs().filter_map(|run| run.interval);
            let widest = intervals.map(|[low, high]| (high - low) / 4.0).fold(0.0, f64::max);
            let error = widest / (tame.len() as f64).sqrt();
            Sample { place: point.re_theta, share: stats::mean(&tame), error }
        };
        let points: Vec<Sample> = self.points.iter().map(summary).collect();
        let squared = |point: &Sample| Sample { place: point.place.powi(2), ..*point };
        let fit = narasimha::fit(&points.iter().map(squared).collect::<Vec<_>>());
        let law = |re_theta: f64| fit.law.intermittency(re_theta * re_theta);
        let marks = fit.marks.map(|mark| mark.map(|square| square.max(0.0).sqrt()));
        let is_wild = |re_theta: f64, share: f64| {
            // On a steep curve a small error in Re_θ is a large one in intermittency.
            let [low, high] = [0.99, 1.01].map(|scale| law(scale * re_theta));
            share < low - WILD || share > high + WILD
        };
        let runs = self.points.iter().flat_map(|point| &point.runs).map(|&run| &observations[run]);
        let wild = |run: &&Observation| {
            run.re_theta.zip(run.intermittency).is_some_and(|(re, share)| is_wild(re, share))
        };
        self.outliers = runs.clone().filter(wild).map(|run| run.label.clone()).collect();
        let tame: Vec<&Sample> =
            points.iter().filter(|point| !is_wild(point.place, point.share)).collect();
        let level = |test: fn(f64) -> bool| tame.iter().all(|point| test(point.share));
        let (first, last) = (points[0].place, points[points.len() - 1].place);
        // A curve that only hovers, with neither a laminar nor a turbulent side nor a rise, is none.
        let (shares, misses): (Vec<f64>, Vec<f64>) =
            points.iter().map(|point| (point.share, point.share - law(point.place))).unzip();
        let hovers = level(|share| (0.3..0.7).contains(&share))
            && points.len() > 3
            && stats::variance(&misses) >= UNEXPLAINED * stats::variance(&shares);
        let half = marks[1].value;

        if self.outliers.len() as f64 > MOST_WILD * runs.count() as f64 || hovers {
            self.outliers.clear();
            return self.flags.push(CurveFlag::Erratic);
        }
        for point in &mut self.points {
            point.stray = point.runs.iter().any(|&run| wild(&&observations[run]));
        }
        if half > last || level(|share| share < 0.5) {
            self.flags.push(CurveFlag::NotReached);
        } else if half < first || level(|share| share > 0.5) {
            self.flags.push(CurveFlag::AlwaysTurbulent);
        } else if let Some([below, above]) =
            tame.windows(2).find(|pair| pair[0].share <= 0.1 && pair[1].share >= 0.9)
            && (below.place..=above.place).contains(&half)
        {
            let interval = [below.place, above.place];
            let values = [below.place, below.midpoint_towards(above), above.place];
            self.set(values.map(|value| Some(Estimate { value, interval })));
            self.flags.push(CurveFlag::Bracketed);
        } else {
            let covered = marks.map(|mark| (first..=last).contains(&mark.value).then_some(mark));
            self.flags.extend(covered[0].is_none().then_some(CurveFlag::OnsetNotSeen));
            self.flags.extend(covered[2].is_none().then_some(CurveFlag::EndNotReached));
            (self.length, self.length_squared) =
                (Some(fit.law.length / (2.0 * half)), Some(fit.law.length));
            [self.laminar_plateau, self.turbulent_plateau] = fit.law.plateaus.map(Some);
            self.set(covered);
        }
    }

    fn set(&mut self, marks: [Option<Estimate>; 3]) {
        let [onset, half, end] = marks.map(Estimate::parts);
        (self.re_theta_onset, self.onset_interval) = onset;
        (self.re_theta_half, self.half_interval) = half;
        (self.re_theta_end, self.end_interval) = end;
    }

    pub(crate) fn midpoint(&self) -> Option<Midpoint> {
        let ends = [self.points.first(), self.points.last()].map(|end| Some(end?.re_theta));
        midpoint(self.re_theta_half.zip(self.half_interval), &self.flags, ends)
    }

    pub(super) fn compare_with(&mut self, base: &Self) {
        if base.condition == self.condition {
            return;
        }
        self.baseline = Some(base.condition.clone());
        self.momentum_jump_end =
            base.re_theta_end.zip(self.re_theta_end).map(|(base, end)| base - end);
        let both = self.midpoint().zip(base.midpoint());
        if let Some(Shift::By(jump, interval)) = both.and_then(|(it, base)| it.shift_from(base)) {
            (self.momentum_jump, self.jump_interval) = (Some(jump), Some(interval));
        }
    }

    /// The fields but for the points, each a scalar or a list of texts.
    pub(crate) fn flat(&self) -> Map<String, Value> {
        let mut flat = Map::new();
        let Ok(Value::Object(fields)) = serde_json::to_value(self) else { return flat };
        for (name, value) in fields.into_iter().filter(|(name, _)| name != "points") {
            match name.strip_suffix("interval") {
                Some(of) => flat.extend([
                    (format!("{of}low"), value[0].clone()),
                    (format!("{of}high"), value[1].clone()),
                ]),
                None => flat.extend([(name, value)]),
            }
        }
        flat
    }

    /// The fitted law's intermittency at `re_theta`, if the law was fitted.
    pub fn intermittency_at(&self, re_theta: f64) -> Option<f64> {
        let plateaus = [self.laminar_plateau.unwrap_or(0.0), self.turbulent_plateau.unwrap_or(1.0)];
        let (power, length) = self.length_squared.map_or((1, self.length?), |length| (2, length));
        let law = Law { half: self.re_theta_half?.powi(power), length, plateaus };
        Some(law.intermittency(re_theta.max(0.0).powi(power)))
    }
}
