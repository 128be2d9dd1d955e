//! What the two protocol versions have in common: one trait, and their timeouts. It uses neither version.

use std::time::Duration;

use super::kind::Kind;
use super::wire_v2;
use crate::chip::{Memory, PAGE};
use crate::error::Error;
use crate::isp::Instruction;
use crate::port::Port;

/// How long each attempt at an exchange waits. The last allows the five seconds that the protocol does.
/// An exchange that moves a page gets its [`page_time`] on top.
pub const TIMEOUTS: [Duration; 6] = {
    let short = Duration::from_secs(1);
    [short, short, short, short, short, Duration::from_secs(5)]
};

/// A programmer that is gone should not hold up the report that says so.
pub const LEAVE_TIMEOUTS: &[Duration] = TIMEOUTS.split_at(3).0;

/// Silence for this long, once an answer has begun, means that the rest is lost.
pub const INTER_BYTE_TIMEOUT: Duration = Duration::from_millis(200);

/// What the chip needs for an erase, an EEPROM byte or a fuse.
pub const WRITE_TIME: Duration = Duration::from_millis(10);

/// What answers a probe.
pub enum Device {
    Programmer(Kind),
    Bootloader,
}

/// A programmer's setting, one byte each.
#[derive(Clone, Copy)]
pub enum Parameter {
    TargetVoltage,
    ReferenceVoltage,
    SckDuration,
}

/// One protocol version. Each method repeats an exchange that it can tell is damaged.
pub trait Protocol {
    fn kind(&self) -> Kind;

    /// The SCK duration for the fastest ISP clock that is at most `limit_hz`.
    fn sck_duration(&self, limit_hz: u32) -> u8;

    /// The ISP clock that an SCK duration gives.
    fn sck_hz(&self, duration: u8) -> u32;

    /// `None` if the programmer has no such setting.
    fn get(&mut self, parameter: Parameter) -> Result<Option<u8>, Error>;

    /// Returns whether the programmer took the value.
    fn set(&mut self, parameter: Parameter, value: u8) -> Result<bool, Error>;

    /// Returns `false` if the programmer can tell that no chip answers.
    fn enter(&mut self) -> Result<bool, Error>;

    fn leave(&mut self) -> Result<(), Error>;

    /// Reads a signature, fuse or lock byte.
    fn read_byte(&mut self, instruction: Instruction) -> Result<u8, Error>;

    fn write_fuse(&mut self, instruction: Instruction) -> Result<(), Error>;

    fn erase(&mut self) -> Result<(), Error>;

    /// Reads at most a page. Addresses are in bytes, here and below.
    fn read_block(&mut self, memory: Memory, address: usize, length: usize) -> Result<Vec<u8>, Error>;

    fn write_page(&mut self, address: usize, page: &[u8]) -> Result<(), Error>;

    fn write_eeprom_byte(&mut self, address: usize, value: u8) -> Result<(), Error>;
}

/// Both versions count flash in words and EEPROM in bytes.
pub fn wire_address(memory: Memory, address: usize) -> u16 {
    (if memory == Memory::Flash { address / 2 } else { address }) as u16
}

/// How long a page takes on the ISP cable: almost seven seconds at the slowest clock.
pub fn page_time(sck_hz: u32) -> Duration {
    const PERIODS_PER_BYTE: u64 = 32;
    Duration::from_secs(PERIODS_PER_BYTE * PAGE as u64) / sck_hz
}

/// Turns a refusal into `None`.
pub fn unless_refused<T>(outcome: Result<T, Error>) -> Result<Option<T>, Error> {
    match outcome {
        Err(Error::Refused { .. }) => Ok(None),
        other => other.map(Some),
    }
}

/// A programmer waits for ever for the rest of a command. Zeros complete the longest one, in a way that
/// makes both versions reject it.
pub fn end_unfinished_command(port: &mut dyn Port) -> Result<(), Error> {
    port.write(&[0; wire_v2::MAX_FRAME])?;
    port.pause(INTER_BYTE_TIMEOUT);
    port.drain().map(drop)
}
