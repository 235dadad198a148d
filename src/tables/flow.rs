//! Finding the column of a table that gives the flow, as speeds or as dynamic pressures.

use super::quantity::Quantity;
use super::table::Table;
use crate::units;

const SPEED: Quantity = Quantity {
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
const PRESSURE: Quantity = Quantity {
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
    kind: Quantity,
}

impl Flow {
    pub(super) fn speeds(column: usize) -> Self {
        Self { column, are_pressures: false, kind: SPEED }
    }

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
        let pressures = |kind: Quantity| move |column| Self { column, are_pressures: true, kind };
        let ranked = [
            named(SPEED, true).map(Self::speeds),
            named(PRESSURE, true).map(pressures(PRESSURE)),
            named(SPEED, false).map(Self::speeds),
            named(PRESSURE, false).map(pressures(PRESSURE)),
            SPEED.found(table, &taken).map(Self::speeds),
            ANY_PRESSURE
                .found(table, &taken)
                .filter(|&at| table.varies(at))
                .map(pressures(ANY_PRESSURE)),
        ];
        ranked.into_iter().flatten().next()
    }

    /// In m/s or in pascals.
    pub(super) fn value(self, table: &Table, cells: &[String]) -> crate::Result<Option<f64>> {
        self.kind.value(table, Some(self.column), cells)
    }
}
