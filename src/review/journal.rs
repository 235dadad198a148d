//! The changes that one review has made to the table of decisions, and those that it could not save.

use std::path::{Path, PathBuf};

use super::table::{DecisionTable, Edit, is_same};
use crate::campaign::{Decision, DecisionKind};
use crate::error::{Error, Result};

/// The start of the name of a file that holds the decisions which could not be saved.
pub(super) const UNSAVED: &str = "unsaved-decisions";

#[derive(Default)]
pub(super) struct Journal {
    /// The id of the result that each change was for, and the edit that undoes it.
    done: Vec<(String, Edit)>,
    /// The decisions that this review has written, and not taken back.
    pub made: Vec<Decision>,
    /// Those that wait to be written, each after the id of its result, and why they could not be.
    pub unsaved: Vec<(String, Decision)>,
    pub failure: Option<Error>,
    /// The file that holds them meanwhile.
    pub rescue: Option<PathBuf>,
}

/// Whether the user who makes the `new` decision has changed their mind about an `earlier` one.
fn supersedes(new: &Decision, earlier: &Decision) -> bool {
    use DecisionKind::{Accept, Exclude, Laminar, Threshold, Turbulent};
    fn place(it: &Decision) -> impl PartialEq {
        (&it.file, &it.probe, it.from_s, it.to_s)
    }
    let kinds: &[DecisionKind] = match new.kind {
        Laminar | Turbulent | Threshold => &[Laminar, Turbulent, Threshold, Exclude],
        Accept => &[Accept, Exclude],
        _ => &[new.kind],
    };
    place(new) == place(earlier) && kinds.contains(&earlier.kind)
}

impl Journal {
    pub(super) fn can_undo(&self) -> bool {
        !self.done.is_empty() || !self.unsaved.is_empty()
    }

    /// Makes an `edit` for the result with this `id`.
    pub(super) fn apply(&mut self, table: &DecisionTable, id: &str, edit: &Edit) -> Result<()> {
        let undo = table.apply(edit)?;
        self.made.retain(|made| !edit.removed.iter().any(|removed| is_same(made, removed)));
        self.done.push((id.into(), undo));
        Ok(())
    }

    /// Writes the decisions that wait, in order. Those that fail go into a file in the folder `out`.
    pub(super) fn save(&mut self, table: &DecisionTable, out: &Path) {
        self.failure = None;
        while let Some((id, decision)) = self.unsaved.first().cloned() {
            let removed = self.made.iter().filter(|made| supersedes(&decision, made)).cloned();
            let edit = Edit { removed: removed.collect(), added: vec![(decision.clone(), None)] };
            if let Err(error) = self.apply(table, &id, &edit) {
                self.failure = Some(error);
                break;
            }
            self.made.push(self.unsaved.remove(0).1);
        }
        self.write_rescue(out);
    }

    /// Makes the rescue file hold what waits, so that not even a kill loses it. That may fail too, and the
    /// decisions are then only in memory.
    fn write_rescue(&mut self, out: &Path) {
        let earlier = self.rescue.take();
        if !self.unsaved.is_empty() {
            // Another review's file is not ours to write over.
            let mut names = (1..).map(|number| out.join(format!("{UNSAVED}-{number}.csv")));
            let added = self.unsaved.iter().map(|(_, decision)| (decision.clone(), None)).collect();
            let edit = Edit { removed: Vec::new(), added };
            let is_written =
                |path: &PathBuf| DecisionTable { path, legacy: None }.apply(&edit).is_ok();
            self.rescue = names.find(|path| !path.exists()).filter(is_written);
        }
        match (earlier, &self.rescue) {
            (Some(earlier), Some(new)) if std::fs::rename(new, &earlier).is_ok() => {
                self.rescue = Some(earlier)
            }
            (Some(earlier), _) => drop(std::fs::remove_file(earlier)),
            (None, _) => {}
        }
    }

    /// Takes back the last change, and gives the id of its result.
    pub(super) fn undo(&mut self, table: &DecisionTable, out: &Path) -> Result<String> {
        if let Some((id, _)) = self.unsaved.pop() {
            self.save(table, out);
            return Ok(id);
        }
        let nothing = || {
            Error::setting("there is nothing to undo", "remove an earlier decision from its list")
        };
        let (id, undo) = self.done.last().cloned().ok_or_else(nothing)?;
        table.apply(&undo)?;
        self.done.pop();
        self.made.retain(|made| !undo.removed.contains(made));
        // What the user had written before is theirs, and no later decision may replace it.
        let was_made = |back: &&Decision| {
            self.done.iter().any(|(_, undo)| undo.removed.iter().any(|made| is_same(made, back)))
        };
        let back =
            Vec::from_iter(undo.added.iter().map(|(back, _)| back).filter(was_made).cloned());
        self.made.extend(back);
        Ok(id)
    }
}
