//! The serial line between a host and its node.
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

mod command;
mod framing;
mod record;

pub use command::{Baud, BlastJob, Command, RangeJob};
pub use framing::{DELIMITER, Damaged, Decoder, MAX_FRAME, encode, encode_with};
pub use record::{BlastResult, Identity, RadioFault, Record, Refusal, Reply, ResetCause, Status};

use crate::Micros;

/// The version of the host link. Later versions only add commands, records and trailing fields.
pub const VERSION: u8 = 1;

/// With no command for this long, a node acts as on [`Command::Release`].
pub const LEASE: Micros = Micros::from_millis(3000);
/// With no command for this long after [`Command::SetBaud`], a node goes back to 115200 baud.
pub const BAUD_TRIAL: Micros = Micros::from_millis(500);
