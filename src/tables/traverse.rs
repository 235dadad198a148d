//! The tables of a traverse, of a wake survey and of a wave cut.

use std::path::Path;

use super::TableReader;
use super::quantity::Quantity;
use super::table::Table;
use crate::detect::Flag;
use crate::error::{Error, Result};
use crate::layer::Water;
use crate::resistance::WaveCut;
use crate::traverse::{Traverse, TraversePoint, WakeSurvey};
use crate::units;

pub(super) const SPEED: Quantity = Quantity {
    names: &[
        "mean",
        "mean_speed",
        "mean_velocity",
        "u_mean",
        "umean",
        "mean_u",
        "u",
        "ux",
        "u_x",
        "vx",
        "v_x",
        "axial_velocity",
        "velocity",
        "speed",
        "vel",
        "u_ref",
        "uref",
        "v",
    ],
    read: units::speed,
};
pub(super) const PRESSURE: Quantity = Quantity {
    names: &[
        "dynamic_pressure",
        "pitot_pressure",
        "pitot",
        "q",
        "p_dyn",
        "pdyn",
        "dp",
        "delta_p",
        "δp",
        "differential_pressure",
        "pressure",
        "p",
    ],
    read: units::pressure,
};
const Y: Quantity = Quantity { names: &["y"], read: units::length };
const Z: Quantity = Quantity { names: &["z"], read: units::length };
const POSITION: Quantity = Quantity {
    names: &["position", "pos", "height", "wall_distance", "distance", "y_position", "h", "r"],
    read: units::length,
};
const RMS: Quantity = Quantity {
    names: &["rms", "u_rms", "urms", "rms_speed", "rms_velocity", "std", "u_std"],
    read: units::speed,
};
const INTERMITTENCY: Quantity =
    Quantity { names: &["intermittency", "gamma", "γ"], read: units::fraction };
const X: Quantity = Quantity { names: &["x", "distance", "position"], read: units::length };
const ELEVATION: Quantity = Quantity {
    names: &[
        "elevation",
        "wave_elevation",
        "zeta",
        "ζ",
        "eta",
        "η",
        "wave_height",
        "height",
        "h",
        "z",
    ],
    read: units::length,
};

/// The columns by which one table may hold several traverses, as a campaign's results do.
const SETUP: [&str; 8] =
    ["probe", "condition", "model", "angle", "angle_deg", "x", "x_m", "station"];
const CURE: &str = "give a position and a speed on each line";

/// The column of a table that gives its mean speeds.
struct Speeds {
    column: usize,
    /// The fluid's, if the column holds dynamic pressures.
    density: Option<f64>,
}

impl Speeds {
    fn of(table: &Table, fluid: Water, example: &str) -> Result<Self> {
        if let Some(column) = SETUP.iter().find_map(|key| {
            table.column(&[key]).filter(|&at| table.varies(at) && table.headings.len() > 2)
        }) {
            let cause = format!(
                "the table holds several traverses, which differ in \"{}\"",
                table.name(column)
            );
            return Err(Error::format(cause, "give each a table"));
        }
        match (SPEED.found(table, &[RMS.named(table)]), PRESSURE.found(table, &[])) {
            (Some(column), _) => Ok(Self { column, density: None }),
            (_, Some(column)) => Ok(Self { column, density: Some(fluid.density()) }),
            _ => Err(table.lacks("speeds or dynamic pressures", example)),
        }
    }

    /// `None` too for a campaign's result that is flagged as no speed to go by.
    fn value(&self, table: &Table, cells: &[String]) -> Result<Option<f64>> {
        let words =
            |key: &str| table.column(&[key]).into_iter().flat_map(|at| cells[at].split(' '));
        let is_accepted = words("decision").any(|word| word == "accept");
        let spoils = |flag: &Flag| {
            words("flags").any(|word| word == flag.name())
                && (*flag == Flag::Excluded || !is_accepted)
        };
        match self.density {
            _ if Flag::SPOIL_SPEED.iter().any(spoils) => Ok(None),
            None => SPEED.value(table, Some(self.column), cells),
            Some(density) => {
                let pascals = PRESSURE.value(table, Some(self.column), cells)?;
                Ok(pascals.map(|pascals| (2.0 * pascals.abs() / density).sqrt().copysign(pascals)))
            }
        }
    }
}

impl TableReader {
    /// Reads a position `y` and a mean speed `u`, or a dynamic pressure in this `fluid`, with `rms` and
    /// `intermittency` if they are there. Numbers are SI unless a heading gives a unit. Two columns without
    /// headings are the position and the speed.
    ///
    /// # Errors
    ///
    /// If the file cannot be read, is larger than 64 MiB, lacks one of those columns, has a cell that is no
    /// number, or holds several traverses.
    pub fn traverse(&mut self, path: impl AsRef<Path>, fluid: Water) -> Result<Traverse> {
        const EXAMPLE: &str = "y (mm),U (m/s)";
        self.numbers(path.as_ref(), CURE, |table, warnings| {
            let (position, speeds) = if table.is_bare_pair() {
                warnings.push("there are no headings, so the columns are taken for y in metres and the speed in m/s".into());
                (0, Speeds { column: 1, density: None })
            } else {
                let moving = Vec::from_iter([Y, Z].iter().filter_map(|axis| axis.named(table)).filter(|&at| table.varies(at)));
                if moving.len() > 1 {
                    let cure = "give `disc` and `speed` for its wake fraction, or keep the lines of one z";
                    return Err(Error::setting("this is a survey in two directions", cure));
                }
                let position = moving.first().copied().or(POSITION.found(table, &[]));
                (position.ok_or_else(|| table.lacks("positions", EXAMPLE))?, Speeds::of(table, fluid, EXAMPLE)?)
            };
            let length = [Y, Z].into_iter().find(|axis| axis.named(table) == Some(position)).unwrap_or(POSITION);
            let (rms, intermittency) = (RMS.named(table), INTERMITTENCY.named(table));
            let points = table.each_row(warnings, |_, cells| {
                let (rms_m_s, intermittency) = (RMS.value(table, rms, cells)?, INTERMITTENCY.value(table, intermittency, cells)?);
                let pair = length.value(table, Some(position), cells)?.zip(speeds.value(table, cells)?);
                Ok(pair.map(|(y_m, mean_m_s)| TraversePoint { y_m, mean_m_s, rms_m_s, intermittency }))
            })?;
            Ok(Traverse::of_points(points))
        })
    }

    /// Reads `y`, `z` and an axial speed `u`, or a dynamic pressure in this `fluid`. A campaign's `results.csv` will do.
    ///
    /// # Errors
    ///
    /// As for [`traverse`](Self::traverse).
    pub fn wake_survey(&mut self, path: impl AsRef<Path>, fluid: Water) -> Result<WakeSurvey> {
        const EXAMPLE: &str = "y (mm),z (mm),U (m/s)";
        self.numbers(path.as_ref(), CURE, |table, warnings| {
            let (y, z) = Y
                .named(table)
                .zip(Z.named(table))
                .ok_or_else(|| table.lacks("y and z", EXAMPLE))?;
            let speeds = Speeds::of(table, fluid, EXAMPLE)?;
            let points = table.each_row(warnings, |_, cells| {
                let place = Y.value(table, Some(y), cells)?.zip(Z.value(table, Some(z), cells)?);
                Ok(place.zip(speeds.value(table, cells)?).map(|((y, z), speed)| [y, z, speed]))
            })?;
            Ok(WakeSurvey::new(&points))
        })
    }

    /// Reads `x`, counted aft of the model's middle, and the `elevation`. Numbers are SI unless a heading gives a unit.
    ///
    /// # Errors
    ///
    /// If the file cannot be read, is larger than 64 MiB, lacks one of those columns, or has a cell that is no number.
    pub fn wave_cut(&mut self, path: impl AsRef<Path>) -> Result<WaveCut> {
        const EXAMPLE: &str = "x (m),elevation (mm)";
        self.numbers(path.as_ref(), "give x and the elevation on each line", |table, warnings| {
            let (x, elevation) = if table.is_bare_pair() {
                warnings.push("there are no headings, so the columns are taken for x and the elevation, both in metres".into());
                (0, 1)
            } else {
                let what = "x, which is the speed times the time since the model's middle passed the gauge";
                let x = X.named(table).ok_or_else(|| table.lacks(what, EXAMPLE))?;
                (x, ELEVATION.found(table, &[Some(x), Y.named(table)]).ok_or_else(|| table.lacks("the elevation at one gauge", EXAMPLE))?)
            };
            let points = table.each_row(warnings, |_, cells| {
                Ok(X.value(table, Some(x), cells)?.zip(ELEVATION.value(table, Some(elevation), cells)?))
            })?;
            Ok(WaveCut::new(&points))
        })
    }
}
