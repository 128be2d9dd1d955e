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
mod app;
mod blast;
mod board;
mod commands;
mod console;
mod discovery;
mod health;
mod host;
mod input;
mod messages;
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

use na5tr1::Port;
use nanoloc_protocol::Instant;
use nanoloc_protocol::link::Decoder;

use self::app::App;
use self::input::Input;

/// A node: the application, its board and its radio.
// A command borrows its input while it changes everything else, so the two are kept apart.
#[repr(C)]
pub struct Node<B, P> {
    app: App<B, P>,
    input: Input,
}

impl<B: Board, P: Port> Node<B, P> {
    /// A node that reads its settings and starts its radio on the first polls.
    pub const fn new(board: B, radio: P) -> Self {
        Self { app: App::new(board, radio), input: Input::Frame(Decoder::new()) }
    }

    /// The board, for the main loop's own needs.
    pub fn board_mut(&mut self) -> &mut B {
        &mut self.app.board
    }

    /// Does what is due, and says when to poll again: at most 10 ms on, and sooner if a serial byte comes or
    /// the radio's interrupt line falls.
    #[inline]
    pub fn poll(&mut self) -> Instant {
        self.app.poll(&mut self.input)
    }
}
