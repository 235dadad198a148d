//! Measuring: from samples to a few named features of each band. Once a [`Pyramid`] has its buffers,
//! none of this allocates for a short record.

mod bank;
mod coded;
mod envelope;
mod features;
mod level;
mod lines;
mod pyramid;
mod removal;
mod sampled;
mod skewness;
mod spikes;
mod split;
mod stage;
mod variation;
mod windows;

use self::envelope::Envelope;
pub(super) use self::features::{BandFeatures, Features, band_features};
pub(crate) use self::lines::Line;
pub(crate) use self::pyramid::SHORTEST;
pub(super) use self::pyramid::{DecimationLevel, LevelSamples, MOST_BANDS, Pyramid};
pub(super) use self::split::Classes;
