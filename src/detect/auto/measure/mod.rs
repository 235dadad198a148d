//! Measuring: from samples to a few named features of each band. Once a [`Pyramid`] has its room,
//! none of this allocates.

mod bank;
mod envelope;
mod features;
mod lines;
mod pyramid;
mod skewness;
mod spikes;
mod split;
mod swings;

use self::envelope::Envelope;
pub(super) use self::features::{Features, Rung, rungs};
pub(crate) use self::lines::Line;
pub(super) use self::pyramid::{MOST_RUNGS, Pyramid, Tier};
pub(super) use self::split::Classes;
