//! The numeric arrays of anyone's HDF5 file, netCDF-4 included.

use hdf5::{Dataset, File, Group, LinkType, Location, LocationToken, LocationType};

use super::attributes::{self, damaged, number, text};
use super::compound::Table;
use super::packing::Packing;
use super::{dataset, pandas};
use crate::error::Result;
use crate::io::Reader;
use crate::io::raw::binary::{Matrix, NO_TIME_AXIS, product};
use crate::io::raw::disk::Disk;
use crate::io::raw::limits;
use crate::io::series::arrays::{Array, Arrays};
use crate::io::series::parsed::{Parsed, Purpose, UNKNOWN};
use crate::io::series::settings::{self, Setting};
use crate::io::series::time_unit;

struct Walk<'a> {
    disk: &'a Disk,
    netcdf: bool,
    arrays: Arrays<'a>,
    /// Groups that have been entered, since links may lead in circles.
    seen: Vec<LocationToken>,
}

pub(super) fn read(disk: &Disk, file: &File, reader: &Reader) -> Result<Parsed> {
    let netcdf = ["_NCProperties", "_nc3_strict"].iter().any(|mark| file.attr(mark).is_ok());
    let mut walk = Walk { disk, netcdf, arrays: Arrays::default(), seen: Vec::new() };
    walk.group(file, "", 0)?;
    walk.arrays.finish(if netcdf { "netCDF-4" } else { "HDF5" }, reader)
}

/// The attributes of `location`, which is called `name`, that may bear on the rate.
fn stated(location: &Location, name: &str) -> Vec<Setting> {
    let place = format!("an attribute of /{}", name.trim_end_matches('/'));
    let setting = |key: &String| match text(location, key) {
        Some(written) => Some(Setting::written(&place, key, &written, b'.')),
        None => Some(Setting::number(&place, key, number(location, key)?, "")),
    };
    let keys = location.attr_names().unwrap_or_default();
    keys.iter().filter(|key| settings::matters(key)).filter_map(setting).collect()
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
        self.arrays.note(place, stated(group, place));
        let framed = pandas::add(self.disk, group, place, &mut self.arrays)
            .map_err(|error| error.at(place))?;
        for (name, link) in group.links(Default::default(), Default::default()).map_err(damaged)? {
            // PyTables keeps its search indexes in groups of such names.
            if (framed && pandas::is_part(&name)) || name.starts_with("_i_") {
                continue;
            }
            match link.link_type {
                LinkType::Hard => match group.loc_type_by_name(&name).map_err(damaged)? {
                    LocationType::Group => {
                        let inner = group.group(&name).map_err(damaged)?;
                        self.group(&inner, &format!("{place}{name}/"), depth + 1)?;
                    }
                    LocationType::Dataset => {
                        let dataset = group.dataset(&name).map_err(damaged)?;
                        let outcome = self.dataset(dataset, group, place, &name);
                        outcome.map_err(|error| error.at(format!("{place}{name}")))?;
                    }
                    _ => {}
                },
                LinkType::Soft => self.arrays.skip(place, &name, "a link", 0),
                _ => self.arrays.skip(place, &name, "a link to another file", UNKNOWN),
            }
        }
        Ok(())
    }

    fn dataset(&mut self, dataset: Dataset, parent: &Group, group: &str, name: &str) -> Result<()> {
        let (shape, disk) = (dataset.shape(), self.disk);
        let attributes = stated(&dataset, &format!("{group}{name}"));
        let claims = settings::claims(&attributes, usize::MAX);
        let (what, size) = match Matrix::of(&shape, false) {
            _ if dataset::is_elsewhere(&dataset) => ("stored in other files", product(&shape)),
            _ if dataset.storage_size() == 0 => ("empty", 0),
            _ if self.netcdf && (name.ends_with("_bnds") || name.ends_with("_bounds")) => {
                ("the bounds of a coordinate", 0)
            }
            None => (NO_TIME_AXIS, product(&shape)),
            Some(matrix) if dataset::is_numeric(&dataset) => {
                let array = self.numbers(dataset, parent, matrix, group, name)?;
                return self.arrays.add(Array { claims, ..array });
            }
            _ if let Some(table) = Table::of(&dataset) => {
                let array = table.into_array((disk, dataset), group, name, &mut self.arrays)?;
                return self.arrays.add(Array { claims, ..array });
            }
            _ => {
                if dataset.size() == 1
                    && let Some([text]) = attributes::strings(&dataset).as_deref()
                {
                    let place = format!("the variable {group}{name}");
                    self.arrays.note(group, [Setting::written(&place, name, text, b'.')]);
                }
                ("not an array of real numbers", product(&shape))
            }
        };
        self.arrays.skip(group, name, what, size as u64);
        Ok(())
    }

    fn numbers(
        &self,
        dataset: Dataset,
        parent: &Group,
        matrix: Matrix,
        group: &str,
        name: &str,
    ) -> Result<Array<'a>> {
        const UNITS: &[&str] = &["units", "unit", "Units", "Unit"];
        const HEADINGS: &[&str] =
            &["channel_names", "channels", "column_names", "columns", "names", "labels"];
        let unit = UNITS.iter().find_map(|key| text(&dataset, key)).unwrap_or_default();
        let mut listed =
            HEADINGS.iter().filter_map(|key| attributes::strings(&*dataset.attr(key).ok()?));
        let headings = listed.find(|names| names.len() == matrix.channels() && names.len() > 1);
        let purpose = match text(&dataset, "CLASS").as_deref() {
            Some("DIMENSION_SCALE")
                if time_unit::written(&unit).is_some() && !crate::units::is_signal_unit(&unit) =>
            {
                Purpose::Time
            }
            Some("DIMENSION_SCALE") => Purpose::Index,
            _ => Purpose::Any,
        };
        let netcdf = self.netcdf || dataset.attr("_Netcdf4Coordinates").is_ok();
        let (disk, packing) = (self.disk, Packing::of(&dataset, parent, netcdf));
        let open = move |matrix: &_| Ok(packing.unpacked(dataset::open(disk, &dataset, matrix)?));
        let mut array = Array::stored(group, name, matrix, open)?.of(&unit, purpose);
        for (column, heading) in array.columns.iter_mut().zip(headings.unwrap_or_default()) {
            column.heading = heading;
        }
        Ok(array)
    }
}
