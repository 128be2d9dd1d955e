//! The host's side of protocol version 1: the bytes of `wire_v1` over a [`Port`], with retries.
//!
//! Only an answer's first and last byte can be checked here. Damage between them is for the caller to
//! catch, by reading again.

use std::time::Duration;

use super::kind::Kind;
use super::protocol::*;
use super::wire_v1::*;
use crate::chip::Memory;
use crate::error::Error;
use crate::isp::{self, Instruction};
use crate::port::Port;

/// The ATmega128: its code and revision, four mode flags, the numbers of lock and fuse bytes, four poll
/// values, and the sizes of a page, the EEPROM and the flash.
const DEVICE: [u8; 21] =
    [SET_DEVICE, 0xB2, 0, 0, 1, 1, 1, 1, 3, 0xFF, 0xFF, 0xFF, 0xFF, 1, 0, 0x10, 0, 0, 2, 0, 0];
const DEVICE_EXTENDED: &[u8] = &[SET_DEVICE_EXTENDED, 5, 8, 0xD7, 0xA0, 1];
const DEVICE_EXTENDED_UP_TO_1_10: &[u8] = &[SET_DEVICE_EXTENDED, 4, 8, 0xD7, 0xA0];

/// One sync may be lost among queued ones, and another in ending a command that stray bytes began.
const SYNC_ATTEMPTS: usize = 3;

pub struct V1<'p> {
    port: &'p mut dyn Port,
    kind: Kind,
    page_time: Duration,
}

/// Finds out who, if anyone, speaks version 1.
pub fn probe(port: &mut dyn Port, timeout: Duration) -> Result<Option<Device>, Error> {
    if !synchronise(port, timeout)? {
        return Ok(None);
    }
    let mut previous = None;
    for timeout in TIMEOUTS {
        let name = attempt(port, &[IDENTIFY], STK500_NAME.len(), timeout)?;
        if previous.as_ref() != Some(&name) {
            port.drain()?;
            previous = Some(name);
            continue;
        }
        return Ok(match name.as_slice() {
            // An Arduino restarts into its bootloader when its port opens. Leaving starts its sketch.
            [IN_SYNC, OK] => attempt(port, &[LEAVE], 0, timeout).map(|_| Some(Device::Bootloader))?,
            [IN_SYNC, name @ .., OK] if name == STK500_NAME => Some(Device::Programmer(Kind::V1)),
            // Whatever else it is, it is asked no more than the sketch can do.
            [IN_SYNC, .., OK] | [UNKNOWN] => Some(Device::Programmer(Kind::ArduinoIsp)),
            _ => None,
        });
    }
    Ok(None)
}

/// Returns whether the next answer will belong to the next command. Only a lone, good answer to a sync
/// shows that: a sketch that has just started answers all that it has queued at once.
fn synchronise(port: &mut dyn Port, timeout: Duration) -> Result<bool, Error> {
    for _ in 0..SYNC_ATTEMPTS {
        let answer = attempt(port, &[SYNC], 0, timeout)?;
        if answer.is_empty() {
            break;
        }
        if !port.drain()? && answer == [IN_SYNC, OK] {
            return Ok(true);
        }
        // Whatever sends neither kind of answer is not worth a second wait.
        if !answer.iter().any(|byte| [IN_SYNC, NO_SYNC].contains(byte)) {
            break;
        }
    }
    Ok(false)
}

/// Sends a command whose answer has `length` bytes of data, and returns all that comes back.
fn attempt(port: &mut dyn Port, command: &[u8], length: usize, timeout: Duration) -> Result<Vec<u8>, Error> {
    port.write(&[command, &[END]].concat())?;
    let deadline = port.now() + timeout;
    let mut answer = Vec::new();
    while answer.len() < length + 2 && answer.first().is_none_or(|&first| first == IN_SYNC) {
        let bytes = port.read(if answer.is_empty() { timeout } else { INTER_BYTE_TIMEOUT }, deadline)?;
        if bytes.is_empty() {
            break;
        }
        answer.extend(bytes);
    }
    Ok(answer)
}

impl<'p> V1<'p> {
    /// Follows a successful [`probe`].
    pub fn new(port: &'p mut dyn Port, kind: Kind) -> Self {
        Self { port, kind, page_time: Duration::ZERO }
    }

    /// Returns the answer's `length` bytes of data. The command works at `address`, if one is given.
    fn exchange(
        &mut self,
        command: &[u8],
        length: usize,
        address: Option<u16>,
        timeouts: &[Duration],
    ) -> Result<Vec<u8>, Error> {
        let mut error = Error::NoAnswer;
        let transfer_time = address.map_or(Duration::ZERO, |_| self.page_time);
        for &timeout in timeouts {
            if let Some([low, high]) = address.map(u16::to_le_bytes) {
                self.request(&[LOAD_ADDRESS, low, high], 0)?;
            }
            // A refusal differs from success by one bit, so it is believed only when it persists.
            error = match *attempt(self.port, command, length, timeout + transfer_time)?.as_slice() {
                [IN_SYNC, ref data @ .., OK] if data.len() == length => return Ok(data.to_vec()),
                [status @ UNKNOWN] | [IN_SYNC, .., status @ (FAILED | NO_DEVICE)] => {
                    Error::Refused { command: command[0], status }
                }
                [] => end_unfinished_command(self.port).map(|()| Error::NoAnswer)?,
                _ => Error::NoAnswer,
            };
            self.resynchronise()?;
        }
        Err(error)
    }

    fn request(&mut self, command: &[u8], length: usize) -> Result<Vec<u8>, Error> {
        self.exchange(command, length, None, &TIMEOUTS)
    }

    /// Tries to reach a state in which the next answer belongs to the next command.
    fn resynchronise(&mut self) -> Result<(), Error> {
        self.port.drain()?;
        for _ in 0..2 {
            let in_sync = attempt(self.port, &[SYNC], 0, INTER_BYTE_TIMEOUT)? == [IN_SYNC, OK];
            if !self.port.drain()? && in_sync {
                break;
            }
        }
        Ok(())
    }

    fn parameter(&mut self, id: u8) -> Result<u8, Error> {
        Ok(self.request(&[GET_PARAMETER, id], 1)?[0])
    }

    fn instruct(&mut self, instruction: Instruction) -> Result<u8, Error> {
        Ok(self.request(&[&[INSTRUCTION][..], &instruction].concat(), 1)?[0])
    }

    fn instruct_and_wait(&mut self, instruction: Instruction) -> Result<(), Error> {
        self.instruct(instruction)?;
        self.port.pause(WRITE_TIME);
        Ok(())
    }

    /// The sketch has no settings, and loses sync when given one.
    fn id(&self, parameter: Parameter) -> Option<u8> {
        (self.kind == Kind::V1).then_some(match parameter {
            Parameter::TargetVoltage => TARGET_VOLTAGE,
            Parameter::ReferenceVoltage => REFERENCE_VOLTAGE,
            Parameter::SckDuration => SCK_DURATION,
        })
    }
}

fn block_command(command: u8, memory: Memory, length: usize) -> [u8; 4] {
    let [high, low] = (length as u16).to_be_bytes();
    [command, high, low, memory_code(memory)]
}

impl Protocol for V1<'_> {
    fn kind(&self) -> Kind {
        self.kind
    }

    fn sck_duration(&self, limit_hz: u32) -> u8 {
        SCK_BASE_HZ.div_ceil(limit_hz).try_into().unwrap_or(u8::MAX)
    }

    fn sck_hz(&self, duration: u8) -> u32 {
        SCK_BASE_HZ / u32::from(duration.max(1))
    }

    fn get(&mut self, parameter: Parameter) -> Result<Option<u8>, Error> {
        self.id(parameter).map_or(Ok(None), |id| unless_refused(self.parameter(id)))
    }

    fn set(&mut self, parameter: Parameter, value: u8) -> Result<bool, Error> {
        let Some(id) = self.id(parameter) else { return Ok(false) };
        if let Parameter::SckDuration = parameter {
            self.page_time = page_time(self.sck_hz(value));
        }
        Ok(unless_refused(self.request(&[SET_PARAMETER, id, value], 0))?.is_some())
    }

    fn enter(&mut self) -> Result<bool, Error> {
        let is_old = self.kind == Kind::V1
            && (self.parameter(FIRMWARE_MAJOR)?, self.parameter(FIRMWARE_MINOR)?) <= (1, 10);
        self.request(&DEVICE, 0)?;
        unless_refused(self.request(if is_old { DEVICE_EXTENDED_UP_TO_1_10 } else { DEVICE_EXTENDED }, 0))?;
        Ok(unless_refused(self.request(&[ENTER], 0))?.is_some())
    }

    fn leave(&mut self) -> Result<(), Error> {
        self.exchange(&[LEAVE], 0, None, LEAVE_TIMEOUTS).map(drop)
    }

    fn read_byte(&mut self, instruction: Instruction) -> Result<u8, Error> {
        self.instruct(instruction)
    }

    fn write_fuse(&mut self, instruction: Instruction) -> Result<(), Error> {
        self.instruct_and_wait(instruction)
    }

    fn erase(&mut self) -> Result<(), Error> {
        self.instruct_and_wait(isp::ERASE)
    }

    fn read_block(&mut self, memory: Memory, address: usize, length: usize) -> Result<Vec<u8>, Error> {
        // Programmers that call themselves "AVR ISP" may count EEPROM pages in words. Instructions are
        // slower, but cannot be misunderstood.
        if memory == Memory::Eeprom && self.kind == Kind::ArduinoIsp {
            let addresses = address..address + length;
            return addresses.map(|address| self.instruct(isp::at(isp::READ_EEPROM, address, 0))).collect();
        }
        let command = block_command(READ_PAGE, memory, length);
        self.exchange(&command, length, Some(wire_address(memory, address)), &TIMEOUTS)
    }

    fn write_page(&mut self, address: usize, page: &[u8]) -> Result<(), Error> {
        let command = [&block_command(WRITE_PAGE, Memory::Flash, page.len()), page].concat();
        self.exchange(&command, 0, Some(wire_address(Memory::Flash, address)), &TIMEOUTS).map(drop)
    }

    fn write_eeprom_byte(&mut self, address: usize, value: u8) -> Result<(), Error> {
        self.instruct_and_wait(isp::at(isp::WRITE_EEPROM, address, value))
    }
}
