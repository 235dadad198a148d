//! Lengths, speeds, pressures and temperatures written with a unit. A bare number is SI.
//!
//! ```
//! assert_eq!(hotfilm::units::length("10 in")?, 0.254);
//! assert_eq!(hotfilm::units::temperature("68 F")?, 20.0);
//! assert!(hotfilm::units::speed("3 furlongs").is_err());
//! # Ok::<(), hotfilm::Error>(())
//! ```

use crate::error::{Error, Result};

pub(crate) const INCH: f64 = 0.0254;
pub(crate) const FOOT: f64 = 0.3048;

/// The standard atmosphere, in pascals.
#[doc(hidden)]
pub const ATMOSPHERE: f64 = 101_325.0;

type Units = &'static [(&'static [&'static str], f64)];

const LENGTHS: Units = &[
    (&["m", ""], 1.0),
    (&["cm"], 1e-2),
    (&["mm"], 1e-3),
    (&["um", "µm", "μm"], 1e-6),
    (&["in", "inch", "inches", "\""], INCH),
    (&["ft", "foot", "feet", "'"], FOOT),
];

const SPEEDS: Units = &[
    (&["m/s", "mps", "m_s", "m s-1", ""], 1.0),
    (&["cm/s"], 1e-2),
    (&["mm/s"], 1e-3),
    (&["ft/s", "fps", "ft_s", "ft/sec"], FOOT),
    (&["in/s", "ips"], INCH),
    (&["kn", "kt", "kts", "knot", "knots"], 1852.0 / 3600.0),
    (&["km/h", "kph"], 1.0 / 3.6),
    (&["mph"], 0.44704),
];

const PRESSURES: Units = &[
    (&["pa", ""], 1.0),
    (&["hpa", "mbar"], 1e2),
    (&["kpa"], 1e3),
    (&["mpa"], 1e6),
    (&["bar"], 1e5),
    (&["atm"], ATMOSPHERE),
    (&["psi", "psia"], 6894.757),
    (&["mmhg", "torr"], ATMOSPHERE / 760.0),
    (&["inhg"], 3386.389),
];

/// Metres from text in m, cm, mm, µm, in or ft.
pub fn length(text: &str) -> Result<f64> {
    scaled(text, "length", LENGTHS)
}

/// Whether `word` names a unit of length.
pub(crate) fn is_length(word: &str) -> bool {
    !word.is_empty() && length(&format!("1 {word}")).is_ok()
}

/// Metres a second from text in m/s, cm/s, mm/s, ft/s (or fps), in/s, kn, km/h or mph.
pub fn speed(text: &str) -> Result<f64> {
    scaled(text, "speed", SPEEDS)
}

/// Pascals from text in Pa, hPa, kPa, MPa, mbar, bar, atm, psi, mmHg or inHg.
pub fn pressure(text: &str) -> Result<f64> {
    scaled(text, "pressure", PRESSURES)
}

/// Seconds from text in s, ms or min.
#[doc(hidden)]
pub fn seconds(text: &str) -> Result<f64> {
    scaled(text, "time", &[(&["s", "sec", ""], 1.0), (&["ms"], 1e-3), (&["min"], 60.0)])
}

/// Degrees Celsius from text in C, F or K. A bare number is Celsius.
pub fn temperature(text: &str) -> Result<f64> {
    let (value, unit) = split(text, "temperature")?;
    match unit.trim_start_matches(['°', 'º']).trim_start_matches("deg").trim() {
        "" | "c" | "℃" => Ok(value),
        "f" | "℉" => Ok((value - 32.0) * 5.0 / 9.0),
        "k" => Ok(value - 273.15),
        _ => Err(Error::setting(format!("\"{text}\" is not a temperature"), "use C, F or K")),
    }
}

fn scaled(text: &str, quantity: &str, units: Units) -> Result<f64> {
    let (value, unit) = split(text, quantity)?;
    match units.iter().find(|(names, _)| names.contains(&unit.as_str())) {
        Some((_, factor)) => Ok(value * factor),
        None => {
            let known: Vec<&str> = units.iter().map(|(names, _)| names[0]).collect();
            Err(Error::setting(
                format!("\"{text}\" is not a {quantity}"),
                format!("write a number, with a decimal point, and one of {}", known.join(", ")),
            ))
        }
    }
}

/// The leading number, and the unit after it in lower case.
fn split(text: &str, quantity: &str) -> Result<(f64, String)> {
    let text = text.trim();
    match fast_float2::parse_partial::<f64, _>(text) {
        Ok((value, used)) if value.is_finite() => Ok((value, text[used..].trim().to_lowercase())),
        _ => Err(Error::setting(
            format!("\"{text}\" is not a {quantity}"),
            "write a number, followed by its unit if that is not SI",
        )),
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use approx::assert_relative_eq;

    #[test]
    fn converts_by_the_defined_factors() {
        assert_relative_eq!(length("31.5 in").unwrap(), 0.8001);
        assert_relative_eq!(length("12mm").unwrap(), 0.012);
        assert_relative_eq!(speed("2.5 FPS").unwrap(), 0.762);
        assert_relative_eq!(speed("1e-1").unwrap(), 0.1);
        assert_relative_eq!(pressure("1013.25 hPa").unwrap(), pressure("760 mmHg").unwrap());
        assert_relative_eq!(temperature("59 °F").unwrap(), 15.0);
        assert_relative_eq!(temperature("293.15K").unwrap(), 20.0);
    }

    #[test]
    fn refuses_what_it_cannot_be_sure_of() {
        for text in ["", "fast", "2,5", "nan", "2 m"] {
            assert!(speed(text).is_err(), "{text}");
        }
    }
}
