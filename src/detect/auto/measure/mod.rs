//! Measuring: from samples to a few named features of each band.

mod envelope;
mod features;
mod lines;
mod pyramid;
mod spikes;
mod split;

use self::envelope::Envelope;
pub(super) use self::features::{Features, Rung, rungs};
pub(super) use self::pyramid::{Pyramid, Tier};
pub(super) use self::split::Classes;
