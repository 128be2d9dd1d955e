//! Rounds of ranging.
//!
//! The node at the host keeps the [`Schedule`]: it gives each asker its turn, so that only one exchange is on
//! the air at a time. A [`Round`] is one asker's exchanges with each peer. A remote asker runs its round as a
//! [`Service`] to that node, and reports back.

mod roster;
mod round;
mod schedule;
mod service;

pub use round::Round;
pub use schedule::Schedule;
pub use service::Service;

/// A round request gives the time to the next one in units of two to this power microseconds.
const NEXT_IN_SHIFT: u32 = 15;
