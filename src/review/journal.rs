//! The changes that one review has made to the table of decisions, and those that it could not save.

use std::path::{Path, PathBuf};

use super::table::{DecisionTable, Edit, Line, is_same};
use crate::campaign::{Decision, DecisionKind, DecisionOutcome};
use crate::error::{Error, Result};

/// The start of the name of a file that holds the decisions which could not be saved.
pub(super) const UNSAVED: &str = "unsaved-decisions";

/// A decision that this review has made.
#[derive(Debug, Clone)]
pub(super) struct Made {
    /// That of its result.
    pub id: String,
    /// The samples that it is for, unless that is the whole result.
    pub stretch: Option<[usize; 2]>,
    pub decision: Decision,
}

impl Made {
    /// Whether the user who makes it has changed their mind about an `earlier` one.
    fn supersedes(&self, earlier: &Self) -> bool {
        use DecisionKind::{Accept, Exclude, Laminar, Threshold, Turbulent};
        let kinds: &[DecisionKind] = match self.decision.kind {
            Laminar | Turbulent => &[Laminar, Turbulent, Threshold, Exclude],
            Threshold => &[Laminar, Turbulent, Threshold],
            Accept => &[Accept, Exclude],
            same => &[same],
        };
        (&self.id, self.stretch) == (&earlier.id, earlier.stretch)
            && kinds.contains(&earlier.decision.kind)
    }

    /// Its place among the campaign's decisions.
    pub(super) fn place(&self, all: &[DecisionOutcome]) -> Option<usize> {
        all.iter().rposition(|outcome| is_same(&outcome.decision, &self.decision))
    }
}

/// A change to the table.
struct Step {
    /// That of the result that it was for.
    id: String,
    undo: Edit,
    /// The decisions of this review that it took out.
    taken: Vec<Made>,
}

#[derive(Default)]
pub(super) struct Journal {
    steps: Vec<Step>,
    /// The decisions that this review has written and not taken back, in order.
    pub made: Vec<Made>,
    /// Those that wait to be written, and why they could not be.
    pub unsaved: Vec<Made>,
    pub failure: Option<Error>,
    /// The file that holds them meanwhile, and those that it held when it was last written.
    rescued: Option<(PathBuf, Vec<Decision>)>,
}

impl Journal {
    pub(super) fn can_undo(&self) -> bool {
        !self.steps.is_empty() || !self.unsaved.is_empty()
    }

    /// Makes an `edit` for the result with this `id`.
    pub(super) fn apply(&mut self, table: &DecisionTable, id: &str, edit: &Edit) -> Result<()> {
        let undo = table.apply(edit)?;
        let taken = self.take(&edit.removed);
        self.steps.push(Step { id: id.into(), undo, taken });
        Ok(())
    }

    /// Takes the last of what was made for each of the `decisions`.
    fn take(&mut self, decisions: &[Decision]) -> Vec<Made> {
        let take = |decision| {
            let at = self.made.iter().rposition(|made| is_same(&made.decision, decision))?;
            Some(self.made.remove(at))
        };
        decisions.iter().filter_map(take).collect()
    }

    /// Writes the decisions that wait, in order. Those that fail go into a file in the folder `out`.
    pub(super) fn save(&mut self, table: &DecisionTable, out: &Path) {
        self.failure = None;
        while let Some(new) = self.unsaved.first().cloned() {
            let removed =
                self.made.iter().filter(|made| new.supersedes(made)).map(|it| it.decision.clone());
            let edit =
                Edit { removed: removed.collect(), added: vec![Line::new(new.decision, None)] };
            if let Err(error) = self.apply(table, &new.id, &edit) {
                self.failure = Some(error);
                break;
            }
            self.made.push(self.unsaved.remove(0));
        }
        self.write_rescue(out);
    }

    /// The file that holds all the decisions that wait.
    pub(super) fn rescue(&self) -> Option<&Path> {
        let (path, held) = self.rescued.as_ref()?;
        let waiting = self.unsaved.iter().map(|made| &made.decision);
        (waiting.eq(held) && path.exists()).then_some(path)
    }

    /// Makes the rescue file hold what waits, so that not even a kill loses it. That may fail too. The file
    /// then stays as it was, and the later decisions are only in memory.
    fn write_rescue(&mut self, out: &Path) {
        if self.unsaved.is_empty() {
            if let Some((path, _)) = self.rescued.take() {
                drop(std::fs::remove_file(path));
            }
            return;
        }
        if self.rescue().is_some() {
            return;
        }
        let waiting = Vec::from_iter(self.unsaved.iter().map(|made| made.decision.clone()));
        let added = waiting.iter().map(|decision| Line::new(decision.clone(), None)).collect();
        let edit = Edit { removed: Vec::new(), added };
        let is_written = |path: &PathBuf| DecisionTable { path, legacy: None }.apply(&edit).is_ok();
        // Another review's file is not ours to write over.
        let mut names = (1..).map(|number| out.join(format!("{UNSAVED}-{number}.csv")));
        let Some(new) = names.find(|path| !path.exists()).filter(is_written) else { return };
        let path = match self.rescued.take() {
            Some((earlier, _)) if std::fs::rename(&new, &earlier).is_ok() => earlier,
            Some((earlier, _)) => {
                drop(std::fs::remove_file(earlier));
                new
            }
            None => new,
        };
        self.rescued = Some((path, waiting));
    }

    /// Writes again what was made and is not among `all` the campaign's decisions. The later of two decisions
    /// holds, so each goes ahead of those that were made after it.
    pub(super) fn restore(&mut self, table: &DecisionTable, all: &[DecisionOutcome]) -> Result<()> {
        let (mut edit, mut next) = (Edit::default(), None);
        for made in self.made.iter().rev() {
            match made.place(all) {
                Some(place) => next = Some(next.map_or(place, |next: usize| next.min(place))),
                None => {
                    let place = *next.get_or_insert(all.len());
                    edit.added.push(Line::new(made.decision.clone(), Some(place)));
                }
            }
        }
        table.apply(&edit).map(drop)
    }

    /// Takes back the last change, and gives the id of its result.
    pub(super) fn undo(&mut self, table: &DecisionTable) -> Result<String> {
        if let Some(made) = self.unsaved.pop() {
            return Ok(made.id);
        }
        let nothing = || {
            Error::setting("there is nothing to undo", "remove an earlier decision from its list")
        };
        let step = self.steps.last().ok_or_else(nothing)?;
        let redo = table.apply(&step.undo)?;
        let Step { id, undo, taken } = self.steps.pop().ok_or_else(nothing)?;
        self.take(&undo.removed);
        self.made.extend(taken);
        if redo.added.is_empty() && redo.removed.is_empty() {
            return Err(Error::setting(
                "the last decision has been changed or removed in the table",
                "look at it there",
            ));
        }
        Ok(id)
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_rescue_file_outlasts_a_write_that_fails() {
        let folder = tempfile::tempdir().unwrap();
        let (file, unwritable) = (folder.path().join("unsaved-decisions-1.csv"), "file/out");
        std::fs::write(folder.path().join("file"), "").unwrap();
        let made = |run: &str| Made {
            id: run.into(),
            stretch: None,
            decision: Decision::new(run, DecisionKind::Accept),
        };
        let lines = || std::fs::read_to_string(&file).unwrap().lines().count();
        let mut journal = Journal { unsaved: vec![made("a.txt")], ..Journal::default() };
        journal.write_rescue(folder.path());
        journal.write_rescue(&folder.path().join(unwritable));
        assert_eq!((journal.rescue(), lines()), (Some(&*file), 2));

        journal.unsaved.push(made("b.txt"));
        journal.write_rescue(&folder.path().join(unwritable));
        assert_eq!((journal.rescue(), lines()), (None, 2));
        journal.write_rescue(folder.path());
        assert_eq!((journal.rescue(), lines()), (Some(&*file), 3));
    }
}
