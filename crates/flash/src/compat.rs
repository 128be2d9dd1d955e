//! Names from release 0.1 that have successors. Nothing in this project uses them.

use crate::chip::Voltage;
use crate::error::Error;
// A type alias would not do: `use Step::Erase` needs the enum itself.
#[deprecated(note = "renamed to `FlashStep`")]
pub use crate::observer::FlashStep as Step;
use crate::port::Port;
use crate::stk500::{Probe, Stk500};

#[doc(hidden)]
impl<'p> Stk500<'p> {
    #[deprecated(note = "use `connect`, whose error says what the port did")]
    pub fn detect(port: &'p mut dyn Port, probe: Probe) -> Result<Self, Error> {
        Self::connect(port, probe).map_err(|error| match error {
            Error::NotDetected { .. } => Error::NoProgrammer,
            other => other,
        })
    }

    #[deprecated(note = "use `set_supply`, which returns the setting and the reading")]
    pub fn set_voltage(&mut self, voltage: Voltage) -> Result<(), Error> {
        self.set_supply(voltage).map(drop)
    }
}
