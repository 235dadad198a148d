//! The numeric arrays of anyone's HDF5 file, netCDF-4 and MATLAB 7.3 included.

use std::path::Path;

use hdf5::types::TypeDescriptor;
use hdf5::{Dataset, File, Group, LinkType, Location, LocationToken, LocationType};

use super::attributes::{self, damaged, number, text};
use super::compound::Table;
use super::dataset;
use crate::error::Result;
use crate::io::Reader;
use crate::io::raw::binary::Matrix;
use crate::io::raw::limits;
use crate::io::series::arrays::{Array, Arrays};
use crate::io::series::names;
use crate::io::series::parsed::Parsed;
use crate::samples::Samples;

struct Walk<'a> {
    path: &'a Path,
    matlab: bool,
    arrays: Arrays<'a>,
    /// Groups that have been entered, since links may lead in circles.
    seen: Vec<LocationToken>,
}

pub(super) fn read(path: &Path, file: &File, matlab: bool, reader: &Reader) -> Result<Parsed> {
    let mut walk = Walk { path, matlab, arrays: Arrays::default(), seen: Vec::new() };
    walk.group(file, "", 0)?;
    let netcdf = file.attr("_NCProperties").is_ok();
    walk.arrays.finish(
        if matlab {
            "MATLAB v7.3"
        } else if netcdf {
            "netCDF-4"
        } else {
            "HDF5"
        },
        reader,
    )
}

/// The rate that an attribute of `location` states.
fn stated_rate(location: &Location) -> Option<f64> {
    location
        .attr_names()
        .ok()?
        .iter()
        .filter(|name| names::rate_from(name, 1.0, "").is_some())
        .find_map(|name| {
            // As text it may carry its unit, as in "10 kHz".
            let written = text(location, name).unwrap_or_default();
            match fast_float2::parse_partial(written.trim()) {
                Ok((value, used)) => names::rate_from(name, value, &written.trim()[used..]),
                Err(_) => names::rate_from(name, number(location, name)?, ""),
            }
        })
}

impl<'a> Walk<'a> {
    fn group(&mut self, group: &Group, place: &str, depth: usize) -> Result<()> {
        limits::check_nesting(depth)?;
        let token = group.loc_info().map_err(damaged)?.token;
        if self.seen.contains(&token) {
            return Ok(());
        }
        self.seen.push(token);
        limits::check_channels(self.seen.len() / 2)?;
        self.arrays.rate(place, stated_rate(group));
        for (name, link) in group.links(Default::default(), Default::default()).map_err(damaged)? {
            match link.link_type {
                LinkType::Hard if self.matlab && name == "#subsystem#" => {}
                LinkType::Hard => match group.loc_type_by_name(&name).map_err(damaged)? {
                    LocationType::Group => {
                        let inner = group.group(&name).map_err(damaged)?;
                        if inner.attr("MATLAB_sparse").is_ok() {
                            self.arrays.skip(place, &name, "a sparse matrix");
                        } else {
                            self.group(
                                &inner,
                                &format!("{place}{name}{}", if self.matlab { '.' } else { '/' }),
                                depth + 1,
                            )?;
                        }
                    }
                    LocationType::Dataset => {
                        let outcome =
                            self.dataset(group.dataset(&name).map_err(damaged)?, place, &name);
                        outcome.map_err(|error| error.at(format!("{place}{name}")))?;
                    }
                    _ => {}
                },
                _ => self.arrays.skip(place, &name, "a link"),
            }
        }
        Ok(())
    }

    fn dataset(&mut self, dataset: Dataset, group: &str, name: &str) -> Result<()> {
        const NUMERIC: &[&str] = &["double", "single", "int", "uint"];
        let class = text(&dataset, "MATLAB_class")
            .filter(|class| !NUMERIC.iter().any(|n| class.starts_with(n)));
        let descriptor = dataset.dtype().and_then(|stored| stored.to_descriptor());
        let numeric = dataset.dtype().is_ok_and(|stored| stored.conv_to::<f64>().is_some())
            && !matches!(descriptor, Ok(TypeDescriptor::Enum(_) | TypeDescriptor::Boolean));
        let mut shape = dataset.shape();
        if self.matlab {
            shape.reverse();
        }
        let matrix = if self.matlab { Matrix::column_major(&shape) } else { Matrix::of(&shape) };
        let unit = ["units", "unit", "Units", "Unit"]
            .iter()
            .find_map(|key| text(&dataset, key))
            .unwrap_or_default();
        let (path, rate, packing) = (self.path, stated_rate(&dataset), Packing::of(&dataset));
        let elsewhere = dataset.dcpl().is_ok_and(|made| !made.external().is_empty())
            || dataset.layout() == hdf5::dataset::Layout::Virtual;

        let skipped = match (matrix, descriptor) {
            _ if elsewhere => "stored in other files".into(),
            _ if dataset.storage_size() == 0 || dataset.attr("MATLAB_empty").is_ok() => {
                "empty".into()
            }
            _ if let Some(class) = class => format!("of the class {class}"),
            (None, _) => "an array of three or more dimensions".into(),
            (Some(Matrix { length: 1, .. }), _) if numeric => {
                let value = dataset
                    .read_raw::<f64>()
                    .map_err(damaged)?
                    .first()
                    .copied()
                    .unwrap_or(f64::NAN);
                self.arrays.scalar(group, name, value, &unit);
                return Ok(());
            }
            (Some(matrix), _) if numeric => {
                let keys =
                    ["channel_names", "channels", "column_names", "columns", "names", "labels"];
                let listed =
                    keys.iter().filter_map(|key| attributes::strings(&*dataset.attr(key).ok()?));
                let headings = listed
                    .into_iter()
                    .find(|names| names.len() == matrix.channels && names.len() > 1)
                    .unwrap_or_default();
                let is_axis = text(&dataset, "CLASS")
                    .is_some_and(|class| class == "DIMENSION_SCALE")
                    && names::time_unit(&unit).is_some();
                let load = move |keep: &[bool]| {
                    dataset::read(path, &dataset, matrix, keep)
                        .map(|columns| packing.unpack(columns))
                };
                let array = Array::new(group, name, matrix.channels, matrix.length, Box::new(load));
                return self.arrays.add(Array { headings, unit, rate, is_axis, ..array });
            }
            (Some(Matrix { channels: 1, length, .. }), Ok(TypeDescriptor::Compound(compound)))
                if !self.matlab =>
            {
                let table = Table::of(&dataset, &compound)?;
                let (numbers, others): (Vec<_>, Vec<_>) =
                    table.fields.iter().partition(|field| field.1.is_some());
                others.iter().for_each(|field| {
                    self.arrays.skip(group, &format!("{name}/{}", field.0), "not numeric")
                });
                let headings: Vec<String> = numbers.iter().map(|field| field.0.clone()).collect();
                let load = move |keep: &[bool]| table.read(path, &dataset, keep);
                let array = Array::new(group, name, headings.len(), length, Box::new(load));
                return self.arrays.add(Array { headings, rate, ..array });
            }
            _ => String::from("not an array of real numbers"),
        };
        self.arrays.skip(group, name, &skipped);
        Ok(())
    }
}

/// How stored numbers stand for values, by the CF conventions.
struct Packing {
    missing: Vec<f64>,
    /// One for all channels, or one each.
    scale: Vec<f64>,
    offset: Vec<f64>,
}

impl Packing {
    fn of(dataset: &Dataset) -> Self {
        let numbers = |key: &str| {
            let stored = dataset.attr(key).and_then(|attribute| attribute.read_raw::<f64>());
            stored.unwrap_or_else(|_| number(dataset, key).into_iter().collect())
        };
        let mut missing = [numbers("_FillValue"), numbers("missing_value")].concat();
        // What netCDF fills floats with when nothing else is said.
        missing.extend(dataset.attr("DIMENSION_LIST").is_ok().then_some(9.969_209_968_386_869e36));
        Self { missing, scale: numbers("scale_factor"), offset: numbers("add_offset") }
    }

    fn unpack(&self, mut columns: Vec<Samples>) -> Vec<Samples> {
        if self.missing.is_empty() && self.scale.is_empty() && self.offset.is_empty() {
            return columns;
        }
        for (channel, column) in columns.iter_mut().enumerate() {
            let own = |values: &[f64]| values.get(channel).or(values.first()).copied();
            let (scale, offset) =
                (own(&self.scale).unwrap_or(1.0), own(&self.offset).unwrap_or(0.0));
            column.iter_mut().for_each(|x| {
                *x = if self.missing.contains(x) { f64::NAN } else { *x * scale + offset }
            });
        }
        columns
    }
}
