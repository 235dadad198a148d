//! Running a campaign.

use super::plan::{Campaign, Run};
use super::results::{Input, Outcome, Placement, Row};
use super::{Driver, Results};
use crate::error::Result;
use crate::layer;

impl Campaign {
    /// Analyses every run. A file that fails is listed in the results, and the rest go on.
    pub fn run(&self, driver: &Driver) -> Result<Results> {
        let mut results = Results {
            campaign: self.text.clone(),
            warnings: self.warnings.clone(),
            ..Results::default()
        };
        let runs: Vec<&Run> = self.runs.iter().filter(|run| !run.readings.is_empty()).collect();
        results.extend(driver.map(&runs, 0, |run| {
            self.analyse(run).unwrap_or_else(|error| Outcome::failed(&run.file, error))
        })?);
        Ok(results)
    }

    fn analyse(&self, run: &Run) -> Result<Outcome> {
        let (record, checksum) = run.reader.read_checked(&run.path, true)?;
        let mut outcome = Outcome::of(&run.file, &record);
        outcome.input =
            checksum.map(|sum| Input { file: run.file.clone(), xxh3: format!("{sum:016x}") });
        for (reading, channel) in run.readings.iter().zip(record.channels()) {
            let probe = &self.probes[reading.probe];
            let derived = || Some(layer::plate_re_theta(probe.x?, run.speed?, self.water));
            let placement = Placement {
                probe: probe.name.clone(),
                condition: run.condition.clone(),
                x_m: probe.x,
                speed_m_s: run.speed,
                re_theta: reading.re_theta.or_else(derived),
            };
            match Row::of(&run.file, &record, channel, 0..record.len(), &reading.detector) {
                Ok(row) => outcome.rows.push(Row { placement: Some(placement), ..row }),
                Err(error) => outcome.fail(&run.file, error),
            }
        }
        Ok(outcome)
    }
}
