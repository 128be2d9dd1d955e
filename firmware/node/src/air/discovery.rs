//! Finding the nodes in reach, and being found. It may use the outbox.
//!
//! One broadcast opens a window, and each node answers at a random moment in it, so that few answers collide.

use nanoloc_protocol::air::{Audience, Message};
use nanoloc_protocol::{Address, Instant, Micros, Role};

use super::outbox::{Outbox, Purpose};
use crate::alarm::Alarm;

/// For an answer that starts at the very end of the window.
const LAST_ANSWER: Micros = Micros::from_millis(5);

#[derive(Clone, Copy, PartialEq, Eq)]
enum Search {
    None,
    /// It waits for the round under way, whose frames the answers would spoil.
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

    /// Plans the answer to another node's search.
    pub fn answer_at(&mut self, time: Instant, to: &Address) {
        self.answer = Some((*to, time));
    }

    /// While this holds, no new round starts.
    #[inline(always)]
    pub fn is_searching(&self) -> bool {
        !matches!(self.search, Search::None)
    }

    #[inline(always)]
    pub fn is_active(&self) -> bool {
        self.answer.is_some() || self.is_searching()
    }

    /// Says whether a search was under way.
    pub fn cancel(&mut self) -> bool {
        self.answer = None;
        core::mem::replace(&mut self.search, Search::None) != Search::None
    }

    /// Sends what is due, and says whether the search has just ended.
    pub fn run(
        &mut self,
        now: Instant,
        role: Role,
        in_round: bool,
        outbox: &mut Outbox,
        alarm: &mut Alarm,
    ) -> bool {
        if let Some((to, time)) = self.answer
            && alarm.is_due(now, time)
            && outbox.post(now, &to, &Message::Announce { role }, Purpose::Unreported)
        {
            self.answer = None;
        }
        match self.search {
            Search::Due { audience, window_ms } if !in_round => {
                let request = Message::Discover { audience, window_ms };
                if outbox.post(now, &Address::BROADCAST, &request, Purpose::Unreported) {
                    self.search = Search::Posted { window_ms };
                }
            }
            Search::Posted { window_ms } if outbox.is_empty() => {
                self.search = Search::Open { until: now + Micros::from_millis(1) * window_ms + LAST_ANSWER };
            }
            Search::Open { until } if alarm.is_due(now, until) => {
                self.search = Search::None;
                // The next round may be waiting.
                alarm.wake_by(now);
                return true;
            }
            _ => {}
        }
        false
    }
}
