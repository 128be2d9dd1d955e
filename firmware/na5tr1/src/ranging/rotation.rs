//! Which initiator a responder can expect next, when a few take turns. It uses no other part of `ranging`.

use crate::address::Address;

/// The most initiators whose turns a responder follows.
pub const INITIATORS: usize = 4;

/// The last initiators, in the order of their turns.
#[derive(Debug)]
pub struct Rotation {
    /// The place of the oldest, which the next one takes.
    oldest: u8,
    initiators: [Address; INITIATORS],
}

impl Rotation {
    pub const EMPTY: Self = Self { oldest: 0, initiators: [Address([0; 6]); INITIATORS] };

    /// Notes a turn, and gives the initiator that came after this one's last, if that is remembered.
    pub fn note_turn(&mut self, initiator: &Address) -> Option<&Address> {
        let at = |age: u8| usize::from(self.oldest.wrapping_sub(age)) % INITIATORS;
        let age = (1..=INITIATORS as u8).find(|&age| self.initiators[at(age)] == *initiator);
        if age == Some(1) {
            return None;
        }
        let successor = age.map(|age| at(age - 1));
        self.initiators[at(0)] = *initiator;
        self.oldest = self.oldest.wrapping_add(1);
        successor.map(|place| &self.initiators[place])
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    fn expected<const N: usize>(turns: [u32; N]) -> [u64; N] {
        let mut rotation = Rotation::EMPTY;
        turns.map(|initiator| rotation.note_turn(&Address::from(initiator)).map_or(0, |next| next.number()))
    }

    #[test]
    fn up_to_four_initiators_are_foreseen_from_their_second_turns_on() {
        assert_eq!(expected([1, 2, 1, 2, 1]), [0, 0, 2, 1, 2]);
        assert_eq!(expected([1, 2, 3, 4, 1, 2, 3, 4, 1]), [0, 0, 0, 0, 2, 3, 4, 1, 2]);
        assert_eq!(expected([1, 2, 3, 4, 5, 1, 2, 3]), [0; 8]);
    }

    #[test]
    fn a_second_exchange_is_no_new_turn() {
        assert_eq!(expected([1, 2, 3, 1, 1, 2, 3, 3, 3]), [0, 0, 0, 2, 0, 3, 1, 0, 0]);
    }
}
