//! What reading and writing each register does.

use std::time::Duration;

use super::registers as reg;
use super::{Power, Radio, Rule, Timer};
use crate::Time;
use crate::air::Antenna;
use crate::time::micros;

const CRYSTAL_SETTLING: Duration = micros(5000);
const TIMER_CLEAR: u8 = 0x80;

/// Events stay set until the host clears them.
#[derive(Default)]
pub struct Events {
    pub tx: u8,
    pub rx: u8,
    pub oscillator: u8,
    pub timer: bool,
}

impl Radio {
    pub(super) fn read_register(&mut self, address: u8, antenna: Antenna) -> u8 {
        let stored = self.registers.get(address);
        match address {
            reg::VERSION => 5,
            reg::REVISION => 1,
            reg::SPI_SETUP => stored & 0x0F,
            // The supply is always above the threshold, whose scale is unknown.
            reg::BATTERY => stored & !1 | u8::from(self.registers.has(reg::BATTERY_MONITOR)),
            reg::PIN_SETTING => self.pins.iter().rev().fold(0, |bits, pin| bits << 1 | u8::from(pin.input())),
            reg::RESETS => stored & 0x06,
            reg::WAKE_UP | reg::CLOCKS | reg::PAGE | reg::LO_TARGET | reg::LO_TARGET_HIGH => stored,
            _ if (reg::LO_RX_CAPS..reg::LO_TUNING).contains(&address) => stored,
            reg::INTERRUPTS => stored & 0x0F | self.pending_groups() << 4,
            reg::TX_EVENTS => self.events.tx,
            reg::RX_EVENTS => self.events.rx,
            reg::LO_EVENTS => self.events.oscillator,
            reg::AGC_GAIN => self.gain(antenna),
            reg::FILTER => self.filter_count(antenna.now),
            reg::TIMING..=reg::TIMING_LAST => self.timing[usize::from(address - reg::TIMING)],
            reg::RX_STATUS => self.receiver.status,
            reg::RETRIES => self.transmitter.retries,
            reg::BUFFERS => stored & 1,
            reg::MAC_STATE => u8::from(self.receiver.is_acknowledging()) << 4,
            _ => 0,
        }
    }

    pub(super) fn write_register(&mut self, address: u8, value: u8, now: Time) {
        if let Some(rule) = self.registers.check_write(address, value) {
            self.report(rule);
        }
        let clock_ran = self.clock_runs();
        let before = self.registers.get(address);
        self.registers.set(address, value);
        match address {
            reg::WAKE_TIME_LATCH => {
                for index in (0..3).filter(|index| value & 2 << index != 0) {
                    self.clock.wake_time[index] = self.registers.get(reg::WAKE_TIME_BYTE);
                }
            }
            reg::PIN_LATCH => {
                for index in (0..4).filter(|index| value & 1 << index != 0) {
                    self.pins[index].configure(self.registers.get(reg::PIN_SETTING));
                }
            }
            reg::RESETS | reg::CLOCKS => {
                if address == reg::CLOCKS && before & 1 == 0 {
                    self.crystal_started = now;
                }
                self.clocks_changed(clock_ran, now);
            }
            reg::TX_EVENTS => self.events.tx &= !value,
            reg::RX_EVENTS => self.events.rx &= !value,
            reg::LO_EVENTS => {
                self.events.oscillator &= !value;
                if value & TIMER_CLEAR != 0 {
                    self.events.timer = false;
                    self.cancel(Timer::Countdown);
                }
            }
            reg::LO_TARGET_HIGH => self.start_tuning(now),
            reg::FILTER => {
                self.filter_command(before, now);
                self.update_test_signal();
            }
            reg::TIMER_HIGH => {
                let count = self.registers.wide(reg::TIMER, 2);
                self.forbid(count == 0, Rule::ForbiddenValue(reg::TIMER));
                self.call_at(Timer::Countdown, now + micros(count));
            }
            reg::SEQUENCER => {
                if self.registers.has(reg::SEQUENCER_REWIND) {
                    self.memory.pointer = 0;
                }
                self.update_test_signal();
            }
            reg::ANALOGUE => {
                self.check_tuning_supply();
                self.update_test_signal();
            }
            reg::BUFFERS => {
                self.forbid(
                    (before ^ value) & 1 != 0 && self.transmitter.is_sending(),
                    Rule::SwapWhileSending,
                );
            }
            reg::BACKOFF_SEED => self.transmitter.backoff_state = value,
            reg::TX_COMMAND => self.transmit_command(value, now),
            reg::RX_COMMAND => self.receive_command(value, now),
            reg::RTC_COMMAND => self.clock_command(now),
            _ => {}
        }
    }

    fn clocks_changed(&mut self, clock_ran: bool, now: Time) {
        if self.clock_runs() {
            self.forbid(!clock_ran && now < self.crystal_started + CRYSTAL_SETTLING, Rule::CrystalNotSettled);
            if self.registers.has(reg::RADIO_RESET) {
                self.reset_baseband();
            }
        } else if clock_ran {
            // The vendor's start-up stops the clock with both resets held, whatever is going on.
            let sending = self.transmitter.is_sending() || self.receiver.is_acknowledging();
            let resetting = self.registers.has(reg::RADIO_RESET);
            self.forbid((sending || self.receiver.on) && !resetting, Rule::PowerDownWhileBusy);
            self.halt();
        }
        if self.registers.has(reg::POWER_DOWN) {
            self.power_down(now);
        }
    }

    fn clock_runs(&self) -> bool {
        self.registers.has(reg::CRYSTAL)
            && self.registers.has(reg::BASEBAND_CLOCK)
            && !self.registers.has(reg::CLOCK_GATE_RESET)
    }

    pub(super) fn baseband_runs(&self) -> bool {
        self.clock_runs() && !self.registers.has(reg::RADIO_RESET)
    }

    /// A bit each for sending, receiving, the timer and the oscillator.
    fn pending_groups(&self) -> u8 {
        let selected = |events: u8, mask| u8::from(events & self.registers.get(mask) != 0);
        selected(self.events.tx, reg::TX_EVENT_MASK)
            | selected(self.events.rx, reg::RX_EVENT_MASK) << 1
            | u8::from(self.events.timer) << 2
            | selected(self.events.oscillator, reg::LO_EVENT_MASK) << 3
    }

    /// Whether the interrupt line, which the board pulls up, is low.
    pub fn interrupt_is_low(&self) -> bool {
        let asserted = self.pending_groups() & self.registers.get(reg::INTERRUPTS) != 0;
        self.power == Power::Awake && asserted != self.registers.has(reg::IRQ_ACTIVE_HIGH)
    }
}
