//! The parts that deal with other nodes and with the radio itself, ranging apart.
//!
//! They may use the driver and [`Outbox`], and know nothing of each other or of the host.

mod deafness;
mod discovery;
mod energy;
mod health;
mod lease;
mod outbox;
mod throughput;

pub use deafness::Deafness;
pub use discovery::Discovery;
pub use energy::EnergySurvey;
pub use health::RadioHealth;
pub use lease::RadioLease;
pub use outbox::{Delivery, Outbox, Purpose};
pub use throughput::{ThroughputCounter, ThroughputSender};
