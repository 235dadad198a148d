//! What a campaign, a probe and a run may each say of a probe in a run. The narrowest counts.

use std::ops::{Bound, RangeBounds};

use super::Source;
use super::origin::{Origin, Problems};
use crate::detect::DetectionOptions;
use crate::error::{Result, positive, within};
use crate::record::Window;
use crate::traverse::VelocityTable;

/// In metres. It only keeps positions finite.
const FURTHEST: f64 = 1e6;

#[derive(Debug, Clone, Default)]
pub(crate) struct ProbeOptions {
    pub detection: DetectionOptions,
    /// A laminar or no-flow record for `auto`, and a no-flow one for the quasi shear.
    pub reference: Option<Source>,
    pub no_flow: Option<Source>,
    /// The ends of the window, in seconds.
    pub from: Option<Bound<f64>>,
    pub to: Option<Bound<f64>>,
    pub is_excluded: bool,
    pub re_theta: Option<f64>,
    /// In metres.
    pub x: Option<f64>,
    pub y: Option<f64>,
    pub z: Option<f64>,
    pub wall_offset: Option<f64>,
    pub velocity: VelocityTable,
}

impl ProbeOptions {
    pub(super) fn of_window(seconds: impl RangeBounds<f64>) -> Self {
        let (from, to) = (seconds.start_bound().cloned(), seconds.end_bound().cloned());
        Self { from: Some(from), to: Some(to), ..Self::default() }
    }

    pub(crate) fn window(&self) -> Result<Window> {
        Window::new((self.from.unwrap_or(Bound::Unbounded), self.to.unwrap_or(Bound::Unbounded)))
    }

    /// These options, with those of a `wider` level where they are open.
    pub(super) fn or(&self, wider: &Self) -> Self {
        Self {
            detection: self.detection.or(&wider.detection),
            reference: self.reference.clone().or(wider.reference.clone()),
            no_flow: self.no_flow.clone().or(wider.no_flow.clone()),
            from: self.from.or(wider.from),
            to: self.to.or(wider.to),
            is_excluded: self.is_excluded || wider.is_excluded,
            re_theta: self.re_theta.or(wider.re_theta),
            x: self.x.or(wider.x),
            y: self.y.or(wider.y),
            z: self.z.or(wider.z),
            wall_offset: self.wall_offset.or(wider.wall_offset),
            velocity: self.velocity.or(&wider.velocity),
        }
    }

    /// Notes each value that is out of range, and drops it so that it causes no further problems.
    pub(super) fn check(&mut self, origin: &Origin, problems: &Problems) {
        let position = |metres| within("position in metres", metres, -FURTHEST..=FURTHEST);
        for (key, place) in [
            ("x", &mut self.x),
            ("y", &mut self.y),
            ("z", &mut self.z),
            ("wall_offset", &mut self.wall_offset),
        ] {
            *place = place.and_then(|metres| origin.check(key, position(metres), problems));
        }
        self.re_theta = self
            .re_theta
            .and_then(|given| origin.check("re_theta", positive("Re_θ", given), problems));
        if let Err(error) = self.window() {
            problems.add(origin.near("from", error));
            (self.from, self.to) = (None, None);
        }
        if let Err(error) = self.detection.check() {
            problems.add(origin.whole(error));
            self.detection = DetectionOptions::unknown();
        }
    }
}
