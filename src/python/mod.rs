//! `hotfilm._core`, the extension module under the Python package in `python/hotfilm`.
//!
//! It only converts: options come as the keys of a campaign file, and results go as the JSON that the
//! command line prints.

mod campaign;
mod detect;
mod layer;
mod options;
mod record;
mod resistance;
mod stream;
mod traverse;
mod work;

use pyo3::exceptions::PyValueError;
use pyo3::prelude::*;

use crate::error::{Error, ErrorKind};

impl From<Error> for PyErr {
    fn from(error: Error) -> Self {
        let raised = match error.kind() {
            // PyO3 picks the subclass of OSError, such as FileNotFoundError.
            ErrorKind::Io => {
                let kind = error.refusal().unwrap_or(std::io::ErrorKind::Other);
                std::io::Error::new(kind, error.to_string()).into()
            }
            _ => PyValueError::new_err(error.to_string()),
        };
        let parts = |py: Python| {
            let exception = raised.value(py);
            exception.setattr("file", error.file())?;
            exception.setattr("line", error.line())?;
            exception.setattr("cause", error.cause())?;
            exception.setattr("cure", error.cure())
        };
        Python::attach(parts).err().unwrap_or(raised)
    }
}

fn json(value: &(impl serde::Serialize + ?Sized)) -> PyResult<String> {
    serde_json::to_string(value).map_err(|error| PyValueError::new_err(error.to_string()))
}

/// Saves `svg` at `path` in the format that its name promises, where nothing but an earlier figure may lie.
#[pyfunction]
fn save_figure(path: std::path::PathBuf, svg: &str) -> PyResult<()> {
    crate::Outputs::default().check(&path, crate::Output::Figure)?;
    Ok(crate::report::save(path, svg)?)
}

#[pymodule]
mod _core {
    #[pymodule_export]
    use super::{
        campaign::{Campaign, Results},
        detect::{detect, filtfilt},
        layer::{layer, trip},
        record::{Held, find_channel, read},
        resistance::{resistance, wavecut},
        save_figure,
        stream::Stream,
        traverse::{profile, profile_figure, speeds, velocity, velocity_figure, wake_fraction},
    };

    #[pymodule_export]
    const VERSION: &str = env!("CARGO_PKG_VERSION");
}
