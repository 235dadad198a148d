//! The one way from a plan to its results, for a campaign and for a list of files alike.

use super::analyse::{Analyser, References};
use super::calibrate::calibrate;
use super::plan::{Campaign, Plan};
use super::summarise::summarise;
use super::{Driver, Results};
use crate::error::Result;
use crate::io::lent::Lent;

/// The samples that are `lent` stand for the plan's one record.
pub(super) fn run(plan: &Plan, lent: Option<&Lent>, driver: &Driver) -> Result<Results> {
    let references = References::read(plan)?;
    let analyser = Analyser { plan, references: &references, driver, lent };
    let calibrated = calibrate(analyser.all()?, &analyser)?;
    summarise(plan, calibrated, &references.warnings, driver)
}

impl Campaign {
    /// Analyses every run. A file that fails is listed in the results, and the rest go on.
    ///
    /// With `auto`, each run is first judged alone and each probe's levels are learned from all its
    /// runs. Only the files whose verdict that changes are then read again.
    ///
    /// # Errors
    ///
    /// If the reference or the no-flow record cannot be read, the threads cannot be started, or the
    /// driver is [stopped](Driver::stop_on).
    pub fn run(&self, driver: &Driver) -> Result<Results> {
        run(&self.0, None, driver)
    }
}
