//! The tables of a campaign file that describe the fluid and the model.

use super::entry::{Entry, number, switch, text};
use super::folder::Folder;
use crate::error::{Error, positive};
use crate::layer::{Model, Water};
use crate::tables::TableReader;
use crate::units;

pub(super) fn fluid(top: &mut Entry) -> Water {
    let is_air = top.has("air");
    if is_air && top.has("water") {
        top.problem(Error::setting("both [air] and [water] are given", "keep one"));
    }
    let (air, water) = (top.section("air"), top.section("water"));
    let mut entry = if is_air { air } else { water };
    let celsius = entry.get("temperature", |v| units::temperature(&text(v)?)).unwrap_or(20.0);
    let own = if is_air {
        let pascals = entry.get("pressure", |value| units::pressure(&text(value)?));
        Water::air(celsius, pascals.unwrap_or(units::ATMOSPHERE))
    } else if entry.get("salt", switch).unwrap_or(false) {
        Water::sea(celsius)
    } else {
        Water::fresh(celsius)
    };
    let mut fluid = entry.check(own).unwrap_or_default();
    fluid = entry.get("viscosity", |value| fluid.with_viscosity(number(value)?)).unwrap_or(fluid);
    fluid = entry.get("density", |value| fluid.with_density(number(value)?)).unwrap_or(fluid);
    entry.finish();
    fluid
}

pub(super) fn model(mut entry: Entry, folder: &Folder, tables: &mut TableReader) -> Model {
    let shape = entry.get("shape", text).unwrap_or("plate".into());
    let length = |value| positive("length", units::length(&text(value)?)?);
    let (length, breadth) = (entry.get("length", length), entry.get("breadth", length));
    let built_in = ["plate", "suboff"].contains(&shape.to_lowercase().as_str());
    let model = entry.check(tables.model(
        if built_in { shape.into() } else { folder.locate(&shape) },
        length,
        breadth,
    ));
    entry.finish();
    model.unwrap_or_default()
}
