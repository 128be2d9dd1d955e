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
//!
//! # Inside
//!
//! Each part keeps its state private, takes what it needs as arguments, and returns what happened. A module
//! uses only those in the rows below its own.
//!
//! | Module | Serves |
//! |---|---|
//! | `app` | All: it hands each event, command and message to its part, and the result to the next |
//! | `host`, `ranging`, `services` | The serial line; rounds of ranging; the EEPROM, panel and light sensor |
//! | `air` | Other nodes: the queue of frames, leases, discovery and tests |
//! | `board`, `alarm`, `random` | The parts above |
//!
//! The air is idle while the CPU works, so the code between two frames is tuned for the AVR. `inline(always)`
//! marks a check that nearly every poll makes. `inline(never)` marks the rare work behind it, whose registers
//! and stack frame would otherwise be saved and set up by every poll.

#![no_std]

mod air;
mod alarm;
mod app;
mod board;
mod host;
mod random;
mod ranging;
mod services;

pub use board::Board;
pub use host::{TEXT, TEXT_LENGTH};

use na5tr1::Port;
use nanoloc_protocol::Instant;

use self::app::App;
use self::host::Input;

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
        Self { app: App::new(board, radio), input: Input::EMPTY }
    }

    /// The board, for the main loop's own needs.
    pub fn board_mut(&mut self) -> &mut B {
        self.app.board_mut()
    }

    /// Does what is due, and says when to poll again: at most 10 ms on, and sooner if a serial byte comes or
    /// the radio's interrupt line falls.
    #[inline]
    pub fn poll(&mut self) -> Instant {
        self.app.poll(&mut self.input)
    }
}
