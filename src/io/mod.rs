//! Bytes to records. The format is told by content, never by the file's name.

mod binary;
mod clock;
pub(crate) mod csv;
#[cfg(feature = "hdf5")]
pub(crate) mod hdf5;
mod limits;
mod names;
mod parsed;
mod pick;
mod request;
mod source;
pub(crate) mod text;

use std::io::Read;
use std::path::Path;

use self::parsed::Parsed;
use self::source::Source;
use self::text::decode::{self, Chunks};
use crate::error::{Error, Result};
use crate::record::{Record, Window};

pub use self::pick::{Contents, Summary};
pub use self::request::Reader;

/// Reads every channel of a file of any known format. [`Reader`] takes options.
///
/// It is an error if the file gives no sample rate, or holds arrays that were not sampled together.
pub fn read(path: impl AsRef<Path>) -> Result<Record> {
    Reader::new().read(path)
}

impl Reader {
    /// Reads a record.
    pub fn read(&self, path: impl AsRef<Path>) -> Result<Record> {
        self.read_checked(path.as_ref(), false).map(|(record, _)| record)
    }

    /// Lists what a file holds, whether or not it has a rate. The window does not apply.
    pub fn inspect(&self, path: impl AsRef<Path>) -> Result<Contents> {
        let whole = Self { window: Window::default(), ..self.clone() };
        let contents = |path| whole.parse(path, false)?.0.into_contents(self);
        contents(path.as_ref()).map_err(|error| error.in_file(&path))
    }

    /// Reads a record and, with `checksum`, the XXH3 of its file.
    pub(crate) fn read_checked(
        &self,
        path: &Path,
        checksum: bool,
    ) -> Result<(Record, Option<u64>)> {
        let record = || {
            let (parsed, checksum) = self.parse(path, checksum)?;
            Ok((parsed.into_record(self)?, checksum))
        };
        record().map_err(|error: Error| error.in_file(path))
    }

    fn parse(&self, path: &Path, checksum: bool) -> Result<(Parsed, Option<u64>)> {
        let mut may_skim = self.window != Window::default();
        loop {
            let mut source = Source::open(path, checksum)?;
            // Only a plain file can be read again if skimming goes wrong.
            let skim = std::mem::take(&mut may_skim) && source.length.is_some();
            if let Some(mut parsed) = self.parse_source(path, &mut source, skim)? {
                if parsed.series.is_empty() {
                    return Err(parsed.nothing());
                }
                parsed.format += if source.zipped { ", gzip" } else { "" };
                return Ok((parsed, source.checksum()?));
            }
        }
    }

    fn parse_source(&self, path: &Path, source: &mut Source, skim: bool) -> Result<Option<Parsed>> {
        let head = source.head();
        if head.is_empty() {
            return Err(Error::format("the file is empty", "record or export it again"));
        }
        #[cfg(feature = "hdf5")]
        if head.starts_with(b"\x89HDF\r\n\x1a\n") {
            return hdf5::read(path, self).map(Some);
        }
        let (utf16, length) = (decode::utf16(head), source.length);
        text::read(&mut Chunks::new(source, utf16)?, length, self, skim)
    }
}

/// The text of a campaign file or a small table, in any encoding and with any line ends.
pub(crate) fn read_small_text(path: &Path) -> Result<String> {
    let text = || {
        let mut bytes = Vec::new();
        Source::open(path, false)?
            .take(limits::SMALL_TEXT + 1)
            .read_to_end(&mut bytes)
            .map_err(Error::reading)?;
        if bytes.len() as u64 > limits::SMALL_TEXT {
            let cause = format!("the file exceeds the limit of {} MiB", limits::SMALL_TEXT >> 20);
            return Err(limits::exceeded(cause, "check that this is the right file"));
        }
        Ok(decode::whole(&bytes))
    };
    text().map_err(|error| error.in_file(path))
}
