//! Measured layers and wakes: from volts to speeds, and from speeds to θ, c_f and drag.
//!
//! A [`VelocityTable`] is fitted to give a [`VelocityCalibration`]. A [`Traverse`] of mean speeds is
//! reduced to a [`VelocityProfile`], and a [`WakeSurvey`] in two directions to a [`WakeFraction`].
//! [`TableReader`](crate::TableReader) reads all three from files. In a [campaign](crate::campaign), a
//! [probe with a table](crate::campaign::Probe::velocity) gets all of that done for its runs.
//!
//! ```
//! use hotfilm::layer::Water;
//! use hotfilm::traverse::Traverse;
//!
//! // A synthetic wake, 20 % deep, behind a section with a chord of 0.1 m.
//! let speed = |y: f64| 10.0 * (1.0 - 0.2 * (-(y / 0.005).powi(2)).exp());
//! let points = Vec::from_iter((-20..=20).map(|mm| 1e-3 * f64::from(mm)).map(|y| (y, speed(y))));
//! let wake = Traverse::new(&points).chord(0.1).reduce(Water::air(20.0, 101_325.0)?)?;
//! assert!((wake.drag_coefficient.unwrap() - 0.0304).abs() < 2e-4);
//! # Ok::<(), hotfilm::Error>(())
//! ```

mod given;
mod interface;
mod line;
mod noise;
mod profile;
mod reduce;
mod screen;
mod survey;
mod velocity;
mod wake;
pub(crate) mod wall;

pub use given::{Traverse, TraversePoint};
pub use profile::{Regime, TraverseFlag, TraverseKind, VelocityProfile};
pub use survey::{WakeFraction, WakeSurvey};
pub use velocity::{CalibrationPoint, VelocityCalibration, VelocityLaw, VelocityTable};
pub(crate) use velocity::{Reading, Readings};
