//! The fitted numbers of the decision, which `scripts/fit` writes to `fitted.json`.

use std::sync::LazyLock;

use serde::Deserialize;

/// A weighted sum of the inputs for each output.
#[derive(Debug, Clone, Deserialize)]
pub(super) struct Layer {
    /// For each input, its weight in each output.
    weights: Vec<Vec<f32>>,
    bias: Vec<f32>,
}

impl Layer {
    #[inline(always)]
    pub(super) fn apply(&self, inputs: impl Iterator<Item = f32>) -> Vec<f32> {
        let mut sums = self.bias.clone();
        for (input, weights) in inputs.zip(&self.weights) {
            sums.iter_mut().zip(weights).for_each(|(sum, weight)| *sum += input * weight);
        }
        sums
    }
}

/// Three layers with rectifiers between them. It scores one band: the logarithm of the odds, against
/// a laminar record, that the band shows turbulence throughout, and that it shows both states.
#[derive(Debug, Clone, Deserialize)]
pub(super) struct Network([Layer; 3]);

impl Network {
    #[inline(always)]
    pub(super) fn scores(&self, inputs: &[f32]) -> [f32; 2] {
        let [first, second, last] = &self.0;
        let rectified = |sums: Vec<f32>| sums.into_iter().map(|sum| sum.max(0.0));
        let scores =
            last.apply(rectified(second.apply(rectified(first.apply(inputs.iter().copied())))));
        [scores[0], scores[1]]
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
    // Without networks every reading is as likely as any other. A test sees that the file reads.
    serde_json::from_str(include_str!("fitted.json")).unwrap_or_default()
});
