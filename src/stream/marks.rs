//! From a method's changes of state to the edges of bursts, merged across the gap and counted.

use super::counter::Counter;

/// Takes the number of an edge's sample, and whether a burst starts there.
pub(super) type OnEdge<'a> = &'a mut dyn FnMut(u64, bool);

#[derive(Debug, Clone)]
pub(super) struct Marks {
    pub counter: Counter,
    pub turbulent: bool,
    /// The longest gap to merge, and the end of a burst that the next may yet join.
    pub gap: u64,
    held: Option<u64>,
}

impl Marks {
    pub(super) fn new(counter: Counter, gap: u64) -> Self {
        Self { counter, turbulent: false, gap, held: None }
    }

    /// Takes none, one or two changes of state.
    #[inline(always)]
    pub(super) fn push(&mut self, changes: [Option<u64>; 2], on_edge: OnEdge) {
        if changes[0].is_some() || changes[1].is_some() {
            changes.into_iter().flatten().for_each(|edge| self.merge(edge, on_edge));
        }
    }

    /// Takes many `changes`, and counts the samples before `settled`.
    pub(super) fn push_all(
        &mut self,
        changes: impl Iterator<Item = u64>,
        settled: u64,
        on_edge: OnEdge,
    ) {
        self.counter.pause();
        changes.for_each(|edge| self.merge(edge, on_edge));
        self.release(|| settled, on_edge);
        self.catch_up(settled);
        self.counter.resume();
    }

    /// Holds back the end of a burst until no other can start within the gap.
    fn merge(&mut self, edge: u64, on_edge: OnEdge) {
        match self.held.take() {
            Some(end) if edge < end + self.gap => {}
            Some(end) => [end, edge].into_iter().for_each(|edge| self.turn(edge, on_edge)),
            None if self.turbulent && self.gap > 0 => self.held = Some(edge),
            None => self.turn(edge, on_edge),
        }
    }

    /// Ends the burst that is held back, if the method has `settled` all samples within its gap.
    #[inline(always)]
    pub(super) fn release(&mut self, settled: impl FnOnce() -> u64, on_edge: OnEdge) {
        if let Some(end) = self.held.take_if(|end| settled() >= *end + self.gap) {
            self.turn(end, on_edge);
        }
    }

    /// Changes state at `edge`, or as soon after it as has not been counted yet.
    fn turn(&mut self, edge: u64, on_edge: OnEdge) {
        self.counter.decide(edge, self.turbulent);
        self.turbulent = !self.turbulent;
        on_edge(self.counter.decided, self.turbulent);
    }

    /// Counts the samples before `settled`, among which the method will put no more edges.
    pub(super) fn catch_up(&mut self, settled: u64) {
        self.counter.decide(self.held.unwrap_or(settled), self.turbulent);
    }

    /// Takes the method's last `changes`, which leave it laminar, and counts all samples.
    pub(super) fn finish(&mut self, changes: [Option<u64>; 2], on_edge: OnEdge) {
        self.push(changes, on_edge);
        self.release(|| u64::MAX, on_edge);
        self.catch_up(u64::MAX);
    }

    /// Takes back all that was decided from sample number `first` on.
    pub(super) fn rewind(&mut self, first: u64) {
        self.counter.decide(first, self.turbulent);
        self.counter.rewind(first);
        (self.turbulent, self.held) = (false, None);
    }
}
