//! Resistance coefficients against the papers' tables.

use approx::{assert_abs_diff_eq, assert_relative_eq};
use hotfilm::layer::Water;
use hotfilm::resistance::*;

#[test]
fn form_factors_match_ildstads_table_6_2() {
    for (found, table) in [
        (form_factors(6.02, 1.059, 0.353, 0.780, 8.92), [0.329, 0.262, 0.353, 0.173]),
        (form_factors(2.52, 0.394, 0.169, 0.805, 1.587), [0.321, 0.235, 0.296, 0.189]),
    ] {
        let k = found.unwrap();
        assert_abs_diff_eq!(
            [k.grigson, k.watanabe, k.conn_ferguson, k.marintek][..],
            table[..],
            epsilon = 0.001
        );
    }
}

#[test]
fn coefficients_match_olivieris_table_2() {
    for (speed, kilograms, c_t, re, c_f, c_r) in [
        (2.245, 5.547, 4.45e-3, 1.28e7, 2.88e-3, 1.57e-3),
        (2.621, 8.226, 4.84e-3, 1.49e7, 2.80e-3, 2.04e-3),
        (3.071, 15.566, 6.67e-3, 1.75e7, 2.73e-3, 3.94e-3),
        (3.370, 22.052, 7.85e-3, 1.92e7, 2.69e-3, 5.16e-3),
    ] {
        let water = Water::default();
        assert_relative_eq!(reynolds(speed, 5.72, water).unwrap(), re, max_relative = 0.004);
        let friction = Line::ITTC_57.at(re).unwrap();
        assert_abs_diff_eq!(friction, c_f, epsilon = 0.006e-3);
        assert_abs_diff_eq!(
            residuary_coefficient(c_t, friction, 0.0).unwrap(),
            c_r,
            epsilon = 0.006e-3
        );
        // His C_T lies about 1.5 % below what his own resistance, speed and area give.
        let computed = total_coefficient(9.80665 * kilograms, speed, 4.786, water).unwrap();
        assert_abs_diff_eq!(computed / c_t, 1.015, epsilon = 0.005);
    }
}

#[test]
fn a_fitted_line_matches_remmlingers_inui_table() {
    let line = Line::logarithmic(0.00946, 4.0, 0.979).unwrap();
    for (re, viscous) in [
        (9.123e5, 0.00490),
        (1.598e6, 0.00437),
        (2.555e6, 0.00400),
        (3.926e6, 0.00372),
        (5.434e6, 0.00353),
    ] {
        assert_abs_diff_eq!(line.at(re).unwrap(), viscous, epsilon = 0.6e-5);
    }
    assert!(line.at(1e4).is_err());
}

#[test]
fn blends_lie_between_the_lines() {
    let line = Line::PRANDTL_SCHLICHTING;
    // At Re = 1e7 the lines give 3.0037e-3 and 4.1995e-4, and at 5e5 they give 5.1057e-3 and 1.8781e-3.
    assert_relative_eq!(line.blended(1e7, 0.25).unwrap(), 2.35776e-3, max_relative = 1e-4);
    assert_relative_eq!(
        line.blended_along(1e7, &[(0.0, 1.0)]).unwrap(),
        3.0037e-3,
        max_relative = 1e-4
    );
    assert_relative_eq!(
        line.blended_along(1e7, &[(0.5, 0.0)]).unwrap(),
        4.1995e-4,
        max_relative = 1e-4
    );
    // A step at Re_x = 5e5 is Prandtl's transitional plate.
    let step = line.blended_along(1e7, &[(0.05, 0.0), (0.05, 1.0)]).unwrap();
    assert_relative_eq!(step, 3.0037e-3 - 0.05 * (5.1057e-3 - 1.8781e-3), max_relative = 1e-4);
    assert!(line.blended_along(1e7, &[(0.5, 0.2), (0.1, 0.4)]).is_err());
    assert!(line.blended_along(1e7, &[]).is_err());
    assert_abs_diff_eq!(
        laminar_share(1.2 * 2.35776e-3 + 2e-4, 2e-4, 0.2, 1e7, line).unwrap(),
        0.25,
        epsilon = 1e-4
    );
}

#[test]
fn prohaska_matches_scipys_regression() {
    let runs = [
        (0.05, 9e-3, 4.6e-3),
        (0.10, 4.93e-3, 4e-3),
        (0.13, 4.66e-3, 3.8e-3),
        (0.16, 4.62e-3, 3.65e-3),
        (0.20, 4.70e-3, 3.5e-3),
        (0.3, 8e-3, 3.2e-3),
    ];
    let fit = prohaska(&runs).unwrap();
    assert_eq!(fit.runs, 4);
    assert_abs_diff_eq!(
        [fit.form_factor, fit.slope, fit.precision_limit][..],
        [0.216352, 0.274166, 0.032099][..],
        epsilon = 1e-5
    );
    assert!(prohaska(&runs[..3]).is_err() && prohaska(&[runs[1]; 4]).is_err());
}

#[test]
fn limits_and_froude_numbers_follow_their_formulas() {
    // S = √2.5 and t = 2.776.
    assert_relative_eq!(
        precision_limit(&[1.0, 2.0, 3.0, 4.0, 5.0]).unwrap(),
        1.9632,
        max_relative = 1e-4
    );
    assert!(precision_limit(&[1.0]).is_err());
    assert_relative_eq!(uncertainty(&[3.0, 4.0], 12.0).unwrap(), 13.0);
    // At Re = 1e5 the waterline grows by 7 %.
    let water = Water::default().with_viscosity(1e-5).unwrap();
    assert_relative_eq!(effective_froude(1.0, 1.0, water).unwrap(), 0.308707, max_relative = 1e-5);
}
