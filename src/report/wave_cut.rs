//! The figure of a wave cut.

use super::chart::Axis;
use super::legend::{FITTED, Keyed, SHEET_WIDTH};
use super::svg;
use super::words::rounded;
use crate::resistance::{WaveBand, WaveResistance};

/// SVG of a cut with the waves that continue it, of the amplitude spectrum, and of the resistance by angle.
pub fn wave_cut(found: &WaveResistance) -> String {
    const MEASURED: &str = "fill=\"none\" stroke=\"#000\" stroke-width=\"1\"";
    let all = || found.lines.iter().flatten();
    let mut cut = Keyed::new(
        Axis::over("distance aft of the model's middle, x (m)", all().map(|point| point.0)),
        Axis::over("elevation (mm)", all().map(|point| 1e3 * point.1)),
    );
    for (line, (attributes, name)) in found
        .lines
        .iter()
        .zip([(MEASURED, "the cut"), (FITTED, "the fitted waves that continue it")])
    {
        cut.line(
            line.iter()
                .step_by(line.len().div_ceil(4000).max(1))
                .map(|(x, height)| (*x, 1e3 * height)),
            attributes,
            name,
        );
    }
    let against_angle = |axis: &str, value: fn(&WaveBand) -> f64, heading: &str| {
        let angles = Axis::over("angle of the waves to the track, θ (°)", [0.0, 80.0]);
        let mut figure =
            Keyed::new(angles, Axis::over(axis, found.spectrum.iter().map(value).chain([0.0])));
        figure.line(found.spectrum.iter().map(|band| (band.angle_deg, value(band))), FITTED, "");
        figure.finish(heading, heading)
    };
    let figures = [
        cut.finish("The cut", &format!("The cut at {} m/s", rounded(found.speed_m_s))),
        against_angle(
            "amplitude, |A(θ)| (mm/rad)",
            |band| 1e3 * band.amplitude_m,
            "The spectrum of the free waves",
        ),
        against_angle(
            "resistance (N/°)",
            |band| band.resistance_n_deg,
            &format!("Wave resistance: {} N in all", rounded(found.resistance_n)),
        ),
    ];
    svg::side_by_side(&figures, SHEET_WIDTH, "A wave cut")
}
