//! What a host asks of its node. It may use `air` and `settings`.

use na5tr1::Flags;

use crate::air::Audience;
use crate::{Address, List, Method, Micros, Quirk, RadioSettings, Settings, Timing};

wire_enum! {
    /// A speed of the serial line. The board's crystal gives each exactly.
    #[derive(Default)]
    pub enum Baud {
        /// The speed after reset.
        #[default]
        0 => B115200,
        /// Twice that.
        1 => B230400,
        /// Four times that.
        2 => B460800,
    }
}

impl Baud {
    /// Every speed, slowest first.
    pub const ALL: [Self; 3] = [Self::B115200, Self::B230400, Self::B460800];

    /// Bits a second.
    pub const fn rate(self) -> u32 {
        115_200 << self as u8
    }
}

wire_struct! {
    /// How to run the ranging schedule. In each cycle every initiator has one round, with every peer.
    pub struct RangeJob {
        /// How to range.
        pub method: Method,
        /// From the start of one cycle to the start of the next, up to [`Self::MAX_INTERVAL`]; 0 is full speed.
        pub interval: Micros,
        /// How many cycles to run before [`Record::Finished`](super::Record::Finished); 0 has no end.
        pub cycles: u32,
        /// The most exchanges to spend on one peer in a round, and requests on one remote initiator.
        pub attempts: u8,
        /// Leave nodes that have stopped answering out of most cycles, so that they delay nobody.
        pub skip_silent: bool,
        /// Let remote tags power their radios down between rounds.
        pub let_tags_sleep: bool,
    }
}

impl RangeJob {
    /// Longer waits would not fit the node's clock.
    pub const MAX_INTERVAL: Micros = Micros::from_millis(30 * 60 * 1000);
}

wire_struct! {
    /// The sending half of a throughput test. It ends at whichever limit comes first.
    pub struct ThroughputJob {
        /// The receiver.
        pub to: Address,
        /// Bytes in each payload, 1 to 128.
        pub size: u8,
        /// Wait for acknowledgements, and repeat frames that get none.
        pub acknowledged: bool,
        /// The most payloads to send.
        pub count: u32,
        /// The longest time to send for, up to [`RangeJob::MAX_INTERVAL`].
        pub duration: Micros,
    }
}

wire_enum! {
    /// A request to the attached node. Its reply is `Done` unless another is named.
    ///
    /// A node runs one *job* at a time (ranging, sniffing or a throughput test), and a new one ends the old.
    /// A *slow* command is answered when its work is over, within two seconds.
    #[non_exhaustive]
    pub enum Command<'a> {
        /// Opens a conversation, and forgets the last command's id. Replies `Hello`.
        0x01 => Hello,
        /// Only renews the lease, as every command does. Replies `Clock`.
        0x02 => KeepAlive,
        /// Ends the job.
        0x03 => Stop,
        /// Ends the job and listening, ends the leases on peers, and goes back to the stored radio settings
        /// and timing and, after the reply, to 115200 baud.
        0x04 => Release,
        /// Replies `Status`.
        0x05 => Status,
        /// Changes speed after the reply. See [`BAUD_TRIAL`](super::BAUD_TRIAL).
        0x06 => SetBaud {
            /// The new speed.
            baud: Baud,
        },
        /// Replies `Settings`.
        0x10 => ReadSettings,
        /// Stores settings and puts them in force. Slow.
        0x11 => WriteSettings {
            /// The settings.
            settings: Settings,
        },
        /// Uses other radio settings until `Release`. Later commands wait for the radio by themselves.
        0x12 => Tune {
            /// The settings.
            radio: RadioSettings,
            /// Keep renewing the leases taken with [`Retune`](crate::air::Message::Retune).
            hold_peers: bool,
        },
        /// Samples the energy on the present channel. Slow; replies `Energy`.
        0x13 => MeasureEnergy {
            /// How many samples, each of about 1.5 ms.
            samples: u8,
        },
        /// Searches PORTA for the light sensor, storing nothing. Slow; replies `Sensor`.
        0x14 => FindSensor,
        /// Uses this timing until `Release`. Peers are told by
        /// [`SetTiming`](crate::air::Message::SetTiming).
        0x15 => SetTiming {
            /// The timing.
            timing: Timing,
        },
        /// Tries once whether the node's radio has a quirk, ending the job. Slow; replies `Probe`.
        0x16 => Probe {
            /// What to look for.
            quirk: Quirk,
            /// A node that answers ranging requests, if the quirk [needs one](Quirk::needs_peer).
            peer: Address,
        },
        /// Has nodes announce themselves, between two rounds if ranging. Each gives a `Found` record, maybe
        /// twice. Slow.
        0x20 => Discover {
            /// Who should answer.
            audience: Audience,
            /// How long they have. Answers collide unless there are several milliseconds for each.
            window_ms: u8,
        },
        /// Sets the initiators, which take turns, also while ranging. The list may hold the node itself.
        0x21 => SetAskers {
            /// Up to [`MAX_INITIATORS`](crate::MAX_INITIATORS).
            askers: List<'a, Address>,
        },
        /// Sets whom each initiator ranges to, leaving itself out; also while ranging.
        0x22 => SetPeers {
            /// Up to [`MAX_PEERS`](crate::MAX_PEERS).
            peers: List<'a, Address>,
        },
        /// Starts the job of ranging, which gives `Round` records. It slows down rather than drop one.
        0x23 => Range {
            /// How.
            job: RangeJob,
        },
        /// Until the next `SetPeers`, has the node ask for each initiator's peers with a `PeersWanted` record. A round
        /// waits for the answer.
        0x24 => AskForPeers,
        /// Answers `PeersWanted`. An answer to any but the last question is ignored.
        0x25 => AssignPeers {
            /// As in the question.
            initiator: Address,
            /// A lone initiator at full speed runs this many rounds with them, at least 1. Any other runs one.
            rounds: u8,
            /// Up to [`MAX_PEERS`](crate::MAX_PEERS), and at least one besides the initiator.
            peers: List<'a, Address>,
        },
        /// Starts the job of passing on every frame as a `Frame` record, and sending nothing on the air.
        0x30 => Sniff {
            /// The most payload bytes to pass on.
            snap: u8,
        },
        /// From now on passes on, as `Frame` records, the frames that the node has no use for itself:
        /// plain data, beacons, and `Pong`, `Panel`, `Count`, chat and stream messages.
        0x31 => Listen,
        /// Queues one frame, which gives a `Sent` record. One can wait while another is on the air;
        /// a third is refused as `Busy`.
        0x32 => Send {
            /// A node, or [`Address::BROADCAST`].
            to: Address,
            /// The header flags.
            flags: Flags,
            /// 1 to 128 bytes.
            payload: &'a [u8],
        },
        /// Starts the job of a throughput test, which gives a `Blasted` record when it ends,
        /// also by `Stop`.
        0x33 => Blast {
            /// How.
            job: ThroughputJob,
        },
    }
}
