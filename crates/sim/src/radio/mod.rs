//! A register-level model of the NA5TR1.
//!
//! It follows the chip's documents and the vendor's driver, and shares no code with the `na5tr1` crate.
//! A [`Radio`] lives in an [`Air`](crate::air::Air), through which its pins are driven. It may use `phy`,
//! `time` and the names of the quirks. It never calls the air: it queues requests, which the air carries out.
//!
//! Inside, `chip` owns the `spi` port and the `baseband`. That owns the `transmitter`, the `receiver` and the
//! `timing` registers, which `mac` coordinates. What they all need is lent to them as `resources`.

mod analogue;
mod baseband;
pub(crate) mod chip;
mod clock;
mod events;
mod mac;
mod memory;
mod oscillator;
mod pins;
mod receiver;
mod registers;
mod requests;
mod resources;
mod rule;
mod spi;
mod timing;
pub(crate) mod tolerances;
mod transmitter;

pub use self::analogue::TestSignal;
pub use self::chip::{Failure, Radio};
pub(crate) use self::memory::HALF;
pub(crate) use self::requests::{Request, Timer};
pub use self::rule::Rule;
pub use self::spi::BitOrder;
pub use self::tolerances::Tolerances;
#[doc(hidden)]
#[allow(deprecated)]
pub use crate::compat::Quirks;
