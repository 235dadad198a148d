use super::*;
use crate::detect::auto::measure::Classes;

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
        contrast: 6.0,
        ..Features::default()
    };
    BandFeatures { features, classes: Classes { share, ..Classes::of(&[0.0]) } }
}

fn verdict(laminar: f32, hypotheses: [[f32; 2]; 2]) -> Verdict {
    let probabilities = Probabilities {
        laminar,
        bands: hypotheses.into_iter().collect(),
        out_of_distribution: false,
    };
    Verdict::of(&probabilities, &[band(0.4), band(0.5)])
}

#[test]
fn the_networks_were_fitted_to_these_inputs() {
    let file: serde_json::Value = serde_json::from_str(include_str!("fitted.json")).unwrap();
    assert_eq!(file["inputs"], serde_json::json!([Features::NAMES, Comparison::NAMES]));
    assert!(!FITTED.alone.is_empty() && !FITTED.compared.is_empty() && FITTED.known.is_some());
}

#[test]
fn probabilities_sum_to_one_and_keep_to_the_bands_allowed() {
    let bands = vec![band(0.99); 6];
    let alone = Probabilities::alone(&bands, 4);
    for found in [&alone, &alone.compared(&bands, &[Comparison::default(); 6])] {
        assert!((found.by_state().iter().sum::<f32>() - 1.0).abs() < 1e-5);
        assert!(found.bands.len() == 4 && !found.out_of_distribution);
    }
}

#[test]
fn what_looks_like_nothing_known_is_unsure() {
    let mut bands = vec![band(0.99); 6];
    bands[3].features.slope_below = -80.0;
    let verdict = Verdict::of(&Probabilities::alone(&bands, 6), &bands);
    assert!(verdict.out_of_distribution && !verdict.is_sure() && verdict.plausible == [0.0, 1.0]);
}

#[test]
fn hypotheses_that_agree_are_sure_together() {
    let found = verdict(0.01, [[0.01, 0.58], [0.0, 0.4]]);
    assert_eq!((found.hypothesis, found.plausible), (Hypothesis::Both(0), [0.4, 0.5]));
    assert!(found.is_sure());
    // No one band is likelier than laminar flow, but turbulence in one or the other is.
    assert_eq!(verdict(0.4, [[0.25, 0.0], [0.35, 0.0]]).hypothesis, Hypothesis::Turbulent(1));
}

#[test]
fn a_rival_hypothesis_makes_a_verdict_unsure_until_other_runs_settle_it() {
    let (lone, compared) = (verdict(0.2, [[0.4, 0.0]; 2]), verdict(0.99, [[0.005, 0.0]; 2]));
    assert!(!lone.is_sure() && lone.plausible == [0.0, 1.0]);
    let revised = lone.revised(compared);
    assert!(revised.hypothesis == Hypothesis::Laminar && revised.is_sure() && revised.calibrated);
    assert_eq!(compared.revised(compared), compared);
}
