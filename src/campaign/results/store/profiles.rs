//! Profiles in HDF5: a dataset for each column of their table, and their points.

use hdf5::File;
use serde_json::Value;

use super::datasets::{write, write_numbers, write_texts};
use crate::transition::{Profile, ProfilePoint};

pub(super) fn write_profiles(file: &File, profiles: &[Profile]) -> hdf5::Result<()> {
    let group = file.create_group("profiles")?;
    let flat = Vec::from_iter(profiles.iter().map(Profile::cells));
    for (place, (name, kind)) in Profile::default().flat().into_iter().enumerate() {
        let cells = || flat.iter().map(|fields| &fields[place]);
        let joined = |cell: &Value| {
            let items = cell.as_array().map_or(std::slice::from_ref(cell), Vec::as_slice);
            items.iter().filter_map(Value::as_str).collect::<Vec<_>>().join(" | ")
        };
        let unit = match name.as_str() {
            other if other.ends_with("_m_s") => "m/s",
            other if other.ends_with("_per_m") => "1/m",
            "wave_hz" => "Hz",
            other if other.ends_with("_n_m") => "N/m",
            "viscosity_m2_s" => "m^2/s",
            "angle_deg" => "degree",
            other if other.starts_with("spot_rate") => "1/(m s)",
            other if other.ends_with("_m") => "m",
            _ => "1",
        };
        match kind {
            Value::Null => write_numbers(&group, &name, unit, cells().map(Value::as_f64))?,
            _ => write_texts(&group, &name, cells().map(joined))?,
        }
    }
    // The rest is for other programs. This is what is read back.
    write_texts(
        &group,
        "json",
        profiles.iter().map(|profile| serde_json::to_string(profile).unwrap_or_default()),
    )?;
    let group = group.create_group("points")?;
    let points = || {
        profiles
            .iter()
            .zip(0u64..)
            .flat_map(|(profile, at)| profile.points.iter().map(move |p| (at, p)))
    };
    write(&group, "profile", &points().map(|(at, _)| at).collect::<Vec<_>>())?;
    let column = |name: &str, unit: &str, value: fn(&ProfilePoint) -> f64| {
        write_numbers(&group, name, unit, points().map(|(_, point)| Some(value(point))))
    };
    column("position_m", "m", |point| point.position_m)?;
    column("intermittency", "1", |point| point.intermittency)?;
    column("interval_low", "1", |point| point.interval[0])?;
    column("interval_high", "1", |point| point.interval[1])
}
