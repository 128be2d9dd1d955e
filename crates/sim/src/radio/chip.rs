//! The chip as its pins show it: supply, reset, power-down, and the registers of the SPI block.

use std::time::Duration;

use nanoloc_formats::site::Chip;
use nanoloc_protocol::Quirk;
use rand::RngExt;

use super::analogue::TestSignal;
use super::baseband::Baseband;
use super::clock::Clock;
use super::mac::Mac;
use super::memory::Memory;
use super::oscillator::Direction;
use super::pins::Pin;
use super::registers::{self as reg, Registers};
use super::requests::{Request, Timer};
use super::resources::Resources;
use super::rule::Rule;
use super::spi::{Access, BitOrder, SpiPort};
use super::tolerances::Tolerances;
use crate::phy::{Antenna, FrameKind, Signal};
use crate::time::{Time, micros};

const SHORTEST_RESET: Duration = micros(5);
const RESET_RECOVERY: Duration = micros(400);
const CRYSTAL_SETTLING: Duration = micros(5000);
/// What the data line reads when the chip leaves it to the pull-up.
const FLOATING: u8 = 0xFF;

/// A way for a radio to stop working.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Failure {
    /// Its registers answer, but it neither sends, receives nor tunes, until its next reset.
    Stalled,
    /// It ignores SPI, so that every byte reads FF, until its next reset.
    Hung,
    /// It ignores SPI, and no reset helps.
    Dead,
}

/// The chip takes transfers only while it is awake. The other states differ in what ends them, and in
/// whether a transfer is the driver's fault.
#[derive(Clone, Copy, PartialEq, Eq)]
enum Power {
    Off,
    InReset {
        since: Time,
    },
    Awake,
    /// A reset pulse has come and had no effect, if `missed_reset`.
    Asleep {
        missed_reset: bool,
    },
}

/// One chip.
pub struct Radio {
    power: Power,
    failure: Option<Failure>,
    /// Whether the reset line is low. A chip with no supply or in power-down may not heed it.
    reset_held: bool,
    /// The last reset pulse was too short. That does no harm if a full one comes before any transfer.
    reset_was_short: bool,
    /// When it has recovered from reset.
    ready_at: Time,
    crystal_started: Time,
    spi: SpiPort,
    pins: [Pin; 4],
    baseband: Baseband,
    resources: Resources,
}

impl Radio {
    pub(crate) fn new(tolerances: Tolerances, seed: u64) -> Self {
        Self {
            power: Power::Awake,
            failure: None,
            reset_held: false,
            reset_was_short: false,
            ready_at: Time::ZERO + RESET_RECOVERY,
            crystal_started: Time::ZERO,
            spi: SpiPort::new(),
            pins: [Pin::default(); 4],
            baseband: Baseband::default(),
            resources: Resources::new(tolerances, seed),
        }
    }

    /// How it differs from an ideal chip.
    pub fn tolerances(&self) -> Tolerances {
        self.resources.tolerances
    }

    /// The last value written to register 00 to 7F, strobe bits included, or else its reset value.
    pub fn register(&self, address: u8) -> u8 {
        self.resources.registers.get(address & 0x7F)
    }

    /// The correlator's thresholds, once they are written.
    pub fn thresholds(&self) -> Option<[u8; 5]> {
        self.resources.memory.thresholds()
    }

    /// Whether the receiver is on.
    pub fn is_listening(&self) -> bool {
        self.baseband.is_listening()
    }

    /// Whether the chip is in either kind of power-down.
    pub fn is_asleep(&self) -> bool {
        matches!(self.power, Power::Asleep { .. })
    }

    /// How the chip has failed, if no reset has cured it since.
    pub fn failure(&self) -> Option<Failure> {
        self.failure
    }

    /// The test signal that it sends.
    pub fn test_signal(&self) -> Option<TestSignal> {
        self.baseband.test_signal()
    }

    /// The level that it drives on digital pin 0 to 3; `None` for an input.
    pub fn pin_output(&self, pin: usize) -> Option<bool> {
        self.pins.get(pin)?.output()
    }

    /// Whether the interrupt line, which the board pulls up, is low.
    pub fn interrupt_is_low(&self) -> bool {
        let Resources { registers, events, quirks, .. } = &self.resources;
        let asserted = events.pending_groups(registers) & registers.get(reg::INTERRUPTS) != 0;
        self.power == Power::Awake
            && !quirks.has(Quirk::IrqDead)
            && asserted != registers.has(reg::IRQ_ACTIVE_HIGH)
    }
}

/// What the air does to it.
impl Radio {
    pub(crate) fn set_quirks(&mut self, quirks: Chip) {
        self.resources.quirks = quirks;
    }

    pub(crate) fn set_reset(&mut self, held: bool, now: Time) {
        self.reset_held = held;
        match (self.power, held) {
            (Power::Asleep { .. }, true) if self.resources.quirks.has(Quirk::ResetDoesNotWake) => {
                self.power = Power::Asleep { missed_reset: true };
            }
            (Power::Awake | Power::Asleep { .. }, true) => self.restart(Power::InReset { since: now }, now),
            (Power::InReset { since }, false) => {
                self.restart(Power::Awake, now);
                self.reset_was_short = now < since + SHORTEST_RESET;
            }
            _ => {}
        }
    }

    pub(crate) fn set_powered(&mut self, powered: bool, now: Time) {
        if powered == (self.power == Power::Off) {
            self.restart(if powered { Power::Awake } else { Power::Off }, now);
        }
    }

    pub(crate) fn set_failure(&mut self, failure: Option<Failure>, now: Time) {
        match failure {
            Some(Failure::Stalled) => self.baseband.halt(&mut self.resources),
            None if self.failure.is_none() => {}
            _ => self.restart(self.power, now),
        }
        self.failure = failure;
    }

    pub(crate) fn drive_pin(&mut self, pin: usize, level: Option<bool>, now: Time) {
        let alarm = self.pins.get_mut(pin).is_some_and(|pin| pin.drive(level));
        if alarm && self.is_asleep() && self.resources.registers.has(reg::WAKE_ON_PIN) {
            self.wake(now);
        }
    }

    pub(crate) fn set_selected(&mut self, selected: bool, now: Time) {
        if selected {
            let msb_first = self.resources.registers.has(reg::MSB_FIRST);
            self.spi.select(if msb_first { BitOrder::MsbFirst } else { BitOrder::LsbFirst }, now);
        } else if let Err(rule) = self.spi.deselect() {
            self.resources.requests.report(rule);
        }
    }

    pub(crate) fn abandon_transfer(&mut self) {
        _ = self.spi.deselect();
    }

    pub(crate) fn exchange(&mut self, byte: u8, order: BitOrder, antenna: &impl Antenna) -> u8 {
        if self.spi.transfer_begins().is_some_and(|selected_at| !self.takes_transfer(selected_at)) {
            self.spi.ignore_transfer();
        }
        let access = self.spi.shift(self.spi.across(byte, order));
        let answer = access.and_then(|access| access.map_or(Ok(None), |access| self.access(access, antenna)));
        if let Err(rule) = answer {
            self.resources.requests.report(rule);
            self.spi.ignore_transfer();
        }
        self.spi.across(answer.ok().flatten().unwrap_or(FLOATING), order)
    }

    pub(crate) fn timer_due(&mut self, timer: Timer, antenna: &impl Antenna) {
        if !self.resources.requests.timer_expires(timer, antenna.now()) || self.failure.is_some() {
            return;
        }
        match timer {
            Timer::Wake => self.wake(antenna.now()),
            _ => self.baseband.timer_expired(timer, &mut self.resources, antenna),
        }
    }

    /// Whether the chip would receive a frame that begins now.
    pub(crate) fn would_lock_on(&mut self, sent: &Signal, kind: FrameKind, now: Time) -> bool {
        self.failure.is_none() && self.mac().would_lock_on(sent, kind, now)
    }

    pub(crate) fn receiver_signal(&mut self) -> Option<Signal> {
        self.resources.signal(Direction::Rx).ok()
    }

    /// Where frames go in and out.
    pub(crate) fn mac(&mut self) -> Mac<'_> {
        self.baseband.mac(&mut self.resources)
    }

    pub(crate) fn next_request(&mut self) -> Option<Request> {
        // A driver cannot know the state of a chip that has failed, so it is not blamed then.
        std::iter::from_fn(|| self.resources.requests.pop())
            .find(|request| self.failure.is_none() || !matches!(request, Request::Report(_)))
    }

    fn takes_transfer(&mut self, selected_at: Time) -> bool {
        if matches!(self.failure, Some(Failure::Hung | Failure::Dead)) {
            return false;
        }
        let requests = &mut self.resources.requests;
        requests.report_if(std::mem::take(&mut self.reset_was_short), Rule::ShortReset);
        match self.power {
            // A driver that has just reset the chip cannot know that it sleeps on.
            Power::Off | Power::Asleep { missed_reset: true } => {}
            Power::InReset { .. } => requests.report(Rule::TransferTooSoonAfterReset),
            Power::Asleep { .. } => requests.report(Rule::TransferWhileAsleep),
            Power::Awake => requests.report_if(selected_at < self.ready_at, Rule::TransferTooSoonAfterReset),
        }
        self.power == Power::Awake
    }

    /// Returns the byte that a read gives. An error ends the transfer.
    fn access(
        &mut self,
        Access { address, value, in_burst }: Access,
        antenna: &impl Antenna,
    ) -> Result<Option<u8>, Rule> {
        let registers = &self.resources.registers;
        let baseband_runs = clock_runs(registers) && !registers.has(reg::RADIO_RESET);
        if address >= reg::FIRST_BASEBAND && !baseband_runs {
            let harmless = value.is_some() && reg::SLICER_LEVELS.contains(&address);
            return if harmless { Ok(None) } else { Err(Rule::BasebandOff(address)) };
        }
        match (address.checked_sub(reg::WINDOW), value) {
            (Some(offset), _) => {
                self.baseband.access_ram(offset.into(), value, &mut self.resources, antenna.now())
            }
            (None, None) => {
                let value = self.read_register(address, antenna);
                Ok(Some(self.distort(value, address, in_burst)))
            }
            (None, Some(value)) => {
                self.write_register(address, value, antenna.now());
                Ok(None)
            }
        }
    }

    fn read_register(&mut self, address: u8, antenna: &impl Antenna) -> u8 {
        let Resources { registers, events, .. } = &self.resources;
        let stored = registers.get(address);
        match address {
            reg::VERSION => 5,
            reg::REVISION => 1,
            reg::SPI_SETUP => stored & 0x0F,
            // The supply is always above the threshold, whose scale is unknown.
            reg::BATTERY => stored & !1 | u8::from(registers.has(reg::BATTERY_MONITOR)),
            reg::PIN_SETTING => self.pins.iter().rev().fold(0, |bits, pin| bits << 1 | u8::from(pin.input())),
            reg::RESETS => stored & 0x06,
            reg::WAKE_UP | reg::CLOCKS | reg::PAGE => stored,
            reg::INTERRUPTS => stored & 0x0F | events.pending_groups(registers) << 4,
            reg::FIRST_BASEBAND.. => self.baseband.read_register(address, &mut self.resources, antenna),
            _ => 0,
        }
    }

    /// What the quirks make of a register's value on its way out.
    fn distort(&mut self, value: u8, address: u8, in_burst: bool) -> u8 {
        let Resources { quirks, random, .. } = &mut self.resources;
        match address {
            reg::VERSION | reg::REVISION if in_burst && quirks.has(Quirk::NoIdentityBurst) => {
                value ^ random.random_range(1..=u8::MAX)
            }
            _ if quirks.has(Quirk::UndefinedBitsSet) => value | reg::undefined_bits(address),
            _ => value,
        }
    }

    fn write_register(&mut self, address: u8, mut value: u8, now: Time) {
        let Resources { registers, clock, requests, quirks, .. } = &mut self.resources;
        // The vendor's handler writes back what it read from these two, so that is no violation.
        if quirks.has(Quirk::UndefinedBitsSet) && matches!(address, reg::TX_EVENTS | reg::RX_EVENTS) {
            value &= !reg::undefined_bits(address);
        }
        if let Some(rule) = registers.check_write(address, value) {
            requests.report(rule);
        }
        let (clock_ran, before) = (clock_runs(registers), registers.get(address));
        registers.set(address, value);
        match address {
            reg::WAKE_TIME_LATCH => {
                for index in (0..3).filter(|index| value & 2 << index != 0) {
                    clock.set_wake_byte(index, registers.get(reg::WAKE_TIME_BYTE));
                }
            }
            reg::PIN_LATCH => {
                for index in (0..4).filter(|index| value & 1 << index != 0) {
                    self.pins[index].configure(registers.get(reg::PIN_SETTING));
                }
            }
            reg::RESETS | reg::CLOCKS => {
                if address == reg::CLOCKS && before & 1 == 0 {
                    self.crystal_started = now;
                }
                self.clocks_changed(clock_ran, now);
            }
            reg::FIRST_BASEBAND.. => {
                self.baseband.register_written(address, before, &mut self.resources, now)
            }
            _ => {}
        }
    }

    fn clocks_changed(&mut self, clock_ran: bool, now: Time) {
        let chip = &mut self.resources;
        let resetting = chip.registers.has(reg::RADIO_RESET);
        if clock_runs(&chip.registers) {
            let settling = now < self.crystal_started + CRYSTAL_SETTLING;
            chip.requests.report_if(!clock_ran && settling, Rule::CrystalNotSettled);
            if resetting {
                self.baseband.reset(chip);
            }
        } else if clock_ran {
            // The vendor's start-up stops the clock with both resets held, whatever is going on.
            chip.requests.report_if(self.baseband.is_busy() && !resetting, Rule::PowerDownWhileBusy);
            self.baseband.halt(chip);
        }
        if self.resources.registers.has(reg::POWER_DOWN) {
            self.power_down(now);
        }
    }

    fn power_down(&mut self, now: Time) {
        let chip = &mut self.resources;
        chip.requests.report_if(self.baseband.is_busy(), Rule::PowerDownWhileBusy);
        self.baseband.halt(chip);
        self.power = Power::Asleep { missed_reset: false };
        if chip.registers.has(reg::WAKE_ON_RTC) {
            chip.requests.set_timer(Timer::Wake, chip.clock.next_wake(now));
        }
    }

    fn wake(&mut self, now: Time) {
        if self.reset_held {
            return self.restart(Power::InReset { since: now }, now);
        }
        let Resources { registers, requests, .. } = &mut self.resources;
        requests.cancel_timer(Timer::Wake);
        (self.power, self.crystal_started) = (Power::Awake, now);
        registers.clear(reg::POWER_DOWN);
        if !registers.has(reg::PAD_MODE) {
            let wake_up = registers.get(reg::WAKE_UP);
            *registers = Registers::new();
            registers.set(reg::WAKE_UP, wake_up);
            self.reset_baseband_and_ram();
        }
    }

    /// Loses all state.
    fn restart(&mut self, power: Power, now: Time) {
        self.power = if let Power::Asleep { .. } = power { Power::Awake } else { power };
        self.failure.take_if(|failure| *failure != Failure::Dead);
        (self.ready_at, self.reset_was_short) = (now + RESET_RECOVERY, false);
        self.spi.ignore_transfer();
        self.resources.registers = Registers::new();
        self.resources.clock = Clock::new(self.resources.tolerances.clock_rate(), now);
        self.pins.iter_mut().for_each(|pin| pin.configure(0));
        self.reset_baseband_and_ram();
    }

    /// Whether the RAM outlasts the reset line or a loss of supply is unknown, so here it does not.
    fn reset_baseband_and_ram(&mut self) {
        self.baseband.reset(&mut self.resources);
        self.resources.memory = Memory::uninitialised(&mut self.resources.random);
    }
}

fn clock_runs(registers: &Registers) -> bool {
    registers.has(reg::CRYSTAL) && registers.has(reg::BASEBAND_CLOCK) && !registers.has(reg::CLOCK_GATE_RESET)
}
