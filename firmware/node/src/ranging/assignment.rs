//! Peers that the host chooses for each initiator. It uses no other module.
//!
//! RAM has no room for a list of peers for each initiator. So the node asks for one list at a time, while the round
//! before is on the air.

use nanoloc_protocol::{Address, Instant, Micros};

/// The question or its answer may be lost on the line.
const ASK_AGAIN: Micros = Micros::from_millis(100);

/// Whom the schedule's list of peers is for, and for how long.
#[repr(C)]
pub struct Assignment {
    rounds_left: u8,
    initiator: Address,
    asked: Option<Instant>,
}

impl Assignment {
    pub const NONE: Self = Self { rounds_left: 0, initiator: Address([0; 6]), asked: None };

    #[inline(always)]
    pub fn rounds_left(&self) -> u8 {
        self.rounds_left
    }

    /// Says whether the host is to be asked for this initiator's peers now.
    pub fn ask(&mut self, now: Instant, initiator: &Address) -> bool {
        let waiting =
            self.initiator == *initiator && self.asked.is_some_and(|time| now.since(time) < ASK_AGAIN);
        if !waiting {
            (self.initiator, self.asked) = (*initiator, Some(now));
        }
        !waiting
    }

    /// Takes the host's answer, unless it is to an earlier question.
    pub fn accept(&mut self, initiator: &Address, rounds: u8) -> bool {
        let wanted = self.asked.is_some() && self.initiator == *initiator;
        if wanted {
            (self.rounds_left, self.asked) = (rounds, None);
        }
        wanted
    }

    /// Says whether the list is this initiator's, and gives it up if not.
    pub fn claim(&mut self, initiator: &Address) -> bool {
        if self.initiator != *initiator {
            self.rounds_left = 0;
        }
        self.rounds_left != 0
    }

    pub fn spend(&mut self, rounds: u8) {
        self.rounds_left = self.rounds_left.saturating_sub(rounds);
    }
}
