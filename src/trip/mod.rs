//! Which turbulence stimulator, how tall, where, from what speed it works, and what it costs.
//!
//! ```
//! use hotfilm::layer::{Model, Water};
//! use hotfilm::trip::{Device, Trip, Verdict};
//!
//! let (plate, water) = (Model::plate().with_length(6.0)?, Water::default());
//! let advice = Trip::new(Device::Wire).advise(&plate, water, &[0.8, 1.5])?;
//! assert!(advice.design.works && advice.x_m == 0.05 * 6.0 && advice.warnings.is_empty());
//!
//! let thin = Trip::new(Device::Hama).at(0.28)?.height(0.61e-3)?;
//! assert_eq!(thin.advise(&plate, water, &[0.4])?.design.verdict, Verdict::Marginal);
//! # Ok::<(), hotfilm::Error>(())
//! ```

mod advice;
mod choice;
mod device;
mod limits;
mod roughness;
mod settings;
mod site;
mod sizing;
mod verdict;
mod warnings;
mod words;

pub use advice::{Advice, Row};
pub use device::Device;
pub use limits::Limits;
pub use roughness::{Friction, Grains};
pub use settings::Trip;
pub use verdict::Verdict;
