//! The laminar boundary layer: speed and position in, Re_θ out.

mod water;

pub use water::Water;

/// Re_θ on a flat plate by Blasius, `x` metres aft of the leading edge at `speed` m/s.
pub(crate) fn plate_re_theta(x: f64, speed: f64, water: Water) -> f64 {
    0.664 * (speed * x / water.viscosity()).sqrt()
}
