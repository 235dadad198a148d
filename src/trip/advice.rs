//! Sizing and placing a trip over a range of speeds.

use serde::Serialize;

use super::limits::{least, up_to};
use super::roughness::{self, Friction};
use super::site::Site;
use super::{Device, Limits, Trip, words};
use crate::error::{Error, Result, within};
use crate::layer::{Model, Water};
use crate::resistance::{Line, reynolds};

/// The ITTC's place for a trip, as a share of the length.
const ITTC_PLACE: f64 = 0.05;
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
    /// Whether the [`Limits`] allow a trip at this place, and the fitted one is tall enough.
    pub works: bool,
    /// The laminar Re_θ at the trip.
    pub re_theta: f64,
    /// The pressure-gradient parameter K at the trip.
    pub k: f64,
    /// The thickness of the laminar layer at the trip, in metres.
    pub delta_m: f64,
    /// The least height that reaches the critical Re_k, in metres.
    pub height_m: f64,
    /// For a Hama strip, the layers of tape in that height.
    pub layers: Option<u32>,
    /// The height by Barlow's rule, 600 ν/U, in metres.
    pub barlow_height_m: f64,
    /// For a Hama strip, the layers of tape in that height.
    pub barlow_layers: Option<u32>,
    /// The roughness Reynolds number at the top of the fitted trip.
    pub re_k: f64,
    /// The most forward place where any trip can work, in metres aft of the bow, if there is one.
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
}

/// What to fit, and what it does at each speed. It serialises to the JSON that the command line prints.
#[derive(Debug, Clone, PartialEq, Serialize)]
#[non_exhaustive]
pub struct Advice {
    /// The kind of trip.
    pub device: Device,
    /// Its place, in metres aft of the bow.
    pub x_m: f64,
    /// The row that it is sized for: the lowest speed at which a trip can work there, or else the highest.
    #[serde(flatten)]
    pub design: Row,
    /// The height to fit in metres: the one given, or the least that works. Tape comes in whole
    /// layers, and sand takes the greater of Ildstad's and Remmlinger's heights.
    pub fitted_height_m: f64,
    /// The lowest speed at which that trip works there in m/s, if there is one below 1000 m/s.
    pub lowest_speed_m_s: Option<f64>,
    /// The ITTC's place, 5 % of the length, in metres, if the model has a length.
    pub ittc_x_m: Option<f64>,
    /// The lowest speed at which any trip can work at the ITTC's place, in m/s.
    pub ittc_lowest_speed_m_s: Option<f64>,
    /// The critical roughness Reynolds number that was used.
    pub critical_re_k: f64,
    /// The limits that were used.
    pub limits: Limits,
    /// The advice in plain words.
    pub recommendation: String,
    /// Each correlation that was used outside its stated range, and whatever else to bear in mind.
    pub warnings: Vec<String>,
    /// A row for each speed, from the lowest.
    pub speeds: Vec<Row>,
    /// For sand at the design speed, the friction through the transition zone.
    pub transition_zone: Vec<Friction>,
}

impl Trip {
    /// Sizes and places the trip on `model` for one or more `speeds`, from 0.001 to 1000 m/s.
    ///
    /// A place behind laminar separation is an error. Where no place works and none was set, the
    /// figures are for the ITTC's.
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
        let fallback =
            ittc.map(|x| model.separation().map_or(x, |separation| x.min(0.9 * separation)));
        let no_speed =
            || Error::setting("there is no speed to size the trip for", "give one or more");
        let rounded = |(&speed, x): (&f64, &Option<f64>)| {
            let allowed = |x: &f64| {
                model.at(*x, speed, water).is_ok_and(|station| self.limits.allow(&station))
            };
            Some(up_to((*x)?, 1e-3)).filter(allowed).or(*x)
        };
        let x = self
            .x
            .or(speeds.iter().zip(&forward).find_map(rounded))
            .or(fallback)
            .ok_or_else(no_speed)?;

        let sites = speeds
            .iter()
            .map(|&speed| Site::new(model, x, speed, water))
            .collect::<Result<Vec<_>>>()?;
        let last = sites.len().checked_sub(1).ok_or_else(no_speed)?;
        let design = sites.iter().position(|site| self.limits.allow(&site.station)).unwrap_or(last);
        let height = self.height.unwrap_or_else(|| self.fitted(&sites[design]));
        let rows: Vec<Row> = sites
            .iter()
            .zip(forward)
            .map(|(site, forward)| self.row(site, height, forward))
            .collect();
        let lowest = |x: f64, works: &dyn Fn(&Site) -> bool| {
            let works = |speed| Site::new(model, x, speed, water).is_ok_and(|site| works(&site));
            works(*SPEEDS.end()).then(|| least(0.0, *SPEEDS.end(), works))
        };
        let zone =
            rows[design].transition_length_m.map(|length| roughness::zone(&sites[design], length));
        let mut advice = Advice {
            device: self.device,
            x_m: x,
            design: rows[design].clone(),
            fitted_height_m: height,
            lowest_speed_m_s: lowest(x, &|site| self.works(site, height)),
            ittc_x_m: ittc,
            ittc_lowest_speed_m_s: ittc
                .and_then(|x| lowest(x, &|site| self.limits.allow(&site.station))),
            critical_re_k: self.critical_re_k,
            limits: self.limits.clone(),
            recommendation: String::new(),
            warnings: Vec::new(),
            speeds: rows,
            transition_zone: zone.unwrap_or_default(),
        };
        advice.recommendation = words::recommendation(self, &advice, &sites[design]);
        advice.warnings = words::warnings(self, &advice, &sites);
        Ok(advice)
    }

    /// The layers of tape that reach `height`, if this is a Hama strip.
    pub(super) fn layers(&self, height: f64) -> Option<u32> {
        (self.device == Device::Hama).then(|| (height / self.tape - 1e-9).ceil().max(1.0) as u32)
    }

    /// The least height that works. Sand has to satisfy Remmlinger's correlation as well.
    fn needed(&self, site: &Site) -> f64 {
        let grains =
            if self.device == Device::Sand { self.roughness.least_height(site) } else { 0.0 };
        site.height_for(self.critical_re_k).max(grains)
    }

    pub(super) fn fitted(&self, site: &Site) -> f64 {
        let height = self.needed(site);
        self.layers(height).map_or(up_to(height, 1e-5), |layers| f64::from(layers) * self.tape)
    }

    fn works(&self, site: &Site, height: f64) -> bool {
        self.limits.allow(&site.station) && height >= self.needed(site) * (1.0 - 1e-8)
    }

    fn row(&self, site: &Site, fitted: f64, forward_x_m: Option<f64>) -> Row {
        let (height_m, barlow_height_m) = (
            site.height_for(self.critical_re_k),
            BARLOW_RE_K * site.water.viscosity() / site.speed,
        );
        let sand = (self.device == Device::Sand).then_some(self.roughness);
        let frontal_area = fitted * self.girth * site.cosine();
        Row {
            speed_m_s: site.speed,
            works: self.works(site, fitted),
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
