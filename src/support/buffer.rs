//! Working memory that each thread uses again, since fresh pages cost more than filtering them does.

use std::cell::RefCell;
use std::marker::PhantomData;
use std::ops::{Deref, DerefMut, Range};

use bytemuck::Pod;

/// A thread keeps so many buffers, which is enough for all steps of the work on one tile.
const MOST_KEPT: usize = 8;
/// It keeps none with more bytes than this, which is a few tiles.
const LARGEST_KEPT: usize = 4 << 20;
/// The bytes in a cache line. A vector that straddles two takes twice as long to load.
const LINE: usize = 64;

thread_local! {
    static SPARE: RefCell<Vec<Vec<u64>>> = const { RefCell::new(Vec::new()) };
}

/// Numbers that start on a cache line. At first they are whatever the last user left.
pub(crate) struct Buffer<T> {
    words: Vec<u64>,
    used: Range<usize>,
    kind: PhantomData<T>,
}

impl<T: Pod> Buffer<T> {
    pub(crate) fn new(length: usize) -> Self {
        let needed = (length * size_of::<T>() + LINE).div_ceil(size_of::<u64>());
        let fitting = |spare: &RefCell<Vec<Vec<u64>>>| {
            let mut spare = spare.borrow_mut();
            // The smallest that is large enough, or else the largest, which is then replaced.
            let misfit =
                |at: &usize| (spare[*at].len() < needed, spare[*at].len().abs_diff(needed));
            (0..spare.len()).rev().min_by_key(misfit).map(|at| spare.remove(at))
        };
        let kept = SPARE.try_with(fitting).ok().flatten().filter(|words| words.len() >= needed);
        let words = kept.unwrap_or_else(|| vec![0; needed]);
        let start = words.as_ptr().addr().wrapping_neg() % LINE / size_of::<T>();
        Self { words, used: start..start + length, kind: PhantomData }
    }
}

impl<T> Drop for Buffer<T> {
    fn drop(&mut self) {
        let words = std::mem::take(&mut self.words);
        // A thread that is ending has nowhere to keep it.
        let _ = SPARE.try_with(|spare| {
            if size_of_val(&*words) <= LARGEST_KEPT && spare.borrow().len() < MOST_KEPT {
                spare.borrow_mut().push(words);
            }
        });
    }
}

impl<T: Pod> Deref for Buffer<T> {
    type Target = [T];
    fn deref(&self) -> &[T] {
        &bytemuck::cast_slice(&self.words)[self.used.clone()]
    }
}

impl<T: Pod> DerefMut for Buffer<T> {
    fn deref_mut(&mut self) -> &mut [T] {
        &mut bytemuck::cast_slice_mut(&mut self.words)[self.used.clone()]
    }
}
