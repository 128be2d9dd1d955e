//! An STK500's firmware 1.x, and the ArduinoISP sketch, which differs from it in small ways. They reach the
//! chip through the [`IspHeader`].

use std::time::Duration;

use super::header::{Access, IspHeader, Wait};
use super::quirk::Quirk;
use crate::chip::{Memory, PAGE, Voltage};
use crate::isp;
use crate::stk500::wire_v1::*;

const ARDUINO_SCK_HZ: u32 = 166_667;
const SETTLE_MS: u8 = 25;

/// What goes between the start and the end of a good answer, or else the end.
type Outcome = Result<Vec<u8>, u8>;

#[derive(Clone, Debug)]
pub struct Firmware {
    is_arduino: bool,
    command: Vec<u8>,
    sck_duration: u8,
    address: usize,
}

impl Firmware {
    pub fn new(is_arduino: bool) -> Self {
        Self { is_arduino, command: Vec::new(), sck_duration: 8, address: 0 }
    }

    pub fn is_inside_command(&self) -> bool {
        !self.command.is_empty()
    }

    pub fn pending_command(&self) -> Option<u8> {
        self.command.first().copied()
    }

    pub fn take(&mut self, byte: u8, header: &mut IspHeader) -> Option<Vec<u8>> {
        if self.command.is_empty() && byte == END {
            return Some(vec![NO_SYNC]);
        }
        if self.command.len() < self.command_length() {
            self.command.push(byte);
            return None;
        }
        let command = std::mem::take(&mut self.command);
        if byte != END {
            return Some(vec![NO_SYNC]);
        }
        if let Some(bootloader) = &mut header.bootloader {
            return Some(
                [&[IN_SYNC], &bootloader.execute_v1(&command, &mut header.chip)[..], &[OK]].concat(),
            );
        }
        let sck_hz =
            if self.is_arduino { ARDUINO_SCK_HZ } else { SCK_BASE_HZ / u32::from(self.sck_duration) };
        header.apply_clock(sck_hz, command == [ENTER]);
        Some(match self.execute(&command, header) {
            Ok(data) => [&[IN_SYNC], data.as_slice(), &[OK]].concat(),
            Err(UNKNOWN) => vec![UNKNOWN],
            Err(status) => vec![IN_SYNC, status],
        })
    }

    /// The length without the end mark, as far as the bytes so far tell it.
    fn command_length(&self) -> usize {
        match *self.command.as_slice() {
            [SET_PARAMETER, ..] if self.is_arduino => 1,
            [SET_DEVICE_EXTENDED, ..] if self.is_arduino => 6,
            [GET_PARAMETER, ..] | [SET_DEVICE_EXTENDED] => 2,
            [SET_PARAMETER | LOAD_ADDRESS, ..] => 3,
            [SET_DEVICE, ..] => 21,
            [SET_DEVICE_EXTENDED, size, ..] => 1 + usize::from(size),
            [INSTRUCTION, ..] => 5,
            [WRITE_PAGE, high, low, ..] => 4 + usize::from(u16::from_be_bytes([high, low])).min(PAGE),
            [WRITE_PAGE | READ_PAGE, ..] => 4,
            _ => 1,
        }
    }

    fn execute(&mut self, command: &[u8], header: &mut IspHeader) -> Outcome {
        match *command {
            [SYNC] | [SET_DEVICE | SET_DEVICE_EXTENDED, ..] => {}
            [IDENTIFY] => return Ok(if self.is_arduino { ARDUINO_NAME } else { STK500_NAME }.to_vec()),
            [GET_PARAMETER, id] => return Ok(vec![self.parameter(id, header)]),
            [SET_PARAMETER, id, value] => self.set_parameter(id, value, header)?,
            [ENTER] => {
                header.chip.set_reset(true);
                header.wait_ms(SETTLE_MS);
                // The sketch never looks at the chip's echo.
                if header.transfer(isp::ENABLE)[2] != isp::ENABLE[1] && !self.is_arduino {
                    return Err(NO_DEVICE);
                }
            }
            [LEAVE] => header.chip.set_reset(false),
            [LOAD_ADDRESS, low, high] => self.address = u16::from_le_bytes([low, high]).into(),
            [INSTRUCTION, a, b, c, d] => return Ok(vec![header.transfer([a, b, c, d])[3]]),
            [READ_SIGNATURE] => {
                return Ok((0..3)
                    .map(|index| header.transfer(isp::at(isp::READ_SIGNATURE, index, 0))[3])
                    .collect());
            }
            [READ_PAGE, high, low, code] => {
                let length = usize::from(u16::from_be_bytes([high, low]));
                return Ok(header.read(self.access(code, length)?, length));
            }
            [WRITE_PAGE, _, _, code, ref bytes @ ..] => self.write(code, bytes, header)?,
            _ => return Err(UNKNOWN),
        }
        Ok(Vec::new())
    }

    fn parameter(&self, id: u8, header: &IspHeader) -> u8 {
        match id {
            HARDWARE_VERSION => 2,
            FIRMWARE_MAJOR => 1,
            FIRMWARE_MINOR => 18,
            _ if self.is_arduino => 0,
            TARGET_VOLTAGE => header.reading().0,
            REFERENCE_VOLTAGE => header.reference_voltage.0,
            SCK_DURATION => self.sck_duration,
            _ => 0,
        }
    }

    fn set_parameter(&mut self, id: u8, value: u8, header: &mut IspHeader) -> Result<(), u8> {
        let accepted = match id {
            TARGET_VOLTAGE => header.set_voltages(Voltage(value), header.reference_voltage),
            REFERENCE_VOLTAGE => header.set_voltages(header.target_voltage, Voltage(value)),
            SCK_DURATION if header.has(Quirk::FixedClock) => true,
            SCK_DURATION if value > 0 => {
                self.sck_duration = value;
                true
            }
            _ => false,
        };
        if accepted { Ok(()) } else { Err(FAILED) }
    }

    fn access(&self, code: u8, length: usize) -> Result<Access, u8> {
        let (memory, read_opcode, unit) = match code {
            _ if length > PAGE => return Err(FAILED),
            _ if code == memory_code(Memory::Flash) => (Memory::Flash, isp::READ_FLASH, 2),
            // The sketch counts the EEPROM in words too.
            _ if code == memory_code(Memory::Eeprom) => {
                (Memory::Eeprom, isp::READ_EEPROM, if self.is_arduino { 2 } else { 1 })
            }
            _ => return Err(FAILED),
        };
        Ok(Access { memory, start: self.address * unit, read_opcode })
    }

    fn write(&self, code: u8, bytes: &[u8], header: &mut IspHeader) -> Result<(), u8> {
        let access = self.access(code, bytes.len())?;
        let wait = |stk500_ms, arduino_ms| Wait {
            polls: !self.is_arduino,
            delay: Duration::from_millis(if self.is_arduino { arduino_ms } else { stk500_ms }),
        };
        let in_time = match access.memory {
            Memory::Flash => {
                header.load_page(access, isp::LOAD_PAGE, bytes);
                header.commit_page(access, isp::COMMIT_PAGE, bytes, wait(5, 30))
            }
            Memory::Eeprom => header.write_bytes(access, isp::WRITE_EEPROM, bytes, wait(10, 45)),
        };
        if in_time { Ok(()) } else { Err(FAILED) }
    }
}
