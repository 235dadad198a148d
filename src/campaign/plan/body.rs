//! The model of a campaign, on each side that has probes.

use super::origin::{Origin, Problems};
use super::probe::Probe;
use crate::error::Error;
use crate::layer::{Model, Shape, Side};

#[derive(Debug, Clone)]
pub(super) struct Body {
    /// `None` if it has a problem.
    shape: Option<Shape>,
    side: Option<Side>,
    /// Solved on that side.
    pub model: Model,
    /// Why the shape could not be solved.
    fault: Option<Error>,
}

impl Body {
    pub(super) fn of(shape: Shape, origin: &Origin) -> Self {
        let (length, side) = shape.length_and_side();
        match shape.solve() {
            Ok(model) => Self { shape: Some(shape), side, model, fault: None },
            Err(error) => Self { side, fault: Some(origin.whole(error)), ..Self::unknown(length) },
        }
    }

    /// Stands in for a shape with a problem. The probes are still checked, and their shares of the
    /// length need one.
    pub(super) fn unknown(length: Option<f64>) -> Self {
        let model = Model::plate().with_length(length.unwrap_or(f64::MAX)).unwrap_or_default();
        Self { shape: None, side: None, model, fault: None }
    }

    /// The model on each side that `probes` stand on. Each of them gets its side and its model's place.
    pub(super) fn models(&self, probes: &mut [Probe], problems: &Problems) -> Vec<Model> {
        self.fault.iter().cloned().for_each(|fault| problems.add(fault));
        let has_sides = self.side.is_some() || probes.iter().any(|probe| probe.side.is_some());
        let usual = self.model.side().or(has_sides.then(|| self.side.unwrap_or_default()));
        let stated: Vec<(Side, Origin)> =
            probes.iter().filter_map(|probe| Some((probe.side?, probe.origin.clone()))).collect();
        let mut sides = Vec::new();
        for probe in probes {
            probe.side = probe.side.or(usual);
            probe.model = sides.iter().position(|side| *side == probe.side).unwrap_or(sides.len());
            sides.extend((probe.model == sides.len()).then_some(probe.side));
        }
        if self.model.is_one_sided && sides.len() > 1 {
            problems.add(Error::setting(
                "the probes stand on two sides, and the model's table holds one",
                "give a table of both sides",
            ));
        }
        let solved = |side: Option<Side>| {
            let other =
                self.shape.clone().zip(stated.iter().find(|(stated, _)| Some(*stated) == side));
            let other = other.and_then(|(shape, (side, origin))| {
                origin.check("side", shape.side(*side).solve(), problems)
            });
            other.unwrap_or_else(|| self.model.clone())
        };
        sides.into_iter().map(solved).collect()
    }
}
