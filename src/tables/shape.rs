//! Shapes by name or from a file of offsets, edge speeds or pressures.

use std::path::Path;

use super::table::Table;
use crate::error::{Error, Result, positive};
use crate::layer::Model;
use crate::units::{self, FOOT};

impl Model {
    /// `plate`, `suboff`, or the path of a table with two columns, scaled to `length` and `breadth`
    /// in metres where they are given.
    ///
    /// The first column is the distance aft of the bow. The second is the half-breadth, unless it is
    /// headed `ue` (the edge speed as a share of the model's) or `cp`. Lengths are in metres unless a
    /// heading gives a unit, as in `x (in)`.
    pub fn named(
        shape: impl AsRef<Path>,
        length: Option<f64>,
        breadth: Option<f64>,
    ) -> Result<Self> {
        let path = shape.as_ref();
        let model = match path.to_str().map(str::to_lowercase).as_deref() {
            Some("suboff") => return Self::suboff(length.unwrap_or(14.291667 * FOOT), breadth),
            Some("plate") if breadth.is_none() => Self::plate(),
            Some("plate") => return Err(no_breadth()),
            _ if !path.exists() => {
                return Err(Error::setting(
                    format!("there is no shape {}", path.display()),
                    "give plate, suboff or a file of offsets",
                ));
            }
            _ => from_table(&super::read_small_text(path, &mut Vec::new())?, length, breadth)
                .map_err(|e| e.in_file(path))?,
        };
        length.into_iter().try_fold(model, Self::with_length)
    }
}

fn no_breadth() -> Error {
    Error::setting("this shape has no breadth to set", "leave the breadth out")
}

fn from_table(text: &str, length: Option<f64>, breadth: Option<f64>) -> Result<Model> {
    // The first word of a heading, as in U/U0.
    const SPEEDS: &[&str] = &["u", "ue", "v", "ve", "uedge", "edge", "speed", "velocity"];
    const PRESSURES: &[&str] = &["cp", "c_p", "pressure_coefficient"];
    let table = Table::of_numbers(text)?;
    let speeds = table.headings.iter().position(|heading| {
        heading.key.split('_').next().is_some_and(|word| SPEEDS.contains(&word))
    });
    let pressures = table.column(PRESSURES);
    let flow = speeds.or(pressures);
    if flow.is_none() && table.headings.iter().skip(2).any(|heading| !heading.key.is_empty()) {
        return Err(Error::format(
            "the table has more than two columns",
            "keep the distance aft and the half-breadth",
        ));
    }
    if let Some(unit) =
        speeds.map(|column| &table.headings[column].unit).filter(|unit| unit.contains("/s"))
    {
        return Err(Error::format(
            format!("the edge speeds are in {unit}"),
            "divide them by the model's speed",
        ));
    }
    let unit = |column: usize| {
        let heading = table.headings.get(column)?;
        // A unit may follow an underscore too, as in x_mm.
        let suffix = heading
            .key
            .rsplit_once('_')
            .map(|(_, unit)| unit)
            .filter(|unit| units::length(&format!("1 {unit}")).is_ok());
        Some(suffix.unwrap_or(heading.unit.trim_matches('-'))).filter(|unit| !unit.is_empty())
    };
    // A unit on one column of offsets holds for both.
    let metres = |cells: &[String], column: usize| {
        let unit = unit(column).or(unit(1 - column).filter(|_| flow.is_none()));
        units::length(&table.quantity(&cells[column], unit.unwrap_or_default())?)
    };
    let pair = |(line, cells): &(usize, Vec<String>)| {
        let value = match flow {
            Some(column) => table.number(&cells[column]).map(|value| value.unwrap_or(f64::NAN)),
            None => metres(cells, 1),
        };
        metres(cells, 0)
            .and_then(|x| Ok((x, value?)))
            .map_err(|error| error.at(format!("line {line}")))
    };
    let mut pairs = table.rows.iter().map(pair).collect::<Result<Vec<_>>>()?;
    match (flow, breadth) {
        (Some(_), Some(_)) => return Err(no_breadth()),
        (Some(_), None) if speeds.is_some() => return Model::from_edge_speeds(&pairs),
        (Some(_), None) => return Model::from_pressures(&pairs),
        (None, Some(breadth)) => {
            let (xs, ys): (Vec<f64>, Vec<f64>) = pairs.iter().copied().unzip();
            let ((first, last), widest) =
                (crate::vector::extremes(&xs), crate::vector::extremes(&ys).1);
            let wanted = positive("breadth", breadth)? / 2.0
                * length.map_or(1.0, |length| (last - first.min(0.0)) / length);
            pairs.iter_mut().for_each(|(_, y)| *y *= wanted / widest);
        }
        (None, None) => {}
    }
    Model::from_offsets(&pairs)
}
