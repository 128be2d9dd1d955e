//! The serial line between a host and its node. It may use every other module.
//!
//! The host sends `(id, Command)` and the node sends `(number, Record)`, each in one [frame](encode).
//! Every command gets a [`Record::Reply`] with its id. A host that sees none sends the command again with
//! the same id, and the node does not carry it out twice. Records count up by one, so a gap is a loss.
//!
//! ```
//! use nanoloc_protocol::Wire;
//! use nanoloc_protocol::link::{Command, Decoder, MAX_FRAME, encode};
//!
//! let mut buffer = [0; MAX_FRAME];
//! let frame = encode(&(7u8, Command::Hello), &mut buffer).expect("it fits");
//!
//! let mut decoder = Decoder::new();
//! let (last, rest) = frame.split_last().expect("a frame ends with its delimiter");
//! rest.iter().for_each(|&byte| assert!(decoder.push(byte).is_none()));
//! let content = decoder.push(*last).expect("the frame is complete").expect("and undamaged");
//! assert_eq!(Wire::parse(content), Some((7u8, Command::Hello)));
//! ```

pub(crate) mod command;
mod framing;
pub(crate) mod record;

pub use command::{Baud, Command, RangeJob, ThroughputJob};
pub use framing::{DELIMITER, Damaged, Decoder, MAX_FRAME, encode, encode_with};
pub use record::{Identity, RadioFault, Record, Refusal, Reply, ResetCause, Status, ThroughputResult};

use crate::Micros;
#[doc(hidden)]
pub use crate::compat::link::*;

/// The version of the host link. Commands, records and trailing fields are added without changing it: a node
/// refuses a command that it does not know as [`Refusal::Unknown`].
pub const VERSION: u8 = 1;

/// With no command for this long, a node acts as on [`Command::Release`].
pub const LEASE: Micros = Micros::from_millis(3000);
/// With no command for this long after [`Command::SetBaud`], a node goes back to 115200 baud.
pub const BAUD_TRIAL: Micros = Micros::from_millis(500);
