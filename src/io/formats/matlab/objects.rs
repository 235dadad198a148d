//! The insides of MATLAB's objects, which a file keeps apart from its variables.
//!
//! MathWorks does not document them. The layout is the one that the Python package mat-io describes,
//! checked against files that MATLAB wrote.

use std::rc::Rc;

use super::value::{Fields, Value};
use crate::error::Result;

/// The first word of a reference to objects.
const REFERENCE: f64 = 0xdd00_0000u32 as f64;
/// Words before the names in the directory: its version, the number of names, and eight offsets.
const LEAD: usize = 10;

#[derive(Default)]
pub(super) struct Objects<'a> {
    /// The directory, a cell that is not used, and then the values of properties.
    cells: Rc<[Value<'a>]>,
    words: Vec<u32>,
    names: Vec<String>,
    /// The word at which each list of properties starts: those that a class saves its own way, and others.
    lists: [Vec<usize>; 2],
}

pub(super) struct Instance<'a> {
    pub class: String,
    pub properties: Fields<'a>,
}

impl<'a> Objects<'a> {
    /// From the cell array that holds them all. What cannot be made out resolves to nothing.
    pub(super) fn of(store: &Value<'a>) -> Result<Self> {
        let Value::Cell(cells) = store else { return Ok(Self::default()) };
        let Some(directory) = cells.first().and_then(Value::numbers) else {
            return Ok(Self::default());
        };
        let bytes: Vec<u8> = directory.vector()?.iter().map(|&byte| byte as u8).collect();
        // The version is a small number, so its first byte tells the order.
        let word = if bytes.first() == Some(&0) { u32::from_be_bytes } else { u32::from_le_bytes };
        let words: Vec<u32> = bytes.as_chunks().0.iter().map(|&bytes| word(bytes)).collect();
        if words.len() < LEAD || !(2..=4).contains(&words[0]) {
            return Ok(Self::default());
        }
        let names = bytes[4 * LEAD..].split(|&byte| byte == 0).take(words[1] as usize);
        let names = names.map(|name| String::from_utf8_lossy(name).into()).collect();
        let mut objects = Self { cells: cells.clone(), words, names, lists: Default::default() };
        objects.lists = [1, 3].map(|region| objects.starts(region));
        Ok(objects)
    }

    /// The words of one part of the directory. In turn these hold classes, properties, objects and properties.
    fn region(&self, number: usize) -> std::ops::Range<usize> {
        let word = |number: usize| {
            self.words.get(2 + number).map_or(0, |&at| (at as usize / 4).min(self.words.len()))
        };
        word(number)..word(number + 1).max(word(number))
    }

    /// A list is a count and three words for each property, padded to an even length.
    fn starts(&self, region: usize) -> Vec<usize> {
        let region = self.region(region);
        let next = |&at: &usize| {
            at.checked_add((1 + 3 * *self.words.get(at)? as usize).next_multiple_of(2))
        };
        std::iter::successors(Some(region.start), next).take_while(|&at| at < region.end).collect()
    }

    fn name(&self, number: u32) -> Option<String> {
        self.names.get((number as usize).checked_sub(1)?).cloned()
    }

    /// The single object that `value` is or refers to.
    pub(super) fn resolve(&self, value: &Value<'a>) -> Option<Instance<'a>> {
        let numbers =
            if let Value::Object(object) = value { &object.1 } else { value }.numbers()?;
        let reference =
            Some(numbers).filter(|numbers| numbers.words && numbers.count() == 6)?.vector().ok()?;
        let [REFERENCE, 2.0, 1.0, 1.0, number, _] = reference[..] else { return None };
        let entry = |region: usize, width: usize, number: usize| {
            self.words[self.region(region)].chunks_exact(width).nth(number)
        };
        let &[class, _, _, custom, usual, _] = entry(2, 6, number as usize)? else { return None };
        let (kind, at) = if custom > 0 { (0, custom) } else { (1, usual) };
        let start = self.lists[kind].get(at as usize);
        let (&count, list) = self.words[*start?..].split_first()?;
        // Properties of the kind 1 are cells, and others are flags.
        let property = |&[name, kind, cell]: &[u32; 3]| {
            let name = self.name(name)?;
            let value = self.cells.get(2 + cell as usize).filter(|_| kind == 1)?;
            Some((name, value.clone()))
        };
        let entries = list.as_chunks().0.iter().take((count as usize).min(256));
        let properties = entries.filter_map(property).collect();
        Some(Instance { class: self.name(entry(0, 4, class as usize)?[1])?, properties })
    }
}
