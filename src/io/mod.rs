//! Bytes to records. The format is told by content, never by the file's name.

mod arrays;
pub(crate) mod binary;
mod bytes;
mod clock;
pub(crate) mod csv;
mod frames;
#[cfg(feature = "hdf5")]
pub(crate) mod hdf5;
mod limits;
mod lvm;
mod mat;
mod names;
mod npy;
mod observations;
mod parsed;
mod pick;
mod request;
mod shape;
mod source;
pub(crate) mod table;
mod tdms;
pub(crate) mod text;

use std::io::Read;
use std::path::Path;

use self::parsed::Parsed;
use self::source::Source;
use self::text::decode::{self, Chunks};
use crate::error::{Error, Result};
use crate::record::{Record, Window};

pub use self::frames::Frames;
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
                    let cut = parsed.warnings.iter().find(|_| parsed.ragged);
                    return Err(cut.map_or(parsed.nothing(), |why| parsed.nothing().at(why)));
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
        // HDF5 may start behind a block of the user's, as it does in MATLAB's files.
        if [0, 512, 1024, 2048, 4096]
            .iter()
            .any(|&at| head.get(at..at + 8) == Some(b"\x89HDF\r\n\x1a\n"))
        {
            #[cfg(feature = "hdf5")]
            return hdf5::read(path, source, self).map(Some);
            #[cfg(not(feature = "hdf5"))]
            return Err(
                Error::format("this is HDF5", "build hotfilm with its feature hdf5").in_file(path)
            );
        }
        let (utf16, length) = (decode::utf16(head), source.length);
        Ok(Some(match self.binary {
            _ if head.starts_with(npy::MAGIC) => npy::read(source, self)?,
            _ if head.starts_with(tdms::MAGIC) => tdms::read(source, self)?,
            _ if mat::starts(head) => mat::read(source, self)?,
            Some((element, channels)) => npy::read_headerless(source, element, channels, self)?,
            None => {
                refuse_foreign(head)?;
                let mut chunks = Chunks::new(source, utf16)?;
                if !lvm::starts(chunks.current()) {
                    return text::read(&mut chunks, length, self, skim);
                }
                lvm::read(&mut chunks)?
            }
        }))
    }
}

/// Names what a file is if it is no text and no format of ours.
fn refuse_foreign(head: &[u8]) -> Result<()> {
    let has = |text: &str| memchr::memmem::find(head, text.as_bytes()).is_some();
    let zip = head.starts_with(b"PK\x03\x04");
    let controls =
        head.iter().filter(|&&byte| byte < 32 && !b"\t\n\r\x0c\x1a".contains(&byte)).count();
    let (what, cure) = match head {
        _ if zip && has(".npy") => ("a NumPy archive", "unzip it and give one of its .npy files"),
        _ if zip && !has(".xml") && !has("mimetype") && !has("xl/") => {
            ("a zip archive", "unpack it")
        }
        _ if zip => ("a workbook", "save the sheet as CSV"),
        [0xd0, 0xcf, 0x11, 0xe0, ..] => ("a workbook", "save the sheet as CSV"),
        [b'C', b'D', b'F', 1 | 2 | 5, ..] => ("classic netCDF", "convert it with nccopy -k nc4"),
        [b'T', b'D', b'S', b'h', ..] => ("the index of a TDMS file", "give the .tdms file itself"),
        _ if has("version https://git-lfs") => {
            ("a Git LFS pointer", "fetch the file with git lfs pull")
        }
        _ if controls * 50 > head.len() && decode::utf16(head).is_none() => (
            "binary data of no known format",
            "if it is plain numbers, give their type with --dtype and the number of channels with --columns",
        ),
        _ => return Ok(()),
    };
    Err(Error::format(format!("this is {what}"), cure))
}

/// The text of a campaign file or a small table, in any encoding and with any line ends.
pub(crate) fn read_small_text(path: &Path, warnings: &mut Vec<String>) -> Result<String> {
    let mut text = || {
        let mut bytes = Vec::new();
        Source::open(path, false)?
            .take(limits::SMALL_TEXT + 1)
            .read_to_end(&mut bytes)
            .map_err(Error::reading)?;
        if bytes.len() as u64 > limits::SMALL_TEXT {
            let cause = format!("the file exceeds the limit of {} MiB", limits::SMALL_TEXT >> 20);
            return Err(limits::exceeded(cause, "check that this is the right file"));
        }
        refuse_foreign(&bytes[..bytes.len().min(4096)])?;
        if decode::utf16(&bytes).is_none() && std::str::from_utf8(&bytes).is_err() {
            let file = path.display();
            warnings.push(format!(
                "{file}: read as Windows-1252; if names come out garbled, save it as UTF-8"
            ));
        }
        Ok(decode::whole(&bytes))
    };
    text().map_err(|error| error.in_file(path))
}
