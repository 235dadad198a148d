//! Falkner and Skan's laminar profiles, f‴ + f f″ + β (1 − f′²) = 0, from separation to strong acceleration.

use std::sync::LazyLock;

use crate::support::stats;

/// The profiles are tabulated at wall shears f″(0) that are multiples of this, from 0 at separation to 1.41 at β = 1.35.
const SHEAR_STEP: f64 = BLASIUS / 6.0;
const PROFILES: usize = 19;
/// f″(0) at β = 0.
pub(crate) const BLASIUS: f64 = 0.469_600;
/// The η of that profile's δ.
pub(crate) const BLASIUS_EDGE: f64 = 3.472;
/// The steps in η. At the last, every profile is within 0.01 % of the edge speed.
const STEP: f64 = 0.05;
const STEPS: usize = 140;

/// f′ and f″ at each step of each profile.
static TABLE: LazyLock<Vec<Vec<[f64; 2]>>> = LazyLock::new(|| {
    let profile = |place: usize| {
        let shear = SHEAR_STEP * place as f64;
        // With too little β the speed overshoots the edge's.
        let beta =
            stats::least(-0.25, 2.0, |beta| march(shear, beta).iter().all(|at| at[0] <= 1.0));
        let mut profile = march(shear, beta);
        profile.resize(STEPS + 1, [1.0, 0.0]);
        profile
    };
    (0..PROFILES).map(profile).collect()
});

/// By Runge and Kutta's fourth order, for as long as the speed rises and is no more than the edge's.
fn march(shear: f64, beta: f64) -> Vec<[f64; 2]> {
    let slope =
        |[f, speed, shear]: [f64; 3]| [speed, shear, -f * shear - beta * (1.0 - speed * speed)];
    let moved = |from: [f64; 3], by: [f64; 3], step: f64| {
        std::array::from_fn(|at| from[at] + step * by[at])
    };
    let (mut now, mut profile) = ([0.0, 0.0, shear], vec![[0.0, shear]]);
    while profile.len() <= STEPS && now[1] <= 1.0 && now[2] >= 0.0 {
        let first = slope(now);
        let second = slope(moved(now, first, 0.5 * STEP));
        let third = slope(moved(now, second, 0.5 * STEP));
        let fourth = slope(moved(now, third, STEP));
        now = std::array::from_fn(|at| {
            now[at] + STEP / 6.0 * (first[at] + 2.0 * (second[at] + third[at]) + fourth[at])
        });
        profile.push([now[1], now[2]]);
    }
    profile
}

/// A wall `shear` f″(0), kept within the table.
pub(super) fn tabulated(shear: f64) -> f64 {
    shear.clamp(0.0, SHEAR_STEP * (PROFILES - 1) as f64)
}

/// u/Uₑ at `eta`, zero or more, in the profile with this wall `shear`.
pub(crate) fn ratio(shear: f64, eta: f64) -> f64 {
    let (across, along) = (tabulated(shear) / SHEAR_STEP, (eta / STEP).min(STEPS as f64));
    let (profile, step) = ((across as usize).min(PROFILES - 2), (along as usize).min(STEPS - 1));
    let t = along - step as f64;
    let [first, second] = [profile, profile + 1].map(|profile| {
        // Hermite's cubic.
        let ([a, da], [b, db]) = (TABLE[profile][step], TABLE[profile][step + 1]);
        a + t * (b - a)
            + t * (1.0 - t) * ((1.0 - t) * (STEP * da - (b - a)) - t * (STEP * db - (b - a)))
    });
    first + (across - profile as f64) * (second - first)
}

#[cfg(test)]
mod tests {
    use super::*;
    use approx::assert_abs_diff_eq;

    #[test]
    fn matches_the_published_profiles() {
        // White, Viscous Fluid Flow: Blasius's profile, Hiemenz's at β = 1, and that at separation.
        for (shear, eta, speed) in [
            (BLASIUS, 1.0, 0.46063),
            (BLASIUS, 3.0, 0.96905),
            (1.23259, 1.0, 0.77787),
            (0.0, 2.0, 0.38020),
            (0.0, 9.0, 1.0),
        ] {
            assert_abs_diff_eq!(ratio(shear, eta), speed, epsilon = 5e-4);
        }
    }
}
