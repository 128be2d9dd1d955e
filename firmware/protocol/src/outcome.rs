//! The result of ranging to one peer. It may use `wire`.

use na5tr1::ranging::{Failure, Millimetres};

use crate::{Reader, Wire, Writer};

/// A distance, or why there is none. Three bytes on the wire.
pub type Outcome = Result<Millimetres, Cause>;

macro_rules! causes {
    ($($code:literal => $variant:ident, $name:literal, $meaning:literal;)*) => {
        /// Why a range has no distance.
        #[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, PartialOrd, Ord)]
        #[repr(u8)]
        #[non_exhaustive]
        pub enum Cause { $(#[doc = $meaning] $variant = $code,)* }

        impl Cause {
            /// Every cause.
            pub const ALL: &[Self] = &[$(Self::$variant),*];

            /// The word for it in the `status` column.
            pub const fn name(self) -> &'static str {
                match self { $(Self::$variant => $name,)* }
            }

            /// What it means, as a sentence.
            pub const fn meaning(self) -> &'static str {
                match self { $(Self::$variant => $meaning,)* }
            }

            /// The cause with this code; one from a later firmware is `Unknown`.
            pub const fn from_code(code: u8) -> Self {
                match code { $($code => Self::$variant,)* _ => Self::Unknown }
            }
        }
    };
}

causes! {
    0 => Unknown, "unknown", "The node gave a cause that this version does not know.";
    1 => NoAck, "no_ack", "The peer did not acknowledge: it is off, out of reach or on other radio settings.";
    2 => NoReply, "no_reply", "The peer's radio acknowledged, and no answer followed.";
    3 => Repeated, "repeated", "A timed frame had to be repeated, so its timing is not trusted.";
    4 => NoTiming, "no_timing", "One end had no valid timing for a frame.";
    5 => LegsDisagree, "legs_disagree", "The two directions differ by more than 10 m.";
    6 => OutOfRange, "out_of_range", "The timing gives an impossible distance.";
    7 => StockPeer, "stock_peer", "The peer runs the vendor's firmware, which gives the initiator a distance only in 3W_A.";
    8 => Unsupported, "unsupported", "Ranging needs logical channel 0 and acknowledgements.";
    9 => RadioFault, "radio_fault", "The initiator's radio stopped answering and is being reset.";
    10 => TagSilent, "tag_silent", "The remote node that was to ask did not answer.";
    11 => OutOfTime, "out_of_time", "The round ran out of time before this peer's turn.";
}

impl From<Failure> for Cause {
    fn from(failure: Failure) -> Self {
        match failure {
            Failure::NoAck => Self::NoAck,
            Failure::NoReply => Self::NoReply,
            Failure::Repeated => Self::Repeated,
            Failure::NoTiming | Failure::FirstRound => Self::NoTiming,
            Failure::LegsDisagree => Self::LegsDisagree,
            Failure::OutOfRange => Self::OutOfRange,
            Failure::StockPeer => Self::StockPeer,
            _ => Self::Unknown,
        }
    }
}

/// The upper two bytes of the 256 most negative 24-bit numbers, which stand for causes.
const CAUSE: [u8; 2] = [0x00, 0x80];

impl<'a> Wire<'a> for Outcome {
    fn write(&self, writer: &mut Writer<'_>) {
        match self {
            Ok(distance) => {
                let [low, middle, high, _] = distance.0.to_le_bytes();
                [low, middle, high]
            }
            Err(cause) => [*cause as u8, CAUSE[0], CAUSE[1]],
        }
        .write(writer);
    }

    fn read(reader: &mut Reader<'a>) -> Option<Self> {
        let [low, middle, high] = Wire::read(reader)?;
        Some(if middle == CAUSE[0] && high == CAUSE[1] {
            Err(Cause::from_code(low))
        } else {
            Ok(Millimetres(i32::from_le_bytes([0, low, middle, high]) >> 8))
        })
    }
}
