//! Settings in the EEPROM, written a byte to a tick so that the node stays at work.

use na5tr1::Port;
use nanoloc_protocol::link::{Refusal, Reply};
use nanoloc_protocol::settings::{AREA, Stored};
use nanoloc_protocol::{Instant, Settings};

use crate::{App, Board};

pub struct Store {
    /// The slot being written or, when `next_byte` is `None`, the one in use.
    slot: Option<Stored>,
    next_byte: Option<u8>,
}

impl Store {
    pub const NEW: Self = Self { slot: None, next_byte: None };

    pub fn holds_settings(&self) -> bool {
        self.slot.is_some()
    }

    fn generation(&self) -> Option<u8> {
        self.slot.as_ref().map(Stored::generation)
    }

    pub fn begin(&mut self, settings: &Settings) {
        self.slot = Some(Stored::after(self.slot.as_ref(), *settings));
        self.next_byte = Some(0);
    }
}

impl<B: Board, P: Port> App<B, P> {
    #[inline(never)]
    pub(crate) fn load_settings(&mut self) {
        let area = &mut self.host.scratch[..AREA];
        (0..).zip(&mut *area).for_each(|(address, byte)| *byte = self.board.eeprom_read(address));
        self.store.slot = Stored::load(area);
        if let Some(stored) = &self.store.slot {
            self.settings = stored.settings;
        }
    }

    #[inline(always)]
    pub(crate) fn tick_store(&mut self, now: Instant) {
        if let Some(next_byte) = self.store.next_byte
            && self.board.eeprom_ready()
            && !self.write_a_byte(next_byte)
        {
            self.finish_store(now);
        }
    }

    /// Starts writing the next byte that differs, if one does.
    #[inline(never)]
    fn write_a_byte(&mut self, from: u8) -> bool {
        let Some(slot) = &self.store.slot else { return false };
        let (bytes, start) = (slot.bytes(), slot.address() as u16);
        for (index, &byte) in (0u8..).zip(&bytes).skip(from.into()) {
            let address = start + u16::from(index);
            if self.board.eeprom_read(address) != byte {
                self.board.eeprom_write(address, byte);
                self.store.next_byte = Some(index + 1);
                return true;
            }
        }
        false
    }

    /// The settings in force are always those that the next start would find.
    #[inline(never)]
    fn finish_store(&mut self, now: Instant) {
        let wanted = self.store.generation();
        self.store.next_byte = None;
        self.load_settings();
        self.adopt_settings(now);
        let kept = self.store.generation() == wanted;
        self.finish_command(if kept { Reply::Done } else { Reply::Refused { why: Refusal::StoreFailed } });
    }
}
