//! The parts of the chip that the SPI block, the transmitter and the receiver all work with.

use std::time::Duration;

use nanoloc_formats::site::Chip;
use rand::SeedableRng;
use rand_chacha::ChaCha8Rng;

use super::clock::Clock;
use super::events::Events;
use super::memory::Memory;
use super::oscillator::{Direction, Oscillator};
use super::registers::{self as reg, Registers};
use super::requests::Requests;
use super::rule::Rule;
use super::tolerances::Tolerances;
use crate::phy::{Mode, Signal};
use crate::time::Time;

/// It is lent to whichever part acts. Each member guards its own state.
pub struct Resources {
    pub tolerances: Tolerances,
    pub quirks: Chip,
    pub registers: Registers,
    pub memory: Memory,
    pub events: Events,
    pub oscillator: Oscillator,
    pub clock: Clock,
    pub requests: Requests,
    pub random: ChaCha8Rng,
}

impl Resources {
    pub fn new(tolerances: Tolerances, seed: u64) -> Self {
        let mut random = ChaCha8Rng::seed_from_u64(seed);
        Self {
            tolerances,
            quirks: Chip::default(),
            registers: Registers::new(),
            memory: Memory::uninitialised(&mut random),
            events: Events::default(),
            oscillator: Oscillator::default(),
            clock: Clock::new(tolerances.clock_rate(), Time::ZERO),
            requests: Requests::default(),
            random,
        }
    }

    /// What the chip sends, or listens for.
    pub fn signal(&mut self, direction: Direction) -> Result<Signal, Rule> {
        self.signal_in_band(direction, self.registers.has(reg::NARROWBAND))
    }

    pub fn signal_in_band(&mut self, direction: Direction, narrow: bool) -> Result<Signal, Rule> {
        let centre_mhz = self.oscillator.frequency_mhz(&self.registers, direction).ok_or(Rule::Untuned)?;
        let symbol = self.registers.get(reg::SYMBOL);
        let nanos = [2000, 1000, 500, 500, 32_000, 16_000, 8000, 4000][usize::from(symbol >> 4 & 7)];
        let mode = Mode { narrow, chirp_code: symbol & 7, symbol: Duration::from_nanos(nanos) };
        let from_ram = self.registers.has(reg::SEQUENCER_USE_RAM);
        Ok(Signal {
            mode,
            waveform: self.memory.waveform(mode, from_ram).ok_or(Rule::WrongWaveform)?,
            centre_mhz,
            sync_word: self.registers.wide(reg::SYNC_WORD, 8),
            fec: self.registers.has(reg::FEC),
            checksum_type: self.registers.get(reg::CODING) & 3,
        })
    }

    /// The page of RAM that is sent from.
    pub fn tx_page(&self) -> u8 {
        if self.registers.has(reg::BUFFER_SWAP) { 2 } else { 3 }
    }

    /// The page of RAM that is received into.
    pub fn rx_page(&self) -> u8 {
        self.tx_page() ^ 1
    }
}
