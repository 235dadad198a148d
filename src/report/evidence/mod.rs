//! The figures that a paper on transition shows, each with its numbers in a table.

mod agreement;
mod along;
mod groups;
mod plot;
mod section;
mod space_time;
mod spectra;
mod spots;
mod table;
mod transition;
mod velocity;

pub(super) use self::agreement::mean_difference;
pub(super) use self::section::section;
use self::table::Table;
pub(super) use self::table::{TOPICS, are_headings, figures_named};
use crate::campaign::Results;
use crate::error::Result;

/// Unless all are asked for, a folder has the figures of single runs for so many of them.
pub(super) const MOST_RUNS: usize = 32;

/// The figures of one kind, and the table of their numbers.
#[derive(Debug, Clone, PartialEq, Eq)]
#[non_exhaustive]
pub struct Evidence {
    /// The kind: `agreement`, `transition`, `moments`, `waves`, `space-time`, `spectra`, `spot-lengths`,
    /// `ensembles`, `traverses` or `velocity-calibrations`.
    pub name: &'static str,
    /// CSV whose first column names the figure that a line belongs to, and whose last says why a number is missing.
    pub table: String,
    /// Each figure's name, which will do for a file, and its SVG.
    pub figures: Vec<(String, String)>,
}

/// The figures and tables that `hotfilm batch --evidence` writes. Kinds that do not apply to these results
/// are left out.
///
/// Ensemble means need a run with [`Driver::pictures`](crate::campaign::Driver::pictures), and are not stored.
/// The spectra of an [`Analysis`](crate::campaign::Analysis) need its [`spectra`](crate::campaign::Analysis::spectra).
///
/// ```
/// use hotfilm::campaign::{Campaign, Driver, write_array_demo};
///
/// let folder = tempfile::tempdir()?;
/// let results = Campaign::open(write_array_demo(&folder)?)?.run(&Driver::new().pictures(true))?;
/// let all = hotfilm::report::evidence(&results)?;
/// let maps = all.iter().find(|evidence| evidence.name == "space-time").unwrap();
/// let (name, svg) = &maps.figures[0];
/// hotfilm::report::save(folder.path().join(name).with_extension("svg"), svg)?;
/// assert!(maps.table.lines().nth(1).unwrap().starts_with(name));
/// # Ok::<(), Box<dyn std::error::Error>>(())
/// ```
///
/// # Errors
///
/// Only if the CSV writer fails, which it is not known to do in memory.
pub fn evidence(results: &Results) -> Result<Vec<Evidence>> {
    of_some_runs(results, usize::MAX)
}

/// With the figures of single runs for no more than the `most` transitional ones.
pub(super) fn of_some_runs(results: &Results, most: usize) -> Result<Vec<Evidence>> {
    let tables = all_tables(results, most).into_iter().chain([velocity::traverses(results)]);
    tables.filter(|table| !table.is_empty()).map(Table::finish).collect()
}

/// All but that of the traverses, which have a section of a report to themselves.
fn all_tables(results: &Results, most: usize) -> [Table; TOPICS.len() - 1] {
    let (groups, [moments, waves]) = (groups::all(results, most), along::tables(results));
    [
        agreement::table(results),
        transition::table(results),
        moments,
        waves,
        space_time::table(results, &groups),
        spectra::table(results, &groups),
        spots::lengths(&groups),
        spots::ensembles(results, &groups),
        velocity::calibrations(results),
    ]
}
