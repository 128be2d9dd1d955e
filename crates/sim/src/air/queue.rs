//! The air's future events, in order of time.

use std::cmp::Reverse;
use std::collections::BinaryHeap;

use crate::time::Time;

/// Events of the same instant leave in the order in which they came, so that every run is the same.
pub struct EventQueue<E> {
    heap: BinaryHeap<Reverse<(Time, u64, E)>>,
    pushed: u64,
}

impl<E: Ord> EventQueue<E> {
    pub fn new() -> Self {
        Self { heap: BinaryHeap::new(), pushed: 0 }
    }

    pub fn push(&mut self, at: Time, event: E) {
        self.pushed += 1;
        self.heap.push(Reverse((at, self.pushed, event)));
    }

    pub fn next_time(&self) -> Time {
        self.heap.peek().map_or(Time::NEVER, |&Reverse((at, ..))| at)
    }

    /// The first event, unless it is later than `limit`.
    pub fn pop_until(&mut self, limit: Time) -> Option<(Time, E)> {
        if self.next_time() > limit {
            return None;
        }
        self.heap.pop().map(|Reverse((at, _, event))| (at, event))
    }
}
