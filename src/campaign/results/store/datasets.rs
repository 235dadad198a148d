//! Lists of numbers and of text as HDF5 datasets.

use hdf5::{File, Group, H5Type};

use crate::error::{Error, Result};
use crate::io::formats::hdf5::attributes::{self, damaged, set, stored};

pub(super) fn write<T: H5Type>(
    group: &Group,
    name: &str,
    values: &[T],
) -> hdf5::Result<hdf5::Dataset> {
    group.new_dataset_builder().with_data(values).create(name)
}

pub(super) fn write_numbers(
    group: &Group,
    name: &str,
    unit: &str,
    values: impl Iterator<Item = Option<f64>>,
) -> hdf5::Result<()> {
    let values: Vec<f64> = values.map(|value| value.unwrap_or(f64::NAN)).collect();
    set(&*write(group, name, &values)?, "units", &stored(unit))
}

pub(super) fn write_texts(
    group: &Group,
    name: &str,
    texts: impl IntoIterator<Item = impl AsRef<str>>,
) -> hdf5::Result<()> {
    write(group, name, &texts.into_iter().map(|text| stored(text.as_ref())).collect::<Vec<_>>())
        .map(drop)
}

pub(super) fn write_text(group: &Group, name: &str, text: &str) -> hdf5::Result<()> {
    group.new_dataset::<hdf5::types::VarLenUnicode>().create(name)?.write_scalar(&stored(text))
}

pub(super) fn texts(file: &File, name: &str) -> Result<Vec<String>> {
    attributes::strings(&*file.dataset(name).map_err(damaged)?)
        .ok_or_else(|| Error::damaged(format!("/{name} holds no text")))
}

pub(super) fn numbers<T: H5Type>(file: &File, name: &str) -> Result<Vec<T>> {
    let dataset = file.dataset(name).map_err(damaged)?;
    crate::io::formats::hdf5::check_claim(&dataset)?;
    dataset.read_raw().map_err(damaged)
}
