//! The SPI port: framing and bit order. It turns bytes into accesses, and knows nothing of the registers.

use super::rule::Rule;
use crate::time::Time;

/// Which bit of a byte is shifted first.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum BitOrder {
    /// The chip's order after reset.
    LsbFirst,
    /// The usual order of other SPI devices.
    MsbFirst,
}

/// One data byte of a transfer.
pub struct Access {
    pub address: u8,
    /// `None` for a read.
    pub value: Option<u8>,
    /// Whether the transfer has other data bytes too.
    pub in_burst: bool,
}

/// A transfer is a command byte, an address and the data. The bytes come one at a time, with time passing
/// between them, so the port has to remember which is next.
#[derive(Clone, Copy, PartialEq, Eq)]
enum State {
    Deselected,
    /// Selected, but not listening.
    Ignoring,
    Command,
    Address {
        write: bool,
        count: u8,
    },
    Data {
        write: bool,
        address: u8,
        left: u8,
        in_burst: bool,
    },
}

pub struct SpiPort {
    state: State,
    selected_at: Time,
    order: BitOrder,
}

impl SpiPort {
    pub fn new() -> Self {
        Self { state: State::Deselected, selected_at: Time::ZERO, order: BitOrder::LsbFirst }
    }

    /// The bit order holds for the whole transfer, even for one that changes it.
    pub fn select(&mut self, order: BitOrder, now: Time) {
        if self.state == State::Deselected {
            *self = Self { state: State::Command, selected_at: now, order };
        }
    }

    pub fn deselect(&mut self) -> Result<(), Rule> {
        match std::mem::replace(&mut self.state, State::Deselected) {
            State::Address { .. } | State::Data { left: 1.., .. } => Err(Rule::WrongTransferLength),
            _ => Ok(()),
        }
    }

    /// When the chip was selected, if the next byte is a transfer's first.
    pub fn transfer_begins(&self) -> Option<Time> {
        (self.state == State::Command).then_some(self.selected_at)
    }

    pub fn ignore_transfer(&mut self) {
        if self.state != State::Deselected {
            self.state = State::Ignoring;
        }
    }

    /// A byte as it looks across the wire, to or from a host that shifts in `order`.
    pub fn across(&self, byte: u8, order: BitOrder) -> u8 {
        if order == self.order { byte } else { byte.reverse_bits() }
    }

    pub fn shift(&mut self, byte: u8) -> Result<Option<Access>, Rule> {
        match self.state {
            State::Deselected | State::Ignoring => {}
            State::Command => {
                let count = if byte & 0x7F == 0 { 128 } else { byte & 0x7F };
                self.state = State::Address { write: byte & 0x80 != 0, count };
            }
            State::Address { count, .. } if (byte & 0x7F) + count > 128 => return Err(Rule::TransferPastEnd),
            State::Address { write, count } => {
                self.state = State::Data { write, address: byte, left: count, in_burst: count > 1 }
            }
            State::Data { left: 0, .. } => return Err(Rule::WrongTransferLength),
            State::Data { write, address, left, in_burst } => {
                self.state =
                    State::Data { write, address: address.wrapping_add(1), left: left - 1, in_burst };
                return Ok(Some(Access { address, value: write.then_some(byte), in_burst }));
            }
        }
        Ok(None)
    }
}
