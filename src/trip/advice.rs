//! Sizing and placing a trip over a range of speeds.

use serde::Serialize;

use super::choice::ITTC_PLACE;
use super::roughness::{self, Friction};
use super::site::Site;
use super::warnings::warnings;
use super::words::Words;
use super::{Device, Limits, Trip, Verdict};
use crate::error::{Error, Result, within};
use crate::layer::{Geometry, Model, Side, Water};
use crate::resistance::{Line, reynolds};
use crate::support::stats::least;

/// Barlow's roughness Reynolds number, which is on the model's speed.
const BARLOW_RE_K: f64 = 600.0;
/// The speeds that advice is given for, in m/s.
const SPEEDS: std::ops::RangeInclusive<f64> = 1e-3..=1e3;

/// The trip at one speed.
#[derive(Debug, Clone, PartialEq, Serialize)]
#[non_exhaustive]
pub struct Row {
    /// The model's speed, in m/s.
    pub speed_m_s: f64,
    /// Whether the verdict is that it works.
    pub works: bool,
    /// The laminar Re_θ at the trip.
    pub re_theta: f64,
    /// The pressure-gradient parameter K at the trip.
    pub k: f64,
    /// The thickness of the laminar layer at the trip, in metres.
    pub delta_m: f64,
    /// The least height that reaches the critical Re_k, in metres. It may still be marginal.
    pub height_m: f64,
    /// For a Hama strip, the layers of tape in that height.
    pub layers: Option<u32>,
    /// The height by Barlow's rule, 600 ν/U, in metres.
    pub barlow_height_m: f64,
    /// For a Hama strip, the layers of tape in that height.
    pub barlow_layers: Option<u32>,
    /// The roughness Reynolds number at the top of the fitted trip.
    pub re_k: f64,
    /// The most forward place that the [`Limits`] allow, in metres aft of the bow, if there is one.
    pub forward_x_m: Option<f64>,
    /// The parasitic drag of the fitted trip, in newtons.
    pub drag_n: f64,
    /// The friction lost over the laminar run ahead of it in newtons, if the model has a length.
    pub lost_friction_n: Option<f64>,
    /// For sand, the least height by Remmlinger's correlation in metres. Zero where a smooth wall will do.
    pub remmlinger_height_m: Option<f64>,
    /// For sand, the Re_θ at which the fitted strip starts transition.
    pub critical_re_theta: Option<f64>,
    /// For sand that starts transition, the length of the transition zone, in metres.
    pub transition_length_m: Option<f64>,
    /// What is to be expected of the fitted trip, by its height and its place.
    pub verdict: Verdict,
    /// The least height that is no longer marginal, in metres.
    pub working_height_m: f64,
    /// How the shape was solved.
    pub geometry: Geometry,
    /// The side, where the two differ.
    pub side: Option<Side>,
}

/// What to fit, and what it does at each speed. It serialises to the JSON that the command line prints.
#[derive(Debug, Clone, PartialEq, Serialize)]
#[non_exhaustive]
pub struct Advice {
    /// The kind of trip.
    pub device: Device,
    /// Its place, in metres aft of the bow.
    pub x_m: f64,
    /// The row that it is sized for: the speed that the place was chosen for, or else the lowest at
    /// which the [`Limits`] allow a trip there, or else the highest.
    #[serde(flatten)]
    pub design: Row,
    /// The height to fit in metres: the one given, or one that still works at 85 % of the design
    /// speed and is no lower than the ITTC's. Tape comes in whole layers.
    pub fitted_height_m: f64,
    /// The lowest speed at which that trip works there in m/s, if there is one below 1000 m/s.
    pub lowest_speed_m_s: Option<f64>,
    /// The ITTC's place, 5 % of the length, in metres, if the model has a length.
    pub ittc_x_m: Option<f64>,
    /// The lowest speed at which the [`Limits`] allow a trip at the ITTC's place, in m/s.
    pub ittc_lowest_speed_m_s: Option<f64>,
    /// The critical roughness Reynolds number that was used.
    pub critical_re_k: f64,
    /// The Re_k from which a trip is marginal, and that from which it works.
    pub marginal_re_k: [f64; 2],
    /// What was solved, in words.
    pub model: String,
    /// The limits that were used.
    pub limits: Limits,
    /// The advice in plain words, with the reason for each departure from the ITTC's place and sizes.
    pub recommendation: String,
    /// What throws doubt on the verdict or the forces, such as a correlation outside its range.
    pub warnings: Vec<String>,
    /// A row for each speed, from the lowest.
    pub speeds: Vec<Row>,
    /// For sand at the design speed, the friction through the transition zone.
    pub transition_zone: Vec<Friction>,
}

impl Trip {
    /// Sizes and places the trip on `model` for one or more `speeds`, from 0.001 to 1000 m/s.
    ///
    /// Where no place works and none was set, the
    /// figures are for the ITTC's.
    ///
    /// # Errors
    ///
    /// If there is no speed, one is out of range, or the place is off the model or behind laminar
    /// separation.
    pub fn advise(&self, model: &Model, water: Water, speeds: &[f64]) -> Result<Advice> {
        let mut speeds = speeds
            .iter()
            .map(|&speed| within("speed in m/s", speed, SPEEDS))
            .collect::<Result<Vec<_>>>()?;
        speeds.sort_by(f64::total_cmp);
        speeds.dedup();
        let forward = speeds
            .iter()
            .map(|&speed| self.limits.most_forward(model, speed, water))
            .collect::<Result<Vec<_>>>()?;
        let ittc = model.length().map(|length| ITTC_PLACE * length);
        let no_speed =
            || Error::setting("there is no speed to size the trip for", "give one or more");
        let place = self.place(model, water, &speeds, &forward).ok_or_else(no_speed)?;
        let x = place.x;

        let sites = speeds
            .iter()
            .map(|&speed| Site::new(model, x, speed, water))
            .collect::<Result<Vec<_>>>()?;
        let last = sites.len().checked_sub(1).ok_or_else(no_speed)?;
        let is_design = |site: &Site| {
            place.speed.map_or(self.limits.allow(&site.station), |speed| speed == site.speed)
        };
        let design = sites.iter().position(is_design).unwrap_or(last);
        let site = &sites[design];
        let height = self.height.map_or_else(|| self.fitted(site), Ok)?;
        let rows: Vec<Row> = sites
            .iter()
            .zip(forward)
            .map(|(site, forward)| self.row(site, height, forward))
            .collect();
        let lowest = |x: f64, works: &dyn Fn(&Site) -> bool| {
            let works = |speed| Site::new(model, x, speed, water).is_ok_and(|site| works(&site));
            works(*SPEEDS.end()).then(|| least(0.0, *SPEEDS.end(), works))
        };
        let zone = rows[design].transition_length_m.map(|length| roughness::zone(site, length));
        let mut advice = Advice {
            device: self.device,
            x_m: x,
            design: rows[design].clone(),
            fitted_height_m: height,
            lowest_speed_m_s: lowest(x, &|site| self.verdict(site, height) == Verdict::Works),
            ittc_x_m: ittc,
            ittc_lowest_speed_m_s: ittc
                .and_then(|x| lowest(x, &|site| self.limits.allow(&site.station))),
            critical_re_k: self.critical(),
            marginal_re_k: self.marginal_re_k(site),
            model: model.to_string(),
            limits: self.limits.clone(),
            recommendation: String::new(),
            warnings: Vec::new(),
            speeds: rows,
            transition_zone: zone.unwrap_or_default(),
        };
        advice.recommendation =
            Words { trip: self, advice: &advice, site, reason: place.reason }.recommendation();
        advice.warnings = warnings(self, &advice, site);
        Ok(advice)
    }

    /// The layers of tape that reach `height`, if this is a Hama strip.
    pub(super) fn layers(&self, height: f64) -> Option<u32> {
        (self.device == Device::Hama).then(|| (height / self.tape - 1e-9).ceil().max(1.0) as u32)
    }

    fn critical(&self) -> f64 {
        self.critical_re_k.unwrap_or(self.device.critical_re_k())
    }

    fn row(&self, site: &Site, fitted: f64, forward_x_m: Option<f64>) -> Row {
        let (height_m, barlow_height_m) =
            (site.height_for(self.critical()), BARLOW_RE_K * site.water.viscosity() / site.speed);
        let sand = (self.device == Device::Sand).then(|| self.roughness(site));
        let verdict = self.verdict(site, fitted);
        let frontal_area = fitted * self.girth * site.cosine();
        Row {
            speed_m_s: site.speed,
            works: verdict == Verdict::Works,
            re_theta: site.re_theta,
            k: site.k,
            delta_m: site.delta,
            height_m,
            layers: self.layers(height_m),
            barlow_height_m,
            barlow_layers: self.layers(barlow_height_m),
            re_k: site.re_k(fitted),
            forward_x_m,
            drag_n: site.water.dynamic_pressure(site.speed_at(fitted))
                * self.drag_coefficient
                * frontal_area,
            lost_friction_n: self.lost_friction(site),
            remmlinger_height_m: sand.map(|sand| sand.least_height(site)),
            critical_re_theta: sand.map(|sand| sand.critical_re_theta(site, fitted)),
            transition_length_m: sand.and_then(|sand| sand.zone_length(site, fitted)),
            verdict,
            working_height_m: self.working_height(site),
            geometry: site.station.geometry,
            side: site.station.side,
        }
    }

    /// Ildstad's equations 6.11 to 6.13, with the form factor applied once.
    fn lost_friction(&self, site: &Site) -> Option<f64> {
        let (length, line) = (site.model.length()?, Line::PRANDTL_SCHLICHTING);
        let reynolds = reynolds(site.speed, length, site.water).ok()?;
        let lost = line.at(reynolds).ok()?
            - line.blended(reynolds, (site.station.x_m / length).min(1.0)).ok()?;
        let area = self.wetted_area.unwrap_or(self.girth * length);
        Some(site.water.dynamic_pressure(site.speed) * area * (1.0 + self.form_factor) * lost)
    }
}
