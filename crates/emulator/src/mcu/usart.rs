//! USART1 and the cable to the host: ten bits for an 8N1 character, one byte of transmit buffer and two of
//! receive buffer, as on the chip.

use std::collections::VecDeque;

use super::atmega128::{CLOCK_HZ, Cycles};
use super::core::Core;

pub const UBRRH: u16 = 0x98;
pub const UBRRL: u16 = 0x99;
pub const UCSRB: u16 = 0x9A;
pub const UCSRA: u16 = 0x9B;
pub const UDR: u16 = 0x9C;
pub const UCSRC: u16 = 0x9D;
const RECEIVED_VECTOR: u32 = 30;
const EMPTY_VECTOR: u32 = 31;
pub const SENT_VECTOR: u32 = 32;

// The first three are flags in UCSRA and, at the same places, interrupt enables in UCSRB.
const RECEIVED: u8 = 1 << 7;
const SENT: u8 = 1 << 6;
const EMPTY: u8 = 1 << 5;
const FRAMING_ERROR: u8 = 1 << 4;
const OVERRUN: u8 = 1 << 3;
const DOUBLE_SPEED: u8 = 1 << 1;
const RECEIVER_ON: u8 = 1 << 4;
const TRANSMITTER_ON: u8 = 1 << 3;
const FORMAT_8N1: u8 = 0x06;

/// The two-byte buffer, and the shift register holding a third.
const RECEIVE_DEPTH: usize = 3;
/// How far the two ends' speeds may differ, in percent.
const SPEED_TOLERANCE: u64 = 4;
/// What either end reads when the speeds differ by more.
const GARBLED: u8 = 0;

/// The host's end of the serial line. It outlives resets.
#[derive(Default)]
pub struct Cable {
    /// The host's speed. With `None` it follows the board's.
    pub host_baud: Option<u32>,
    pub to_board: VecDeque<u8>,
    pub to_host: Vec<u8>,
    /// When the first byte of `to_board` has arrived in full.
    arrives_at: Option<Cycles>,
}

impl Cable {
    /// Loses whatever was on its way to the board.
    pub fn discard_input(&mut self) {
        self.to_board.clear();
        self.arrives_at = None;
    }
}

#[derive(Default)]
pub struct Usart {
    shifting: Option<(Cycles, u8)>,
    waiting: Option<u8>,
    sent: bool,
    /// Each byte with its error flags.
    received: VecDeque<(u8, u8)>,
}

impl Usart {
    pub fn new(core: &mut Core) -> Self {
        core.set(UCSRB, 0);
        core.set(UCSRC, FORMAT_8N1);
        let usart = Self::default();
        usart.show(core);
        usart
    }

    pub fn write(&mut self, core: &mut Core, address: u16, value: u8) {
        match address {
            UDR if core.get(UCSRB) & TRANSMITTER_ON == 0 => {}
            UDR if self.shifting.is_none() => self.shifting = Some((core.now() + character(core), value)),
            UDR => self.waiting = self.waiting.or(Some(value)),
            UCSRA => {
                self.sent &= value & SENT == 0;
                core.set(UCSRA, value & DOUBLE_SPEED);
            }
            _ => core.set(address, value),
        }
        if core.get(UCSRB) & RECEIVER_ON == 0 {
            self.received.clear();
        }
        self.show(core);
    }

    pub fn data_was_read(&mut self, core: &mut Core) {
        self.received.pop_front();
        self.show(core);
    }

    pub fn sent_vector_entered(&mut self, core: &mut Core) {
        self.sent = false;
        self.show(core);
    }

    pub fn next_event(&self, cable: &Cable) -> Cycles {
        let sent_at = self.shifting.map_or(Cycles::MAX, |(at, _)| at);
        sent_at.min(cable.arrives_at.unwrap_or(Cycles::MAX))
    }

    /// Moves both directions on to the core's time.
    pub fn advance(&mut self, core: &mut Core, cable: &mut Cable) {
        let now = core.now();
        let host_character = cable
            .host_baud
            .map_or(character(core), |baud| (10 * Cycles::from(CLOCK_HZ) / Cycles::from(baud.max(1))).max(1));
        let speeds_agree = host_character.abs_diff(10 * bit(core)) * 100 <= host_character * SPEED_TOLERANCE
            || cable.host_baud.is_none();

        if let Some((at, byte)) = self.shifting.take_if(|(at, _)| *at <= now) {
            cable.to_host.push(if speeds_agree { byte } else { GARBLED });
            self.shifting = self.waiting.take().map(|next| (at + character(core), next));
            self.sent |= self.shifting.is_none();
        }

        let arrived_at = cable.arrives_at.take_if(|at| *at <= now);
        if let Some(byte) = arrived_at.and_then(|_| cable.to_board.pop_front())
            && core.get(UCSRB) & RECEIVER_ON != 0
        {
            let (byte, mut errors) = if speeds_agree { (byte, 0) } else { (GARBLED, FRAMING_ERROR) };
            if self.received.len() == RECEIVE_DEPTH {
                self.received.pop_back();
                errors |= OVERRUN;
            }
            self.received.push_back((byte, errors));
        }
        if cable.arrives_at.is_none() && !cable.to_board.is_empty() {
            cable.arrives_at = Some(arrived_at.unwrap_or(now) + host_character);
        }
        self.show(core);
    }

    /// Puts the state where the program reads it.
    fn show(&self, core: &mut Core) {
        let mut status = core.get(UCSRA) & DOUBLE_SPEED;
        if let Some(&(byte, errors)) = self.received.front() {
            core.set(UDR, byte);
            status |= RECEIVED | errors;
        }
        status |= if self.sent { SENT } else { 0 } | if self.waiting.is_none() { EMPTY } else { 0 };
        core.set(UCSRA, status);
    }

    pub fn requests(core: &Core) -> u64 {
        let active = core.get(UCSRA) & core.get(UCSRB);
        u64::from(active & RECEIVED != 0) << RECEIVED_VECTOR
            | u64::from(active & EMPTY != 0) << EMPTY_VECTOR
            | u64::from(active & SENT != 0) << SENT_VECTOR
    }
}

fn bit(core: &Core) -> Cycles {
    let divisor = u16::from_le_bytes([core.get(UBRRL), core.get(UBRRH) & 0x0F]);
    (Cycles::from(divisor) + 1) * if core.get(UCSRA) & DOUBLE_SPEED == 0 { 16 } else { 8 }
}

fn character(core: &Core) -> Cycles {
    let format = core.get(UCSRC);
    let (data, parity, stop) = (5 + (format >> 1 & 3), format >> 5 & 1, 1 + (format >> 3 & 1));
    bit(core) * Cycles::from(1 + data + parity + stop)
}
