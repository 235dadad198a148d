//! A file as a stream of bytes: unzipped if need be, and checksummed on the way.

use std::cell::{Cell, RefCell};
use std::fs::File;
use std::io::{self, Cursor, Read};
use std::path::Path;
use std::rc::Rc;

use flate2::read::MultiGzDecoder;
use xxhash_rust::xxh3::Xxh3Default;

use super::limits;
use crate::error::{Error, Result};

/// Enough to tell every format by, HDF5 behind a user block included.
const HEAD: u64 = 4096 + 8;

pub(super) struct Source {
    /// The first bytes. Reading starts with them.
    head: Cursor<Vec<u8>>,
    rest: Box<dyn Read>,
    stored: Stored,
    /// The number of bytes that reading will give, if that is known.
    pub length: Option<u64>,
    pub zipped: bool,
}

/// The bytes as they lie on the disk.
#[derive(Clone)]
struct Stored(Rc<(File, Cell<u64>, Option<RefCell<Xxh3Default>>)>);

impl Read for Stored {
    fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        let (file, count, hasher) = &*self.0;
        let got = { file }.read(buffer)?;
        count.set(count.get() + got as u64);
        limits::check_size(count.get()).map_err(io::Error::other)?;
        if let Some(hasher) = hasher {
            hasher.borrow_mut().update(&buffer[..got]);
        }
        Ok(got)
    }
}

/// Unzipped bytes, stopped as soon as they grow out of proportion.
struct Unzipped<R> {
    decoder: MultiGzDecoder<R>,
    stored: Stored,
    count: u64,
}

impl<R: Read> Read for Unzipped<R> {
    fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        let got = self.decoder.read(buffer)?;
        self.count += got as u64;
        limits::check_expansion(self.stored.0.1.get(), self.count).map_err(io::Error::other)?;
        Ok(got)
    }
}

impl Source {
    pub(super) fn open(path: &Path, checksum: bool) -> Result<Self> {
        let file = File::open(path).map_err(Error::reading)?;
        let metadata = file.metadata().map_err(Error::reading)?;
        limits::check_size(metadata.len())?;
        let stored = Stored(Rc::new((file, Cell::new(0), checksum.then(RefCell::default))));
        let mut rest: Box<dyn Read> = Box::new(stored.clone());
        let mut head = first_bytes(&mut rest)?;
        let zipped = head.get_ref().starts_with(&[0x1f, 0x8b, 8]);
        if zipped {
            let decoder = MultiGzDecoder::new(head.chain(rest));
            rest = Box::new(Unzipped { decoder, stored: stored.clone(), count: 0 });
            head = first_bytes(&mut rest)?;
        }
        let length = (metadata.is_file() && !zipped).then_some(metadata.len());
        Ok(Self { head, rest, stored, length, zipped })
    }

    pub(super) fn head(&self) -> &[u8] {
        self.head.get_ref()
    }

    /// The XXH3 of the whole file as stored, if it was asked for.
    pub(super) fn checksum(mut self) -> Result<Option<u64>> {
        if self.stored.0.2.is_some() {
            let mut buffer = [0; 1 << 15];
            while self.stored.read(&mut buffer).map_err(Error::reading)? > 0 {}
        }
        Ok(self.stored.0.2.as_ref().map(|hasher| hasher.borrow().digest()))
    }
}

fn first_bytes(from: &mut impl Read) -> Result<Cursor<Vec<u8>>> {
    let mut head = Vec::with_capacity(HEAD as usize);
    from.take(HEAD).read_to_end(&mut head).map_err(Error::reading)?;
    Ok(Cursor::new(head))
}

impl Read for Source {
    fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        match self.head.read(buffer)? {
            0 => self.rest.read(buffer),
            got => Ok(got),
        }
    }
}
