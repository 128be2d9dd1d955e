//! Talking to a nanoloc node: serial ports, a typed client, and the live ranging stream.
//!
//! This crate uses the protocol, the driver's types and a serial port, and prints nothing. A simulator is handed
//! in as a [`Transport`], and Ctrl-C through [`Client::cancel_when`]. Each layer uses only the one below it:
//!
//! | Layer | Job |
//! |---|---|
//! | [`Ranging`] | Rounds of ranges from a network whose nodes come and go |
//! | [`Client`] | Commands and events; puts the node back to work after a reset or a pulled cable |
//! | [`Transport`] | Bytes and a clock, such as a [`Serial`] port |
//!
//! ```no_run
#![doc = include_str!("../examples/ranges.rs")]
//! ```

mod access;
mod client;
mod error;
mod event;
mod limit;
pub mod port;
mod ranging;
pub mod scan;
mod time;
mod transport;

pub use client::Client;
pub use error::{Error, Result, radio_fault_reason};
pub use event::{Event, Frame, Losses, Notice, Peer, Round, Sent};
pub use limit::{Limit, Progress};
pub use port::Serial;
pub use ranging::{Plan, Ranging, RangingEvent, Selection, check_ranging};
pub use time::Time;
pub use transport::Transport;
pub use {na5tr1, nanoloc_protocol as protocol};
