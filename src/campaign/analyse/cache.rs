//! Summaries kept between batches, a file for each. Whatever goes wrong here costs only time.
//!
//! A file's name is a checksum of this build's source and of all that the summary depends on but the
//! samples. It holds a checksum of itself, and then the summary in MessagePack. So it needs no
//! version and no atomic write, and it is no stored format that later releases must open.

use std::collections::HashSet;
use std::fmt::Debug;
use std::fs;
use std::path::Path;
use std::sync::{Mutex, PoisonError};

use twox_hash::{XxHash3_64, XxHash3_128};

use super::Summary;
use crate::detect::Diagnostic;
use crate::support::threads::locked;

const START: &str = "run-";
const CHECKSUM_BYTES: usize = size_of::<u64>();

#[derive(Debug, Clone, Copy, PartialEq, Eq, Hash)]
pub(super) struct Key(u128);

impl Key {
    /// `Debug` writes every field, and floats exactly.
    pub(super) fn of(inputs: impl Debug) -> Self {
        Self(XxHash3_128::oneshot(format!("{} {inputs:?}", env!("HOTFILM_SOURCE")).as_bytes()))
    }

    fn name(self) -> String {
        format!("{START}{:032x}", self.0)
    }

    fn checksum(self, content: &[u8]) -> [u8; CHECKSUM_BYTES] {
        XxHash3_64::oneshot_with_seed(self.0 as u64, content).to_le_bytes()
    }
}

pub(crate) struct Cache<'a> {
    folder: &'a Path,
    /// The entries that this batch has asked for.
    wanted: Mutex<HashSet<Key>>,
}

impl<'a> Cache<'a> {
    pub(crate) fn new(folder: &'a Path) -> Self {
        let _ = fs::create_dir_all(folder);
        Self { folder, wanted: Mutex::default() }
    }

    /// The summary under `key` if it `is_current`, and else the one that `work` makes, which is then kept.
    pub(super) fn or_else(
        &self,
        key: Key,
        is_current: impl FnOnce(&Summary) -> bool,
        work: impl FnOnce() -> Summary,
    ) -> Summary {
        locked(&self.wanted).insert(key);
        self.load(key).filter(is_current).unwrap_or_else(|| {
            let summary = work();
            // The cause of a failure may be gone next time.
            if summary.failures.is_empty() {
                self.store(key, &summary);
            }
            summary
        })
    }

    fn load(&self, key: Key) -> Option<Summary> {
        let path = Some(self.folder.join(key.name())).filter(|path| path.is_file())?;
        let bytes = fs::read(path).ok()?;
        let (_, content) =
            bytes.split_first_chunk().filter(|(sum, content)| **sum == key.checksum(content))?;
        let (mut summary, notes): (Summary, Vec<Vec<Diagnostic>>) =
            rmp_serde::from_slice(content).ok()?;
        for (finding, notes) in summary.findings.iter_mut().zip(notes) {
            finding.row.detection.notes = notes.into_iter().collect();
        }
        Some(Summary { is_reused: true, ..summary })
    }

    fn store(&self, key: Key, summary: &Summary) {
        // A row serialises its notes as mere words.
        let notes =
            summary.findings.iter().map(|finding| finding.row.detection.notes.iter().as_slice());
        let mut bytes = vec![0; CHECKSUM_BYTES];
        if rmp_serde::encode::write_named(&mut bytes, &(summary, Vec::from_iter(notes))).is_ok() {
            let (sum, content) = bytes.split_at_mut(CHECKSUM_BYTES);
            sum.copy_from_slice(&key.checksum(content));
            let _ = fs::write(self.folder.join(key.name()), bytes);
        }
    }

    /// Removes the entries that a finished batch had no use for.
    pub(crate) fn prune(self) {
        let wanted = self.wanted.into_inner().unwrap_or_else(PoisonError::into_inner);
        for entry in fs::read_dir(self.folder).into_iter().flatten().flatten() {
            let name = entry.file_name().to_string_lossy().into_owned();
            let key = name
                .strip_prefix(START)
                .and_then(|digits| u128::from_str_radix(digits, 16).ok())
                .map(Key);
            if key.is_some_and(|key| key.name() == name && !wanted.contains(&key)) {
                let _ = fs::remove_file(entry.path());
            }
        }
    }
}
