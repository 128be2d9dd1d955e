//! Chat, and byte streams that arrive whole.
//!
//! The radio's own acknowledgements say only that a frame reached a chip, so the two hosts confirm everything
//! end to end. [`Chat`] and [`Pipe`] are state machines that are handed frames and the time;
//! a [`Station`] connects one to a node.

mod chat;
mod echo;
mod inbox;
mod incoming;
mod outgoing;
mod pipe;
mod station;
mod stdio;
mod terminal;
#[cfg(test)]
mod tests;
mod text;

use std::time::Duration;

use na5tr1::{Header, MAX_PAYLOAD};
use nanoloc_protocol::air::{self, Message};
use nanoloc_protocol::{Address, Wire};
use rand::{RngExt, SeedableRng};
use rand_chacha::ChaCha8Rng;

pub use chat::{Chat, Event};
pub use echo::Echo;
pub use incoming::Arrival;
pub use outgoing::Delivery;
pub use pipe::{Pipe, Transfer};
pub use station::Station;
pub use stdio::{StreamError, Streams};
pub use terminal::{Terminal, Tone, Typed};
pub use text::{Harmless, harmless};

/// The most bytes of a stream in one frame, after the tag, session, offset and end mark.
const PIECE: usize = MAX_PAYLOAD - 8;

/// How one end of a conversation behaves.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Options {
    /// The other end, or [`Address::BROADCAST`] for everyone.
    pub peer: Address,
    /// Send nothing but receipts.
    pub listen_only: bool,
    /// How long the other end of a stream may be silent before it is given up.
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
    fn new(to: Address, message: &Message) -> Self {
        let mut buffer = [0; MAX_PAYLOAD];
        Self { to, payload: message.emit(&mut buffer).expect("text and pieces are cut to fit").to_vec() }
    }
}

/// The message in a frame, if it holds one.
fn message_in<'a>(header: &Header, payload: &'a [u8]) -> Option<Message<'a>> {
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
struct Jitter(ChaCha8Rng);

impl Jitter {
    fn new(seed: u64) -> Self {
        Self(ChaCha8Rng::seed_from_u64(seed))
    }

    fn fork(&mut self) -> Self {
        Self::new(self.0.random())
    }

    fn number(&mut self) -> u16 {
        self.0.random()
    }

    fn up_to(&mut self, most: Duration) -> Duration {
        most.mul_f64(self.0.random())
    }
}

/// The place in a stream, nearest to `near`, that has these low 32 bits.
fn widen(offset: u32, near: u64) -> Option<u64> {
    near.checked_add_signed((offset.wrapping_sub(near as u32) as i32).into())
}
