//! A register-level model of the NA5TR1.
//!
//! It follows the chip's documents and the vendor's driver, and shares no code with the `na5tr1` crate.
//! A [`Radio`] lives in an [`Air`](crate::air::Air), through which its pins are driven.

mod analogue;
mod clock;
mod control;
mod memory;
mod pins;
mod receiver;
mod registers;
mod rule;
mod spi;
mod timing;
mod transmitter;

use std::collections::VecDeque;
use std::time::Duration;

use rand::SeedableRng;
use rand_chacha::ChaCha8Rng;

pub use self::analogue::TestSignal;
pub(crate) use self::memory::HALF;
pub(crate) use self::receiver::Arrival;
pub use self::rule::Rule;
pub use self::spi::BitOrder;
pub(crate) use self::timing::Reply;
use self::{analogue::Analogue, clock::Clock, control::Events, memory::Memory, pins::Pin};
use self::{receiver::Receiver, registers::Registers, spi::Transfer, transmitter::Transmitter};
use crate::Time;
use crate::air::{Antenna, Emission};
use crate::time::micros;

/// From a start command, or the channel falling free, to the first chirp.
pub(crate) const LISTENING_GAP: Duration = micros(24);
/// From the end of a frame to its acknowledgement: 8 µs to turn round, and 3 µs inside the chips.
const ACK_GAP: Duration = micros(11);
const SHORTEST_RESET: Duration = micros(5);
const RESET_RECOVERY: Duration = micros(400);

// The bits that the transmit and receive commands share.
const STOP: u8 = 0x01;
const START: u8 = 0x02;

/// How one chip differs from the next. The default is an ideal chip.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub struct Quirks {
    /// How fast its crystals run, in parts per million.
    pub clock_ppm: f64,
    /// How much too long every range to or from it reads.
    pub delay_m: f64,
    /// Added to each count of the filter calibration.
    pub filter_offset: i8,
}

impl Quirks {
    pub(crate) fn clock_rate(&self) -> f64 {
        1.0 + self.clock_ppm / 1e6
    }
}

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

#[derive(Clone, Copy, PartialEq, Eq)]
enum Power {
    Off,
    InReset { since: Time },
    Awake,
    Asleep,
}

/// The things that a chip does after a delay; at most one of each is pending.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub(crate) enum Timer {
    Send,
    Ack,
    Tuning,
    Countdown,
    Wake,
}

/// What a chip asks of the air.
pub(crate) enum Request {
    Call(Timer, Time),
    Emit(Emission),
    Cut,
    Report(Rule),
}

/// One chip.
pub struct Radio {
    quirks: Quirks,
    random: ChaCha8Rng,
    power: Power,
    failure: Option<Failure>,
    /// When it has recovered from reset.
    ready_at: Time,
    crystal_started: Time,
    transfer: Transfer,
    selected_at: Time,
    order: BitOrder,
    registers: Registers,
    memory: Memory,
    events: Events,
    /// Registers 2A to 30 as they read.
    timing: [u8; 7],
    analogue: Analogue,
    transmitter: Transmitter,
    receiver: Receiver,
    clock: Clock,
    pins: [Pin; 4],
    timers: [Option<Time>; 5],
    requests: VecDeque<Request>,
}

impl Radio {
    pub(crate) fn new(quirks: Quirks, seed: u64) -> Self {
        let mut random = ChaCha8Rng::seed_from_u64(seed);
        Self {
            quirks,
            memory: Memory::spoiled(&mut random),
            random,
            power: Power::Awake,
            failure: None,
            ready_at: Time::ZERO + RESET_RECOVERY,
            crystal_started: Time::ZERO,
            transfer: Transfer::Deselected,
            selected_at: Time::ZERO,
            order: BitOrder::LsbFirst,
            registers: Registers::new(),
            events: Events::default(),
            timing: [0; 7],
            analogue: Analogue::default(),
            transmitter: Transmitter::default(),
            receiver: Receiver::default(),
            clock: Clock::new(quirks.clock_rate(), Time::ZERO),
            pins: [Pin::default(); 4],
            timers: [None; 5],
            requests: VecDeque::new(),
        }
    }

    /// How it differs from an ideal chip.
    pub fn quirks(&self) -> Quirks {
        self.quirks
    }

    /// The last value written to register 00 to 7F, strobe bits included, or else its reset value.
    pub fn register(&self, address: u8) -> u8 {
        self.registers.get(address & 0x7F)
    }

    /// The correlator's thresholds, once they are written.
    pub fn thresholds(&self) -> Option<[u8; 5]> {
        self.memory.thresholds
    }

    /// Whether the receiver is on.
    pub fn is_listening(&self) -> bool {
        self.receiver.on
    }

    /// Whether the chip is in either kind of power-down.
    pub fn is_asleep(&self) -> bool {
        self.power == Power::Asleep
    }

    /// How the chip has failed, if no reset has cured it since.
    pub fn failure(&self) -> Option<Failure> {
        self.failure
    }

    /// The test signal that it sends.
    pub fn test_signal(&self) -> Option<TestSignal> {
        self.analogue.test_signal
    }

    /// The level that it drives on digital pin 0 to 3; `None` for an input.
    pub fn pin_output(&self, pin: usize) -> Option<bool> {
        self.pins.get(pin)?.output()
    }

    pub(crate) fn set_reset(&mut self, held: bool, now: Time) {
        match (self.power, held) {
            (Power::Awake | Power::Asleep, true) => self.enter(Power::InReset { since: now }, now),
            (Power::InReset { since }, false) => {
                self.forbid(now < since + SHORTEST_RESET, Rule::ShortReset);
                self.enter(Power::Awake, now);
            }
            _ => {}
        }
    }

    pub(crate) fn set_powered(&mut self, powered: bool, now: Time) {
        if powered == (self.power == Power::Off) {
            self.enter(if powered { Power::Awake } else { Power::Off }, now);
        }
    }

    pub(crate) fn set_failure(&mut self, failure: Option<Failure>, now: Time) {
        match failure {
            Some(Failure::Stalled) => self.halt(),
            None if self.failure.is_none() => {}
            _ => self.enter(self.power, now),
        }
        self.failure = failure;
    }

    pub(crate) fn drive_pin(&mut self, pin: usize, level: Option<bool>, now: Time) {
        let alarm = self.pins.get_mut(pin).is_some_and(|pin| pin.drive(level));
        if alarm && self.is_asleep() && self.registers.has(registers::WAKE_ON_PIN) {
            self.wake(now);
        }
    }

    pub(crate) fn timer_due(&mut self, timer: Timer, antenna: Antenna) {
        // The air does not forget a timer that was cancelled or set again.
        if self.timers[timer as usize].take_if(|due| *due == antenna.now).is_none() || self.failure.is_some()
        {
            return;
        }
        match timer {
            Timer::Send => self.send_timer_due(antenna),
            Timer::Ack => self.emit_ack(antenna.now),
            Timer::Tuning => self.finish_tuning(),
            Timer::Countdown => self.events.timer = true,
            Timer::Wake => self.wake(antenna.now),
        }
    }

    pub(crate) fn next_request(&mut self) -> Option<Request> {
        self.requests.pop_front()
    }

    /// Loses all state.
    fn enter(&mut self, power: Power, now: Time) {
        self.power = if power == Power::Asleep { Power::Awake } else { power };
        self.failure.take_if(|failure| *failure != Failure::Dead);
        self.ready_at = now + RESET_RECOVERY;
        if self.transfer != Transfer::Deselected {
            self.transfer = Transfer::Ignored;
        }
        self.registers = Registers::new();
        self.clock = Clock::new(self.quirks.clock_rate(), now);
        self.pins.iter_mut().for_each(|pin| pin.configure(0));
        self.reset_baseband();
    }

    fn reset_baseband(&mut self) {
        self.halt();
        self.registers.reset_baseband();
        self.memory = Memory::spoiled(&mut self.random);
        self.events = Events::default();
        self.timing = [0; 7];
        self.transmitter = Transmitter::default();
        self.receiver = Receiver::default();
    }

    /// Ends whatever the chip is doing.
    fn halt(&mut self) {
        self.requests.push_back(Request::Cut);
        self.timers = [None; 5];
        self.analogue = Analogue::default();
        self.transmitter.halt();
        self.receiver.halt();
    }

    fn is_busy(&self) -> bool {
        self.receiver.on || self.receiver.is_acknowledging() || self.transmitter.is_sending()
    }

    fn call_at(&mut self, timer: Timer, at: Time) {
        self.timers[timer as usize] = Some(at);
        self.requests.push_back(Request::Call(timer, at));
    }

    fn cancel(&mut self, timer: Timer) {
        self.timers[timer as usize] = None;
    }

    fn is_set(&self, timer: Timer) -> bool {
        self.timers[timer as usize].is_some()
    }

    fn forbid(&mut self, broken: bool, rule: Rule) {
        if broken {
            self.report(rule);
        }
    }

    /// A driver cannot know the state of a chip that has failed, so it is not blamed then.
    fn report(&mut self, rule: Rule) {
        if self.failure.is_none() {
            self.requests.push_back(Request::Report(rule));
        }
    }
}
