//! Which nodes answer, as far as the rounds show.

use std::collections::BTreeMap;
use std::time::Duration;

use nanoloc_protocol::{Address, Cause};

use crate::event::{Notice, Round};
use crate::time::Time;

/// A node is silent when it has missed this many calls in a row, over at least [`SILENCE_TIMEOUT`].
const MISSES: u32 = 3;
const SILENCE_TIMEOUT: Duration = Duration::from_secs(1);

#[derive(Default)]
pub struct Presence {
    /// Only the nodes that missed their last call.
    absent: BTreeMap<Address, Absence>,
}

struct Absence {
    since: Time,
    misses: u32,
    reported: bool,
}

impl Presence {
    /// Takes a round, and returns what has changed. A miss counts only for a responder that is `expected` to answer.
    pub fn observe(&mut self, round: &Round, expected: impl Fn(Address) -> bool) -> Vec<Notice> {
        if round.ranges.is_empty() {
            return Vec::new();
        }
        let initiator_answered = round.ranges.iter().any(|(_, outcome)| *outcome != Err(Cause::TagSilent));
        let peers = round.ranges.iter().filter_map(|&(peer, outcome)| match outcome {
            Err(Cause::NoAck) => expected(peer).then_some((peer, false)),
            Err(Cause::TagSilent | Cause::OutOfTime | Cause::RadioFault | Cause::Unsupported) => None,
            _ => Some((peer, true)),
        });
        let calls = [(round.asker, initiator_answered)].into_iter().chain(peers);
        calls.filter_map(|(node, answered)| self.call(node, answered, round.time)).collect()
    }

    pub fn is_silent(&self, node: Address) -> bool {
        self.absent.get(&node).is_some_and(|absence| absence.reported)
    }

    /// Forgets the nodes that are no longer called.
    pub fn retain(&mut self, is_called: impl Fn(&Address) -> bool) {
        self.absent.retain(|node, _| is_called(node));
    }

    fn call(&mut self, node: Address, answered: bool, time: Time) -> Option<Notice> {
        if answered {
            return self.absent.remove(&node)?.reported.then_some(Notice::Back(node));
        }
        let absence = self.absent.entry(node).or_insert(Absence { since: time, misses: 0, reported: false });
        absence.misses = absence.misses.saturating_add(1);
        let is_news =
            !absence.reported && absence.misses >= MISSES && time.since(absence.since) >= SILENCE_TIMEOUT;
        absence.reported |= is_news;
        is_news.then_some(Notice::Silent(node))
    }
}
