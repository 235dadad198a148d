//! Which turbulence stimulator, how tall, where, from what speed it works, and what it costs.
//!
//! ```
//! use hotfilm::layer::{Model, Water};
//! use hotfilm::trip::{Device, Trip};
//!
//! let (plate, water) = (Model::plate().with_length(6.0)?, Water::default().with_viscosity(1.08e-6)?);
//! let advice = Trip::new(Device::Hama).at(0.28)?.advise(&plate, water, &[0.4, 0.8])?;
//! assert!(advice.design.works && (advice.design.height_m - 0.57e-3).abs() < 1e-5);
//! // No trip works this close to the bow.
//! assert!(!Trip::new(Device::Wire).at(0.01)?.advise(&plate, water, &[0.4])?.design.works);
//! # Ok::<(), hotfilm::Error>(())
//! ```

mod advice;
mod device;
mod limits;
mod roughness;
mod settings;
mod site;
mod words;

pub use advice::{Advice, Row};
pub use device::Device;
pub use limits::Limits;
pub use roughness::{Friction, Grains};
pub use settings::Trip;
