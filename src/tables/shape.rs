//! Shapes by name or from a file of offsets, edge speeds or pressures.

use std::path::Path;

use super::TableReader;
use super::table::Table;
use crate::error::{Error, Result, positive, some_of};
use crate::layer::Model;
use crate::units::{self, FOOT};

impl Model {
    /// As [`TableReader::model`], without its warnings.
    pub fn named(
        shape: impl AsRef<Path>,
        length: Option<f64>,
        breadth: Option<f64>,
    ) -> Result<Self> {
        TableReader::new().model(shape, length, breadth)
    }
}

impl TableReader {
    /// `plate`, `suboff`, or the path of a table, scaled to `length` and `breadth` in metres where
    /// they are given.
    ///
    /// The table gives the distance aft of the bow, headed `x`, and one of the half-breadth `y`, the
    /// edge speed as a share of the model's `ue`, or `cp`. Two columns need no headings: they are then
    /// `x` and `y`. Lengths are in metres unless a heading gives a unit, as in `x (in)`.
    pub fn model(
        &mut self,
        shape: impl AsRef<Path>,
        length: Option<f64>,
        breadth: Option<f64>,
    ) -> Result<Model> {
        let path = shape.as_ref();
        let model = match path.to_str().map(str::to_lowercase).as_deref() {
            Some("suboff") => return Model::suboff(length.unwrap_or(14.291667 * FOOT), breadth),
            Some("plate") if breadth.is_none() => Model::plate(),
            Some("plate") => return Err(no_breadth()),
            _ if !path.exists() => {
                return Err(Error::setting(
                    format!("there is no shape {}", path.display()),
                    "give plate, suboff or a file of offsets",
                ));
            }
            _ => {
                let (table, _) = self.table(path, Table::of_numbers)?;
                let columns = Columns::of(&table).map_err(|error| error.in_file(path))?;
                columns.doubts(&table).iter().for_each(|doubt| self.warn(path, doubt));
                from_table(&table, &columns, length, breadth)
                    .map_err(|error| error.in_file(path))?
            }
        };
        length.into_iter().try_fold(model, Model::with_length)
    }
}

fn no_breadth() -> Error {
    Error::setting("this shape has no breadth to set", "leave the breadth out")
}

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
enum Quantity {
    Speed,
    Pressure,
    HalfBreadth,
}

/// The places in a table of the distance aft and of the other quantity.
struct Columns {
    x: usize,
    y: usize,
    quantity: Quantity,
    /// Whether each of the two has a heading that is not known, and was taken by its place.
    guessed: [bool; 2],
}

impl Columns {
    fn of(table: &Table) -> Result<Self> {
        // A heading may go on after these, as U/U0 and x_mm do. The likelier come first.
        const DISTANCES: &[&str] =
            &["x", "distance", "dist", "aft", "position", "axial", "longitudinal"];
        const SPEEDS: &[&str] = &["u", "ue", "v", "ve", "uedge", "edge", "speed", "velocity"];
        const PRESSURES: &[&str] = &["cp", "c_p", "pressure_coefficient"];
        const BREADTHS: &[&str] = &[
            "half_breadth",
            "halfbreadth",
            "half_beam",
            "halfbeam",
            "half_width",
            "half_thickness",
            "y",
            "offset",
            "offsets",
            "radius",
            "r",
        ];
        let headed = |names: &[&str]| {
            let starts = |key: &str, name: &str| {
                key.strip_prefix(name).is_some_and(|rest| rest.is_empty() || rest.starts_with('_'))
            };
            let find = |fits: &dyn Fn(&str, &str) -> bool| {
                names
                    .iter()
                    .find_map(|name| table.headings.iter().position(|own| fits(&own.key, name)))
            };
            find(&|key, name| key == name).or_else(|| find(&starts))
        };
        let kinds = [
            (SPEEDS, Quantity::Speed),
            (PRESSURES, Quantity::Pressure),
            (BREADTHS, Quantity::HalfBreadth),
        ];
        let other = kinds.iter().find_map(|&(names, quantity)| Some((headed(names)?, quantity)));
        let (x, quantity) =
            (headed(DISTANCES), other.map_or(Quantity::HalfBreadth, |other| other.1));
        let filled =
            |&column: &usize| table.rows.iter().any(|(_, cells)| !cells[column].is_empty());
        let all: Vec<usize> = (0..table.headings.len()).filter(filled).collect();
        let unheaded = all.iter().skip(2).all(|&column| table.headings[column].key.is_empty());
        let (x, y) = match (x, other.map(|other| other.0), &all[..]) {
            (Some(x), Some(y), _) => (x, y),
            (None, Some(y), &[x, ..]) if x != y && quantity != Quantity::HalfBreadth => (x, y),
            (x, y, &[first, second, ..]) if unheaded && (x == Some(second) || y == Some(first)) => {
                (second, first)
            }
            (x, y, &[first, second, ..])
                if unheaded && x.or(y).is_none_or(|known| known <= second) =>
            {
                (first, second)
            }
            _ => {
                let headings = some_of(table.headings.iter().map(|heading| &heading.written));
                return Err(Error::format(
                    format!("it is not clear which of the columns {headings} to use"),
                    "head the distance aft x, and the half-breadth y",
                ));
            }
        };
        let guessed = [(x, headed(DISTANCES)), (y, other.map(|other| other.0))]
            .map(|(column, known)| known != Some(column) && !table.headings[column].key.is_empty());
        Ok(Self { x, y, quantity, guessed })
    }

    fn doubts(&self, table: &Table) -> Vec<String> {
        let name = |column: usize| match table.headings[column].written.as_str() {
            "" => format!("column {}", column + 1),
            written => format!("\"{written}\""),
        };
        let spare = |&column: &usize| {
            ![self.x, self.y].contains(&column)
                && table.rows.iter().any(|(_, cells)| !cells[column].is_empty())
        };
        let (spare, mut doubts) =
            (some_of((0..table.headings.len()).filter(spare).map(name)), Vec::new());
        if !spare.is_empty() {
            doubts.push(format!("used {} and {}, and not {spare}", name(self.x), name(self.y)));
        }
        let roles = [
            (self.x, "distance aft; head that x"),
            (self.y, "half-breadth; head that y, or head edge speeds ue"),
        ];
        for ((column, role), _) in
            roles.into_iter().zip(self.guessed).filter(|(_, guessed)| *guessed)
        {
            doubts.push(format!("{} was taken by its place as the {role}", name(column)));
        }
        doubts
    }
}

fn from_table(
    table: &Table,
    columns: &Columns,
    length: Option<f64>,
    breadth: Option<f64>,
) -> Result<Model> {
    let &Columns { x, y, quantity, .. } = columns;
    // Aerodynamicists tabulate −Cp, to have suction upward.
    let sign = if table.headings[y].written.starts_with(['-', '−']) { -1.0 } else { 1.0 };
    let (offsets, unit) = (quantity == Quantity::HalfBreadth, &table.headings[y].unit);
    if quantity == Quantity::Speed && unit.contains("/s") {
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
            .filter(|unit| units::is_length(unit));
        Some(suffix.unwrap_or(heading.unit.trim_matches('-'))).filter(|unit| !unit.is_empty())
    };
    // A unit on one column of offsets holds for both.
    let metres = |cells: &[String], column: usize| {
        if cells[column].is_empty() {
            return Err(Error::format(
                format!("column {} is empty", column + 1),
                "fill it in, or remove the row",
            ));
        }
        let unit = unit(column).or(unit(x + y - column).filter(|_| offsets));
        units::length(&table.quantity(&cells[column], unit.unwrap_or_default())?)
    };
    let pair = |(line, cells): &(usize, Vec<String>)| {
        let value = match offsets {
            true => metres(cells, y),
            false => table.number(&cells[y]).map(|value| sign * value.unwrap_or(f64::NAN)),
        };
        metres(cells, x)
            .and_then(|x| Ok((x, value?)))
            .map_err(|error| error.at(format!("line {line}")))
    };
    let mut pairs = table.rows.iter().map(pair).collect::<Result<Vec<_>>>()?;
    match (quantity, breadth) {
        (Quantity::Speed, None) => return Model::from_edge_speeds(&pairs),
        (Quantity::Pressure, None) => return Model::from_pressures(&pairs),
        (Quantity::Speed | Quantity::Pressure, Some(_)) => return Err(no_breadth()),
        (Quantity::HalfBreadth, Some(breadth)) => {
            let (xs, ys): (Vec<f64>, Vec<f64>) = pairs.iter().copied().unzip();
            let ((first, last), widest) =
                (crate::vector::extremes(&xs), crate::vector::extremes(&ys).1);
            let wanted = positive("breadth", breadth)? / 2.0
                * length.map_or(1.0, |length| (last - first.min(0.0)) / length);
            pairs.iter_mut().for_each(|(_, y)| *y *= wanted / widest);
        }
        (Quantity::HalfBreadth, None) => {}
    }
    Model::from_offsets(&pairs)
}
