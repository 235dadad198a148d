use super::*;
use crate::detect::auto::measure::{Classes, Pyramid, band_features};

/// A band with the features of white noise, whose loud class has this share.
fn band(share: f32) -> BandFeatures {
    let features = Features {
        view: 2.0,
        windows: 7.0,
        below_floor: -4.0,
        spread: 1.0,
        lulls: 1.5,
        peaks: 1.5,
        finer_skewness: -3.3,
        coarser_skewness: -3.3,
        asymmetry: -3.3,
        flatness: 1.05,
        loud_flatness: 1.05,
        loud_odds: 7.0,
        valley: 2.0,
        quiet_spread: 1.0,
        contrast: 6.0,
        ..Features::default()
    };
    BandFeatures { features, classes: Classes { share, ..Classes::of(&[0.0]) }, peak: 0.0 }
}

/// Given each band's probabilities in the order of [`Scores`].
fn verdict(laminar: f32, hypotheses: [[f32; 4]; 2]) -> Verdict {
    let bands = hypotheses.into_iter().map(Scores::from).collect();
    Verdict::of(
        Probabilities { laminar, bands, out_of_distribution: false },
        &[band(0.4), band(0.5)],
    )
}

fn fitted() -> &'static Fitted {
    Fitted::shipped().unwrap()
}

#[derive(serde::Deserialize)]
struct Golden {
    samples: Vec<f64>,
    alone: Vectors,
    compared: Vectors,
    squared_distances: Vec<f32>,
}

/// A row for each band, with the probabilities that NumPy gave.
#[derive(serde::Deserialize)]
struct Vectors {
    inputs: Vec<Vec<f32>>,
    prior: Vec<[f32; 4]>,
    probabilities: Vec<[f32; 4]>,
}

/// The weights and their vectors: those that ship, or those of a trial fit in the folder `HOTFILM_TRIAL`.
fn golden() -> (Fitted, Golden) {
    let shipped = concat!(env!("CARGO_MANIFEST_DIR"), "/src/detect/auto/decide");
    let folder = std::env::var("HOTFILM_TRIAL").unwrap_or(shipped.into());
    let text = |name: &str| std::fs::read_to_string(format!("{folder}/{name}.json")).unwrap();
    (Fitted::from_json(&text("fitted")).unwrap(), serde_json::from_str(&text("golden")).unwrap())
}

#[track_caller]
fn assert_as_in_numpy<const I: usize>(networks: &[Network<I>], vectors: &Vectors) {
    let inputs: Vec<[f32; I]> =
        vectors.inputs.iter().map(|row| row[..].try_into().unwrap()).collect();
    let prior: Vec<Scores> = vectors.prior.iter().map(|&row| row.into()).collect();
    let found = Probabilities::averaged(networks, &inputs, &prior);
    assert_eq!(found.bands.len(), vectors.probabilities.len());
    for (found, expected) in found.bands.iter().zip(&vectors.probabilities) {
        approx::assert_relative_eq!(
            found.values()[..],
            expected[..],
            epsilon = 1e-12,
            max_relative = 1e-3
        );
    }
}

#[test]
fn golden_inputs_give_what_the_fitting_code_gave() {
    let (fitted, golden) = golden();
    assert_as_in_numpy(&fitted.alone, &golden.alone);
    assert_as_in_numpy(&fitted.compared, &golden.compared);
    for (inputs, &expected) in golden.alone.inputs.iter().zip(&golden.squared_distances) {
        let whitened = fitted.known.apply(inputs[..].try_into().unwrap(), f32::MIN);
        approx::assert_relative_eq!(dot(&whitened, &whitened), expected, max_relative = 1e-3);
    }
}

#[test]
fn golden_samples_have_the_features_that_they_had_in_the_fit() {
    let (_, golden) = golden();
    let bands = band_features(&Pyramid::of_samples(&golden.samples));
    assert_eq!(bands.len(), golden.alone.inputs.len());
    for (band, expected) in bands.iter().zip(&golden.alone.inputs) {
        for ((name, found), expected) in
            Features::NAMES.iter().zip(band.features.values()).zip(expected)
        {
            assert!(
                (found - expected).abs() < 0.02,
                "{name} is {found}, and was {expected}: fit again"
            );
        }
    }
}

#[test]
fn weights_of_another_shape_or_for_other_columns_are_refused() {
    let shipped: serde_json::Value = serde_json::from_str(include_str!("fitted.json")).unwrap();
    for (place, cause) in [
        ("/alone/0/0/weights", "does not have 30 inputs"),
        ("/alone/1/1/weights/5", "does not have 64 inputs and 32 outputs"),
        ("/compared/0/2/bias", "4 outputs"),
        ("/compared/0", "invalid length 2"),
        ("/columns/compared", "other columns"),
    ] {
        let mut damaged = shipped.clone();
        damaged.pointer_mut(place).unwrap().as_array_mut().unwrap().pop();
        let error = Fitted::from_json(&damaged.to_string()).unwrap_err();
        assert!(error.cause().contains(cause), "{error}");
    }
}

#[test]
fn probabilities_sum_to_one_and_keep_to_the_bands_allowed() {
    let bands = vec![band(0.99); 6];
    let alone = Probabilities::alone(fitted(), &bands, 4);
    for found in [&alone, &alone.compared(fitted(), &bands, &[Comparison::default(); 6])] {
        assert!((found.laminar + found.total().values().iter().sum::<f32>() - 1.0).abs() < 1e-5);
        assert!(found.bands.len() == 4 && !found.out_of_distribution);
    }
}

#[test]
fn what_looks_like_nothing_known_is_unsure() {
    let mut bands = vec![band(0.99); 6];
    bands[3].features.slope_below = -80.0;
    let verdict = Verdict::of(Probabilities::alone(fitted(), &bands, 6), &bands);
    assert!(verdict.probabilities.out_of_distribution && verdict.plausible == [0.0, 1.0]);
}

#[test]
fn hypotheses_that_agree_are_sure_together() {
    let found = verdict(0.01, [[0.01, 0.58, 0.0, 0.0], [0.0, 0.4, 0.0, 0.0]]);
    assert_eq!((found.hypothesis, found.plausible), (Hypothesis::Both(0), [0.4, 0.5]));
    assert!(found.is_sure());
    // No one band is likelier than laminar flow, but turbulence in one or the other is.
    let found = verdict(0.4, [[0.25, 0.0, 0.0, 0.0], [0.35, 0.0, 0.0, 0.0]]);
    assert_eq!(found.hypothesis, Hypothesis::Turbulent(1));
}

#[test]
fn a_record_that_may_be_unresolved_keeps_its_best_guess_and_is_unsure() {
    let found = verdict(0.0, [[0.4, 0.0, 0.0, 0.6], [0.0; 4]]);
    assert_eq!((found.hypothesis, found.plausible), (Hypothesis::Turbulent(0), [0.1, 1.0]));
}

#[test]
fn a_rival_hypothesis_makes_a_verdict_unsure_until_other_runs_settle_it() {
    let bands = [band(0.4), band(0.5)];
    let lone = verdict(0.2, [[0.4, 0.0, 0.0, 0.0]; 2]);
    let compared = verdict(0.99, [[0.005, 0.0, 0.0, 0.0]; 2]);
    assert!(!lone.is_sure() && lone.plausible == [0.0, 1.0]);
    let revised = lone.revised(compared.clone(), &bands);
    assert!(revised.hypothesis == Hypothesis::Laminar && revised.is_sure() && revised.calibrated);
    assert_eq!(compared.revised(compared.clone(), &bands), compared);
}
