//! NI's TDMS files, by NI's "TDMS File Format Internal Structure".

mod channels;
mod metadata;
mod scaling;

use self::channels::channels;
use self::metadata::{Index, Object, Objects, TIME_STAMP};
use super::Format;
use crate::error::{Error, Result};
use crate::io::Reader;
use crate::io::raw::bytes::Bytes;
use crate::io::raw::limits;
use crate::io::raw::source::Source;
use crate::io::series::parsed::Parsed;
use crate::pages::no_memory;

pub(super) const FORMAT: Format = Format { recognises: |head, _| head.starts_with(MAGIC), read };

const MAGIC: &[u8] = b"TDSm";
const LEAD_IN: u64 = 28;

// The bits of a segment's table of contents.
const METADATA: u32 = 1 << 1;
const NEW_LIST: u32 = 1 << 2;
const RAW_DATA: u32 = 1 << 3;
const INTERLEAVED: u32 = 1 << 5;
const BIG_ENDIAN: u32 = 1 << 6;

fn read(source: &mut Source, reader: &Reader) -> Result<Parsed> {
    let mut file = File { objects: Objects::default(), size: source.size()?, decoded: 0 };
    let (mut at, mut whole) = (0, true);
    while at < file.size && whole {
        let segment = file
            .segment(source, at)
            .map_err(|error| error.at(format!("the segment at byte {at}")))?;
        (at, whole) = (at + segment.unwrap_or(0), segment.is_some());
    }
    let mut arrays = channels(file.objects)?;
    if !whole {
        arrays.parsed.warnings.insert(0, format!(
            "the file was interrupted in the segment at byte {at} of {}; what is whole was read",
            file.size
        ));
        arrays.parsed.ragged = true;
    }
    arrays.finish("NI TDMS", reader)
}

struct File {
    objects: Objects,
    size: u64,
    /// Values so far.
    decoded: u64,
}

/// Where an object's values lie in a chunk.
struct Place {
    object: usize,
    start: u64,
    stride: u64,
    /// What must be there of a row for its value to count.
    row: (u64, u64),
    count: u64,
}

impl File {
    /// Reads the segment at byte `at` and returns its length, or `None` if it was interrupted.
    fn segment(&mut self, source: &mut Source, at: u64) -> Result<Option<u64>> {
        let Some(left) = (self.size - at).checked_sub(LEAD_IN) else { return Ok(None) };
        let lead_in = source.exactly(LEAD_IN)?;
        let mut bytes = Bytes { rest: &lead_in, big_endian: false };
        match bytes.take(4)? {
            MAGIC => {}
            // Space that was reserved and never written, or stray bytes.
            _ => return Ok(None),
        }
        let contents = bytes.u32()?;
        bytes.big_endian = contents & BIG_ENDIAN != 0;
        let (_version, length, metadata) = (bytes.u32()?, bytes.u64()?, bytes.u64()?);
        if metadata > left {
            return Ok(None);
        }
        let body = source.exactly(length.min(left))?;
        let mut bytes = Bytes { rest: &body, ..bytes };
        let metadata = Bytes { rest: bytes.take(metadata)?, ..bytes };
        if contents & METADATA != 0 {
            self.objects.update(metadata, contents & NEW_LIST != 0)?;
        }
        let mut whole = length <= left;
        if contents & RAW_DATA != 0 && !bytes.rest.is_empty() {
            self.raw_data(bytes, contents & INTERLEAVED != 0, whole)?;
        }
        // A writer that was killed leaves its last segment's length unset.
        whole &= length != u64::MAX;
        Ok(whole.then(|| LEAD_IN + length))
    }

    fn raw_data(&mut self, bytes: Bytes, interleaved: bool, whole: bool) -> Result<()> {
        let active = self.objects.listed.iter().filter(|(_, has_data)| *has_data);
        let indexes: Vec<(usize, &Index)> = active
            .filter_map(|&(object, _)| Some((object, self.objects.all[object].index.as_ref()?)))
            .collect();
        let (places, chunk) = layout(&indexes, interleaved)?;
        let rest = (bytes.rest.len() as u64).checked_rem(chunk).unwrap_or(bytes.rest.len() as u64);
        let in_turn = places.len() > 1
            && places.iter().all(|place| place.row.1 == place.stride && place.row.0 == place.start);
        // Rows may stop anywhere. Where channels follow each other, a short last chunk in a whole
        // segment gives each the same share of its values.
        let mut last = None;
        if whole && rest > 0 && in_turn {
            let share =
                |of: u64| (u128::from(of) * u128::from(rest) / u128::from(chunk.max(1))) as u64;
            let short = |(object, index): &(usize, &Index)| {
                let count = share(index.count);
                (
                    *object,
                    Index {
                        count,
                        bytes: count * metadata::size(index.kind).unwrap_or(0),
                        ..(*index).clone()
                    },
                )
            };
            let short: Vec<_> = indexes.iter().filter(|_| chunk > 0).map(short).collect();
            let (places, length) =
                layout(&short.iter().map(|(o, i)| (*o, i)).collect::<Vec<_>>(), false)?;
            if length != rest {
                return Err(Error::damaged(format!(
                    "its {} bytes of data are no whole number of chunks of {chunk}",
                    bytes.rest.len()
                )));
            }
            last = Some(places);
        }
        let full = usize::try_from(chunk).unwrap_or(usize::MAX).max(1);
        for chunk in bytes.rest.chunks(full) {
            let places = last.as_ref().filter(|_| chunk.len() < full).unwrap_or(&places);
            for place in places.iter().filter(|place| place.stride > 0) {
                let present = (chunk.len() as u64).saturating_sub(place.row.0) / place.row.1;
                let count = place.count.min(present);
                self.decoded += count;
                limits::check_expansion(self.size, 8 * self.decoded)?;
                let rest = chunk.get(place.start as usize..).unwrap_or_default();
                append(
                    &mut self.objects.all[place.object],
                    Bytes { rest, ..bytes },
                    place.stride as usize,
                    count as usize,
                )?;
            }
        }
        Ok(())
    }
}

/// The place of each object in a chunk, and the chunk's length in bytes.
fn layout(indexes: &[(usize, &Index)], interleaved: bool) -> Result<(Vec<Place>, u64)> {
    let mut places = Vec::new();
    if let Some(first) = indexes.iter().find_map(|(_, index)| index.daqmx.as_ref()) {
        // Buffer follows buffer, each with rows of its own channels.
        let mut rows = vec![0; first.widths.len()];
        for (_, index) in indexes {
            let own = index.daqmx.as_ref().filter(|own| own.widths == first.widths);
            let own =
                own.ok_or_else(|| Error::damaged("its channels disagree about the DAQmx buffers"))?;
            rows[own.buffer] = index.count.max(rows[own.buffer]);
        }
        let mut starts = vec![0u64];
        rows.iter().zip(&first.widths).for_each(|(rows, &width)| {
            starts.push(starts[starts.len() - 1].saturating_add(rows.saturating_mul(width)));
        });
        for (object, index, own) in
            indexes.iter().filter_map(|(o, i)| Some((*o, i, i.daqmx.as_ref()?)))
        {
            let (start, stride) = (starts[own.buffer], first.widths[own.buffer]);
            places.push(Place {
                object,
                start: start.saturating_add(own.offset as u64),
                stride,
                row: (start, stride),
                count: index.count,
            });
        }
        return Ok((places, starts[starts.len() - 1]));
    }
    let size = |index: &Index| metadata::size(index.kind).unwrap_or(0);
    let width: u64 = indexes.iter().map(|(_, index)| size(index)).sum();
    let interleaved = interleaved && indexes.len() > 1;
    let (mut start, mut chunk) = (0u64, 0u64);
    for &(object, index) in indexes.iter().filter(|(_, index)| index.count > 0) {
        let (stride, row) =
            if interleaved { (width, (0, width)) } else { (size(index), (start, size(index))) };
        places.push(Place { object, start, stride, row, count: index.count });
        start = start.saturating_add(if interleaved { size(index) } else { index.bytes });
        chunk = chunk.saturating_add(index.bytes);
    }
    Ok((places, chunk))
}

fn append(object: &mut Object, bytes: Bytes, stride: usize, count: usize) -> Result<()> {
    let Some(index) = &object.index else { return Ok(()) };
    let element = metadata::element(index.kind, bytes.big_endian);
    object.count += count as u64;
    if element.is_none() && index.kind != TIME_STAMP {
        return Ok(());
    }
    let old = object.values.len();
    object.values.try_reserve(count).map_err(|_| no_memory(old + count))?;
    object.values.resize(old + count, f64::NAN);
    let new = &mut object.values[old..];
    if let Some(element) = element {
        element.decode(bytes.rest, stride, new);
        if let Some(bit) = index.daqmx.as_ref().and_then(|daqmx| daqmx.bit) {
            new.iter_mut().for_each(|value| *value = (*value as u64 >> bit & 1) as f64);
        }
        return Ok(());
    }
    // A time stamp is one 128-bit number: whole seconds, and 2⁻⁶⁴ths of one.
    for (value, rest) in new.iter_mut().zip(bytes.rest.chunks(stride)) {
        let mut stamp = Bytes { rest, ..bytes };
        let halves = (stamp.u64()?, stamp.u64()?);
        let (seconds, fraction) = if bytes.big_endian { halves } else { (halves.1, halves.0) };
        let since = (seconds as i64).wrapping_sub(*object.epoch.get_or_insert(seconds as i64));
        *value = since as f64 + fraction as f64 / 2f64.powi(64);
    }
    Ok(())
}
