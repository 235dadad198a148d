//! Campaigns, and results of any kind.

use std::collections::HashMap;
use std::path::{Path, PathBuf};
use std::sync::atomic::AtomicBool;

use numpy::{IntoPyArray, PyArray1};
use pyo3::prelude::*;
use pyo3::types::PyDict;

use super::record::Held;
use super::{json, options, work};
use crate::campaign::plan::Written;
use crate::campaign::plan::file::{FORMAT_VERSION, folder::Folder};
use crate::campaign::{self, Driver, Source};
use crate::{TableReader, report};

#[pyclass(frozen, module = "hotfilm._core")]
pub(super) struct Campaign(campaign::Campaign);

#[pymethods]
impl Campaign {
    /// From the `keys` of a campaign file, in which the name of one of `records` may stand for a file.
    #[new]
    fn new(
        py: Python,
        keys: &Bound<PyDict>,
        records: HashMap<String, PyRef<Held>>,
    ) -> PyResult<Self> {
        let (table, mut folder) = (options::table(keys)?, Folder::new(Path::new("")));
        let mut stated = table.clone();
        stated.entry("format_version").or_insert((FORMAT_VERSION as i64).into());
        let mut written = Written::default();
        written.text = format!(
            "# Built in Python. A record that was in memory has its name for a file.\n{stated}"
        );
        let source = |(name, held): (String, PyRef<Held>)| {
            (name.clone(), Source::record(name, held.0.clone()))
        };
        folder.records = records.into_iter().map(source).collect();
        let build =
            move || campaign::Campaign::of_table(table, written, &folder, TableReader::new());
        Ok(Self(py.detach(build)?))
    }

    #[staticmethod]
    fn open(py: Python, path: PathBuf, encoding: Option<&str>) -> PyResult<Self> {
        let tables =
            encoding.map_or(Ok(TableReader::new()), |name| TableReader::new().encoding(name))?;
        Ok(Self(py.detach(|| campaign::Campaign::open_with(path, tables))?))
    }

    fn warnings(&self) -> &[String] {
        self.0.warnings()
    }

    fn run(
        &self,
        py: Python,
        threads: usize,
        pictures: bool,
        cache: Option<PathBuf>,
    ) -> PyResult<Results> {
        let run = |stop: &_| self.0.run(&driver(cache, stop).pictures(pictures));
        work::interruptible(py, threads, run).map(Results)
    }

    /// SVG of a run's record as the campaign has decided it.
    fn plot(
        &self,
        py: Python,
        file: &str,
        probe: Option<&str>,
        cache: Option<PathBuf>,
    ) -> PyResult<String> {
        let run = |stop: &_| self.0.run_for_plot(file, probe, &driver(cache, stop));
        work::interruptible(py, 0, run).map(|results| report::records(&results))
    }
}

fn driver(cache: Option<PathBuf>, stop: &AtomicBool) -> Driver<'_> {
    let driver = Driver::new().stop_on(stop);
    if let Some(folder) = cache { driver.cache(folder) } else { driver }
}

#[pyclass(frozen, module = "hotfilm._core")]
pub(super) struct Results(pub campaign::Results);

#[pymethods]
impl Results {
    #[staticmethod]
    fn open(py: Python, path: PathBuf) -> PyResult<Self> {
        Ok(Self(py.detach(|| campaign::Results::open(path))?))
    }

    /// Each row as JSON without its bursts, and their starts and ends in turn. There can be so many that
    /// parsing them would show.
    fn rows<'py>(&self, py: Python<'py>) -> PyResult<Vec<(String, Bound<'py, PyArray1<i64>>)>> {
        let parted = |mut row: campaign::Row| {
            let edges = row
                .detection
                .bursts
                .drain(..)
                .flat_map(|burst| [burst.start as i64, burst.end as i64]);
            let edges = edges.collect::<Vec<_>>().into_pyarray(py);
            Ok((json(&row)?, edges))
        };
        self.0.rows().iter().cloned().map(parted).collect()
    }

    fn curves(&self) -> PyResult<String> {
        json(self.0.curves())
    }

    fn profiles(&self) -> PyResult<String> {
        json(self.0.profiles())
    }

    fn decisions(&self) -> PyResult<String> {
        json(self.0.decisions())
    }

    fn failures(&self) -> PyResult<String> {
        json(self.0.failures())
    }

    fn solved(&self) -> &str {
        self.0.solved()
    }

    fn warnings(&self) -> &[String] {
        self.0.warnings()
    }

    /// The failures, and the warnings but for those of the campaign itself, each cause once.
    fn complaints(&self) -> Vec<String> {
        [self.0.grouped_failures(), self.0.grouped_warnings(false)].concat()
    }

    /// What the flags of its rows say, once for each probe and cause.
    fn concerns(&self) -> Vec<String> {
        self.0.concerns().iter().map(ToString::to_string).collect()
    }

    fn save(&self, py: Python, folder: PathBuf, title: Option<&str>) -> PyResult<Option<String>> {
        Ok(py.detach(|| report::save_all(folder, &self.0, title))?)
    }

    /// SVG of where transition lies.
    fn sheet(&self, py: Python) -> String {
        py.detach(|| report::sheet::sheet(&self.0))
    }

    /// SVG of the signal of one `row`, or of all.
    fn signals(&self, row: Option<usize>) -> String {
        let mut shown = self.0.clone();
        let others = shown
            .pictures
            .iter_mut()
            .enumerate()
            .filter(|(at, _)| row.is_some_and(|row| row != *at));
        others.for_each(|(_, picture)| *picture = None);
        report::records(&shown)
    }
}
