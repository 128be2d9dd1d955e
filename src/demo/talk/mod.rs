//! Chat, and byte streams that arrive whole.
//!
//! The radio's own acknowledgements say only that a frame reached a chip, so the two hosts confirm everything
//! end to end. [`Chat`] and [`Pipe`] are state machines that are handed frames and the time;
//! a [`Station`] connects one to a node.

mod chat;
mod echo;
mod endpoint;
mod inbox;
mod incoming;
mod outgoing;
mod pipe;
mod session;
mod station;
mod stdio;
#[cfg(test)]
mod tests;
mod text;

#[doc(hidden)]
pub use crate::compat::demo::talk::*;
pub use chat::{Chat, Event};
pub use echo::Echo;
pub use endpoint::{Endpoint, Options, Packet};
pub use incoming::Arrival;
pub use outgoing::Delivery;
pub use pipe::{Pipe, Transfer};
pub(crate) use session::Session;
pub use station::Station;
pub use stdio::{StreamError, Streams};
pub use text::{Harmless, harmless};
