//! A station's timing values for its latest peers, which 2W_PP keeps from one round to the next. It may use
//! `distance`.

use super::distance::{AckTiming, FrameTiming, Leg};
use crate::address::Address;
use crate::time::{Instant, Micros};

/// A time in steps of 8 ms. It wraps after 2 s, and takes one byte.
#[derive(Clone, Copy, Debug)]
pub struct Stamp(u8);

impl Stamp {
    const STEP_SHIFT: u32 = 13;

    #[inline(always)]
    pub fn at(time: Instant) -> Self {
        Self((time.0 >> Self::STEP_SHIFT) as u8)
    }
}

/// One round with one peer.
#[derive(Clone, Copy, Debug)]
pub struct RoundTimings {
    /// A 2W_PP round in which both of this station's values are known to belong together.
    pub valid: bool,
    /// At the responder: it repeated its reply. Only the initiator knows then whether they timed the same copy.
    pub repeated: bool,
    /// At the responder: the number in the request's mark.
    pub number: Option<u8>,
    /// At the initiator: when it was measured.
    pub stamp: Stamp,
    pub peer: Address,
    pub ack: AckTiming,
    pub frame: FrameTiming,
    /// The responder's timing of step 0, which the initiator learns from step 1.
    pub peer_frame: FrameTiming,
}

impl RoundTimings {
    pub const NONE: Self = Self {
        valid: false,
        repeated: false,
        number: None,
        stamp: Stamp(0),
        peer: Address::BROADCAST,
        ack: Leg::EMPTY.sender,
        frame: Leg::EMPTY.receiver,
        peer_frame: Leg::EMPTY.receiver,
    };
}

/// The rounds with the present peer and with so many before it. A peer that has dropped out costs one extra round.
#[derive(Debug)]
#[repr(C)]
pub struct Memory<const EARLIER: usize> {
    /// The round under way, or the last one.
    pub current: RoundTimings,
    /// Whether `earlier` may hold a round. No peer ever has two, or the ends could pair different ones.
    has_earlier: bool,
    /// The place in `earlier` that the next new peer takes.
    next_to_drop: u8,
    earlier: [RoundTimings; EARLIER],
}

impl<const EARLIER: usize> Memory<EARLIER> {
    pub const EMPTY: Self = Self {
        current: RoundTimings::NONE,
        has_earlier: false,
        next_to_drop: 0,
        earlier: [RoundTimings::NONE; EARLIER],
    };

    /// `peer`'s last round, if it is remembered.
    pub fn find(&self, peer: &Address) -> Option<&RoundTimings> {
        if self.current.peer.is(peer) {
            return Some(&self.current);
        }
        self.earlier.iter().find(|round| round.peer.is(peer))
    }

    /// Makes `peer`'s last round the current one, and says whether it was already.
    #[inline(always)]
    pub fn turn_to(&mut self, peer: &Address, ping_pong: bool) -> bool {
        let is_current = self.current.peer.is(peer);
        if is_current {
            self.current.valid &= ping_pong;
        } else if ping_pong {
            self.has_earlier = true;
            recall(peer, &mut self.current, &mut self.earlier, &mut self.next_to_drop);
        } else {
            // An exchange by another method spoils the rounds that its peer remembers.
            self.forget();
            self.current.peer = *peer;
        }
        is_current
    }

    pub fn forget_peer(&mut self, peer: &Address) {
        self.current.valid &= self.current.peer != *peer;
        self.earlier.iter_mut().for_each(|round| round.valid &= round.peer != *peer);
    }

    /// Voids the rounds that are older than `life`, and says whether there was one.
    #[inline(always)]
    pub fn expire(&mut self, now: Instant, life: Micros) -> bool {
        let (now, steps) = (Stamp::at(now), (life.0 >> Stamp::STEP_SHIFT) as u8);
        let mut any = false;
        let mut check = |round: &mut RoundTimings| {
            if round.valid && now.0.wrapping_sub(round.stamp.0) >= steps {
                (round.valid, any) = (false, true);
            }
        };
        check(&mut self.current);
        self.earlier.iter_mut().for_each(check);
        any
    }

    pub fn forget(&mut self) {
        self.current.valid = false;
        if core::mem::take(&mut self.has_earlier) {
            self.earlier.iter_mut().for_each(|round| (round.valid, round.peer) = (false, Address::BROADCAST));
        }
    }
}

/// Apart from [`Memory`], so that its sizes share the code.
#[inline(never)]
fn recall(peer: &Address, current: &mut RoundTimings, earlier: &mut [RoundTimings], next_to_drop: &mut u8) {
    if let Some(round) = earlier.iter_mut().find(|round| round.peer.is(peer)) {
        return core::mem::swap(round, current);
    }
    // The air waits for this, so the rounds are not kept in order of age. One that is void goes first.
    let void = earlier.iter().position(|round| !round.valid);
    *next_to_drop = if usize::from(*next_to_drop) + 1 < earlier.len() { *next_to_drop + 1 } else { 0 };
    if let Some(round) = earlier.get_mut(void.unwrap_or((*next_to_drop).into())) {
        *round = *current;
    }
    (current.peer, current.valid, current.number) = (*peer, false, None);
}

#[cfg(test)]
mod tests {
    use super::*;

    fn valid_round(memory: &mut Memory<3>, peer: u32) -> bool {
        memory.turn_to(&Address::from(peer), true);
        core::mem::replace(&mut memory.current.valid, true)
    }

    #[test]
    fn four_peers_are_remembered_and_a_fifth_displaces_one() {
        let mut memory = Memory::EMPTY;
        let remembered = [1, 2, 3, 4, 1, 2, 3, 4, 5].map(|peer| valid_round(&mut memory, peer));
        assert_eq!(remembered, [false, false, false, false, true, true, true, true, false]);
        let kept = memory.earlier.iter().filter(|round| round.valid && round.peer != Address::from(5));
        assert_eq!(kept.count(), 3);
    }

    #[test]
    fn another_method_spoils_the_last_round() {
        let mut memory = Memory::EMPTY;
        valid_round(&mut memory, 1);
        valid_round(&mut memory, 2);
        memory.turn_to(&Address::from(1), false);
        assert!(!valid_round(&mut memory, 1));
    }
}
