//! A queue whose capacity is fixed, and stays so when it is cloned.

#[derive(Debug, Clone)]
pub(crate) struct Queue<T> {
    ring: Vec<Option<T>>,
    first: usize,
    length: usize,
}

impl<T: Clone> Queue<T> {
    pub(crate) fn new(capacity: usize) -> Self {
        Self { ring: vec![None; capacity.max(1)], first: 0, length: 0 }
    }

    /// Gives up the oldest item if the queue is full.
    pub(crate) fn push(&mut self, item: T) -> Option<T> {
        let dropped = if self.length == self.ring.len() { self.pop() } else { None };
        let place = (self.first + self.length) % self.ring.len();
        (self.ring[place], self.length) = (Some(item), self.length + 1);
        dropped
    }

    pub(crate) fn clear(&mut self) {
        while self.pop().is_some() {}
    }

    pub(crate) fn pop(&mut self) -> Option<T> {
        let item = self.ring[self.first].take()?;
        (self.first, self.length) = ((self.first + 1) % self.ring.len(), self.length - 1);
        Some(item)
    }
}
