//! Messages between nodes. It may use every module but `link`.
//!
//! They travel with header flags that the vendor's firmware drops, so a mixed network is undisturbed.
//! None of them changes a stored setting. The air is neither encrypted nor authenticated.

use na5tr1::Flags;

use crate::{Address, List, Method, Micros, Millimetres, Outcome, RadioSettings, Role, Timing};

/// The header flags of a [`Message`].
pub const MESSAGE: Flags = Flags::new(2);
/// The header flags of a throughput test's frames, whose payloads come from [`fill_test_payload`].
pub const TEST: Flags = Flags::new(4);

/// How long a node keeps leased settings after it last heard the lease's holder.
pub const LEASE: Micros = Micros::from_millis(3000);
/// How long after a [`Message::Retune`] a node is surely listening on the new settings.
pub const RETUNE_TIME: Micros = Micros::from_millis(80);

wire_enum! {
    /// Who answers a [`Message::Discover`].
    pub enum Audience {
        /// Every node.
        0 => Everyone,
        /// Tags that nobody is asking for rounds.
        1 => IdleTags,
    }
}

wire_enum! {
    /// What a node's light sensor says.
    pub enum Light {
        /// Its pins are not set.
        0 => NoPins,
        /// Nothing answers on those pins.
        1 => NoAnswer,
        /// The first measurement is under way.
        2 => Measuring,
        /// It is too bright to measure.
        3 => Saturated,
        /// A measurement, under a second old.
        4 => Measured {
            /// The illuminance.
            lux: u16,
        },
    }
}

wire_struct! {
    /// What the receiver of a throughput test has counted.
    #[derive(Default)]
    pub struct TestCount {
        /// Different payloads that were right in every byte.
        pub delivered: u32,
        /// Payloads that came again, after a lost acknowledgement.
        pub duplicates: u32,
        /// Payloads with a wrong byte.
        pub corrupt: u32,
    }
}

wire_enum! {
    /// The payload of a frame with the flags [`MESSAGE`].
    #[non_exhaustive]
    pub enum Message<'a> {
        /// Asks nodes to announce themselves, each at a random moment.
        0x01 => Discover {
            /// Who should.
            audience: Audience,
            /// Within this many milliseconds.
            window_ms: u8,
        },
        /// The answer to `Discover`.
        0x02 => Announce {
            /// The sender's role.
            role: Role,
        },
        /// Asks a node to range to some peers and report.
        0x03 => RoundRequest {
            /// Echoed in the report.
            round: u8,
            /// How to range.
            method: Method,
            /// The most exchanges to spend on one peer.
            attempts: u8,
            /// No exchange starts later than this many milliseconds from now.
            budget_ms: u8,
            /// The time until the next request, in units of 32 768 µs, rounded down.
            next_in: u16,
            /// A tag may power its radio down until then.
            may_sleep: bool,
            /// How many more rounds to run straight after, each with the next number and its own budget.
            repeats: u8,
            /// Whom to range to.
            peers: List<'a, Address>,
        },
        /// The answer to `RoundRequest`.
        0x04 => RoundReport {
            /// As in the request.
            round: u8,
            /// One for each peer, in the request's order.
            outcomes: List<'a, Outcome>,
        },
        /// Goes before a `RoundReport` whose distances hold an
        /// [outdated offset](crate::settings::Offsets::fec_is_outdated).
        0x05 => OutdatedOffset {
            /// The sender's stored offset for FEC.
            offset: Millimetres,
        },
        /// Takes a lease on a node's radio. It goes back to its stored settings when the [`LEASE`] runs out.
        0x10 => Retune {
            /// The settings to use.
            radio: RadioSettings,
        },
        /// Renews the sender's leases, as any frame from it does.
        0x11 => Hold,
        /// Ends those leases.
        0x12 => Release,
        /// Sets a node's timing, under the same lease as `Retune`. Either takes the lease, and the two may come
        /// in either order.
        0x13 => SetTiming {
            /// The timing to use.
            timing: Timing,
        },
        /// Asks for a `Pong`.
        0x20 => Ping {
            /// Echoed.
            sequence: u16,
            /// Echoed.
            data: &'a [u8],
        },
        /// The answer to `Ping`.
        0x21 => Pong {
            /// As in the ping.
            sequence: u16,
            /// As in the ping.
            data: &'a [u8],
        },
        /// Changes a node's LEDs to `(lit & !clear) ^ flip`, and asks for its `Panel`.
        0x22 => Leds {
            /// Echoed. A request with the token and sender of the one before changes nothing.
            token: u16,
            /// LEDs to put out first; bit 0 is L1.
            clear: u8,
            /// LEDs to toggle then.
            flip: u8,
        },
        /// The answer to `Leds`.
        0x23 => Panel {
            /// As in the request.
            token: u16,
            /// The LEDs that requests have lit.
            leds: u8,
            /// The keys held down; bit 0 is K1.
            keys: u8,
            /// The light sensor.
            light: Light,
        },
        /// Asks for a `Count`. A new `test` number starts the count from zero.
        0x24 => CountRequest {
            /// The test's number.
            test: u16,
        },
        /// The answer to `CountRequest`.
        0x25 => Count {
            /// As in the request.
            test: u16,
            /// Test frames from that sender since the first request with that number.
            count: TestCount,
        },
        /// A line of chat.
        0x30 => Chat {
            /// A line with the number and sender of the one before is a repeat.
            sequence: u16,
            /// UTF-8, as far as the sender is to be trusted.
            text: &'a [u8],
        },
        /// Says that a line of chat sent to this node was shown to someone.
        0x31 => ChatSeen {
            /// As in the line.
            sequence: u16,
        },
        /// A piece of a byte stream between two hosts.
        0x32 => Stream {
            /// Chosen at random by the sender.
            session: u16,
            /// The place of the first byte in the stream.
            offset: u32,
            /// The stream ends with this piece.
            last: bool,
            /// The bytes.
            data: &'a [u8],
        },
        /// Says how much of a stream the receiving host has taken.
        0x33 => StreamAck {
            /// As in the stream.
            session: u16,
            /// The place of the next byte wanted.
            offset: u32,
            /// How many bytes from there it has room for.
            window: u16,
            /// It has the whole stream, and its end.
            finished: bool,
        },
    }
}

/// The bytes of a test payload that hold its number, as far as the payload reaches.
const NUMBER_BYTES: usize = 4;

/// Odd, so that the bytes after the number go through every value.
const PATTERN_STEP: u8 = 29;

/// Makes the payload of test frame `number`: the number, then a pattern that starts from it.
pub fn fill_test_payload(number: u32, payload: &mut [u8]) {
    let (head, pattern) = payload.split_at_mut(payload.len().min(NUMBER_BYTES));
    head.iter_mut().zip(number.to_le_bytes()).for_each(|(place, byte)| *place = byte);
    let mut byte = number as u8;
    for place in pattern {
        byte = byte.wrapping_add(PATTERN_STEP);
        *place = byte;
    }
}

/// The number of a test payload, as far as it holds it, if every byte is right.
pub fn check_test_payload(payload: &[u8]) -> Option<u32> {
    let (head, pattern) = payload.split_at(payload.len().min(NUMBER_BYTES));
    let mut number = [0; NUMBER_BYTES];
    number.iter_mut().zip(head).for_each(|(place, byte)| *place = *byte);
    let mut expected = number[0];
    for &byte in pattern {
        expected = expected.wrapping_add(PATTERN_STEP);
        if byte != expected {
            return None;
        }
    }
    Some(u32::from_le_bytes(number))
}
