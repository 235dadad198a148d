//! The result for one channel of one file.

use std::ops::Range;

use serde::{Deserialize, Serialize};

use crate::array::waves::{NoWaves, Waves};
use crate::campaign::decision::DecisionKind;
use crate::detect::{Comparison, Detection, Flag, ThresholdOrigin};
use crate::layer::{Geometry, Side};
use crate::transition::{Along, Curve, Observation, Profile, ReThetaOrigin};

/// The result for one channel of one file. It serialises to the JSON that the command line prints.
#[derive(Debug, Clone, PartialEq, Serialize, Deserialize)]
#[non_exhaustive]
pub struct Row {
    /// The file as it was named, or the name of a record in memory.
    pub file: String,
    /// The channel's name.
    pub channel: String,
    /// Where the row stands in its campaign, if it has one.
    #[serde(flatten)]
    pub placement: Option<Placement>,
    /// The start of what was analysed, in seconds after the file's first sample.
    pub from_s: f64,
    /// Its end, excluded.
    pub to_s: f64,
    /// What was found. Bursts are counted from the start of the file.
    #[serde(flatten)]
    pub detection: Detection,
    /// The mean of the quasi wall shear stress ((E² − E0²)/E0²)³, if a no-flow record gave E0.
    pub quasi_shear: Option<f64>,
    /// Its rms about that mean.
    pub quasi_shear_rms: Option<f64>,
    /// The number of whole cycles of the trigger or the period, if there is one.
    pub cycles: Option<usize>,
    /// The intermittency, from 0 to 1, in each of a number of equal parts of that cycle. It is empty
    /// without a cycle.
    #[serde(default, skip_serializing_if = "Vec::is_empty")]
    pub phase_intermittency: Vec<Option<f64>>,
    /// What the user has decided about it. In JSON that is their names with spaces between, or null.
    #[serde(default, with = "names")]
    pub decision: Vec<DecisionKind>,
    /// The reasons that were given for that, with bars between.
    pub reason: Option<String>,
    /// Where something was decided, the intermittency from 0 to 1 that it has without any decision.
    pub automatic_intermittency: Option<f64>,
    /// Before any decision. Results of format versions 1 and 2 do not say.
    pub(crate) threshold_from: Option<ThresholdOrigin>,
    /// The frequency in Hz of the hump that instability waves make in the laminar part's spectrum.
    pub wave_hz: Option<f64>,
    /// The rms of that hump above the rest of the spectrum, in the signal's unit.
    pub wave_rms: Option<f64>,
    /// Why there are no such numbers.
    pub wave_note: Option<String>,
    /// The mean speed in m/s, if the probe has a velocity calibration.
    pub mean_m_s: Option<f64>,
    /// The rms about that mean, in m/s.
    pub rms_m_s: Option<f64>,
    /// The mean speed of the laminar part, in m/s.
    pub laminar_mean_m_s: Option<f64>,
    /// The rms about that mean, in m/s.
    pub laminar_rms_m_s: Option<f64>,
    /// The mean speed of the bursts, in m/s.
    pub turbulent_mean_m_s: Option<f64>,
    /// The rms about that mean, in m/s.
    pub turbulent_rms_m_s: Option<f64>,
    /// The share of the samples that lie beyond that calibration, from 0 to 1.
    pub out_of_range: Option<f64>,
    /// What other methods find in the same samples. It is empty unless they were asked for.
    #[serde(default, skip_serializing_if = "Vec::is_empty")]
    pub compared: Vec<Comparison>,
}

/// The probe and the flow that a [`Row`] belongs to.
#[derive(Debug, Clone, Default, PartialEq, Serialize, Deserialize)]
#[non_exhaustive]
pub struct Placement {
    /// The probe's name.
    pub probe: String,
    /// The run's condition, or empty.
    pub condition: String,
    /// The probe's distance aft of the bow, in metres.
    pub x_m: Option<f64>,
    /// The model's speed, in m/s.
    pub speed_m_s: Option<f64>,
    /// The momentum-thickness Reynolds number at the probe, which its curve is against. `re_theta_from` says which it is.
    pub re_theta: Option<f64>,
    /// The pressure-gradient parameter K at the probe.
    pub k: Option<f64>,
    /// The probe's height above the wall, or its place across a wake, in metres.
    pub y_m: Option<f64>,
    /// The nearest sound probe ahead of this one at the same height, or empty.
    #[serde(default)]
    pub convected_from: String,
    /// The speed in m/s at which the signal travels from there to here, negative if it goes
    /// forward. `None` where the two do not correlate, or the delay is less than a sample or
    /// not good to 5 %.
    pub convection_m_s: Option<f64>,
    /// Their squared coherence, from 0 to 1, in the bands that gave the delay. `None` where they do
    /// not correlate.
    pub coherence: Option<f64>,
    /// The side that the probe is on, where that is given or matters.
    pub side: Option<Side>,
    /// How the model was solved, if it gave the Re_θ.
    pub geometry: Option<Geometry>,
    /// The angle of incidence in degrees, if the run gives one.
    pub angle_deg: Option<f64>,
    /// The probe's place across the span, in metres.
    pub z_m: Option<f64>,
    /// Where `re_theta` comes from. Results of format versions 1 and 2 do not say.
    pub re_theta_from: Option<ReThetaOrigin>,
    /// The Re_θ of the laminar layer on the model, by theory.
    pub computed_re_theta: Option<f64>,
    /// The Re_θ that traverses at this place have measured, at this speed or at speeds on both sides of it.
    pub measured_re_theta: Option<f64>,
}

impl Row {
    /// The probe's name, or outside a campaign the channel's.
    pub(crate) fn probe(&self) -> &str {
        self.placement.as_ref().map_or(&self.channel, |place| &place.probe)
    }

    /// The samples of the file that were looked at, trimmed ones too. The rows of one run share them.
    pub(crate) fn extent(&self) -> Range<usize> {
        let [from, to] =
            [self.from_s, self.to_s].map(|at| (at * self.detection.rate()).round() as usize);
        let [before, after] = self.detection.trimmed();
        from.saturating_sub(before)..to.saturating_add(after)
    }

    /// The same in seconds.
    pub(crate) fn extent_s(&self) -> [f64; 2] {
        let extent = self.extent();
        [extent.start, extent.end].map(|sample| sample as f64 / self.detection.rate())
    }

    pub(crate) fn condition(&self) -> &str {
        self.placement.as_ref().map_or("", |place| &place.condition)
    }

    pub(crate) fn angle(&self) -> Option<f64> {
        self.placement.as_ref()?.angle_deg
    }

    /// What the runs of one sweep in speed, or of one traverse, have in common.
    pub(crate) fn setup(&self) -> (&str, Option<f64>) {
        (self.condition(), self.angle())
    }

    /// What its curve has for a model, where each angle has its curves.
    pub(crate) fn angle_name(&self) -> String {
        self.angle().map_or("the model's angle".into(), |degrees| format!("angle {degrees}°"))
    }

    pub(crate) fn speed(&self) -> Option<f64> {
        self.placement.as_ref()?.speed_m_s
    }

    pub(crate) fn x(&self) -> Option<f64> {
        self.placement.as_ref()?.x_m
    }

    pub(crate) fn y(&self) -> Option<f64> {
        self.placement.as_ref()?.y_m
    }

    pub(crate) fn z(&self) -> Option<f64> {
        self.placement.as_ref()?.z_m
    }

    pub(crate) fn re_theta_from(&self) -> Option<ReThetaOrigin> {
        self.placement.as_ref()?.re_theta_from
    }

    /// Whether it has a mean speed that no fault or decision speaks against.
    pub(crate) fn has_sound_speed(&self) -> bool {
        self.mean_m_s.is_some()
            && !self.has(Flag::Excluded)
            && !Flag::SPOIL_SPEED.iter().any(|&flag| self.is_open_to(flag))
    }

    pub(crate) fn side(&self) -> Option<Side> {
        self.placement.as_ref()?.side
    }

    /// Whether the flow could pass from one to the other: they are at one height on one side.
    pub(crate) fn is_in_line_with(&self, other: &Self) -> bool {
        (self.y(), self.z(), self.side()) == (other.y(), other.z(), other.side())
    }

    pub(crate) fn position(&self, along: Along) -> Option<f64> {
        if along == Along::X { self.x() } else { self.y() }
    }

    pub(crate) fn is_on(&self, curve: &Curve) -> bool {
        (self.probe(), self.condition()) == (&*curve.probe, &*curve.condition)
            && (curve.model.is_empty() || curve.model == self.angle_name())
    }

    pub(crate) fn waves(&self) -> Option<Waves> {
        Some(Waves { hz: self.wave_hz?, rms: self.wave_rms? })
    }

    pub(crate) fn set_waves(&mut self, waves: Result<Waves, NoWaves>) {
        (self.wave_hz, self.wave_rms) = waves.ok().map(|waves| (waves.hz, waves.rms)).unzip();
        self.wave_note = waves.err().map(|why| why.to_string());
    }

    pub(crate) fn has(&self, flag: Flag) -> bool {
        self.detection.flags().contains(&flag)
    }

    /// Whether it has this flag, and no decision has dealt with that.
    pub(crate) fn is_open_to(&self, flag: Flag) -> bool {
        self.has(flag)
            && !self.has(Flag::Excluded)
            && !self.decision.contains(&DecisionKind::Accept)
    }

    /// Whether it is a guess that counts in curves and profiles, and that nobody has checked.
    pub fn is_in_doubt(&self) -> bool {
        self.is_open_to(Flag::Uncertain) && self.fault().is_none()
    }

    /// Whether it counts in curves and profiles, and is no guess.
    pub(crate) fn is_sure(&self) -> bool {
        !self.is_open_to(Flag::Uncertain) && self.fault().is_none()
    }

    /// Whether it is among the outliers of a `profile` that it is on.
    pub(crate) fn strays_from_profile(&self, profile: &Profile) -> bool {
        let label = if profile.probe.is_empty() { self.probe() } else { &self.file };
        profile.outliers.iter().any(|name| name == label)
    }

    /// The samples of the file that were not trimmed off.
    pub(crate) fn kept(&self) -> Range<usize> {
        let (extent, [before, after]) = (self.extent(), self.detection.trimmed());
        extent.start + before..extent.end - after
    }

    /// The flags that keep this row out of its curve and its profile, in words.
    pub(crate) fn fault(&self) -> Option<String> {
        let faults =
            self.detection.flags().iter().filter(|&&flag| {
                flag == Flag::Excluded || (flag.is_fault() && self.is_open_to(flag))
            });
        Some(faults.map(|flag| flag.name()).collect::<Vec<_>>().join(", "))
            .filter(|faults| !faults.is_empty())
    }

    pub(crate) fn observation(&self, by_angle: bool) -> Option<Observation> {
        let place = self.placement.as_ref()?;
        Some(Observation {
            model: if by_angle { self.angle_name() } else { String::new() },
            condition: place.condition.clone(),
            probe: place.probe.clone(),
            label: self.file.clone(),
            re_theta: place.re_theta,
            intermittency: self.detection.intermittency(),
            interval: self.detection.interval(),
            fault: self.fault(),
            re_theta_from: place.re_theta_from,
        })
    }
}

/// Kinds of decision as one text.
pub(super) mod names {
    use super::*;

    pub fn joined(kinds: &[DecisionKind]) -> String {
        kinds.iter().map(DecisionKind::to_string).collect::<Vec<_>>().join(" ")
    }

    pub fn serialize<S: serde::Serializer>(
        kinds: &[DecisionKind],
        to: S,
    ) -> Result<S::Ok, S::Error> {
        Some(joined(kinds)).filter(|text| !text.is_empty()).serialize(to)
    }

    pub fn deserialize<'de, D: serde::Deserializer<'de>>(
        from: D,
    ) -> Result<Vec<DecisionKind>, D::Error> {
        let text = Option::<String>::deserialize(from)?.unwrap_or_default();
        text.split_whitespace().map(|name| name.parse().map_err(serde::de::Error::custom)).collect()
    }
}
