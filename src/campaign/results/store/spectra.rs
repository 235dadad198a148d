//! The spectrum of each state in HDF5.

use hdf5::{File, Group};
use ndarray::{Array2, s};

use super::datasets::{numbers, write_numbers};
use crate::detect::StateSpectra;
use crate::error::Result;
use crate::io::formats::hdf5::attributes::{set, stored};
use crate::spectrum::Spectrum;

const STATES: [&str; 2] = ["laminar", "turbulent"];

/// A matrix for each state, with a line for each row that is padded with NaN.
pub(super) fn write_spectra(group: &Group, spectra: &[StateSpectra]) -> hdf5::Result<()> {
    for (state, name) in STATES.into_iter().enumerate() {
        let all = || spectra.iter().map(|both| [&both.laminar, &both.turbulent][state].as_ref());
        let width = all().flatten().map(|spectrum| spectrum.density.len()).max().unwrap_or(0);
        let mut matrix = Array2::from_elem((spectra.len(), width), f64::NAN);
        for (mut line, spectrum) in matrix.rows_mut().into_iter().zip(all()) {
            if let Some(Spectrum { density, .. }) = spectrum {
                line.slice_mut(s![..density.len()]).assign(density);
            }
        }
        let dataset = group.new_dataset_builder().with_data(&matrix).create(name)?;
        set(&dataset, "units", &stored("signal^2/Hz"))?;
        let resolutions = all().map(|spectrum| spectrum.map(Spectrum::resolution));
        write_numbers(group, &format!("{name}_resolution_hz"), "Hz", resolutions)?;
    }
    Ok(())
}

pub(super) fn read_spectra(file: &File, rows: usize) -> Result<Vec<StateSpectra>> {
    let mut spectra = vec![StateSpectra::default(); rows];
    for (state, name) in STATES.into_iter().enumerate().filter(|_| file.link_exists("spectra")) {
        let matrix: Vec<f64> = numbers(file, &format!("spectra/{name}"))?;
        let resolutions: Vec<f64> = numbers(file, &format!("spectra/{name}_resolution_hz"))?;
        let lines = matrix.chunks((matrix.len() / rows.max(1)).max(1)).zip(resolutions);
        for (both, (line, resolution)) in spectra.iter_mut().zip(lines) {
            let density = line.iter().copied().take_while(|value| !value.is_nan()).collect();
            let slot = if state == 0 { &mut both.laminar } else { &mut both.turbulent };
            *slot = resolution.is_finite().then_some(Spectrum { resolution, density });
        }
    }
    Ok(spectra)
}
