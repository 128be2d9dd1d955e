//! What the application needs from a board, besides its radio. It uses no other module.

use nanoloc_protocol::Instant;
use nanoloc_protocol::link::{Baud, ResetCause};

/// A board's clock, serial port, EEPROM and pins. No method may wait.
pub trait Board {
    /// A free-running microsecond counter.
    fn now(&mut self) -> Instant;

    /// Why the board last started.
    fn reset_cause(&self) -> ResetCause;

    /// The oldest received byte not yet read.
    fn serial_read(&mut self) -> Option<u8>;

    /// How many bytes the transmit queue can take. When it is empty, that is at least 240.
    fn serial_space(&mut self) -> usize;

    /// Queues bytes, no more than there is space for.
    fn serial_write(&mut self, bytes: &[u8]);

    /// Whether every queued byte has left the wire.
    fn serial_drained(&mut self) -> bool;

    /// Changes the speed of the serial port.
    fn set_baud(&mut self, baud: Baud);

    /// Whether the last EEPROM write is over.
    fn eeprom_ready(&mut self) -> bool;

    /// One byte of the EEPROM, which is ready.
    fn eeprom_read(&mut self, address: u16) -> u8;

    /// Starts writing one byte of the EEPROM, which is ready.
    fn eeprom_write(&mut self, address: u16, byte: u8);

    /// Lights these LEDs and no others; bit 0 is L1.
    fn set_leds(&mut self, lit: u8);

    /// The keys held down, not debounced; bit 0 is K1.
    fn keys(&mut self) -> u8;

    /// The levels of the eight pins among which the light sensor is.
    fn sensor_port_levels(&mut self) -> u8;

    /// Pulls these pins of that port low, and lets the others float. It never drives one high.
    fn sensor_port_pull_low(&mut self, pins: u8);

    /// Turns on the weak pull-ups of these pins, and of no others. A pin's is off while it is pulled low.
    /// A board whose sensor lines have resistors of their own may leave this out.
    fn sensor_port_pull_up(&mut self, _pins: u8) {}

    /// The byte at `offset` in [`TEXT`](crate::TEXT), which an AVR keeps in program memory.
    fn text_byte(&self, offset: usize) -> u8;
}
