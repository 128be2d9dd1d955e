//! The payload of a ranging frame. It may use `distance` and `method`.

use super::distance::{AckTiming, FrameTiming};
use super::method::Method;

/// The place of a frame in its exchange.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[repr(u8)]
pub enum ExchangeStep {
    /// Step 0, from the initiator; timed.
    Request = 0,
    /// Step 1, from the responder; timed.
    Reply = 1,
    /// Step 2, which only carries values.
    Values = 2,
    /// Step 3, the responder's values in 3W_B. It goes only to an initiator that sent a [`Mark`].
    Report = 3,
}

/// Which timing values the sender of a frame holds.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub struct Status(pub u8);

impl Status {
    /// The initiator timed the acknowledgement of step 0.
    pub const REQUEST_SENT: u8 = 0x01;
    /// The responder timed the arrival of step 0.
    pub const REQUEST_HEARD: u8 = 0x02;
    /// The responder timed the acknowledgement of step 1.
    pub const REPLY_SENT: u8 = 0x04;
    /// The initiator timed the arrival of step 1.
    pub const REPLY_HEARD: u8 = 0x08;
    /// In a frame with a [`Mark`], which has no room for the [signature](StepFrame::SIGNATURE).
    pub(crate) const SIGNED: u8 = 0x10;

    /// Whether all of `bits` are set.
    pub const fn has(self, bits: u8) -> bool {
        self.0 & bits == bits
    }
}

/// The first two bytes of user data in 3W_B and 2W_PP, by which this driver knows its own kind.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Mark {
    /// The initiator's count of exchanges, 7 bits, which the responder echoes.
    pub round: u8,
    /// In 2W_PP: the frame carries valid values of the round before.
    pub carries_last: bool,
}

impl Mark {
    /// Its length in bytes.
    pub const LENGTH: usize = 2;
    const MAGIC: u8 = 0xA7;

    /// The mark at the start of `user_data`, if there is one.
    #[inline(always)]
    pub fn parse(user_data: &[u8]) -> Option<Self> {
        match *user_data {
            [Self::MAGIC, bits, ..] => Some(Self { round: bits & 0x7F, carries_last: bits & 0x80 != 0 }),
            _ => None,
        }
    }

    /// Its bytes.
    #[inline(always)]
    pub fn emit(self) -> [u8; Self::LENGTH] {
        [Self::MAGIC, self.round & 0x7F | u8::from(self.carries_last) << 7]
    }
}

/// The twelve bytes that open every ranging frame. They hold the sender's own measurements.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct StepFrame {
    /// The exchange's method.
    pub method: Method,
    /// Its timing of the last acknowledgement; a leftover unless `status` vouches for it.
    pub ack: AckTiming,
    /// Its timing of the last frame; likewise.
    pub frame: FrameTiming,
    /// Which of those count.
    pub status: Status,
    /// The step.
    pub step: ExchangeStep,
}

impl StepFrame {
    /// Its length in bytes.
    pub const LENGTH: usize = 12;
    /// Where `ack` starts.
    pub(crate) const ACK_AT: u8 = 1;
    /// Where its round trip starts.
    pub(crate) const ROUND_TRIP_AT: u8 = 4;
    /// Where `step` is.
    pub(crate) const STEP_AT: u8 = 11;
    /// What this driver has for `ack` in steps 0 and 1 of 3W_A, which have no [`Mark`]. The vendor's has a leftover
    /// there, which nobody uses and which is never as long as this round trip of 10 ms.
    pub(crate) const SIGNATURE: AckTiming = AckTiming { phase: 0, fine: 0, round_trip: 0xA7A7 };

    /// The frame at the start of `payload`, and the user data after it.
    #[inline(always)]
    pub fn parse(payload: &[u8]) -> Option<(Self, &[u8])> {
        let (bytes, user_data) = payload.split_first_chunk::<{ Self::LENGTH }>()?;
        let word = |at: usize| u16::from_le_bytes([bytes[at], bytes[at + 1]]);
        let frame = Self {
            method: Method::from_code(bytes[0])?,
            ack: AckTiming { phase: bytes[1], fine: word(2), round_trip: word(4) },
            frame: FrameTiming { phase: bytes[6], fine: word(7) },
            status: Status(bytes[9]),
            step: match bytes[11] {
                0 => ExchangeStep::Request,
                1 => ExchangeStep::Reply,
                2 => ExchangeStep::Values,
                3 => ExchangeStep::Report,
                _ => return None,
            },
        };
        Some((frame, user_data))
    }

    /// Whether this step 0 or 1 comes from a station that acts promptly, and never lets a frame that the other end
    /// has repeated mix the values of two copies.
    #[inline(always)]
    pub(crate) fn is_signed(&self) -> bool {
        match self.method {
            Method::ThreeWayA => self.ack.round_trip == Self::SIGNATURE.round_trip,
            Method::ThreeWayB | Method::PingPong => self.status.has(Status::SIGNED),
        }
    }

    /// Its bytes.
    pub fn emit(&self) -> [u8; Self::LENGTH] {
        let mut bytes = [0; Self::LENGTH];
        self.emit_into(&mut bytes);
        bytes
    }

    #[inline(always)]
    pub(crate) fn emit_into<const N: usize>(&self, bytes: &mut [u8; N]) {
        bytes[0] = self.method as u8;
        bytes[1] = self.ack.phase;
        [bytes[2], bytes[3]] = self.ack.fine.to_le_bytes();
        [bytes[4], bytes[5]] = self.ack.round_trip.to_le_bytes();
        bytes[6] = self.frame.phase;
        [bytes[7], bytes[8]] = self.frame.fine.to_le_bytes();
        bytes[9] = self.status.0;
        bytes[10] = 0;
        bytes[11] = self.step as u8;
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_vendors_step_2_goes_both_ways() {
        let bytes = [0x00, 0x05, 0x72, 0x01, 0xE5, 0x02, 0x02, 0x18, 0x01, 0x06, 0x00, 0x02];
        let frame = StepFrame {
            method: Method::ThreeWayA,
            ack: AckTiming { phase: 5, fine: 0x172, round_trip: 741 },
            frame: FrameTiming { phase: 2, fine: 280 },
            status: Status(Status::REQUEST_HEARD | Status::REPLY_SENT),
            step: ExchangeStep::Values,
        };
        assert_eq!(StepFrame::parse(&bytes), Some((frame, &[][..])));
        assert_eq!(frame.emit(), bytes);
        assert_eq!(StepFrame::parse(&bytes[..11]), None);
    }
}
