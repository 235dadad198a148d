//! All that is kept of one run.

use std::ops::Range;

use crate::array::Response;
use crate::campaign::results::trace::Picture;
use crate::campaign::results::{Failure, Row};
use crate::detect::auto::Survey;
use crate::detect::ensemble::Ensembles;
use crate::detect::{Diagnostic, StateSpectra, Valley};

/// The place of a run, and of a finding within its summary.
pub(crate) type Place = (usize, usize);

/// A row, with what is kept beside it.
#[derive(Clone, serde::Serialize, serde::Deserialize)]
pub(crate) struct Finding {
    /// Its channel's place in the recording, which in a campaign is its place among the run's probes.
    pub channel: usize,
    /// Its samples in the recording. Findings with the same were recorded together.
    pub part: Range<usize>,
    pub row: Row,
    pub picture: Option<Picture>,
    #[serde(with = "spectra")]
    pub spectra: StateSpectra,
    /// If pictures are kept, and it has enough bursts.
    pub ensembles: Option<Ensembles>,
    /// The valleys of other runs that serve its result, or the comparison at some place, whenever it is read again.
    #[serde(skip)]
    pub borrowed: Vec<(Option<usize>, Valley)>,
    /// If it was recorded with other channels.
    pub response: Option<Response>,
    /// If its probe's calibration can learn from it.
    pub survey: Option<Survey>,
}

#[derive(Clone, Default, serde::Serialize, serde::Deserialize)]
pub(crate) struct Summary {
    pub findings: Vec<Finding>,
    /// A summary that has any is never stored.
    #[serde(skip)]
    pub failures: Vec<Failure>,
    pub warnings: Vec<Diagnostic>,
    /// The XXH3 of a campaign's file.
    pub checksum: Option<u64>,
    /// The number of samples that were read of each channel.
    pub length: usize,
    /// Whether it came from the cache.
    #[serde(skip)]
    pub is_reused: bool,
}

/// Spectra are public, and promise no stored form.
mod spectra {
    use serde::{Deserialize, Deserializer, Serialize, Serializer};

    use crate::detect::StateSpectra;
    use crate::spectrum::Spectrum;

    #[derive(Serialize, Deserialize)]
    struct Stored(f64, #[serde(with = "crate::support::bytes")] Vec<f64>);

    pub fn serialize<S: Serializer>(both: &StateSpectra, to: S) -> Result<S::Ok, S::Error> {
        let stored = |state: &Spectrum| Stored(state.resolution, state.density.to_vec());
        [&both.laminar, &both.turbulent].map(|state| state.as_ref().map(stored)).serialize(to)
    }

    pub fn deserialize<'de, D: Deserializer<'de>>(from: D) -> Result<StateSpectra, D::Error> {
        let spectrum =
            |Stored(resolution, density)| Spectrum { resolution, density: density.into() };
        let [laminar, turbulent] =
            <[Option<Stored>; 2]>::deserialize(from)?.map(|state| state.map(spectrum));
        Ok(StateSpectra { laminar, turbulent })
    }
}
