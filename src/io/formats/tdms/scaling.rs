//! NI's scales, which turn raw values into volts or other units.

use super::metadata::Properties;

pub(super) enum Scale {
    /// Its coefficients, from the constant up.
    Polynomial(Vec<f64>),
    /// Rising raw values, each with what it stands for.
    Table(Vec<(f64, f64)>),
}

impl Scale {
    /// The scales that `properties` describe, if any, in the order that they apply. `Err` has the name of
    /// one that cannot be applied.
    pub(super) fn chain(properties: &Properties) -> Option<Result<Vec<Self>, String>> {
        let kind = |scale: usize| properties.texts.get(&format!("NI_Scale[{scale}]_Scale_Type"));
        let counted = (0..64).rfind(|&scale| kind(scale).is_some()).map(|last| last + 1);
        let count =
            properties.numbers.get("NI_Number_Of_Scales").map(|&count| count as usize).or(counted);
        let mut scale = count?.checked_sub(1)?;
        if properties.texts.get("NI_Scaling_Status").is_some_and(|status| status == "scaled") {
            return Some(Ok(Vec::new()));
        }
        // Each scale names its input, back to the raw data, which no scale describes.
        let mut chain = Vec::new();
        while let Some(name) = kind(scale) {
            if chain.len() > 16 {
                return Some(Err("circular".into()));
            }
            let prefix = format!("NI_Scale[{scale}]_{name}_");
            let input = properties.numbers.get(&format!("{prefix}Input_Source"));
            scale =
                input.filter(|&&input| input >= 0.0).map_or(usize::MAX, |&input| input as usize);
            chain.push((name, prefix));
        }
        let scales = chain.into_iter().rev().filter(|(name, _)| *name != "AdvancedAPI");
        let scales =
            scales.map(|(name, prefix)| Self::of(name, &prefix, properties).ok_or(name.clone()));
        Some(scales.collect())
    }

    fn of(name: &str, prefix: &str, properties: &Properties) -> Option<Self> {
        let number = |key: &str| properties.numbers.get(&format!("{prefix}{key}")).copied();
        let list = |key: &str| -> Vec<f64> {
            (0..).map_while(|i| number(&format!("{key}[{i}]"))).collect()
        };
        let coefficients = match name {
            "Linear" => number("Y_Intercept").into_iter().chain(number("Slope")).collect(),
            "Polynomial" => list("Coefficients"),
            "Table" => {
                let mut points: Vec<_> =
                    list("Pre_Scaled_Values").into_iter().zip(list("Scaled_Values")).collect();
                let rises = |points: &[(f64, f64)]| {
                    points.len() > 1 && points.windows(2).all(|p| p[0].0 < p[1].0)
                };
                if !rises(&points) {
                    points.reverse();
                }
                return rises(&points).then_some(Self::Table(points));
            }
            _ => Vec::new(),
        };
        (2..=32).contains(&coefficients.len()).then_some(Self::Polynomial(coefficients))
    }

    pub(super) fn apply(&self, values: &mut [f64]) {
        match self {
            Self::Polynomial(coefficients) => values
                .iter_mut()
                .for_each(|x| *x = coefficients.iter().rev().fold(0.0, |sum, c| sum * *x + c)),
            // Straight lines between the points, and the ends held beyond them, as npTDMS does.
            Self::Table(points) => values.iter_mut().for_each(|x| {
                let next = points.partition_point(|point| point.0 < *x).clamp(1, points.len() - 1);
                let (low, high) = (points[next - 1], points[next]);
                *x = low.1 + (high.1 - low.1) * ((*x - low.0) / (high.0 - low.0)).clamp(0.0, 1.0);
            }),
        }
    }
}
