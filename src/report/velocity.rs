//! The figure of a velocity calibration.

use super::chart::{Axis, steps};
use super::legend::{FITTED, Keyed, SHEET_WIDTH, THEORY};
use super::{svg, words};
use crate::traverse::VelocityCalibration;

/// SVG of a table's points with the fitted law, and of their residuals.
pub fn velocity_calibration(law: &VelocityCalibration) -> String {
    let points = Vec::from_iter(law.points.iter().map(|point| (point.voltage_v, point.speed_m_s)));
    let mut fit = Keyed::new(
        Axis::over("voltage (V)", law.range_v),
        Axis::over("speed (m/s)", law.range_m_s),
    );
    fit.markers(&points, "the table");
    fit.line(
        steps(law.range_v[0], law.range_v[1], 100).map(|volts| (volts, law.on_law(volts))),
        FITTED,
        &law.to_string(),
    );

    let misses =
        Vec::from_iter(law.points.iter().map(|point| (point.speed_m_s, point.residual_m_s)));
    // A table that follows its law exactly would be drawn as its rounding.
    let greatest = misses.iter().map(|miss| miss.1.abs()).fold(1e-3 * law.range_m_s[1], f64::max);
    let mut residuals = Keyed::new(
        Axis::over("speed (m/s)", law.range_m_s),
        Axis::over("the law less the table (m/s)", [-greatest, greatest]),
    );
    residuals.line(law.range_m_s.map(|speed| (speed, 0.0)), THEORY, "");
    residuals.markers(&misses, &format!("standard error {} m/s", words::rounded(law.residual_m_s)));
    let heading = words::clipped(words::file_name(&law.file), 56);
    svg::side_by_side(
        &[fit.finish("The law", &heading), residuals.finish("The residuals", "Residuals")],
        SHEET_WIDTH,
        "A velocity calibration",
    )
}
