//! The fitted numbers of the decision, which `scripts/fit` writes to `fitted.json`.

use std::sync::LazyLock;

use serde::Deserialize;

use crate::vector::{self, array};

/// A weighted sum of the inputs for each output.
#[derive(Debug, Clone, Deserialize)]
pub(super) struct Layer {
    /// For each input, its weight in each output.
    weights: Vec<Vec<f32>>,
    bias: Vec<f32>,
}

impl Layer {
    /// The `N` outputs, each raised to at `least`.
    #[inline(always)]
    pub(super) fn apply<const N: usize>(&self, inputs: &[f32], least: f32) -> [f32; N] {
        let mut sums = self.bias.first_chunk().copied().unwrap_or([0.0; N]);
        for (input, weights) in inputs.iter().zip(&self.weights) {
            let Some(weights) = weights.first_chunk::<N>() else { break };
            sums = array(|i| sums[i] + input * weights[i]);
        }
        array(|i| sums[i].max(least))
    }
}

/// Three layers with rectifiers between them. It scores one band: the logarithm of the odds, against
/// a laminar record, that the band shows turbulence throughout, and that it shows both states.
#[derive(Debug, Clone, Deserialize)]
pub(super) struct Network([Layer; 3]);

impl Network {
    /// The widths are those in `scripts/fit/network.py`.
    pub(super) fn scores(&self, inputs: &[f32]) -> [f32; 2] {
        let [first, second, last] = &self.0;
        vector::widest(
            #[inline(always)]
            || last.apply(&second.apply::<32>(&first.apply::<64>(inputs, 0.0), 0.0), f32::MIN),
        )
    }
}

#[derive(Debug, Clone, Default, Deserialize)]
pub(super) struct Fitted {
    /// Networks that score a band by its features. They were fitted apart, so where they have seen
    /// nothing like a record they tend to disagree.
    pub alone: Vec<Network>,
    /// Networks that add to those scores what the probe's other runs say.
    pub compared: Vec<Network>,
    /// Whitens a band's features, so that those of known records lie within a distance of 1.
    pub known: Option<Layer>,
}

pub(super) static FITTED: LazyLock<Fitted> = LazyLock::new(|| {
    #[cfg(feature = "fit")]
    if let Some(trial) = std::env::var_os("HOTFILM_FITTED") {
        return serde_json::from_slice(&std::fs::read(trial).unwrap_or_default())
            .unwrap_or_default();
    }
    // Without networks every hypothesis is as likely as any other. A test sees that the file reads.
    serde_json::from_str(include_str!("fitted.json")).unwrap_or_default()
});
