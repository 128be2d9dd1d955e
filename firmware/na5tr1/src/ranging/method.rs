//! The vendor's three ranging methods. It uses no other module.

/// A way to exchange the timing values.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[repr(u8)]
pub enum Method {
    /// Three frames; the initiator gets the distance.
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
