//! Two-way ranging: the vendor's frames and the arithmetic.
//!
//! The chip times every acknowledged frame. A frame and its acknowledgement make a *leg*, whose flight
//! time needs values from both ends. Two legs in opposite directions cancel the difference between the
//! two crystals. With A asking and B answering:
//!
//! | Method | Step 0 | Step 1 | Then | The asker's distance comes from |
//! |---|---|---|---|---|
//! | 3W_A | A to B | B to A | step 2, B to A | step 2 |
//! | 3W_B | A to B | B to A | step 2, A to B | a report, B to A |
//! | 2W_PP | A to B | B to A | | the next step 1 |
//!
//! A responder on the vendor's firmware sends neither the report nor those values in step 1, so it gives
//! the asker a distance in 3W_A only.

mod distance;
mod measurement;
pub(crate) mod memory;
mod step;

pub use distance::{AckTiming, FrameTiming, Leg, Millimetres, Scale};
pub use measurement::Measurement;
pub use step::{Mark, Status, Step, StepFrame};

/// A way to exchange the timing values.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[repr(u8)]
pub enum Method {
    /// Three frames; the asker gets the distance.
    #[default]
    ThreeWayA = 0,
    /// Three frames, after which the responder has the distance, and a fourth to report it.
    ThreeWayB = 1,
    /// Two frames; both ends get the distance of the round before.
    PingPong = 2,
}

impl Method {
    /// The method with this first payload byte.
    pub const fn from_code(code: u8) -> Option<Self> {
        match code {
            0 => Some(Self::ThreeWayA),
            1 => Some(Self::ThreeWayB),
            2 => Some(Self::PingPong),
            _ => None,
        }
    }

    /// The vendor's name for it.
    pub const fn name(self) -> &'static str {
        match self {
            Self::ThreeWayA => "3W_A",
            Self::ThreeWayB => "3W_B",
            Self::PingPong => "2W_PP",
        }
    }
}

/// Why an exchange gave no distance.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Failure {
    /// The peer's chip did not acknowledge: it is absent, out of reach or deaf for the moment.
    NoAck,
    /// The peer's chip acknowledged, and no answer followed in time. A refusal looks like this.
    NoReply,
    /// A timed frame was repeated, so the two ends may have timed different copies.
    Repeated,
    /// One end had no valid timing for one of the legs.
    NoTiming,
    /// The two legs differ by more than 10 m.
    LegsDisagree,
    /// The values give a distance beyond about 1.5 km either way.
    OutOfRange,
    /// The peer answers as the vendor's firmware does, which gives the asker a distance in 3W_A only.
    StockPeer,
    /// 2W_PP has no good round before this one to report. The next exchange has.
    FirstRound,
}
