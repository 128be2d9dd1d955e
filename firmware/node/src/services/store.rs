//! The settings, and their copy in the EEPROM. It uses only the board.
//!
//! A byte takes 8.5 ms to write, so one is written to a tick and the node stays at work.

use nanoloc_protocol::link::{Refusal, Reply};
use nanoloc_protocol::settings::{AREA, Stored};
use nanoloc_protocol::{Address, Role, Settings};

use crate::board::Board;

pub struct Store {
    settings: Settings,
    /// The slot being written or, when `next_byte` is `None`, the one in use.
    slot: Option<Stored>,
    next_byte: Option<u8>,
}

impl Store {
    pub const NEW: Self =
        Self { settings: Settings::new(Address([0; 6]), Role::Base), slot: None, next_byte: None };

    /// The settings in force, which are always those that the next start would find.
    #[inline(always)]
    pub fn settings(&self) -> &Settings {
        &self.settings
    }

    /// Whether they come from the EEPROM, and are not the defaults.
    pub fn holds_settings(&self) -> bool {
        self.slot.is_some()
    }

    #[inline(never)]
    pub fn load(&mut self, board: &mut impl Board, scratch: &mut [u8]) {
        let area = &mut scratch[..AREA];
        (0..).zip(&mut *area).for_each(|(address, byte)| *byte = board.eeprom_read(address));
        self.slot = Stored::load(area);
        if let Some(stored) = &self.slot {
            self.settings = stored.settings;
        }
    }

    pub fn begin_write(&mut self, settings: &Settings) -> Result<(), Refusal> {
        if settings.address.is_broadcast() {
            return Err(Refusal::Invalid);
        }
        self.slot = Some(Stored::after(self.slot.as_ref(), *settings));
        self.next_byte = Some(0);
        Ok(())
    }

    /// Writes on, and says whether the last byte is written, so that [`Self::finish_write`] is due.
    #[inline(always)]
    pub fn tick(&mut self, board: &mut impl Board) -> bool {
        self.next_byte.is_some_and(|from| board.eeprom_ready() && !self.write_a_byte(board, from))
    }

    /// Reads the settings back, and gives the reply to the command that wrote them.
    pub fn finish_write(&mut self, board: &mut impl Board, scratch: &mut [u8]) -> Reply {
        let wanted = self.generation();
        self.next_byte = None;
        self.load(board, scratch);
        if self.generation() == wanted { Reply::Done } else { Reply::Refused { why: Refusal::StoreFailed } }
    }

    fn generation(&self) -> Option<u8> {
        self.slot.as_ref().map(Stored::generation)
    }

    /// Starts writing the next byte that differs, if one does.
    #[inline(never)]
    fn write_a_byte(&mut self, board: &mut impl Board, from: u8) -> bool {
        let Some(slot) = &self.slot else { return false };
        let (bytes, start) = (slot.bytes(), slot.address() as u16);
        for (index, &byte) in (0u8..).zip(&bytes).skip(from.into()) {
            let address = start + u16::from(index);
            if board.eeprom_read(address) != byte {
                board.eeprom_write(address, byte);
                self.next_byte = Some(index + 1);
                return true;
            }
        }
        false
    }
}
