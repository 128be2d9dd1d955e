//! The wires to the chip. It may use `tables`.

use embedded_hal::digital::{InputPin, OutputPin};
use embedded_hal::spi::{Operation, SpiDevice};

use crate::tables::Tables;

/// The SPI bus or a pin failed.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct BusError;

/// Everything that the driver needs from its surroundings. [`Wiring`] provides it from embedded-hal parts.
pub trait Port: Tables {
    /// One transfer: `header`, then `data`.
    fn write(&mut self, header: [u8; 2], data: &[u8]) -> Result<(), BusError>;

    /// One transfer: `header`, then reading `data`.
    fn read(&mut self, header: [u8; 2], data: &mut [u8]) -> Result<(), BusError>;

    /// Holds the chip in reset, or lets it go.
    fn set_reset(&mut self, held: bool) -> Result<(), BusError>;

    /// Whether the interrupt line is asserted.
    fn interrupt(&mut self) -> Result<bool, BusError>;
}

/// A chip on an embedded-hal bus.
#[derive(Debug)]
pub struct Wiring<S, R, I, T> {
    /// SPI mode 0, **least significant bit first**, with the chip select.
    pub spi: S,
    /// The reset line, active low.
    pub reset: R,
    /// The interrupt line, active low and open drain, so it needs a pull-up. Where it is not wired, give any pin
    /// with a steady level: the driver finds that it does not follow the chip, and polls.
    pub irq: I,
    /// The chirp tables; usually [`InMemory`](crate::tables::InMemory).
    pub tables: T,
}

impl<S, R, I, T: Tables> Tables for Wiring<S, R, I, T> {
    fn byte(&self, offset: usize) -> u8 {
        self.tables.byte(offset)
    }
}

impl<S: SpiDevice, R: OutputPin, I: InputPin, T: Tables> Port for Wiring<S, R, I, T> {
    #[inline(always)]
    fn write(&mut self, header: [u8; 2], data: &[u8]) -> Result<(), BusError> {
        self.spi.transaction(&mut [Operation::Write(&header), Operation::Write(data)]).map_err(|_| BusError)
    }

    #[inline(always)]
    fn read(&mut self, header: [u8; 2], data: &mut [u8]) -> Result<(), BusError> {
        self.spi.transaction(&mut [Operation::Write(&header), Operation::Read(data)]).map_err(|_| BusError)
    }

    fn set_reset(&mut self, held: bool) -> Result<(), BusError> {
        self.reset.set_state((!held).into()).map_err(|_| BusError)
    }

    #[inline(always)]
    fn interrupt(&mut self) -> Result<bool, BusError> {
        self.irq.is_low().map_err(|_| BusError)
    }
}
