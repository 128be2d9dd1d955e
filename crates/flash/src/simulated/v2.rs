//! An STK500's firmware 2.x. It reaches the chip through the [`IspHeader`].

use std::time::Duration;

use super::header::{Access, IspHeader, Wait};
use super::quirk::Quirk;
use crate::chip::{Memory, Voltage};
use crate::stk500::wire_v2::*;

/// The oscillator's prescaler and divisor, and the card on the expansion header: avrdude reads them.
const OTHER_PARAMETERS: [(u8, u8); 3] = [(0x96, 1), (0x97, 0), (0x9A, 0xFF)];

/// What follows the status in a good answer, or else the status.
type Outcome = Result<Vec<u8>, u8>;

#[derive(Clone, Debug)]
pub struct Firmware {
    deframer: Deframer,
    sck_duration: u8,
    /// In words for flash, in bytes for EEPROM.
    address: usize,
}

impl Default for Firmware {
    fn default() -> Self {
        Self { deframer: Deframer::default(), sck_duration: 2, address: 0 }
    }
}

impl Firmware {
    pub fn is_inside_frame(&self) -> bool {
        self.deframer.is_inside_frame()
    }

    pub fn take(&mut self, byte: u8, header: &mut IspHeader) -> Option<Vec<u8>> {
        let Frame { sequence, body } = self.deframer.push(byte)?;
        let answer = match body.as_deref() {
            Some(&[command, ref arguments @ ..]) => match self.execute(command, arguments, header) {
                Ok(data) => [&[command, OK], data.as_slice()].concat(),
                Err(status) => vec![command, status],
            },
            _ => vec![DAMAGED, BAD_CHECKSUM],
        };
        Some(frame(sequence, &answer))
    }

    fn execute(&mut self, command: u8, arguments: &[u8], header: &mut IspHeader) -> Outcome {
        if let Some(bootloader) = &mut header.bootloader {
            return bootloader.execute_v2(command, arguments, &mut header.chip).ok_or(FAILED);
        }
        header.apply_clock(sck_hz(self.sck_duration), command == ENTER);
        match (command, arguments) {
            (SIGN_ON, []) => return Ok(b"\x08STK500_2".to_vec()),
            (GET_PARAMETER, &[id]) => return self.parameter(id, header).map(|value| vec![value]),
            (SET_PARAMETER, &[id, value]) => self.set_parameter(id, value, header)?,
            // Bit 31 asks for an instruction that this chip lacks.
            (LOAD_ADDRESS, &[0, 0, high, low]) => self.address = u16::from_be_bytes([high, low]).into(),
            (ENTER, &[_, settle, delay, attempts, _, expected, index @ 1..=4, a, b, c, d]) => {
                header.chip.set_reset(true);
                header.wait_ms(settle);
                let answered = (0..attempts).any(|_| {
                    header.wait_ms(delay);
                    header.transfer([a, b, c, d])[usize::from(index) - 1] == expected
                });
                succeeded(answered, FAILED)?;
            }
            (LEAVE, &[before, after]) => {
                header.wait_ms(before);
                header.chip.set_reset(false);
                header.wait_ms(after);
            }
            (ERASE, &[delay, _, a, b, c, d]) => {
                header.transfer([a, b, c, d]);
                header.wait_ms(delay);
            }
            (WRITE_FLASH, _) => self.write(Memory::Flash, arguments, header)?,
            (WRITE_EEPROM, _) => self.write(Memory::Eeprom, arguments, header)?,
            (READ_FLASH, _) => return self.read(Memory::Flash, arguments, header),
            (READ_EEPROM, _) => return self.read(Memory::Eeprom, arguments, header),
            (WRITE_FUSE | WRITE_LOCK, &[a, b, c, d]) => {
                header.transfer([a, b, c, d]);
                return Ok(vec![OK]);
            }
            (READ_FUSE | READ_LOCK | READ_SIGNATURE | READ_CALIBRATION, &[index @ 1..=4, a, b, c, d]) => {
                return Ok(vec![header.transfer([a, b, c, d])[usize::from(index) - 1], OK]);
            }
            (INSTRUCTION, &[4, 4, 0, a, b, c, d]) => {
                return Ok([header.transfer([a, b, c, d]).as_slice(), &[OK]].concat());
            }
            (SIGN_ON..=GET_PARAMETER | LOAD_ADDRESS | ENTER..=INSTRUCTION, _) => return Err(FAILED),
            _ => return Err(UNKNOWN),
        }
        Ok(Vec::new())
    }

    fn parameter(&self, id: u8, header: &IspHeader) -> Result<u8, u8> {
        match id {
            HARDWARE_VERSION | FIRMWARE_MAJOR => Ok(2),
            FIRMWARE_MINOR => Ok(10),
            TARGET_VOLTAGE => Ok(header.reading().0),
            REFERENCE_VOLTAGE => Ok(header.reference_voltage.0),
            SCK_DURATION => Ok(self.sck_duration),
            _ => OTHER_PARAMETERS.iter().find(|other| other.0 == id).map(|other| other.1).ok_or(FAILED),
        }
    }

    fn set_parameter(&mut self, id: u8, value: u8, header: &mut IspHeader) -> Result<(), u8> {
        let accepted = match id {
            TARGET_VOLTAGE => header.set_voltages(Voltage(value), header.reference_voltage),
            REFERENCE_VOLTAGE => header.set_voltages(header.target_voltage, Voltage(value)),
            SCK_DURATION if header.has(Quirk::FixedClock) => true,
            SCK_DURATION => {
                self.sck_duration = value;
                true
            }
            _ => id == RESET_POLARITY,
        };
        succeeded(accepted, FAILED)
    }

    /// Claims the next `length` bytes: the address advances by itself.
    fn advance(&mut self, memory: Memory, length: usize, read_opcode: u8) -> Access {
        let unit = if memory == Memory::Flash { 2 } else { 1 };
        let start = self.address * unit;
        self.address += length / unit;
        Access { memory, start, read_opcode }
    }

    fn read(&mut self, memory: Memory, arguments: &[u8], header: &mut IspHeader) -> Outcome {
        let &[high, low, opcode] = arguments else { return Err(FAILED) };
        let length = usize::from(u16::from_be_bytes([high, low]));
        succeeded(length + 3 <= MAX_BODY, FAILED)?;
        let mut data = header.read(self.advance(memory, length, opcode), length);
        data.push(OK);
        Ok(data)
    }

    fn write(&mut self, memory: Memory, arguments: &[u8], header: &mut IspHeader) -> Result<(), u8> {
        let &[high, low, mode, delay, load, commit, read, _, _, ref bytes @ ..] = arguments else {
            return Err(FAILED);
        };
        succeeded(usize::from(u16::from_be_bytes([high, low])) == bytes.len(), FAILED)?;
        let access = self.advance(memory, bytes.len(), read);
        let wait = |poll: u8| Wait { polls: mode & poll != 0, delay: Duration::from_millis(delay.into()) };
        let in_time = if mode & PAGED == 0 {
            header.write_bytes(access, load, bytes, wait(POLL_BYTE))
        } else {
            header.load_page(access, load, bytes);
            mode & COMMIT == 0 || header.commit_page(access, commit, bytes, wait(POLL_PAGE))
        };
        succeeded(in_time, TIMED_OUT)
    }
}

fn succeeded(success: bool, otherwise: u8) -> Result<(), u8> {
    if success { Ok(()) } else { Err(otherwise) }
}
