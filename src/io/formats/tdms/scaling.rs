//! NI's scales, which turn raw values into volts or other units.

use super::metadata::Properties;

/// Applies the scales that `properties` describe. `Ok(false)` if there are none, and `Err` with its
/// name if one cannot be applied.
pub(super) fn apply(properties: &Properties, values: &mut [f64]) -> Result<bool, String> {
    let kind = |scale: usize| properties.texts.get(&format!("NI_Scale[{scale}]_Scale_Type"));
    let counted = (0..64).rfind(|&scale| kind(scale).is_some()).map(|last| last + 1);
    let count =
        properties.numbers.get("NI_Number_Of_Scales").map(|&count| count as usize).or(counted);
    let Some(mut scale) = count.and_then(|count| count.checked_sub(1)) else { return Ok(false) };
    if properties.texts.get("NI_Scaling_Status").is_some_and(|status| status == "scaled") {
        return Ok(true);
    }
    // Each scale names its input, back to the raw data, which no scale describes.
    let mut chain = Vec::new();
    while let Some(name) = kind(scale) {
        if chain.len() > 16 {
            return Err("circular".into());
        }
        let prefix = format!("NI_Scale[{scale}]_{name}_");
        let input = properties.numbers.get(&format!("{prefix}Input_Source"));
        scale = input.filter(|&&input| input >= 0.0).map_or(usize::MAX, |&input| input as usize);
        chain.push((name, prefix));
    }
    for (name, prefix) in chain.into_iter().rev() {
        let number = |key: &str| properties.numbers.get(&format!("{prefix}{key}")).copied();
        let list = |key: &str| -> Vec<f64> {
            (0..).map_while(|i| number(&format!("{key}[{i}]"))).collect()
        };
        let coefficients = match name.as_str() {
            "Linear" => number("Y_Intercept").into_iter().chain(number("Slope")).collect(),
            "Polynomial" => list("Coefficients"),
            "AdvancedAPI" => continue,
            "Table" => {
                let points = list("Pre_Scaled_Values").into_iter().zip(list("Scaled_Values"));
                interpolate(points.collect(), values).ok_or(name)?;
                continue;
            }
            _ => Vec::new(),
        };
        if !(2..=32).contains(&coefficients.len()) {
            return Err(name.clone());
        }
        values
            .iter_mut()
            .for_each(|x| *x = coefficients.iter().rev().fold(0.0, |sum, c| sum * *x + c));
    }
    Ok(true)
}

/// Maps `values` along straight lines between `points`, and holds the ends beyond them, as npTDMS does.
fn interpolate(mut points: Vec<(f64, f64)>, values: &mut [f64]) -> Option<()> {
    let rises =
        |points: &[(f64, f64)]| points.len() > 1 && points.windows(2).all(|p| p[0].0 < p[1].0);
    if !rises(&points) {
        points.reverse();
    }
    rises(&points).then(|| {
        for x in values {
            let next = points.partition_point(|point| point.0 < *x).clamp(1, points.len() - 1);
            let (low, high) = (points[next - 1], points[next]);
            *x = low.1 + (high.1 - low.1) * ((*x - low.0) / (high.0 - low.0)).clamp(0.0, 1.0);
        }
    })
}
