//! What a frame carries besides its payload.

use crate::Address;

/// The longest payload, in bytes. The shortest is 1.
pub const MAX_PAYLOAD: usize = 128;

/// The frame types that reach the host. The chip keeps acknowledgements to itself.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[repr(u8)]
pub enum FrameKind {
    /// Sent to one station, and acknowledged.
    #[default]
    Data = 0,
    /// Carries a 48-bit clock value in place of a destination.
    Beacon = 2,
    /// Sent to everyone, and not acknowledged.
    Broadcast = 3,
}

impl FrameKind {
    /// The kind with this type code.
    pub const fn from_code(code: u8) -> Option<Self> {
        match code {
            0 => Some(Self::Data),
            2 => Some(Self::Beacon),
            3 => Some(Self::Broadcast),
            _ => None,
        }
    }
}

/// The three header bits that the chip carries and leaves to the host.
///
/// The vendor's driver knows [`Self::DATA`] and [`Self::RANGING`], and drops frames with any other value.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub struct Flags(u8);

impl Flags {
    /// Ordinary data.
    pub const DATA: Self = Self(0);
    /// A step of a ranging exchange.
    pub const RANGING: Self = Self(1);

    /// The low three bits of `bits`.
    pub const fn new(bits: u8) -> Self {
        Self(bits & 7)
    }

    /// The value, 0 to 7.
    pub const fn bits(self) -> u8 {
        self.0
    }
}

/// The header of a received frame.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub struct Header {
    /// Its type.
    pub kind: FrameKind,
    /// Its flags.
    pub flags: Flags,
    /// Who sent it.
    pub source: Address,
    /// Whom it was for; [`Address::BROADCAST`] for a beacon.
    pub destination: Address,
    /// The length of its payload, in bytes.
    pub length: u8,
}
