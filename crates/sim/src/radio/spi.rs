//! The SPI port: framing, bit order and what may be reached when.

use super::memory::RTC_VALUE;
use super::registers as reg;
use super::{Failure, Power, Radio, Rule};
use crate::Time;
use crate::air::Antenna;

/// What the data line reads when the chip leaves it to the pull-up.
const FLOATING: u8 = 0xFF;

/// Which bit of a byte is shifted first.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum BitOrder {
    /// The chip's order after reset.
    LsbFirst,
    /// The usual order of other SPI devices.
    MsbFirst,
}

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Transfer {
    Deselected,
    /// Selected, but not listening.
    Ignored,
    Command,
    Address {
        write: bool,
        count: u8,
    },
    Data {
        write: bool,
        address: u8,
        left: u8,
    },
}

impl Radio {
    pub(crate) fn set_selected(&mut self, selected: bool, now: Time) {
        if selected == (self.transfer != Transfer::Deselected) {
            return;
        }
        if selected {
            self.transfer = Transfer::Command;
            self.selected_at = now;
            self.order =
                if self.registers.has(reg::MSB_FIRST) { BitOrder::MsbFirst } else { BitOrder::LsbFirst };
        } else {
            let cut_short =
                matches!(self.transfer, Transfer::Address { .. } | Transfer::Data { left: 1.., .. });
            self.forbid(cut_short, Rule::WrongTransferLength);
            self.transfer = Transfer::Deselected;
        }
    }

    pub(crate) fn abandon_transfer(&mut self) {
        self.transfer = Transfer::Deselected;
    }

    pub(crate) fn exchange(&mut self, byte: u8, order: BitOrder, antenna: Antenna) -> u8 {
        if order == self.order {
            self.shift(byte, antenna)
        } else {
            self.shift(byte.reverse_bits(), antenna).reverse_bits()
        }
    }

    fn shift(&mut self, byte: u8, antenna: Antenna) -> u8 {
        if self.transfer == Transfer::Command && !self.takes_transfer() {
            self.transfer = Transfer::Ignored;
        }
        match self.transfer {
            Transfer::Deselected | Transfer::Ignored => {}
            Transfer::Command => {
                let count = if byte & 0x7F == 0 { 128 } else { byte & 0x7F };
                self.transfer = Transfer::Address { write: byte & 0x80 != 0, count };
            }
            Transfer::Address { count, .. } if (byte & 0x7F) + count > 128 => {
                self.refuse(Rule::TransferPastEnd)
            }
            Transfer::Address { write, count } => {
                self.transfer = Transfer::Data { write, address: byte, left: count };
            }
            Transfer::Data { left: 0, .. } => self.refuse(Rule::WrongTransferLength),
            Transfer::Data { write, address, left } => {
                self.transfer = Transfer::Data { write, address: address.wrapping_add(1), left: left - 1 };
                return self.access(address, write.then_some(byte), antenna).unwrap_or(FLOATING);
            }
        }
        FLOATING
    }

    fn takes_transfer(&mut self) -> bool {
        if matches!(self.failure, Some(Failure::Hung | Failure::Dead)) {
            return false;
        }
        match self.power {
            Power::Off => {}
            Power::InReset { .. } => self.report(Rule::TransferTooSoonAfterReset),
            Power::Asleep => self.report(Rule::TransferWhileAsleep),
            Power::Awake => self.forbid(self.selected_at < self.ready_at, Rule::TransferTooSoonAfterReset),
        }
        self.power == Power::Awake
    }

    fn refuse(&mut self, rule: Rule) {
        self.report(rule);
        self.transfer = Transfer::Ignored;
    }

    /// Writes `value`, or with `None` reads.
    fn access(&mut self, address: u8, value: Option<u8>, antenna: Antenna) -> Option<u8> {
        if address >= reg::FIRST_BASEBAND && !self.baseband_runs() {
            if value.is_none() || !reg::SLICER_LEVELS.contains(&address) {
                self.refuse(Rule::BasebandOff(address));
            }
            return None;
        }
        match (address.checked_sub(reg::WINDOW), value) {
            (Some(offset), _) => self.access_window(usize::from(offset), value, antenna.now),
            (None, None) => Some(self.read_register(address, antenna)),
            (None, Some(value)) => {
                self.write_register(address, value, antenna.now);
                None
            }
        }
    }

    fn access_window(&mut self, offset: usize, value: Option<u8>, now: Time) -> Option<u8> {
        let page = self.registers.get(reg::PAGE);
        let in_clock_value = page == 0 && (RTC_VALUE..RTC_VALUE + 6).contains(&offset);
        self.forbid(in_clock_value && now < self.clock.busy_until, Rule::ClockRushed);
        let Some(value) = value else {
            // The tables cannot be read back.
            return self.memory.pages.get(usize::from(page)).map(|bytes| bytes[offset]);
        };
        if page >> 4 == 2 && !self.sequencer_is_clocked() {
            self.refuse(Rule::SequencerUnclocked);
        } else if !self.memory.write(page, offset, value) {
            self.refuse(Rule::NoSuchMemory(page));
        }
        self.forbid(usize::from(page) == self.tx_page() && self.holds_tx_byte(offset), Rule::BufferInUse);
        None
    }

    /// At 22 MHz the sequencer runs from the crystal, and at 80 MHz from the divided oscillator.
    fn sequencer_is_clocked(&self) -> bool {
        self.registers.has(reg::SEQUENCER_CLOCK)
            && (self.registers.has(reg::NARROWBAND) || self.oscillator_is_forced_on())
    }
}
