//! Butterworth filters as second-order sections, applied causally or with zero phase.
//!
//! ```
//! use hotfilm::filter::Butterworth;
//!
//! let high_pass = Butterworth::high_pass(9, 10.0, 1000.0)?;
//! let filtered = high_pass.zero_phase(&[2.5; 500][..])?;
//! assert!(filtered.iter().all(|y| y.abs() < 1e-12));
//! assert!(Butterworth::high_pass(9, 500.0, 1000.0).is_err());
//! # Ok::<(), hotfilm::Error>(())
//! ```

mod causal;
mod design;
mod kernel;
mod zero_phase;

pub use causal::Causal;
pub use design::Butterworth;
pub(crate) use design::MAX_ORDER;
