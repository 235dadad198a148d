//! Trip verdicts against every trip that the papers tested, and the advice against its own rules.

use hotfilm::layer::{Model, Shape, Side, Water};
use hotfilm::trip::{Device, Trip, Verdict};
use hotfilm::units;
use proptest::prelude::*;
use serde::Deserialize;

use crate::fixture;

#[derive(Deserialize)]
struct Tested {
    source: String,
    model: String,
    shape: String,
    length: String,
    viscosity: f64,
    device: String,
    height: String,
    x: String,
    unit: String,
    failed: String,
    partly: String,
    worked: String,
}

fn tested() -> Vec<Tested> {
    csv::Reader::from_path(fixture("trips.csv"))
        .unwrap()
        .deserialize()
        .map(Result::unwrap)
        .collect()
}

impl Tested {
    fn outcomes(&self) -> [Vec<f64>; 3] {
        [&self.failed, &self.partly, &self.worked]
            .map(|speeds| speeds.split_whitespace().map(|speed| speed.parse().unwrap()).collect())
    }

    fn verdicts(&self, shape: &str, speeds: &[f64]) -> Vec<Verdict> {
        let metres = |text: &str| units::length(text).unwrap();
        let model = Model::named(shape, Some(metres(&self.length)), None).unwrap();
        let trip = Trip::new(self.device.parse().unwrap()).at(metres(&self.x)).unwrap();
        let trip = trip.height(metres(&self.height)).unwrap();
        let water = Water::default().with_viscosity(self.viscosity).unwrap();
        let unit = units::speed(&format!("1 {}", self.unit)).unwrap();
        let verdict =
            |speed: &f64| trip.advise(&model, water, &[speed * unit]).unwrap().design.verdict;
        speeds.iter().map(verdict).collect()
    }
}

#[test]
fn no_verdict_contradicts_a_tank() {
    use Verdict::*;
    for trip in tested() {
        let allowed = [Fails..=Marginal, Marginal..=Marginal, Marginal..=Works];
        for (speeds, allowed) in trip.outcomes().iter().zip(allowed) {
            // Murphy does not give his 2-D model's breadth, so it is taken as a plate too.
            for shape in [&trip.shape, "plate"] {
                let verdicts = trip.verdicts(shape, speeds);
                let name = format!("{}, {} at {} on {shape}", trip.source, trip.height, trip.x);
                assert!(
                    verdicts.iter().all(|verdict| allowed.contains(verdict)),
                    "{name}: {verdicts:?} at {speeds:?}"
                );
            }
        }
    }
}

#[test]
fn the_manual_shows_the_tested_trips_beside_these_verdicts() {
    let span = |speeds: &[f64]| match speeds {
        [] => "–".into(),
        [only] => only.to_string(),
        [first, .., last] => format!("{first}–{last}"),
    };
    let line = |trip: &Tested| {
        let (outcomes, speeds) = (trip.outcomes(), trip.outcomes().concat());
        let verdicts = trip.verdicts(&trip.shape, &speeds);
        let ours = [Verdict::Fails, Verdict::Marginal, Verdict::Works].map(|wanted| {
            speeds
                .iter()
                .zip(&verdicts)
                .filter(|(_, verdict)| **verdict == wanted)
                .map(|(speed, _)| *speed)
                .collect()
        });
        let spans: Vec<String> = outcomes.iter().chain(&ours).map(|speeds| span(speeds)).collect();
        let Tested { source, model, device, height, x, unit, .. } = trip;
        format!(
            "| {source}: {model} | {device}, {height} at {x} | {unit} | {} |\n",
            spans.join(" | ")
        )
    };
    let table: String = tested().iter().map(line).collect();
    assert!(
        include_str!("../../docs/trip.md").contains(&table),
        "docs/trip.md should hold\n{table}"
    );
}

#[test]
fn the_ittcs_place_and_sizes_are_left_only_for_a_stated_reason() {
    let advise = |length: f64, speed: f64| {
        let plate = Model::plate().with_length(length).unwrap();
        Trip::new(Device::Wire).advise(&plate, Water::default(), &[speed]).unwrap()
    };
    let fast = advise(4.0, 3.0);
    assert_eq!((fast.x_m, fast.fitted_height_m), (0.2, 0.5e-3));
    let slow = advise(2.5, 0.4);
    assert!(
        slow.x_m > 0.125 && slow.recommendation.contains("because there at 0.400 m/s Re_θ is 148")
    );
    assert!(
        slow.fitted_height_m > 1e-3
            && slow.recommendation.contains("taller than the ITTC's 0.5 to 1 mm")
    );
    let large = advise(10.0, 5.0);
    assert!(large.x_m < 0.5 && large.recommendation.contains("may be turbulent already"));
}

#[test]
fn forces_are_the_fluids() {
    let plate = Model::plate().with_length(0.3).unwrap();
    let trip = Trip::new(Device::Wire).at(0.02).unwrap().height(0.3e-3).unwrap();
    let air = Water::air(20.0, 101_325.0).unwrap();
    let thin_water = Water::default().with_viscosity(air.viscosity()).unwrap();
    let [gas, wrong] = [air, thin_water].map(|fluid| trip.advise(&plate, fluid, &[20.0]).unwrap());
    approx::assert_relative_eq!(
        wrong.design.drag_n / gas.design.drag_n,
        998.2 / 1.2041,
        max_relative = 1e-3
    );
    assert!(
        gas.warnings.is_empty()
            && wrong.warnings.iter().any(|text| text.contains("give the density"))
    );
}

#[test]
fn a_pressure_gradient_changes_the_flow_at_the_trips_top() {
    // In Hiemenz's flow U = x, the wall shear is 1.2326 U √(U′/ν).
    let model = Model::from_edge_speeds(&[(0.0, 0.0), (1.0, 1.0)]).unwrap();
    let water = Water::default().with_viscosity(1e-6).unwrap();
    let trip = Trip::new(Device::Wire).at(0.8).unwrap().height(2e-5).unwrap();
    let re_k = trip.advise(&model, water, &[1.0]).unwrap().design.re_k;
    approx::assert_relative_eq!(re_k, 1.2326 * 0.8 * 1e3 * 4e-10 / 1e-6, max_relative = 0.05);
}

proptest! {
    #![proptest_config(ProptestConfig { cases: 80, failure_persistence: None, rng_seed: proptest::test_runner::RngSeed::Fixed(1), ..ProptestConfig::default() })]

    #[test]
    fn the_default_advice_has_its_margin_and_no_warnings(device in 0..4usize, shape in 0..5usize, length in 0.5..8.0, reynolds in 5.9..7.5f64, air: bool) {
        let shape = match shape {
            0 => Shape::plate(),
            1 => Shape::suboff(),
            2 => Shape::suboff().revolve(),
            3 => Shape::naca("4412").unwrap().angle(4.0),
            _ => Shape::naca("0012").unwrap().angle(3.0).side(Side::Lower),
        };
        let fluid = if air { Water::air(20.0, 1e5).unwrap() } else { Water::default() };
        let slowest: f64 = 10f64.powf(reynolds) * fluid.viscosity() / length;
        // Faster air is compressible.
        prop_assume!(slowest < 60.0);
        // One layer of the usual tape is too thick for the thinnest of these layers.
        let trip = Trip::new(Device::ALL[device]).tape(2e-5).unwrap();
        let speeds = [slowest, 3.0 * slowest];
        let advice = trip.advise(&shape.length(length).solve().unwrap(), fluid, &speeds).unwrap();
        prop_assert!(advice.speeds.iter().all(|row| row.works && row.verdict == Verdict::Works));
        prop_assert!(advice.lowest_speed_m_s.unwrap() <= 0.85001 * speeds[0]);
        prop_assert_eq!(advice.warnings, [""; 0]);
    }
}
