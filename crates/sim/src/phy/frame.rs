//! What a frame carries.

/// A station's six address bytes, in the chip's memory order.
pub type Station = [u8; 6];

/// The four-bit type in a frame's header.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct FrameKind(pub u8);

impl FrameKind {
    /// Addressed and acknowledged.
    pub const DATA: Self = Self(0);
    /// Made by the chip.
    pub const ACK: Self = Self(1);
    /// Carries a clock value in place of the destination.
    pub const BEACON: Self = Self(2);
    /// For everyone; the destination is a group address.
    pub const BROADCAST: Self = Self(3);
}

/// A part of a frame whose checksum is wrong.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Damage {
    /// Receivers drop the frame unseen.
    Header,
    /// Receivers drop the frame, unless they let bad payloads through.
    Payload,
}

/// A frame on the air.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Frame {
    /// The type code; codes that the chip does not know can be sent too.
    pub kind: FrameKind,
    /// Whom it is for.
    pub destination: Station,
    /// Who sent it.
    pub source: Station,
    /// The three header flags; the vendor's ranging frames have 1.
    pub flags: u8,
    /// Up to [`Frame::MAX_PAYLOAD`] bytes.
    pub payload: Vec<u8>,
    /// A wrong checksum, if any.
    pub damage: Option<Damage>,
}

impl Frame {
    /// The most that the header's 13-bit length can announce.
    pub const MAX_PAYLOAD: usize = 0x1FFF;

    /// A sound data frame with no flags.
    pub fn data(source: Station, destination: Station, payload: &[u8]) -> Self {
        Self { kind: FrameKind::DATA, destination, source, flags: 0, payload: payload.to_vec(), damage: None }
    }
}
