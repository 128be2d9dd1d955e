//! The board's own services: stored settings, LEDs and keys, the light sensor, and the roles that need no host.
//!
//! They may use the board, and `air`'s outbox.

mod panel;
mod sensor;
mod standalone;
mod store;
mod uptime;

pub use panel::{Indication, Panel};
pub use sensor::Sensor;
pub use standalone::Standalone;
pub use store::Store;
pub use uptime::Uptime;
