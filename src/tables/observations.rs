//! Tables of intermittency and Re_θ that are already at hand.

use std::path::Path;

use super::TableReader;
use super::table::Table;
use crate::detect::Flag;
use crate::error::{Error, Result};
use crate::transition::Observation;

const RE_THETA: &[&str] = &["re_theta", "retheta", "rn_theta", "r_theta"];
const INTERMITTENCY: &[&str] = &["intermittency", "gamma", "γ"];

impl Observation {
    /// As [`TableReader::observations`], without its warnings.
    pub fn read_table(path: impl AsRef<Path>) -> Result<Vec<Self>> {
        TableReader::new().observations(path)
    }
}

impl TableReader {
    /// Reads a spreadsheet with the columns `re_theta` and `intermittency` and, if they are needed,
    /// `model`, `condition` and `probe`. A campaign's `results.csv` will do, flags and intervals included.
    ///
    /// Labels that differ only in letter case, spaces, Unicode form or trailing zeros get their first spelling.
    pub fn observations(&mut self, path: impl AsRef<Path>) -> Result<Vec<Observation>> {
        let path = path.as_ref();
        let is_needed = |key: &str| INTERMITTENCY.contains(&key);
        let (table, _) =
            self.table(path, |sheet| Table::parse(sheet, "intermittency", is_needed))?;
        let mut observations = parse(&table).map_err(|error| error.in_file(path))?;
        Observation::unify(&mut observations).iter().for_each(|warning| self.warn(path, warning));
        // A cell that a spreadsheet shows as 35 % holds 0.35.
        if is_percent(&table)
            && observations.iter().filter_map(|own| own.intermittency).all(|share| share <= 0.01)
        {
            self.warn(path, "intermittency is headed % but never exceeds 1; if it is a share, remove the % from the heading");
        }
        Ok(observations)
    }
}

fn is_percent(table: &Table) -> bool {
    table.column(INTERMITTENCY).is_some_and(|column| table.headings[column].written.contains('%'))
}

fn parse(table: &Table) -> Result<Vec<Observation>> {
    if table.column(RE_THETA).is_none() || table.rows.is_empty() {
        return Err(Error::format("there are no values under a heading re_theta", "add them"));
    }
    let percent = is_percent(table);
    let observation = |(line, cells): &(usize, Vec<String>)| {
        let text = |keys: &[&str]| table.column(keys).map_or("", |column| &cells[column]);
        let number = |keys: &[&str]| {
            table.number(text(keys)).map_err(|error| error.at(format!("line {line}")))
        };
        let share = |keys: &[&str]| {
            number(keys).map(|value| value.map(|value| if percent { value / 100.0 } else { value }))
        };
        let faults: Vec<&str> = Flag::FAULTS
            .map(Flag::name)
            .into_iter()
            .filter(|name| text(&["flags"]).contains(name))
            .collect();
        let observation = Observation {
            model: text(&["model"]).into(),
            condition: text(&["condition"]).into(),
            probe: text(&["probe"]).into(),
            label: format!("line {line}"),
            re_theta: number(RE_THETA)?,
            intermittency: share(INTERMITTENCY)?,
            interval: share(&["interval_low"])?.zip(share(&["interval_high"])?).map(Into::into),
            fault: (!faults.is_empty()).then(|| faults.join(", ")),
        };
        observation.check().map(|()| observation)
    };
    table.rows.iter().map(observation).collect()
}
