//! Finding the column of a table that gives the flow, as speeds or as dynamic pressures.

use super::quantity::Quantity;
use super::table::Table;
use crate::units;

pub(super) const SPEED: Quantity = Quantity {
    names: &[
        "mean",
        "mean_speed",
        "mean_velocity",
        "u_mean",
        "umean",
        "mean_u",
        "va",
        "v_a",
        "ua",
        "u_a",
        "axial_velocity",
        "axial_speed",
        "u",
        "ux",
        "u_x",
        "vx",
        "v_x",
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
        "pitot_dp",
        "pitot",
        "q",
        "p_dyn",
        "pdyn",
        "dp",
        "delta_p",
        "δp",
        "differential_pressure",
    ],
    read: units::pressure,
};
/// It may as well be the barometer's, so it comes last.
const ANY_PRESSURE: Quantity = Quantity { names: &["pressure", "p"], ..PRESSURE };

/// Words by which a column in a unit of speed or of pressure is known to hold something else.
const OTHER: [&str; 15] = [
    "rms",
    "urms",
    "std",
    "sigma",
    "uncertainty",
    "error",
    "err",
    "total",
    "pt",
    "p0",
    "static",
    "ps",
    "ambient",
    "atm",
    "baro",
];

#[derive(Clone, Copy)]
pub(super) struct Flow {
    pub column: usize,
    pub are_pressures: bool,
}

impl Flow {
    /// Among the columns that are not `taken`. One that states its unit goes ahead of one that does not, which may
    /// be a fan's setting.
    pub(super) fn of(table: &Table, taken: &[usize]) -> Option<Self> {
        let is_other = |at: &usize| taken.contains(at) || table.has_word(*at, &OTHER);
        let taken = Vec::from_iter((0..table.headings.len()).filter(is_other));
        let named = |kind: Quantity, has_unit: bool| {
            let is_fit = |&at: &usize| {
                !taken.contains(&at)
                    && table.varies(at)
                    && kind.unit(table, at).is_empty() != has_unit
            };
            kind.all_named(table).find(is_fit)
        };
        let ranked = [
            (named(SPEED, true), false),
            (named(PRESSURE, true), true),
            (named(SPEED, false), false),
            (named(PRESSURE, false), true),
            (SPEED.found(table, &taken), false),
            (ANY_PRESSURE.found(table, &taken).filter(|&at| table.varies(at)), true),
        ];
        ranked
            .into_iter()
            .find_map(|(column, are_pressures)| Some(Self { column: column?, are_pressures }))
    }

    /// In m/s or in pascals.
    pub(super) fn value(self, table: &Table, cells: &[String]) -> crate::Result<Option<f64>> {
        let is_vague = ANY_PRESSURE.all_named(table).any(|at| at == self.column);
        let kind = match self.are_pressures {
            false => SPEED,
            true if is_vague => ANY_PRESSURE,
            true => PRESSURE,
        };
        kind.value(table, Some(self.column), cells)
    }
}
