//! The host's side of protocol version 2: the frames of `wire_v2` over a [`Port`], with retries.

use std::time::Duration;

use super::kind::Kind;
use super::protocol::*;
use super::wire_v2::*;
use crate::chip::{ERASED, Memory, Voltage};
use crate::error::Error;
use crate::isp::{self, Instruction};
use crate::port::Port;

/// Timeout, pin settling and command delay in ms; attempts; byte delay; the echo, and which byte it is.
const ENTER_FIELDS: [u8; 7] = [200, 100, 25, 32, 0, isp::ENABLE[1], 3];
/// With no chip there, the programmer uses up all those attempts before it answers.
const ENTER_TIMEOUTS: [Duration; 4] = [Duration::from_secs(3); 4];

/// With a millisecond before and after.
const LEAVE_COMMAND: [u8; 3] = [LEAVE, 1, 1];

/// The delays cover `FF`, which cannot be polled.
const PAGE_DELAY_MS: u8 = 6;
const EEPROM_DELAY_MS: u8 = 12;

/// What came back for one command.
enum Reception {
    /// The answer's body after the command byte.
    Answer(Vec<u8>),
    Corrupt,
    Timeout,
}

pub struct V2<'p> {
    port: &'p mut dyn Port,
    sequence: u8,
    /// Where the programmer's address stands, if that is certain. It advances by itself, so a run of
    /// pages needs it loaded only once.
    position: Option<(Memory, usize)>,
    page_time: Duration,
}

/// Finds out who, if anyone, speaks version 2.
pub fn probe(port: &mut dyn Port, timeout: Duration) -> Result<Option<Device>, Error> {
    let mut v2 = V2::new(port);
    if !v2.signs_on(timeout)? {
        return Ok(None);
    }
    // Asked only once, since a bootloader may give way to its program at any moment.
    if let Reception::Answer(answer) = v2.attempt(&[GET_PARAMETER, TARGET_VOLTAGE], timeout)?
        && matches!(answer[..], [OK, tenths, ..] if Voltage(tenths).is_a_reading())
    {
        return Ok(Some(Device::Programmer(Kind::V2)));
    }
    // A bootloader signs on like a programmer, but has no supply to report. Told to leave, it starts its
    // chip's program and answers no more, while a programmer only releases the reset line.
    v2.attempt(&LEAVE_COMMAND, timeout)?;
    Ok(Some(if v2.signs_on(timeout)? { Device::Programmer(Kind::V2) } else { Device::Bootloader }))
}

/// A programmer cannot tell whether an erase or a fuse write worked, so only a bootloader says that one failed.
fn blame_bootloader(error: Error) -> Error {
    match error {
        Error::Refused { status: FAILED, .. } => Error::Bootloader,
        other => other,
    }
}

impl<'p> V2<'p> {
    pub fn new(port: &'p mut dyn Port) -> Self {
        Self { port, sequence: 0, position: None, page_time: Duration::ZERO }
    }

    /// Clones give all sorts of names, so any will do.
    fn signs_on(&mut self, timeout: Duration) -> Result<bool, Error> {
        let reception = self.attempt(&[SIGN_ON], timeout)?;
        Ok(matches!(reception, Reception::Answer(answer) if answer.first() == Some(&OK)))
    }

    fn attempt(&mut self, command: &[u8], timeout: Duration) -> Result<Reception, Error> {
        self.sequence = self.sequence.wrapping_add(1);
        self.port.write(&frame(self.sequence, command))?;
        let deadline = self.port.now() + timeout;
        let mut deframer = Deframer::default();
        let mut has_begun = false;
        loop {
            let bytes = self.port.read(if has_begun { INTER_BYTE_TIMEOUT } else { timeout }, deadline)?;
            if bytes.is_empty() {
                return Ok(if has_begun { Reception::Corrupt } else { Reception::Timeout });
            }
            for byte in bytes {
                has_begun = true;
                let Some(Frame { sequence, body }) = deframer.push(byte) else { continue };
                match body.as_deref() {
                    // A late answer to an earlier attempt.
                    Some(_) if sequence != self.sequence => has_begun = false,
                    Some([echo, rest @ ..]) if *echo == command[0] => {
                        return Ok(Reception::Answer(rest.to_vec()));
                    }
                    _ => return Ok(Reception::Corrupt),
                }
            }
        }
    }

    /// Returns the `length` bytes that follow a good status. `block` is the part of a memory, if any,
    /// that the command works on: its memory, address and length.
    fn exchange(
        &mut self,
        command: &[u8],
        length: usize,
        block: Option<(Memory, usize, usize)>,
        timeouts: &[Duration],
    ) -> Result<Vec<u8>, Error> {
        let mut refusal = None;
        let transfer_time = block.map_or(Duration::ZERO, |_| self.page_time);
        for &timeout in timeouts {
            if let Some((memory, address, _)) = block {
                self.seek(memory, address)?;
            }
            self.position = None;
            match self.attempt(command, timeout + transfer_time)? {
                Reception::Answer(answer) => match *answer.as_slice() {
                    [OK, ref data @ ..] if data.len() >= length => {
                        self.position = block.map(|(memory, address, length)| (memory, address + length));
                        return Ok(data[..length].to_vec());
                    }
                    [] | [OK | BAD_CHECKSUM, ..] => {}
                    [status, ..] if refusal == Some(status) => {
                        return Err(Error::Refused { command: command[0], status });
                    }
                    // The checksum lets one damaged frame in 256 through, so a refusal must come twice.
                    [status, ..] => refusal = Some(status),
                },
                Reception::Corrupt => _ = self.port.drain()?,
                Reception::Timeout => end_unfinished_command(self.port)?,
            }
        }
        Err(Error::NoAnswer)
    }

    fn request(&mut self, command: &[u8], length: usize) -> Result<Vec<u8>, Error> {
        self.exchange(command, length, None, &TIMEOUTS)
    }

    fn seek(&mut self, memory: Memory, address: usize) -> Result<(), Error> {
        if self.position != Some((memory, address)) {
            // Bit 31 stays clear, also above 64 KiB: it is for chips with more than 64 Ki words.
            let [high, low] = wire_address(memory, address).to_be_bytes();
            self.request(&[LOAD_ADDRESS, 0, 0, high, low], 0)?;
        }
        Ok(())
    }

    fn write(&mut self, memory: Memory, address: usize, bytes: &[u8]) -> Result<(), Error> {
        let [high, low] = (bytes.len() as u16).to_be_bytes();
        let (command, mode, delay, opcodes) = match memory {
            Memory::Flash => {
                let opcodes = [isp::LOAD_PAGE, isp::COMMIT_PAGE, isp::READ_FLASH];
                (WRITE_FLASH, COMMIT | POLL_PAGE | PAGED, PAGE_DELAY_MS, opcodes)
            }
            Memory::Eeprom => {
                (WRITE_EEPROM, COMMIT | POLL_BYTE, EEPROM_DELAY_MS, [isp::WRITE_EEPROM, 0, isp::READ_EEPROM])
            }
        };
        let command = [&[command, high, low, mode, delay][..], &opcodes, &[ERASED; 2], bytes].concat();
        self.exchange(&command, 0, Some((memory, address, bytes.len())), &TIMEOUTS).map(drop)
    }
}

fn id(parameter: Parameter) -> u8 {
    match parameter {
        Parameter::TargetVoltage => TARGET_VOLTAGE,
        Parameter::ReferenceVoltage => REFERENCE_VOLTAGE,
        Parameter::SckDuration => SCK_DURATION,
    }
}

impl Protocol for V2<'_> {
    fn kind(&self) -> Kind {
        Kind::V2
    }

    fn sck_duration(&self, limit_hz: u32) -> u8 {
        (0..254).find(|&duration| sck_hz(duration) <= limit_hz).unwrap_or(254)
    }

    fn sck_hz(&self, duration: u8) -> u32 {
        sck_hz(duration)
    }

    fn get(&mut self, parameter: Parameter) -> Result<Option<u8>, Error> {
        Ok(unless_refused(self.request(&[GET_PARAMETER, id(parameter)], 1))?.map(|value| value[0]))
    }

    fn set(&mut self, parameter: Parameter, value: u8) -> Result<bool, Error> {
        if let Parameter::SckDuration = parameter {
            self.page_time = page_time(sck_hz(value));
        }
        Ok(unless_refused(self.request(&[SET_PARAMETER, id(parameter), value], 0))?.is_some())
    }

    fn enter(&mut self) -> Result<bool, Error> {
        unless_refused(self.request(&[SET_PARAMETER, RESET_POLARITY, 1], 0))?;
        let command = [&[ENTER][..], &ENTER_FIELDS, &isp::ENABLE].concat();
        Ok(unless_refused(self.exchange(&command, 0, None, &ENTER_TIMEOUTS))?.is_some())
    }

    fn leave(&mut self) -> Result<(), Error> {
        self.exchange(&LEAVE_COMMAND, 0, None, LEAVE_TIMEOUTS).map(drop)
    }

    fn read_byte(&mut self, instruction: Instruction) -> Result<u8, Error> {
        let command = match instruction {
            [isp::READ_SIGNATURE, ..] => READ_SIGNATURE,
            isp::READ_LOCK => READ_LOCK,
            _ => READ_FUSE,
        };
        Ok(self.request(&[&[command, 4][..], &instruction].concat(), 1)?[0])
    }

    fn write_fuse(&mut self, instruction: Instruction) -> Result<(), Error> {
        self.request(&[&[WRITE_FUSE][..], &instruction].concat(), 0).map_err(blame_bootloader)?;
        self.port.pause(WRITE_TIME);
        Ok(())
    }

    fn erase(&mut self) -> Result<(), Error> {
        let command = [&[ERASE, WRITE_TIME.as_millis() as u8, 0][..], &isp::ERASE].concat();
        self.request(&command, 0).map(drop).map_err(blame_bootloader)
    }

    fn read_block(&mut self, memory: Memory, address: usize, length: usize) -> Result<Vec<u8>, Error> {
        let [high, low] = (length as u16).to_be_bytes();
        let command = match memory {
            Memory::Flash => [READ_FLASH, high, low, isp::READ_FLASH],
            Memory::Eeprom => [READ_EEPROM, high, low, isp::READ_EEPROM],
        };
        self.exchange(&command, length, Some((memory, address, length)), &TIMEOUTS)
    }

    fn write_page(&mut self, address: usize, page: &[u8]) -> Result<(), Error> {
        self.write(Memory::Flash, address, page)
    }

    fn write_eeprom_byte(&mut self, address: usize, value: u8) -> Result<(), Error> {
        self.write(Memory::Eeprom, address, &[value])
    }
}
