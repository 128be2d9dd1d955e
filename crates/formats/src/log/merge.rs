//! Puts files that each hold one anchor's ranges, and were joined by `cat`, back in order of time.
//!
//! It holds a log's records for as long as they name fewer than three anchors, which cannot give a position anyway.
//! If by then a new anchor has come with an earlier time, it holds the rest too, and sorts them. Any other log passes
//! from its third anchor on, which is mostly its third row.

use std::collections::HashMap;
use std::time::{Duration, Instant};

use super::record::Record;
use crate::limits::{MAX_ANCHORS, MAX_MERGED_RANGES, MAX_TAGS};

const ANCHORS_FOR_A_FIX: usize = 3;
/// A smaller step back, with no header before it, is rows a little out of order.
const LEAST_RESTART_S: f64 = 0.25;
/// A pipe that has kept us waiting this long is fed by a live source, and not by `cat`.
const LONGEST_WAIT: Duration = Duration::from_secs(2);

#[derive(Clone, Copy, PartialEq)]
enum State {
    Watching,
    Gathering,
    Releasing,
}

/// A record whose texts are indices into [`Merge::names`].
struct Held {
    time_s: f64,
    distance_m: Result<f64, u32>,
    tag: u32,
    anchor: u32,
    line: u64,
    after_seam: bool,
}

/// There are more records or names than can be sorted.
pub(super) struct TooLarge;

pub(super) struct Merge {
    state: State,
    held: Vec<Held>,
    released: usize,
    names: Vec<String>,
    indices: HashMap<String, u32>,
    anchors: Vec<u32>,
    after_seam: bool,
    /// Where the times of the current file start, in a log whose times are only counted.
    part_start_s: f64,
    waited: Duration,
    idle_since: Option<Instant>,
}

impl Merge {
    pub fn new() -> Self {
        Self {
            state: State::Watching,
            held: Vec::new(),
            released: 0,
            names: Vec::new(),
            indices: HashMap::new(),
            anchors: Vec::new(),
            after_seam: false,
            part_start_s: 0.0,
            waited: Duration::ZERO,
            idle_since: None,
        }
    }

    pub fn is_holding(&self) -> bool {
        self.state != State::Releasing
    }

    pub fn mark_seam(&mut self) {
        self.after_seam = true;
    }

    /// Takes a record. Without times of its own, each file's rows are counted from zero.
    pub fn hold(&mut self, record: &Record, line: u64, has_own_time: bool) -> Result<(), TooLarge> {
        self.idle_since = None;
        let (tag, anchor) = (self.index(record.tag), self.index(record.anchor));
        let distance_m = record.distance_m.map_err(|cause| self.index(cause));
        let after_seam = std::mem::take(&mut self.after_seam);
        let is_new = self.anchors.len() <= MAX_ANCHORS && !self.anchors.contains(&anchor);
        if is_new && after_seam && !has_own_time {
            self.part_start_s = record.time_s;
        }
        let time_s = if has_own_time {
            record.time_s
        } else {
            ((record.time_s - self.part_start_s) * 1e6).round() / 1e6
        };
        if is_new {
            self.anchors.push(anchor);
            let step_back_s = self.held.last().map_or(0.0, |above| above.time_s - time_s);
            if step_back_s > if after_seam { 0.0 } else { LEAST_RESTART_S } {
                self.state = State::Gathering;
            }
        }
        self.held.push(Held { time_s, distance_m, tag, anchor, line, after_seam });
        let is_full = self.held.len() > MAX_MERGED_RANGES || self.names.len() > MAX_TAGS;
        match self.state {
            State::Gathering if is_full => return Err(TooLarge),
            State::Watching if is_full || self.anchors.len() >= ANCHORS_FOR_A_FIX => {
                self.state = State::Releasing
            }
            _ => {}
        }
        Ok(())
    }

    fn index(&mut self, name: &str) -> u32 {
        if let Some(&index) = self.indices.get(name) {
            return index;
        }
        let index = self.names.len() as u32;
        self.names.push(name.to_owned());
        self.indices.insert(name.to_owned(), index);
        index
    }

    /// Counts the time spent waiting for a pipe, and says whether that has been too long.
    pub fn has_waited_enough(&mut self) -> bool {
        let now = Instant::now();
        if let Some(since) = self.idle_since.replace(now).filter(|_| !self.held.is_empty()) {
            self.waited += now - since;
        }
        self.waited >= LONGEST_WAIT
    }

    /// Holds no more. Returns whether the records had to be sorted.
    pub fn release(&mut self) -> bool {
        let must_sort = std::mem::replace(&mut self.state, State::Releasing) == State::Gathering;
        if must_sort {
            // With the line as the last key, this needs no second copy of the records.
            self.held.sort_unstable_by(|a, b| {
                a.time_s.total_cmp(&b.time_s).then((a.line, a.anchor).cmp(&(b.line, b.anchor)))
            });
            self.held.iter_mut().for_each(|held| held.after_seam = false);
        }
        must_sort
    }

    pub fn is_drained(&self) -> bool {
        self.released == self.held.len()
    }

    /// Whether a header came before the next record. It says so once.
    pub fn take_seam(&mut self) -> bool {
        std::mem::take(&mut self.held[self.released].after_seam)
    }

    /// The next record and its line, unless [`is_drained`](Self::is_drained).
    pub fn take(&mut self) -> (Record<'_>, u64) {
        let Held { time_s, distance_m, tag, anchor, line, .. } = self.held[self.released];
        self.released += 1;
        let name = |index: u32| self.names[index as usize].as_str();
        let distance_m = distance_m.map_err(name);
        (Record { time_s, tag: name(tag), anchor: name(anchor), distance_m, anchor_position: None }, line)
    }
}
