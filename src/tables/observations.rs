//! Tables of intermittency and Re_θ that are already at hand.

use std::path::Path;

use super::table::Table;
use crate::detect::Flag;
use crate::error::{Error, Result};
use crate::transition::Observation;

const RE_THETA: &[&str] = &["re_theta", "retheta", "rn_theta", "r_theta"];
const INTERMITTENCY: &[&str] = &["intermittency", "gamma", "γ"];

impl Observation {
    /// Reads a spreadsheet with the columns `re_theta` and `intermittency` and, if they are needed,
    /// `model`, `condition` and `probe`. A campaign's `results.csv` will do, flags and intervals included.
    pub fn read_table(path: impl AsRef<Path>) -> Result<Vec<Self>> {
        let text = super::read_small_text(path.as_ref(), &mut Vec::new())?;
        parse(&text).map_err(|error| error.in_file(path))
    }
}

fn parse(text: &str) -> Result<Vec<Observation>> {
    let table = Table::parse(text, "intermittency", |key| INTERMITTENCY.contains(&key))?;
    if table.column(RE_THETA).is_none() || table.rows.is_empty() {
        return Err(Error::format("there are no values under a heading re_theta", "add them"));
    }
    let percent = table
        .column(INTERMITTENCY)
        .is_some_and(|column| table.headings[column].written.contains('%'));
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
