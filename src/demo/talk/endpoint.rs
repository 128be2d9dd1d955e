//! What a chat and a pipe have in common. It uses the air messages, and does no I/O.

use std::time::Duration;

use na5tr1::{Header, MAX_PAYLOAD};
use nanoloc_protocol::air::{self, Message};
use nanoloc_protocol::{Address, Wire};
use rand::{RngExt, SeedableRng};
use rand_chacha::ChaCha8Rng;

/// The most bytes of a stream in one frame, after the tag, session, offset and end mark.
pub(super) const SEGMENT_BYTES: usize = MAX_PAYLOAD - 8;

/// How one end of a conversation behaves.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Options {
    /// The other end, or [`Address::BROADCAST`] for everyone.
    pub peer: Address,
    /// Send nothing but receipts.
    pub listen_only: bool,
    /// How long the other end of a stream may be silent before it is given up: its timeout.
    pub patience: Duration,
    /// For session numbers and pauses. Each end, and each run, needs its own.
    pub seed: u64,
}

/// A [`Message`] that is ready to send.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Packet {
    /// A node, or [`Address::BROADCAST`].
    pub to: Address,
    /// The message's bytes.
    pub payload: Vec<u8>,
}

impl Packet {
    pub(super) fn new(to: Address, message: &Message) -> Self {
        let mut buffer = [0; MAX_PAYLOAD];
        Self { to, payload: message.emit(&mut buffer).expect("text and segments are cut to fit").to_vec() }
    }
}

/// The message in a frame, if it holds one.
pub(super) fn message_in<'a>(header: &Header, payload: &'a [u8]) -> Option<Message<'a>> {
    Message::parse(payload).filter(|_| header.flags == air::MESSAGE)
}

/// One end of a conversation. Times are on the node's clock.
pub trait Endpoint {
    /// Takes a frame from the air.
    fn receive(&mut self, now: Duration, header: &Header, payload: &[u8]);

    /// The next frame to send. Call it every few milliseconds.
    fn transmit(&mut self, now: Duration) -> Option<Packet>;
}

/// Random pauses, which keep two ends that have collided from colliding again.
pub(super) struct Jitter(ChaCha8Rng);

impl Jitter {
    pub fn new(seed: u64) -> Self {
        Self(ChaCha8Rng::seed_from_u64(seed))
    }

    pub fn fork(&mut self) -> Self {
        Self::new(self.0.random())
    }

    pub fn number(&mut self) -> u16 {
        self.0.random()
    }

    pub fn up_to(&mut self, most: Duration) -> Duration {
        most.mul_f64(self.0.random())
    }
}

/// The place in a stream, nearest to `near`, that has these low 32 bits.
pub(super) fn widen(offset: u32, near: u64) -> Option<u64> {
    near.checked_add_signed((offset.wrapping_sub(near as u32) as i32).into())
}
