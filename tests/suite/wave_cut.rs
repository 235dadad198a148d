//! Wave cuts through a synthetic pattern whose spectrum is known.

use std::f64::consts::PI;
use std::sync::LazyLock;

use approx::assert_relative_eq;
use hotfilm::TableReader;
use hotfilm::layer::Water;
use hotfilm::resistance::WaveCut;

use crate::Folder;

const SPEED: f64 = 2.0;
const NUMBER: f64 = 9.80665 / (SPEED * SPEED);

/// |A(θ)| of a source 0.3 m beneath the surface.
fn amplitude(angle: f64) -> f64 {
    0.01 * (-0.3 * NUMBER * angle.tan().powi(2)).exp() / angle.cos().powi(3)
}

fn over_angles(term: impl Fn(f64) -> f64) -> f64 {
    (-1350..1350).map(|step| 1e-3 * term(1e-3 * (f64::from(step) + 0.5))).sum()
}

/// Havelock's formula.
fn resistance() -> f64 {
    0.5 * PI
        * 998.2072
        * SPEED
        * SPEED
        * over_angles(|angle| amplitude(angle).powi(2) * angle.cos().powi(3))
}

/// At 2 m from the track. Each free wave exists only behind the source.
static CUT: LazyLock<Vec<(f64, f64)>> = LazyLock::new(|| {
    let height = |x: f64| {
        over_angles(|angle| {
            let behind = NUMBER * (x * angle.cos() + 2.0 * angle.sin());
            amplitude(angle) * (behind / angle.cos().powi(2)).sin() * 0.5 * (1.0 + behind.tanh())
        })
    };
    (-150..800).map(|step| 0.05 * f64::from(step)).map(|x| (x, height(x))).collect()
});

#[test]
fn a_cut_gives_the_resistance_and_the_spectrum_whatever_the_gauges_zero() {
    let folder = Folder::new();
    let lines =
        CUT.iter().map(|(x, height)| format!("{};{x}\n", 1e3 * height + 4.0).replace('.', ","));
    let path = folder
        .write("cut.csv", "Wave elevation [mm];x [m]\n".to_owned() + &lines.collect::<String>());
    let found = TableReader::new()
        .wave_cut(path)
        .unwrap()
        .wetted_area(2.0)
        .reduce(SPEED, Water::default())
        .unwrap();
    assert_relative_eq!(found.resistance_n, resistance(), max_relative = 0.02);
    assert_relative_eq!(
        found.c_w.unwrap(),
        resistance() / (998.2 * SPEED * SPEED),
        max_relative = 0.02
    );
    assert_relative_eq!(found.level_m, 0.004, max_relative = 0.01);
    assert_eq!(found.warnings, [""; 0]);
    for band in found.spectrum.iter().filter(|band| (15.0..55.0).contains(&band.angle_deg)) {
        assert_relative_eq!(
            band.amplitude_m,
            amplitude(band.angle_deg.to_radians()),
            max_relative = 0.05
        );
    }
}

#[test]
fn a_tanks_reflection_is_cut_off() {
    // In a tank 12 m wide, the bow's waves come back at √8 (12 − 2) − 1.5 m.
    let spoiled = Vec::from_iter(
        CUT.iter()
            .map(|&(x, height)| (x, height + if x > 26.8 { 0.01 * (4.0 * x).sin() } else { 0.0 })),
    );
    let whole = WaveCut::new(&spoiled).reduce(SPEED, Water::default()).unwrap();
    assert!(whole.warnings[0].contains("reflection"));
    let found =
        WaveCut::new(&spoiled).tank(12.0, 2.0, 3.0).reduce(SPEED, Water::default()).unwrap();
    assert_eq!((found.to_m, found.warnings.len()), (26.75, 0));
    assert_relative_eq!(found.resistance_n, resistance(), max_relative = 0.03);
}

#[test]
fn a_cut_that_will_not_do_says_why() {
    let said = |points: Vec<(f64, f64)>, speed: f64| match WaveCut::new(&points)
        .reduce(speed, Water::default())
    {
        Ok(found) => found.warnings.join("\n"),
        Err(error) => error.to_string(),
    };
    let scaled =
        |along: f64, up: f64| CUT.iter().map(|(x, height)| (along * x, up * height)).collect();
    for (told, wanted) in [
        (said(CUT[270..].into(), SPEED), "starts among the waves"),
        (said(CUT[..200].into(), SPEED), "does not reach"),
        (said(CUT.iter().step_by(10).copied().collect(), SPEED), "too far"),
        (said(CUT.clone(), 1.5), "check `speed`"),
        (said(CUT.clone(), 1.96), "the last waves are those of"),
        (
            said(
                CUT.iter().map(|&(x, height)| (x, if x == 10.0 { 0.1 } else { height })).collect(),
                SPEED,
            ),
            "x = 10 m is a spike",
        ),
        (
            said(CUT.iter().map(|&(x, height)| (x, height.max(-0.004))).collect(), SPEED),
            "cut off flat",
        ),
        (said([&CUT[..], &CUT[..]].concat(), SPEED), "more than once"),
        (said(scaled(1.0, 1e3), SPEED), "millimetres"),
        (said(scaled(1e3, 1.0), SPEED), "more than 200"),
        (said(Vec::new(), SPEED), "does not reach"),
    ] {
        assert!(told.contains(wanted), "{wanted}: {told}");
    }
}
