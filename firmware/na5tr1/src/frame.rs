//! What a frame carries besides its payload. It may use `address`.

use crate::address::Address;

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
    /// Whom it was for. A beacon has its clock value here.
    pub destination: Address,
    /// The length of its payload, in bytes.
    pub length: u8,
}

impl Header {
    /// The clock value, if this is a beacon.
    pub fn beacon_time(&self) -> Option<ClockTicks> {
        (self.kind == FrameKind::Beacon).then_some(ClockTicks(self.destination.0))
    }
}

/// A value of the chip's 48-bit real-time clock, which counts 32 768 a second.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub struct ClockTicks(pub(crate) [u8; 6]);

impl ClockTicks {
    /// The low 48 bits of `count`.
    pub const fn new(count: u64) -> Self {
        let [a, b, c, d, e, f, ..] = count.to_le_bytes();
        Self([a, b, c, d, e, f])
    }

    /// The count.
    pub const fn count(self) -> u64 {
        Address(self.0).number()
    }
}

/// Whom a frame is for.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Destination {
    /// One station, which acknowledges it unless retries are off.
    Station(Address),
    /// Everyone, unacknowledged. The address travels along as a group address.
    Broadcast(Address),
    /// Everyone, as a time beacon with this clock value.
    Beacon(ClockTicks),
}

/// As with the vendor's driver, six FF bytes mean a broadcast.
impl From<Address> for Destination {
    fn from(address: Address) -> Self {
        if address.is_broadcast() { Self::Broadcast(address) } else { Self::Station(address) }
    }
}

/// How a send ended.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub struct Confirm {
    /// It was acknowledged, or needed no acknowledgement.
    pub delivered: bool,
    /// How often the chip repeated it.
    pub retries: u8,
}
