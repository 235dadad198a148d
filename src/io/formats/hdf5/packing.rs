//! How stored numbers stand for values: the CF conventions, netCDF's defaults and oscilloscopes' counts.

use std::sync::Arc;

use hdf5::types::{FloatSize, TypeDescriptor};
use hdf5::{Dataset, Location};

use super::attributes::{number, text};
use crate::io::raw::store::{self, Store};

pub(super) struct Packing {
    /// What is added to a negative number whose bits are meant as unsigned, or zero.
    wrap: f64,
    missing: Vec<f64>,
    /// The valid range as stored, and as unpacked.
    valid: [[f64; 2]; 2],
    /// One for all channels, or one each.
    scale: Vec<f64>,
    offset: Vec<f64>,
}

const ANY: [f64; 2] = [f64::NEG_INFINITY, f64::INFINITY];

fn kind(container: &hdf5::Container) -> Option<TypeDescriptor> {
    container.dtype().ok()?.to_descriptor().ok()
}

/// What netCDF leaves where nothing was written, from its `netcdf.h`. Bytes have no value to spare.
fn default_fill(kind: &TypeDescriptor) -> Option<f64> {
    Some(match (kind, kind.size()) {
        (TypeDescriptor::Float(_), _) => 9.969_209_968_386_869e36,
        (_, 1) => return None,
        (TypeDescriptor::Integer(_), size) => 1.0 - 2f64.powi(8 * size as i32 - 1),
        (TypeDescriptor::Unsigned(_), size) => 2f64.powi(8 * size as i32) - 1.0,
        _ => return None,
    })
}

impl Packing {
    /// For a dataset in the group `parent`. `netcdf` says whether netCDF's defaults hold.
    pub(super) fn of(dataset: &Dataset, parent: &Location, netcdf: bool) -> Self {
        let stored = kind(dataset);
        let whole =
            matches!(stored, Some(TypeDescriptor::Integer(_) | TypeDescriptor::Unsigned(_)));
        let unsigned =
            text(dataset, "_Unsigned").is_some_and(|flag| flag.eq_ignore_ascii_case("true"));
        let wrap = match &stored {
            Some(signed @ TypeDescriptor::Integer(_)) if unsigned => {
                2f64.powi(8 * signed.size() as i32)
            }
            _ => 0.0,
        };
        let numbers = |key: &str| {
            let stored = dataset.attr(key).and_then(|attribute| attribute.read_raw::<f64>());
            stored.unwrap_or_else(|_| number(dataset, key).into_iter().collect())
        };
        let codes = |key: &str| -> Vec<f64> {
            numbers(key).iter().map(|&x| if x < 0.0 { x + wrap } else { x }).collect()
        };

        let mut missing = codes("_FillValue");
        if missing.is_empty()
            && wrap == 0.0
            && (netcdf || (!whole && dataset.attr("DIMENSION_LIST").is_ok()))
        {
            missing.extend(stored.as_ref().and_then(default_fill));
        }
        missing.extend(codes("missing_value"));
        // A code is often given in double precision for data in single.
        if stored == Some(TypeDescriptor::Float(FloatSize::U4)) {
            missing.iter_mut().for_each(|code| *code = f64::from(*code as f32));
        }

        let (mut scale, mut offset) = (numbers("scale_factor"), numbers("add_offset"));
        let near = |key: &str| number(dataset, key).or_else(|| number(parent, key));
        // Oscilloscopes give these for waveforms in volts too, which are floats.
        if let Some(step) = (whole && scale.is_empty()).then(|| near("YInc")).flatten() {
            scale = vec![step];
            offset = vec![near("YOrg").unwrap_or(0.0) - step * near("YReference").unwrap_or(0.0)];
        }

        // Limits are meant as stored, but some writers give them as floats for the unpacked values.
        let keys = ["valid_range", "valid_min", "valid_max"];
        let is_float = |key: &&str| {
            dataset.attr(key).is_ok_and(|a| matches!(kind(&a), Some(TypeDescriptor::Float(_))))
        };
        let unpacked = whole && !scale.is_empty() && keys.iter().any(is_float);
        let [range, least, most] = keys.map(|key| if unpacked { numbers(key) } else { codes(key) });
        let limit =
            |end: usize, alone: &[f64]| *range.get(end).or(alone.first()).unwrap_or(&ANY[end]);
        let limits = Some([limit(0, &least), limit(1, &most)])
            .filter(|[low, high]| low < high)
            .unwrap_or(ANY);
        Self {
            wrap,
            missing,
            valid: if unpacked { [ANY, limits] } else { [limits, ANY] },
            scale,
            offset,
        }
    }

    pub(super) fn unpacked(self, store: Arc<dyn Store>) -> Arc<dyn Store> {
        let Self { wrap, missing, valid, scale, offset } = self;
        if wrap == 0.0
            && missing.is_empty()
            && valid == [ANY; 2]
            && scale.is_empty()
            && offset.is_empty()
        {
            return store;
        }
        let within = |x: f64, [low, high]: [f64; 2]| (low..=high).contains(&x);
        store::converted(store, move |channel, column| {
            let pick = |values: &[f64]| values.get(channel).or(values.first()).copied();
            let (scale, offset) = (pick(&scale).unwrap_or(1.0), pick(&offset).unwrap_or(0.0));
            for x in column.iter_mut() {
                let code = if *x < 0.0 { *x + wrap } else { *x };
                let value = code * scale + offset;
                let sound =
                    !missing.contains(&code) && within(code, valid[0]) && within(value, valid[1]);
                *x = if sound { value } else { f64::NAN };
            }
        })
    }
}
