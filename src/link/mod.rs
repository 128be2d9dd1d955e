//! Talking to a node: serial ports, a typed client, and the live ranging stream.
//!
//! Each layer uses only the one below it:
//!
//! | Layer | Job |
//! |---|---|
//! | [`Ranging`] | Rounds of ranges from a network whose nodes come and go |
//! | [`Client`] | Commands and events; puts the node back to work after a reset or a pulled cable |
//! | [`Transport`] | Bytes and a clock: a [`Serial`] port or a [`Simulated`] site |

mod client;
mod error;
mod event;
mod limit;
pub mod port;
mod ranging;
pub mod scan;
mod simulated;
mod time;
mod transport;
mod vendor;

pub use client::Client;
pub use error::{Error, Result};
pub use event::{Event, Frame, Losses, Notice, Peer, Round, Sent};
pub use limit::{Limit, Progress};
pub use port::Serial;
pub use ranging::{Plan, Ranging, Step, check_ranging};
pub use simulated::{Pace, Simulated};
pub use time::Time;
pub use transport::Transport;
pub use vendor::{Printed, VendorDemo};
