//! The ATmega128, as far as its ISP pins show it. It knows instructions and fuses, and no serial protocol.

use std::time::Duration;

use crate::chip::{ERASED, Memory, PAGE, Signature};
use crate::fuses::{Clock, Fuse, Fuses, SPIEN};
use crate::isp::{self, Instruction};

const PAGE_WRITE: Duration = Duration::from_micros(4500);
const FUSE_WRITE: Duration = Duration::from_micros(4500);
const EEPROM_WRITE: Duration = Duration::from_millis(9);
const ERASE: Duration = Duration::from_millis(9);

const READ_CALIBRATION: u8 = 0x38;
const CALIBRATION: u8 = 0xA8;
const WRITE_LOCK: [u8; 2] = [0xAC, 0xE0];

/// An ATmega128 on a board with a 7.3728 MHz crystal. By default it is blank, with [`Fuses::KIT`].
#[derive(Clone)]
pub struct VirtualChip {
    /// The program memory.
    pub flash: Box<[u8; Memory::Flash.size()]>,
    /// The EEPROM.
    pub eeprom: Box<[u8; Memory::Eeprom.size()]>,
    /// The fuse and lock bytes. A new clock takes effect at the next reset.
    pub fuses: Fuses,
    /// What the chip says that it is.
    pub signature: Signature,
    /// Whether the ISP cable is plugged in.
    pub connected: bool,
    /// The frequency of the board's crystal.
    pub crystal_hz: u32,
    /// A flash address that is worn out, and stays erased.
    pub worn_address: Option<usize>,
    /// The fuses as they were when reset was last asserted; `None` while the program runs.
    latched: Option<Fuses>,
    enabled: bool,
    page_buffer: [u8; PAGE],
    busy_until: Duration,
}

impl Default for VirtualChip {
    fn default() -> Self {
        Self {
            flash: erased(),
            eeprom: erased(),
            fuses: Fuses::KIT,
            signature: Signature::ATMEGA128,
            connected: true,
            crystal_hz: crate::chip::BOARD_HZ,
            worn_address: None,
            latched: None,
            enabled: false,
            page_buffer: [ERASED; PAGE],
            busy_until: Duration::ZERO,
        }
    }
}

fn erased<const N: usize>() -> Box<[u8; N]> {
    vec![ERASED; N].try_into().expect("the length is N")
}

impl std::fmt::Debug for VirtualChip {
    fn fmt(&self, f: &mut std::fmt::Formatter) -> std::fmt::Result {
        f.debug_struct("VirtualChip").field("fuses", &self.fuses).finish_non_exhaustive()
    }
}

impl VirtualChip {
    /// Whether the programmer holds the chip in reset. Its program starts afresh when this ends.
    pub fn is_in_reset(&self) -> bool {
        self.latched.is_some()
    }

    pub(super) fn set_reset(&mut self, held: bool) {
        self.latched = (held && self.connected).then_some(self.fuses);
        self.enabled = false;
        self.page_buffer.fill(ERASED);
    }

    /// Shifts one instruction in, ending at `now`, and returns the four bytes shifted out.
    pub(super) fn transfer(&mut self, now: Duration, sck_hz: u32, instruction: Instruction) -> [u8; 4] {
        if !self.connected {
            self.set_reset(false);
            return [0xFF; 4];
        }
        self.enabled = self.follows(sck_hz) && (self.enabled || instruction[..2] == isp::ENABLE[..2]);
        if !self.enabled {
            return [0; 4];
        }
        let value = if now < self.busy_until { Some(ERASED) } else { self.execute(now, instruction) };
        [0, instruction[0], instruction[1], value.unwrap_or(instruction[2])]
    }

    /// The chip samples SCK with its own clock, which must be more than four times as fast.
    fn follows(&self, sck_hz: u32) -> bool {
        let clock_hz =
            self.latched.filter(|fuses| fuses.allows_isp()).and_then(|fuses| match fuses.clock() {
                Clock::Crystal => Some(self.crystal_hz),
                Clock::External => None,
                other => other.hz_on_the_board(),
            });
        clock_hz.is_some_and(|clock_hz| sck_hz * 4 < clock_hz)
    }

    fn execute(&mut self, now: Duration, instruction: Instruction) -> Option<u8> {
        self.read(instruction).or_else(|| {
            self.busy_until = now + self.write(instruction).unwrap_or_default();
            None
        })
    }

    pub(super) fn read(&self, instruction: Instruction) -> Option<u8> {
        let readable = |byte| if self.fuses.blocks_reading() { ERASED } else { byte };
        let selects = |read: Instruction| read[..2] == instruction[..2];
        match instruction[0] {
            isp::READ_SIGNATURE => self.signature.0.get(usize::from(instruction[2] & 3)).copied(),
            READ_CALIBRATION => Some(CALIBRATION),
            isp::READ_EEPROM => Some(readable(self.eeprom[eeprom_address(instruction)])),
            opcode if opcode & !isp::HIGH_BYTE == isp::READ_FLASH => {
                Some(readable(self.flash[flash_address(instruction)]))
            }
            _ if selects(isp::READ_LOCK) => Some(self.fuses.lock()),
            _ => Fuse::ALL.into_iter().find(|&f| selects(isp::read_fuse(f))).map(|f| self.fuses.get(f)),
        }
    }

    /// Returns how long the chip is busy afterwards.
    fn write(&mut self, instruction: Instruction) -> Option<Duration> {
        let [opcode, selector, _, value] = instruction;
        if [opcode, selector] == isp::ERASE[..2] {
            self.flash.fill(ERASED);
            if !self.fuses.erase_keeps_eeprom() {
                self.eeprom.fill(ERASED);
            }
            self.fuses = self.fuses.with_lock(ERASED);
            return Some(ERASE);
        }
        if [opcode, selector] == WRITE_LOCK {
            self.fuses = self.fuses.with_lock(self.fuses.lock() & value);
            return Some(FUSE_WRITE);
        }
        match opcode {
            _ if self.fuses.blocks_writing() => None,
            isp::COMMIT_PAGE => {
                self.commit_page(flash_address(instruction) / PAGE * PAGE);
                Some(PAGE_WRITE)
            }
            isp::WRITE_EEPROM => {
                self.eeprom[eeprom_address(instruction)] = value;
                Some(EEPROM_WRITE)
            }
            _ if opcode & !isp::HIGH_BYTE == isp::LOAD_PAGE => {
                self.page_buffer[flash_address(instruction) % PAGE] = value;
                None
            }
            _ => {
                let fuse =
                    Fuse::ALL.into_iter().find(|&f| isp::write_fuse(f, 0)[..2] == [opcode, selector])?;
                // ISP cannot turn itself off.
                self.fuses = self.fuses.with(fuse, if fuse == Fuse::High { value & !SPIEN } else { value });
                Some(FUSE_WRITE)
            }
        }
    }

    /// Writing only clears bits; nothing but an erase sets them again.
    fn commit_page(&mut self, start: usize) {
        for (address, byte) in (start..).zip(std::mem::replace(&mut self.page_buffer, [ERASED; PAGE])) {
            if self.worn_address != Some(address) {
                self.flash[address] &= byte;
            }
        }
    }
}

fn flash_address([opcode, high, low, _]: Instruction) -> usize {
    usize::from(u16::from_be_bytes([high, low])) * 2 + usize::from(opcode & isp::HIGH_BYTE != 0)
}

fn eeprom_address([_, high, low, _]: Instruction) -> usize {
    usize::from(u16::from_be_bytes([high, low])) % Memory::Eeprom.size()
}
