//! Finding the nodes in reach, and being found.

use na5tr1::Port;
use nanoloc_protocol::air::{Audience, Message};
use nanoloc_protocol::link::Reply;
use nanoloc_protocol::{Address, Instant, Micros, Role};

use crate::outbox::Purpose;
use crate::{App, Board};

/// For an answer that starts at the very end of the window.
const LAST_ANSWER: Micros = Micros::from_millis(5);

#[derive(Clone, Copy, PartialEq, Eq)]
enum Search {
    None,
    Due {
        audience: Audience,
        window_ms: u8,
    },
    /// The window opens when the request has left.
    Posted {
        window_ms: u8,
    },
    Open {
        until: Instant,
    },
}

pub struct Discovery {
    search: Search,
    /// Whom to announce this node to, and when.
    answer: Option<(Address, Instant)>,
}

impl Discovery {
    pub const NONE: Self = Self { search: Search::None, answer: None };

    pub fn begin(&mut self, audience: Audience, window_ms: u8) {
        self.search = Search::Due { audience, window_ms };
    }

    /// While this holds, no new round starts.
    #[inline(always)]
    pub fn is_searching(&self) -> bool {
        !matches!(self.search, Search::None)
    }

    /// Says whether a search was under way.
    pub fn cancel(&mut self) -> bool {
        self.answer = None;
        core::mem::replace(&mut self.search, Search::None) != Search::None
    }
}

impl<B: Board, P: Port> App<B, P> {
    pub(crate) fn take_discover(&mut self, now: Instant, from: &Address, audience: Audience, window_ms: u8) {
        if audience == Audience::Everyone || self.settings.role == Role::Tag && !self.service.is_in_use() {
            self.discovery.answer = Some((*from, now + self.random.time_below(now, window_ms)));
        }
    }

    #[inline(always)]
    pub(crate) fn run_discovery(&mut self, now: Instant) {
        if self.discovery.answer.is_some() {
            self.announce(now);
        }
        if self.discovery.is_searching() {
            self.search(now);
        }
    }

    #[inline(never)]
    fn announce(&mut self, now: Instant) {
        if let Some((to, time)) = self.discovery.answer
            && self.alarm.is_time(now, time)
            && self.outbox.post(now, &to, &Message::Announce { role: self.settings.role }, Purpose::Nobody)
        {
            self.discovery.answer = None;
        }
    }

    #[inline(never)]
    fn search(&mut self, now: Instant) {
        match self.discovery.search {
            Search::Due { audience, window_ms } if self.round.is_free() => {
                let request = Message::Discover { audience, window_ms };
                if self.outbox.post(now, &Address::BROADCAST, &request, Purpose::Nobody) {
                    self.discovery.search = Search::Posted { window_ms };
                }
            }
            Search::Posted { window_ms } if self.outbox.is_empty() => {
                self.discovery.search =
                    Search::Open { until: now + Micros::from_millis(1) * window_ms + LAST_ANSWER };
            }
            Search::Open { until } if self.alarm.is_time(now, until) => {
                self.discovery.search = Search::None;
                self.finish_command(Reply::Done);
                self.alarm.ring_by(now);
            }
            _ => {}
        }
    }
}
