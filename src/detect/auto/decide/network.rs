//! The fitted numbers of the decision, which `scripts/fit` writes to `fitted.json`.

use std::sync::LazyLock;

use serde::Deserialize;

use super::{COMPARED_INPUTS, Scores, compared_names};
use crate::detect::auto::measure::Features;
use crate::error::{Error, Result};
use crate::support::vector::{self, array};

const FEATURES: usize = Features::NAMES.len();
/// The widths of the hidden layers, as `scripts/fit/network.py` has them.
const FIRST: usize = 64;
const SECOND: usize = 32;

#[derive(Deserialize)]
struct StoredLayer {
    weights: Vec<Vec<f32>>,
    bias: Vec<f32>,
}

/// A weighted sum of `I` inputs for each of `O` outputs.
#[derive(Debug, Clone, Deserialize)]
#[serde(try_from = "StoredLayer")]
pub(super) struct Layer<const I: usize, const O: usize> {
    /// For each input, its weight in each output.
    weights: Box<[[f32; O]; I]>,
    bias: [f32; O],
}

impl<const I: usize, const O: usize> TryFrom<StoredLayer> for Layer<I, O> {
    type Error = String;

    fn try_from(stored: StoredLayer) -> Result<Self, String> {
        let misshapen = |_| format!("a layer does not have {I} inputs and {O} outputs");
        let rows: Vec<[f32; O]> =
            stored.weights.into_iter().map_while(|row| row.try_into().ok()).collect();
        let weights = rows.try_into().map_err(drop).map_err(misshapen)?;
        Ok(Self { weights, bias: stored.bias.try_into().map_err(drop).map_err(misshapen)? })
    }
}

impl<const I: usize, const O: usize> Layer<I, O> {
    /// The outputs, each raised to at `least`.
    #[inline(always)]
    pub(super) fn apply(&self, inputs: &[f32; I], least: f32) -> [f32; O] {
        let mut sums = self.bias;
        for (input, weights) in inputs.iter().zip(&*self.weights) {
            sums = array(|i| sums[i] + input * weights[i]);
        }
        array(|i| sums[i].max(least))
    }
}

/// Three layers with rectifiers between them. It scores one band by the logarithm of the odds of each
/// hypothesis against a laminar record.
#[derive(Debug, Clone, Deserialize)]
pub(super) struct Network<const I: usize>(
    Layer<I, FIRST>,
    Layer<FIRST, SECOND>,
    Layer<SECOND, { Scores::NAMES.len() }>,
);

impl<const I: usize> Network<I> {
    pub(super) fn scores(&self, inputs: &[f32; I]) -> [f32; Scores::NAMES.len()] {
        vector::widest(
            #[inline(always)]
            || self.2.apply(&self.1.apply(&self.0.apply(inputs, 0.0), 0.0), f32::MIN),
        )
    }
}

/// The names of the numbers that go into the networks and come out, in their order.
#[derive(Debug, Clone, PartialEq, Deserialize)]
struct Columns {
    alone: Vec<String>,
    compared: Vec<String>,
    scores: Vec<String>,
}

#[derive(Debug, Clone, Deserialize)]
pub(crate) struct Fitted {
    columns: Columns,
    /// Networks that score a band by its features. They were fitted apart, so where they have seen
    /// nothing like a record they tend to disagree.
    pub(super) alone: Vec<Network<FEATURES>>,
    /// Networks that add to those scores what the probe's other runs say.
    pub(super) compared: Vec<Network<COMPARED_INPUTS>>,
    /// Whitens a band's features, so that those of known records lie within a distance of 1.
    pub(super) known: Layer<FEATURES, FEATURES>,
}

impl Fitted {
    /// Those that the library was built with.
    pub(crate) fn shipped() -> Result<&'static Self> {
        static SHIPPED: LazyLock<Result<Fitted>> = LazyLock::new(|| {
            #[cfg(feature = "fit")]
            if let Some(trial) = std::env::var_os("HOTFILM_FITTED") {
                return Fitted::from_json(&std::fs::read_to_string(trial).map_err(Error::reading)?);
            }
            Fitted::from_json(include_str!("fitted.json"))
        });
        SHIPPED.as_ref().map_err(Error::clone)
    }

    /// Checks the shape of each layer, and that the columns are those that this code measures.
    pub(super) fn from_json(text: &str) -> Result<Self> {
        let unfit = |cause: &dyn std::fmt::Display| {
            Error::format(
                format!("the weights in fitted.json do not suit this build: {cause}"),
                "fit them again with scripts/fit/fit.py",
            )
        };
        let fitted: Self = serde_json::from_str(text).map_err(|error| unfit(&error))?;
        let Columns { alone, compared, scores } = &fitted.columns;
        if alone != Features::NAMES || *compared != compared_names() || scores != Scores::NAMES {
            return Err(unfit(&"they were fitted to other columns"));
        }
        if fitted.alone.is_empty() || fitted.compared.is_empty() {
            return Err(unfit(&"a set of networks is empty"));
        }
        Ok(fitted)
    }
}
