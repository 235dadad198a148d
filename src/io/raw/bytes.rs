//! Reading fields from bytes in either order, without running past their end.

use super::limits::overclaimed;
use crate::error::Result;

#[derive(Clone, Copy)]
pub(crate) struct Bytes<'a> {
    pub rest: &'a [u8],
    pub big_endian: bool,
}

impl<'a> Bytes<'a> {
    pub(crate) fn take(&mut self, count: u64) -> Result<&'a [u8]> {
        let (wanted, left) = (usize::try_from(count).unwrap_or(usize::MAX), self.rest.len() as u64);
        self.rest.split_off(..wanted).ok_or_else(|| overclaimed(count, left))
    }

    /// An unsigned integer of `size` bytes, eight at most.
    pub(crate) fn unsigned(&mut self, size: u64) -> Result<u64> {
        let bytes = self.take(size)?.iter();
        let shifted = |value: u64, &byte: &u8| value << 8 | u64::from(byte);
        Ok(if self.big_endian { bytes.fold(0, shifted) } else { bytes.rev().fold(0, shifted) })
    }

    pub(crate) fn u32(&mut self) -> Result<u32> {
        self.unsigned(4).map(|value| value as u32)
    }

    pub(crate) fn u64(&mut self) -> Result<u64> {
        self.unsigned(8)
    }
}
