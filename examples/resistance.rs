//! A form factor from slow runs, and the laminar share behind a run that came out too low.
//! The measurements are synthetic.

use hotfilm::layer::Water;
use hotfilm::resistance::{self, Line};

const LENGTH: f64 = 6.0;
const WETTED_AREA: f64 = 8.9;

fn main() -> hotfilm::Result<()> {
    let (water, line) = (Water::fresh(16.0)?, Line::ITTC_57);
    let mut runs = Vec::new();
    for (speed, newtons) in [(0.8, 12.6), (1.0, 18.9), (1.2, 26.9), (1.4, 36.6), (1.5, 42.7)] {
        let c_t = resistance::total_coefficient(newtons, speed, WETTED_AREA, water)?;
        let c_f = line.at(resistance::reynolds(speed, LENGTH, water)?)?;
        runs.push((resistance::froude(speed, LENGTH)?, c_t, c_f));
    }
    let fit = resistance::prohaska(&runs)?;
    let by_formula = resistance::form_factors(LENGTH, 1.06, 0.35, 0.78, WETTED_AREA)?;
    println!(
        "form factor {:.3} ± {:.3}; by Watanabe {:.3}",
        fit.form_factor, fit.precision_limit, by_formula.watanabe
    );

    // Three repeats at 0.4 m/s without a trip, where waves are negligible, on a balance good to 0.02 N.
    let repeats = [3.12, 3.05, 3.16];
    let mean = repeats.iter().sum::<f64>() / 3.0;
    let limit = resistance::uncertainty(&[0.02], resistance::precision_limit(&repeats)?)?;
    let c_t = resistance::total_coefficient(mean, 0.4, WETTED_AREA, water)?;
    let reynolds = resistance::reynolds(0.4, LENGTH, water)?;
    let share = resistance::laminar_share(c_t, 0.0, fit.form_factor, reynolds, line)?;
    println!("{mean:.2} ± {limit:.2} N implies that {:.0} % of the hull is laminar", 100.0 * share);

    let probes = [(0.1, 0.0), (0.2, 0.45), (0.3, 1.0)];
    println!(
        "C_F by the probes {:.5}, wholly turbulent {:.5}",
        line.blended_along(reynolds, &probes)?,
        line.at(reynolds)?
    );
    Ok(())
}
