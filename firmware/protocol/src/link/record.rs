//! What a node tells its host. It may use `settings` and `outcome`.

use na5tr1::Header;

use crate::settings::SensorPins;
use crate::{Address, Finding, Instant, List, Micros, Millimetres, Outcome, Role, Settings};

wire_enum! {
    /// Why the node last started.
    pub enum ResetCause {
        /// The board does not say.
        0 => Unknown,
        /// Power came on.
        1 => PowerOn,
        /// The reset pin: the button, or a programmer.
        2 => External,
        /// The supply dipped.
        3 => BrownOut,
        /// The firmware stopped and the watchdog restarted it.
        4 => Watchdog,
        /// The JTAG port.
        5 => Jtag,
    }
}

wire_enum! {
    /// How the radio failed.
    pub enum RadioFault {
        /// It gave the wrong version or revision; all zeros or all ones mean that nothing answered.
        1 => WrongIdentity {
            /// Should be 5.
            version: u8,
            /// Should be 1.
            revision: u8,
        },
        /// Its oscillator did not finish tuning.
        2 => NoTuning,
        /// It never finished a send, or stopped making sense.
        3 => Stuck,
    }
}

wire_enum! {
    /// Why a command was not carried out.
    pub enum Refusal {
        /// This firmware does not know the command, or cannot read it.
        1 => Unknown,
        /// A value or a list is past its limit.
        2 => Invalid,
        /// An earlier command is not finished, or the job leaves no room for this one.
        3 => Busy,
        /// The radio is not working; `Status` says how.
        4 => RadioDown,
        /// Ranging needs logical channel 0 and acknowledgements.
        5 => CannotRange,
        /// The EEPROM did not keep what was written.
        6 => StoreFailed,
    }
}

wire_struct! {
    /// Who a node is. Every version of the link starts its `Hello` reply with these fields.
    pub struct Identity {
        /// Its [`VERSION`](super::VERSION) of the link.
        pub protocol: u8,
        /// Its firmware's major, minor and patch version.
        pub firmware: [u8; 3],
        /// Its address.
        pub address: Address,
        /// Its role.
        pub role: Role,
        /// Its clock.
        pub now: Instant,
    }
}

wire_struct! {
    /// A node's health.
    pub struct Status {
        /// Why it last started.
        pub reset_cause: ResetCause,
        /// Whole seconds since then.
        pub uptime_s: u32,
        /// Whether its settings come from EEPROM, and are not the defaults.
        pub settings_stored: bool,
        /// Whether the radio has passed its identity check and calibration since it was last reset.
        /// That takes some 50 ms.
        pub radio_ready: bool,
        /// The radio's last failure, if it has had one.
        pub radio_fault: Option<RadioFault>,
        /// How often it has failed and been reset.
        pub radio_faults: u16,
        /// The setting, 0 to 15, at which the chirp filter calibrated; `None` if it runs on the fallback.
        pub filter_setting: Option<u8>,
        /// Damaged frames from the host.
        pub damaged_frames: u16,
    }
}

wire_struct! {
    /// What the sender of a throughput test counted.
    #[derive(Default)]
    pub struct ThroughputResult {
        /// Different payloads sent.
        pub sent: u32,
        /// Those that were acknowledged.
        pub acknowledged: u32,
        /// Repeats by the chip.
        pub retries: u32,
        /// From loading the first payload to the end of the last frame or its acknowledgement.
        pub elapsed: Micros,
    }
}

wire_enum! {
    /// The answer to a command.
    #[non_exhaustive]
    pub enum Reply {
        /// It was carried out.
        0x00 => Done,
        /// It was not.
        0x01 => Refused {
            /// Why.
            why: Refusal,
        },
        /// To `Hello`.
        0x02 => Hello {
            /// Who answers.
            identity: Identity,
        },
        /// To `KeepAlive`.
        0x03 => Clock {
            /// The node's clock.
            now: Instant,
        },
        /// To `Status`.
        0x04 => Status {
            /// The node's health.
            status: Status,
        },
        /// To `ReadSettings`.
        0x05 => Settings {
            /// The stored settings, or the defaults.
            settings: Settings,
        },
        /// To `MeasureEnergy`.
        0x06 => Energy {
            /// How many samples found the channel busy.
            busy: u8,
            /// The lowest receiver gain, 0 to 63, which goes with the strongest signal.
            least_gain: u8,
            /// The sum of the gains.
            total_gain: u16,
        },
        /// To `FindSensor`.
        0x07 => Sensor {
            /// The PORTA pins that idled high by themselves. If the sensor's are not among them, its lines rise
            /// only through the AVR's own pull-ups.
            idle_high: u8,
            /// Where a TSL2561 answered.
            pins: Option<SensorPins>,
        },
        /// To `Probe`.
        0x08 => Probe {
            /// What this try showed.
            finding: Finding,
        },
    }
}

wire_enum! {
    /// A message from the node. A host skips those that it does not know.
    #[non_exhaustive]
    pub enum Record<'a> {
        /// The answer to a command.
        0x01 => Reply {
            /// The command's id.
            id: u8,
            /// The answer.
            reply: Reply,
        },
        /// The node has just started: its clock, job and record numbers begin anew.
        0x02 => Started {
            /// Why.
            cause: ResetCause,
        },
        /// Records for which the serial line had no room.
        0x03 => Dropped {
            /// How many, since the last such record.
            count: u16,
        },
        /// The lease ran out, and the node has acted as on `Release`.
        0x04 => Lapsed,
        /// Resetting the radio does not help: it has failed three times or more, over a second or more, with
        /// no frame sent or received in between. The node goes on trying, and repeats this at each failure.
        0x05 => RadioDead {
            /// The last failure.
            fault: RadioFault,
        },
        /// A node announced itself.
        0x10 => Found {
            /// Its address.
            address: Address,
            /// Its role.
            role: Role,
        },
        /// One initiator's round.
        0x11 => Round {
            /// When it began.
            time: Instant,
            /// Its initiator.
            asker: Address,
            /// Each peer that was tried, and the result, with the initiator's offset added.
            ranges: List<'a, (Address, Outcome)>,
        },
        /// The ranging job has run all its cycles.
        0x12 => Finished,
        /// An initiator adds an [outdated offset](crate::settings::Offsets::fec_is_outdated) to its distances.
        /// This comes at the start of the job for the node itself, and with each request to a remote one.
        0x13 => OutdatedOffset {
            /// The initiator.
            node: Address,
            /// Its stored offset for FEC.
            offset: Millimetres,
        },
        /// After `AskForPeers`: the next round needs an `AssignPeers`. This is repeated until one comes.
        0x14 => PeersWanted {
            /// That round's initiator.
            initiator: Address,
        },
        /// A frame was received.
        0x20 => Frame {
            /// When it ended.
            time: Instant,
            /// Its header.
            header: Header,
            /// Its payload, or the start of it.
            payload: &'a [u8],
        },
        /// A `Send` is over.
        0x21 => Sent {
            /// That command's id.
            id: u8,
            /// When the frame was first handed to the radio.
            time: Instant,
            /// Whether it was acknowledged, or needed no acknowledgement.
            delivered: bool,
            /// How often it was repeated.
            retries: u8,
        },
        /// A throughput test is over.
        0x22 => Blasted {
            /// The sender's counts.
            result: ThroughputResult,
        },
        /// How long a sniffer's receiver was stopped on frames. It comes every second, and when the job ends.
        0x23 => Deaf {
            /// An upper bound, since the chip does not say when it stopped.
            at_most: Micros,
            /// The time since the last such record, or the start of the job.
            of: Micros,
        },
    }
}
