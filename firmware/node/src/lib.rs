//! The nanoloc node: everything that a board does, for any board.
//!
//! It is a set of state machines that [`Node::poll`] moves on, and none of them waits. The same code runs on
//! the ATmega128 and in the simulator:
//!
//! ```
//! use nanoloc_node::{Board, Node};
//! use nanoloc_protocol::Instant;
//!
//! /// `sleep_until` must also return for a serial byte and for the radio's interrupt line.
//! fn run(board: impl Board, radio: impl na5tr1::Port, sleep_until: impl Fn(Instant)) -> ! {
//!     let mut node = Node::new(board, radio);
//!     loop {
//!         sleep_until(node.poll());
//!     }
//! }
//! ```

#![no_std]

mod alarm;
mod blast;
mod board;
mod commands;
mod console;
mod discovery;
mod health;
mod host;
mod messages;
mod node;
mod outbox;
mod panel;
mod random;
mod ranging;
mod sensor;
mod standalone;
mod store;
mod tuning;

pub use board::Board;
pub use console::{TEXT, TEXT_LENGTH};
pub use node::Node;
