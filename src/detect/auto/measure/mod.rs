//! Measuring: from samples to a few named features of each band. Once a [`Pyramid`] has its buffers,
//! none of this allocates.

mod bank;
mod envelope;
mod features;
mod lines;
mod pyramid;
mod skewness;
mod spikes;
mod split;
mod variation;

use self::envelope::Envelope;
pub(super) use self::features::{BandFeatures, Features, band_features};
pub(crate) use self::lines::Line;
pub(crate) use self::pyramid::SHORTEST;
pub(super) use self::pyramid::{DecimationLevel, MOST_BANDS, Pyramid};
pub(super) use self::split::Classes;
