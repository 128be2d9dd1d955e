//! All that runs on the baseband clock: what the registers from 10 up do, and the window into the RAM.

use super::analogue::{Filter, TestSignal};
use super::events::{Events, Group};
use super::mac::Mac;
use super::memory::RTC_VALUE;
use super::oscillator::{self, Oscillator};
use super::receiver::Receiver;
use super::registers::{self as reg, Registers};
use super::requests::Timer;
use super::resources::Resources;
use super::rule::Rule;
use super::timing::TimingRegisters;
use super::transmitter::Transmitter;
use crate::phy::Antenna;
use crate::time::{Time, micros};

/// The bit of the oscillator's event register that clears the timer.
const TIMER_EVENT: u8 = 0x80;

#[derive(Default)]
pub struct Baseband {
    transmitter: Transmitter,
    receiver: Receiver,
    timing: TimingRegisters,
    filter: Filter,
    test_signal: Option<TestSignal>,
}

impl Baseband {
    pub fn mac<'a>(&'a mut self, chip: &'a mut Resources) -> Mac<'a> {
        Mac::new(&mut self.transmitter, &mut self.receiver, &mut self.timing, chip)
    }

    pub fn is_listening(&self) -> bool {
        self.receiver.is_on()
    }

    pub fn is_busy(&self) -> bool {
        self.receiver.is_on() || self.receiver.is_acknowledging() || self.transmitter.is_sending()
    }

    pub fn test_signal(&self) -> Option<TestSignal> {
        self.test_signal
    }

    /// Ends whatever the chip is doing.
    pub fn halt(&mut self, chip: &mut Resources) {
        self.transmitter.stop(chip);
        self.receiver.halt();
        (self.filter, self.test_signal, chip.oscillator) = (Filter::default(), None, Oscillator::default());
        chip.requests.cut();
        chip.requests.cancel_all_timers();
    }

    /// Halts it, and puts its registers and events in their reset state. The RAM is kept.
    pub fn reset(&mut self, chip: &mut Resources) {
        self.halt(chip);
        *self = Self::default();
        chip.registers.reset_baseband();
        chip.events = Events::default();
    }

    pub fn timer_expired(&mut self, timer: Timer, chip: &mut Resources, antenna: &impl Antenna) {
        match timer {
            Timer::Send => self.mac(chip).send_timer_expired(antenna),
            Timer::Ack => self.mac(chip).emit_ack(antenna.now()),
            Timer::Sync => self.mac(chip).sync_word_found(),
            Timer::Tuning => chip.oscillator.finish_tuning(&mut chip.registers, &mut chip.events),
            Timer::Countdown => chip.events.raise(Group::Timer, TIMER_EVENT),
            Timer::Wake => {}
        }
    }

    pub fn read_register(&self, address: u8, chip: &mut Resources, antenna: &impl Antenna) -> u8 {
        let stored = chip.registers.get(address);
        match address {
            reg::TX_EVENTS => chip.events.get(Group::Tx),
            reg::RX_EVENTS => chip.events.get(Group::Rx),
            reg::LO_EVENTS => chip.events.get(Group::Oscillator),
            reg::LO_RX_CAPS..=reg::LO_CAPS_LAST | reg::LO_TARGET | reg::LO_TARGET_HIGH => stored,
            reg::AGC_GAIN => self.receiver.gain(chip, antenna),
            reg::FILTER => self.filter.count(chip, antenna.now()),
            reg::TIMING..=reg::TIMING_LAST => self.timing.read(address),
            reg::RX_STATUS => self.receiver.status(),
            reg::RETRIES => self.transmitter.retries(),
            reg::BUFFERS => stored & 1,
            reg::MAC_STATE => u8::from(self.receiver.is_acknowledging()) << 4,
            _ => 0,
        }
    }

    /// Acts on the new value of a register that held `before`.
    pub fn register_written(&mut self, address: u8, before: u8, chip: &mut Resources, now: Time) {
        let value = chip.registers.get(address);
        match address {
            reg::TX_EVENTS => chip.events.clear(Group::Tx, value),
            reg::RX_EVENTS => chip.events.clear(Group::Rx, value),
            reg::LO_EVENTS => {
                chip.events.clear(Group::Oscillator, value);
                if value & TIMER_EVENT != 0 {
                    chip.events.clear(Group::Timer, TIMER_EVENT);
                    chip.requests.cancel_timer(Timer::Countdown);
                }
            }
            reg::LO_TARGET_HIGH => {
                if self.is_busy() {
                    chip.requests.report(Rule::TuningWhileBusy);
                    self.receiver.abandon_frame();
                }
                chip.oscillator.start_tuning(&mut chip.registers, &mut chip.requests, now);
            }
            reg::FILTER => {
                self.filter.command(before, chip, now);
                self.update_test_signal(chip);
            }
            reg::TIMER_HIGH => {
                let count = chip.registers.wide(reg::TIMER, 2);
                chip.requests.report_if(count == 0, Rule::ForbiddenValue(reg::TIMER));
                chip.requests.set_timer(Timer::Countdown, now + micros(count));
            }
            reg::SEQUENCER => {
                if chip.registers.has(reg::SEQUENCER_REWIND) {
                    chip.memory.rewind_sequencer();
                }
                self.update_test_signal(chip);
            }
            reg::ANALOGUE => {
                chip.oscillator.check_supply(&chip.registers, &mut chip.requests);
                self.update_test_signal(chip);
            }
            reg::BUFFERS => {
                let swapped = (before ^ value) & 1 != 0;
                chip.requests.report_if(swapped && self.transmitter.is_sending(), Rule::SwapWhileSending);
            }
            reg::BACKOFF_SEED => self.transmitter.seed_backoff(value),
            reg::TX_COMMAND => self.mac(chip).transmit_command(value, now),
            reg::RX_COMMAND => self.mac(chip).receive_command(value, now),
            reg::RTC_COMMAND if chip.registers.has(reg::RTC_LOAD) || chip.registers.has(reg::RTC_CAPTURE) => {
                chip.requests.report_if(self.is_busy(), Rule::ClockWhileBusy);
                chip.clock.command(&chip.registers, &mut chip.memory, &mut chip.requests, now);
            }
            _ => {}
        }
    }

    /// Writes `value` through the window, or with `None` reads. An error ends the transfer.
    pub fn access_ram(
        &self,
        offset: usize,
        value: Option<u8>,
        chip: &mut Resources,
        now: Time,
    ) -> Result<Option<u8>, Rule> {
        let page = chip.registers.get(reg::PAGE);
        let in_clock_value = page == 0 && (RTC_VALUE..RTC_VALUE + 6).contains(&offset);
        chip.requests.report_if(in_clock_value && chip.clock.is_busy(now), Rule::ClockRushed);
        let Some(value) = value else { return Ok(chip.memory.read(page, offset)) };
        if page >> 4 == 2 && !sequencer_is_clocked(&chip.registers) {
            return Err(Rule::SequencerUnclocked);
        }
        let in_use = page == chip.tx_page() && self.transmitter.holds_byte(offset);
        chip.requests.report_if(in_use, Rule::BufferInUse);
        if chip.memory.write(page, offset, value) { Ok(None) } else { Err(Rule::NoSuchMemory(page)) }
    }

    fn update_test_signal(&mut self, chip: &mut Resources) {
        let selected = TestSignal::selected(&chip.registers);
        if selected == self.test_signal {
            return;
        }
        if std::mem::replace(&mut self.test_signal, selected).is_some() {
            chip.requests.cut();
        }
        if let Some(test_signal) = selected {
            chip.requests.report_if(self.is_busy(), Rule::TestSignalWhileBusy);
            test_signal.emit(chip);
        }
    }
}

/// At 22 MHz the sequencer runs from the crystal, and at 80 MHz from the divided oscillator.
fn sequencer_is_clocked(registers: &Registers) -> bool {
    registers.has(reg::SEQUENCER_CLOCK)
        && (registers.has(reg::NARROWBAND) || oscillator::is_forced_on(registers))
}
