//! The laminar boundary layer on a model: speed and position in, Re_θ and K out.
//!
//! ```
//! use hotfilm::layer::{Model, Water};
//!
//! let model = Model::suboff(1.524, None)?;
//! let probe = model.at(0.3, 0.76, Water::default())?;
//! assert!(probe.re_theta.is_some_and(|re_theta| (250.0..400.0).contains(&re_theta)));
//! // Behind laminar separation there is no value.
//! assert_eq!(model.at(1.5, 0.76, Water::default())?.re_theta, None);
//! # Ok::<(), hotfilm::Error>(())
//! ```

mod airfoil;
mod arc;
mod body;
mod edge;
mod fair;
mod gauss;
mod given;
mod kind;
mod lifting;
mod model;
mod naca;
mod onset;
mod order;
mod outline;
mod panel;
mod rings;
mod shape;
mod survey;
mod taps;
mod thwaites;
mod water;

pub(crate) use edge::Edge;
pub(crate) use given::Speeds;
pub use kind::{Geometry, Side};
pub use model::{Model, Station};
pub use onset::Onset;
pub(crate) use onset::{abu_ghannam_shaw, mayle, turbulence};
pub use shape::Shape;
pub(crate) use shape::speed_of;
#[doc(hidden)]
pub use survey::{Survey, Surveyed};
pub(crate) use thwaites::closure;
pub use water::Water;

/// Above this K, turbulence may die out again (Murphy 2010, section 3.2).
pub(crate) const K_LIMIT: f64 = 3e-6;
