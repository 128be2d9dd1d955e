//! What a node reports, and what happens to the link and the network.

use std::fmt;
use std::time::Duration;

use na5tr1::Header;
use nanoloc_protocol::air::{MESSAGE, Message};
use nanoloc_protocol::link::{Baud, ResetCause, ThroughputResult};
use nanoloc_protocol::settings::Offsets;
use nanoloc_protocol::{Address, MAX_INITIATORS, Millimetres, Outcome, Role, Wire};

use crate::time::Time;

/// Something that a [`Client`](crate::Client) did not wait for.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub enum Event {
    /// An initiator's round of ranges.
    Round(Round),
    /// The ranging job has run all its cycles.
    Finished,
    /// The node waits for this initiator's peers, after `AskForPeers`.
    PeersWanted(Address),
    /// A sniffer's receiver was stopped for some of the time since the last such event.
    Deaf {
        /// An upper bound.
        at_most: Duration,
        /// That time.
        of: Duration,
    },
    /// A node announced itself.
    Found(Peer),
    /// A frame was received.
    Frame(Frame),
    /// A frame was sent.
    Sent(Sent),
    /// A throughput test is over.
    Blasted(ThroughputResult),
    /// Something to tell the user.
    Notice(Notice),
}

/// One initiator's ranges.
#[derive(Clone, Debug, PartialEq)]
pub struct Round {
    /// When it began.
    pub time: Time,
    /// The initiator.
    pub asker: Address,
    /// Each responder that was tried, and the result, with the initiator's stored offset added.
    pub ranges: Vec<(Address, Outcome)>,
}

/// A node in reach.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Peer {
    /// Its address.
    pub address: Address,
    /// Its role.
    pub role: Role,
}

/// A frame from the air.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Frame {
    /// When it ended.
    pub time: Time,
    /// Its header.
    pub header: Header,
    /// Its payload, or the start of it.
    pub payload: Vec<u8>,
}

impl Frame {
    /// The message that it carries, if it is one of ours.
    pub fn message(&self) -> Option<Message<'_>> {
        (self.header.flags == MESSAGE).then(|| Message::parse(&self.payload))?
    }
}

/// The fate of a frame.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Sent {
    /// What [`Client::send`](crate::Client::send) returned.
    pub id: u8,
    /// When it was first handed to the radio.
    pub time: Time,
    /// Whether it was acknowledged, or needed no acknowledgement.
    pub delivered: bool,
    /// How often it was repeated.
    pub retries: u8,
}

/// Records that never reached the host.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub struct Losses {
    /// Those that the node left out, because the serial line had no room for them.
    pub dropped: u64,
    /// Those that were sent and did not arrive whole. A gap of 256 or more is counted short.
    pub missed: u64,
}

/// A change in the link or the network. Its `Display` is a sentence for the user.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Notice {
    /// The board is gone, and is being waited for.
    Lost {
        /// The port.
        port: String,
        /// How that showed.
        cause: String,
    },
    /// The board restarted, and is being set to work again.
    Reset(ResetCause),
    /// The board is at work again after `Lost` or `Reset`.
    Reconnected {
        /// The time without it.
        gap: Duration,
    },
    /// The host fell silent, so the node stopped; it is at work again.
    Paused {
        /// The time without contact.
        gap: Duration,
    },
    /// This speed did not work, and the link stays at 115200 baud.
    BaudFailed(Baud),
    /// A peer does not answer on this run's radio settings.
    NotRetuned(Address),
    /// A node has stopped answering.
    Silent(Address),
    /// A silent node answers again.
    Back(Address),
    /// No tag was found at the start; late ones are looked for.
    NoTags,
    /// A tag has joined the network.
    Arrived(Address),
    /// A tag was found, and the network is full.
    NoRoom(Address),
    /// The attached node's firmware has no `safe` timing.
    NoSafeTiming,
    /// The attached node's firmware cannot give each tag its own anchors, so every round has them all.
    NoSelection,
    /// An initiator adds an offset that made up for the ranging constant of version 0.1.0. It is told once.
    OutdatedOffset {
        /// The initiator.
        node: Address,
        /// Its stored offset for FEC.
        offset: Millimetres,
    },
}

impl Notice {
    /// Whether the results may be other than the user expects. The other notices only tell what happens.
    pub fn is_warning(&self) -> bool {
        matches!(self, Self::NoSafeTiming | Self::NoSelection | Self::OutdatedOffset { .. })
    }
}

impl fmt::Display for Notice {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Self::Lost { port, cause } => write!(f, "lost the board on {port} ({cause}); waiting for it"),
            Self::Reset(cause) => write!(f, "the board was reset ({})", reset_reason(*cause)),
            Self::Reconnected { gap } => write!(f, "reconnected after {:.1} s", gap.as_secs_f64()),
            Self::Paused { gap } => write!(
                f,
                "the node paused during {:.1} s without contact, as when the output is read slowly; carrying on",
                gap.as_secs_f64()
            ),
            Self::BaudFailed(baud) => {
                write!(f, "{} baud does not work on this line; staying at 115200", baud.rate())
            }
            Self::NotRetuned(node) => write!(
                f,
                "node {node} has not confirmed this run's radio settings, and may not be using them"
            ),
            Self::Silent(node) => write!(f, "node {node} does not answer"),
            Self::Back(node) => write!(f, "node {node} is back"),
            Self::NoTags => {
                f.write_str("no tag is in reach yet; `nanoloc config --role tag` makes a board one")
            }
            Self::Arrived(tag) => write!(f, "tag {tag} has joined"),
            Self::NoRoom(tag) => write!(f, "tag {tag} is left out: at most {MAX_INITIATORS} take turns"),
            Self::NoSafeTiming => f.write_str(
                "the attached node's firmware has only the fast timing; `nanoloc flash` gives it the safe one",
            ),
            Self::NoSelection => f.write_str(
                "the attached node's firmware has every tag range to all anchors; `nanoloc flash` lets it choose",
            ),
            Self::OutdatedOffset { node, offset } => write!(
                f,
                "node {node}'s stored FEC offset of {:+.3} m seems to make up for the ranging constant of version \
                 0.1.0, and now makes its ranges with FEC about {:.1} m too long; attach that board and run \
                 `nanoloc config --offset-fec {:.3}`, or calibrate it again with --fec --store",
                offset.metres(),
                Offsets::FEC_CORRECTION.metres(),
                offset.metres() - Offsets::FEC_CORRECTION.metres()
            ),
        }
    }
}

pub(crate) fn reset_reason(cause: ResetCause) -> &'static str {
    match cause {
        ResetCause::Unknown => "cause unknown",
        ResetCause::PowerOn => "its power came back",
        ResetCause::External => "by its button or a programmer",
        ResetCause::BrownOut => "its supply dipped",
        ResetCause::Watchdog => "by its watchdog",
        ResetCause::Jtag => "through JTAG",
    }
}
