//! The events that wait for the client's user, in bounded memory, and the count of those that were lost.
//! It uses only the events' types.

use std::collections::{BTreeSet, VecDeque};

use nanoloc_protocol::{Address, Millimetres};

use crate::event::{Event, Losses, Notice, Peer};

/// Events beyond this many, which nobody is collecting, are counted as missed.
const MAX_EVENTS: usize = 1 << 16;
/// Anyone on the air can claim an outdated offset from any number of addresses.
const MAX_OUTDATED: usize = 256;

#[derive(Default)]
pub struct Inbox {
    events: VecDeque<Event>,
    losses: Losses,
    /// The nodes whose outdated offset has had its notice.
    outdated: BTreeSet<Address>,
}

impl Inbox {
    pub fn len(&self) -> usize {
        self.events.len()
    }

    pub fn losses(&self) -> Losses {
        self.losses
    }

    pub fn count_missed(&mut self, count: u8) {
        self.losses.missed += u64::from(count);
    }

    pub fn count_dropped(&mut self, count: u16) {
        self.losses.dropped += u64::from(count);
    }

    pub fn push(&mut self, event: Event) {
        if self.events.len() < MAX_EVENTS { self.events.push_back(event) } else { self.count_missed(1) }
    }

    /// Queues a notice behind the events that came before its cause.
    pub fn notify(&mut self, notice: Notice) {
        self.events.push_back(Event::Notice(notice));
    }

    /// A node repeats this with every request, and the user needs it once.
    pub fn notify_outdated(&mut self, node: Address, offset: Millimetres) {
        if self.outdated.len() < MAX_OUTDATED && self.outdated.insert(node) {
            self.notify(Notice::OutdatedOffset { node, offset });
        }
    }

    pub fn pop(&mut self) -> Option<Event> {
        self.events.pop_front()
    }

    pub fn retain(&mut self, keep: impl FnMut(&Event) -> bool) {
        self.events.retain(keep);
    }

    /// Takes out the first event that `pick` wants, looking from place `from` on.
    pub fn take_first<T>(&mut self, from: usize, mut pick: impl FnMut(&Event) -> Option<T>) -> Option<T> {
        let (place, picked) = self
            .events
            .iter()
            .enumerate()
            .skip(from)
            .find_map(|(place, event)| Some((place, pick(event)?)))?;
        self.events.remove(place);
        Some(picked)
    }

    /// Takes out all the announcements.
    pub fn take_found(&mut self) -> Vec<Peer> {
        let mut found = Vec::new();
        self.events.retain(|event| match event {
            Event::Found(peer) => {
                found.push(*peer);
                false
            }
            _ => true,
        });
        found
    }
}
