//! A file as a stream of bytes: unzipped if need be, and checksummed on the way.

use std::cell::{Cell, RefCell};
use std::fs::File;
use std::hash::Hasher;
use std::io::{self, Cursor, Read, Seek, SeekFrom};
use std::path::{Path, PathBuf};
use std::rc::Rc;
use std::sync::Arc;

use flate2::read::MultiGzDecoder;
use twox_hash::XxHash3_64;

use super::disk::{Disk, exactly, peek};
use super::limits;
use crate::error::{Error, Result};
use crate::support::gauge::Gauge;

/// Enough to tell every format by, HDF5 behind a small user block included.
const HEAD: u64 = 4096 + 8;

pub(crate) struct Source {
    /// The first bytes. Reading starts with them.
    head: Cursor<Vec<u8>>,
    rest: Box<dyn Read>,
    /// `None` for bytes in memory.
    file: Option<(PathBuf, Stored)>,
    /// The number of bytes that reading will give, if that is known.
    pub length: Option<u64>,
    pub zipped: bool,
    /// Whether the zipped data ended in a flaw.
    cut: Rc<Cell<bool>>,
    /// Bytes read so far.
    position: u64,
}

/// A file on the disk, with its path for a library that opens files itself. A copy goes when its
/// last `Disk` does.
pub(crate) struct Plain {
    pub path: PathBuf,
    pub disk: Disk,
}

impl Plain {
    /// A temporary file with all that is left in `from`.
    pub(crate) fn copy_of(from: &mut impl Read) -> Result<Self> {
        let mut copy = tempfile::NamedTempFile::new().map_err(Error::writing)?;
        io::copy(&mut io::BufReader::with_capacity(1 << 17, from), &mut copy)
            .map_err(Error::reading)?;
        let path = copy.path().to_owned();
        Ok(Self { disk: Disk::open(&path, Some(copy.into_temp_path()))?, path })
    }
}

/// The bytes as they lie on the disk.
#[derive(Clone)]
struct Stored(Rc<(File, Cell<u64>, Option<RefCell<XxHash3_64>>)>, Option<Arc<Gauge>>);

impl Read for Stored {
    fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        let (file, count, hasher) = &*self.0;
        let got = { file }.read(buffer)?;
        count.set(count.get() + got as u64);
        self.1.iter().for_each(|gauge| gauge.advance(got as u64));
        limits::check_size(count.get()).map_err(io::Error::other)?;
        if let Some(hasher) = hasher {
            hasher.borrow_mut().write(&buffer[..got]);
        }
        Ok(got)
    }
}

/// Unzipped bytes, stopped as soon as they grow out of proportion.
struct Unzipped<R> {
    decoder: MultiGzDecoder<R>,
    stored: Stored,
    count: u64,
    cut: Rc<Cell<bool>>,
}

impl<R: Read> Read for Unzipped<R> {
    fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        let got = match self.decoder.read(buffer) {
            _ if self.cut.get() => 0,
            // Stray bytes at the end leave the decoder without a header. A failed checksum
            // stays an error, since the flaw may lie anywhere.
            Err(error)
                if self.count > 0
                    && (error.kind() == io::ErrorKind::UnexpectedEof
                        || error.kind() == io::ErrorKind::InvalidInput
                            && self.decoder.header().is_none()) =>
            {
                self.cut.set(true);
                0
            }
            got => got?,
        };
        self.count += got as u64;
        limits::check_expansion(self.stored.0.1.get(), self.count).map_err(io::Error::other)?;
        Ok(got)
    }
}

impl Source {
    pub(crate) fn open(path: &Path, checksum: bool, gauge: Option<Arc<Gauge>>) -> Result<Self> {
        let file = File::open(path).map_err(Error::reading)?;
        let metadata = file.metadata().map_err(Error::reading)?;
        limits::check_size(metadata.len())?;
        gauge.iter().for_each(|gauge| gauge.start_reading(metadata.len()));
        let stored = Stored(Rc::new((file, Cell::new(0), checksum.then(RefCell::default))), gauge);
        let mut rest: Box<dyn Read> = Box::new(stored.clone());
        let mut head = first_bytes(&mut rest)?;
        let zipped = head.get_ref().starts_with(&[0x1f, 0x8b, 8]);
        let cut = Rc::<Cell<bool>>::default();
        if zipped {
            let decoder = MultiGzDecoder::new(head.chain(rest));
            rest =
                Box::new(Unzipped { decoder, stored: stored.clone(), count: 0, cut: cut.clone() });
            head = first_bytes(&mut rest)?;
        }
        let length = (metadata.is_file() && !zipped).then_some(metadata.len());
        Ok(Self { head, rest, file: Some((path.into(), stored)), length, zipped, cut, position: 0 })
    }

    pub(crate) fn of_bytes(mut bytes: Vec<u8>) -> Self {
        let length = Some(bytes.len() as u64);
        let rest = Box::new(Cursor::new(bytes.split_off(bytes.len().min(HEAD as usize))));
        Self {
            head: Cursor::new(bytes),
            rest,
            file: None,
            length,
            zipped: false,
            cut: Rc::default(),
            position: 0,
        }
    }

    pub(crate) fn is_cut(&self) -> bool {
        self.cut.get()
    }

    pub(crate) fn can_restart(&self) -> bool {
        self.file.is_some() && self.length.is_some()
    }

    /// Goes back to the start of a file that [`can_restart`](Self::can_restart).
    pub(crate) fn restart(&mut self) -> Result<()> {
        if let Some((path, stored)) = &self.file {
            *self = Self::open(path, stored.0.2.is_some(), stored.1.clone())?;
        }
        Ok(())
    }

    /// The file itself, or a copy if it is zipped or a pipe. Nothing must have been read yet.
    pub(crate) fn plain(&mut self) -> Result<Plain> {
        if let Some((path, _)) = self.file.as_ref().filter(|_| self.length.is_some()) {
            return Ok(Plain { path: path.clone(), disk: Disk::open(path, None)? });
        }
        Plain::copy_of(self)
    }

    /// What is still to come of a plain file, from so many bytes `back`, if that is at `least` so many.
    pub(crate) fn rest(&self, back: u64, least: u64) -> Option<Disk> {
        let ((_, stored), length) = self.file.as_ref().zip(self.length)?;
        let from = self.position.checked_sub(back).filter(|from| from + least <= length)?;
        let file =
            (!self.zipped && stored.0.1.get() == self.position).then(|| stored.0.0.try_clone())?;
        Disk::of_file(file.ok()?, None).ok()?.part(from, length - from).ok()
    }

    /// Passes over some of the [`rest`](Self::rest).
    pub(crate) fn skip(&mut self, bytes: u64) -> Result<()> {
        let Some((_, Stored(stored, gauge))) = &self.file else { return Ok(()) };
        let (mut file, end) = (&stored.0, self.position + bytes);
        // A checksum needs every byte.
        let from = if stored.2.is_some() { self.position } else { end };
        file.seek(SeekFrom::Start(from)).map_err(Error::reading)?;
        gauge.iter().for_each(|gauge| gauge.advance(from - self.position));
        stored.1.set(from);
        self.position = from;
        let mut unread = io::BufReader::with_capacity(1 << 17, self.take(end - from));
        io::copy(&mut unread, &mut io::sink()).map(drop).map_err(Error::reading)
    }

    /// Whether a plain file holds these `bytes` at `offset`.
    pub(crate) fn holds(&self, offset: u64, bytes: &[u8; 8]) -> bool {
        let mut found = [0; 8];
        let file = self.file.as_ref().filter(|_| !self.zipped && self.length.is_some());
        file.is_some_and(|(_, stored)| peek(&stored.0.0, offset, &mut found).is_ok())
            && found == *bytes
    }

    pub(crate) fn head(&self) -> &[u8] {
        self.head.get_ref()
    }

    /// The number of bytes in all. A zipped file or a pipe has to be read through to find it.
    pub(crate) fn size(&mut self) -> Result<u64> {
        if let Some(length) = self.length {
            return Ok(length);
        }
        let position = self.position;
        self.rest = Box::new(Plain::copy_of(self)?.disk);
        let length = std::mem::replace(&mut self.position, position);
        Ok(*self.length.insert(length))
    }

    /// The number of bytes that are still to come.
    pub(crate) fn left(&mut self) -> Result<u64> {
        Ok(self.size()?.saturating_sub(self.position))
    }

    /// The next `bytes` bytes, if there are as many. A header's word is not enough to allocate by.
    pub(crate) fn claim(&mut self, bytes: u64) -> Result<impl Read + use<'_>> {
        let left = self.left()?;
        if bytes > left {
            return Err(limits::overclaimed(bytes, left));
        }
        Ok(self.take(bytes))
    }

    pub(crate) fn exactly(&mut self, bytes: u64) -> Result<Vec<u8>> {
        exactly(&mut self.claim(bytes)?, bytes)
    }

    /// The XXH3 of the whole file as stored, if it was asked for.
    pub(crate) fn checksum(self) -> Result<Option<u64>> {
        let Some((_, mut stored)) = self.file else { return Ok(None) };
        if stored.0.2.is_some() {
            let mut buffer = [0; 1 << 15];
            while stored.read(&mut buffer).map_err(Error::reading)? > 0 {}
        }
        Ok(stored.0.2.as_ref().map(|hasher| hasher.borrow().finish()))
    }
}

fn first_bytes(from: &mut impl Read) -> Result<Cursor<Vec<u8>>> {
    let mut head = Vec::with_capacity(HEAD as usize);
    from.take(HEAD).read_to_end(&mut head).map_err(Error::reading)?;
    Ok(Cursor::new(head))
}

impl Read for Source {
    fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        let got = match self.head.read(buffer)? {
            0 => self.rest.read(buffer)?,
            got => got,
        };
        self.position += got as u64;
        Ok(got)
    }
}
