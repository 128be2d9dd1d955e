//! What the chip's documents leave open, and what a probe can find out about it. It uses no other module.

/// The unfriendly answer to a question that the chip's documents leave open.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum Quirk {
    /// A send that starts while the chip is acknowledging a frame cuts the acknowledgement off.
    SendCutsAck = 0,
    /// Such a send is ignored.
    SendLostInAck = 1,
    /// The timing values clear when the next frame's sync word is found.
    TimingLostAtSync = 2,
    /// An acknowledgement is heard only if the receiver was on when the send started.
    AckNeedsReceiver = 3,
    /// The reset line does not end a power-down.
    ResetDoesNotWake = 4,
    /// Version and revision cannot be read in one transfer.
    NoIdentityBurst = 5,
    /// Undefined register bits read as 1.
    UndefinedBitsSet = 6,
    /// The interrupt line does not follow the chip's events.
    IrqDead = 7,
}

impl Quirk {
    /// Every quirk, in the order of their codes.
    pub const ALL: &[Self] = &[
        Self::SendCutsAck,
        Self::SendLostInAck,
        Self::TimingLostAtSync,
        Self::AckNeedsReceiver,
        Self::ResetDoesNotWake,
        Self::NoIdentityBurst,
        Self::UndefinedBitsSet,
        Self::IrqDead,
    ];

    /// The quirk with this code.
    pub fn from_code(code: u8) -> Option<Self> {
        Self::ALL.get(usize::from(code)).copied()
    }

    /// Its name in files and reports.
    pub const fn name(self) -> &'static str {
        match self {
            Self::SendCutsAck => "send_cuts_ack",
            Self::SendLostInAck => "send_lost_in_ack",
            Self::TimingLostAtSync => "timing_lost_at_sync",
            Self::AckNeedsReceiver => "ack_needs_receiver",
            Self::ResetDoesNotWake => "reset_does_not_wake",
            Self::NoIdentityBurst => "no_identity_burst",
            Self::UndefinedBitsSet => "undefined_bits_set",
            Self::IrqDead => "irq_dead",
        }
    }

    /// Whether a probe for it needs a second station. A lost frame can mislead such a probe, so repeat it.
    pub const fn needs_peer(self) -> bool {
        self as u8 <= Self::AckNeedsReceiver as u8
    }
}

/// What one probe for a [`Quirk`] showed.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum Finding {
    /// Nothing: the peer did not play its part, or the CPU came too late.
    Inconclusive = 0,
    /// The chip behaved in the friendly way.
    Absent = 1,
    /// It behaved as the quirk says.
    Present = 2,
}

impl Finding {
    /// The finding with this code.
    pub const fn from_code(code: u8) -> Option<Self> {
        match code {
            0 => Some(Self::Inconclusive),
            1 => Some(Self::Absent),
            2 => Some(Self::Present),
            _ => None,
        }
    }
}
