//! The event registers, behind the interrupt line. An event stays set until the host clears it.

use super::registers::{self as reg, Registers};

#[derive(Clone, Copy)]
pub enum Group {
    Tx,
    Rx,
    Timer,
    Oscillator,
}

#[derive(Default)]
pub struct Events([u8; 4]);

impl Events {
    pub fn get(&self, group: Group) -> u8 {
        self.0[group as usize]
    }

    pub fn raise(&mut self, group: Group, bits: u8) {
        self.0[group as usize] |= bits;
    }

    pub fn clear(&mut self, group: Group, bits: u8) {
        self.0[group as usize] &= !bits;
    }

    /// A bit for each [`Group`] that has a selected event. The timer has no mask.
    pub fn pending_groups(&self, registers: &Registers) -> u8 {
        let selected = |group, mask: u8| u8::from(self.get(group) & mask != 0) << group as u8;
        selected(Group::Tx, registers.get(reg::TX_EVENT_MASK))
            | selected(Group::Rx, registers.get(reg::RX_EVENT_MASK))
            | selected(Group::Timer, 0xFF)
            | selected(Group::Oscillator, registers.get(reg::LO_EVENT_MASK))
    }
}
