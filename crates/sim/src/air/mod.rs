//! The air, and the radios in it.
//!
//! [`Air`] is driven by a host that owns the processors: it reports what each does to its radio's pins, with
//! the time, and lets time pass with [`Air::advance_to`]. Nothing here reads a clock.
//!
//! It may use `radio`, `phy` and `time`, and knows nothing of boards or firmware.

mod id;
mod medium;
mod propagation;
mod queue;
mod space;
mod transmission;

use std::collections::BTreeMap;

use nanoloc_formats::site::Chip;

pub use self::id::RadioId;
use self::medium::Medium;
use self::propagation::Propagation;
use self::queue::EventQueue;
pub use self::space::{Conditions, Point, Track, Wall};
pub use self::transmission::Sent;
use self::transmission::Stage;
use crate::phy::{Content, Emission};
pub use crate::phy::{Damage, Frame, FrameKind, Station};
use crate::radio::{BitOrder, Failure, Radio, Request, Rule, Timer, Tolerances};
use crate::time::Time;

/// A faulty driver breaks the same rule without end, and the first ones show the cause.
const MAX_VIOLATIONS_KEPT: usize = 1000;

/// A driver did something that the chip's documents forbid.
#[derive(Clone, Debug, PartialEq, Eq, thiserror::Error)]
#[error("at {at}: {rule}")]
pub struct Violation {
    /// Whose driver.
    pub radio: RadioId,
    /// When.
    pub at: Time,
    /// What it did.
    pub rule: Rule,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
enum Event {
    Timer(RadioId, Timer),
    Stage(u64, Stage),
    Injection(u64),
}

/// Radios that can hear each other.
///
/// Every method that takes a time first lets the air run up to it. One radio's times must not go backwards.
/// Those of different radios may: a host that runs its processors in turns of `q` shifts what a radio sees of
/// the others by at most `q`.
///
/// ```
/// use nanoloc_sim::air::{Air, Conditions, Track};
/// use nanoloc_sim::{Time, radio::Tolerances};
///
/// let mut air = Air::new(Conditions::default(), 1);
/// let radio = air.add_radio(Track::still([0.0; 3]), Tolerances::default());
/// let mut read_version = [0x01, 0x01, 0xFF];
/// air.transfer(radio, Time::from_nanos(1_000_000), &mut read_version);
/// assert_eq!(read_version[2], 5);
/// assert_eq!(air.take_violations(), []);
/// ```
pub struct Air {
    radios: Vec<Radio>,
    medium: Medium,
    propagation: Propagation,
    events: EventQueue<Event>,
    /// The frames still to be injected, by their number.
    injections: BTreeMap<u64, (RadioId, Frame)>,
    violations: Vec<Violation>,
    log: Option<Vec<Sent>>,
}

impl Air {
    /// An empty air. The same `seed` and the same calls give the same results.
    pub fn new(conditions: Conditions, seed: u64) -> Self {
        Self {
            radios: Vec::new(),
            medium: Medium::default(),
            propagation: Propagation::new(conditions, seed),
            events: EventQueue::new(),
            injections: BTreeMap::new(),
            violations: Vec::new(),
            log: None,
        }
    }

    /// Adds a radio that is powered and in its reset state.
    pub fn add_radio(&mut self, track: Track, tolerances: Tolerances) -> RadioId {
        self.radios.push(Radio::new(tolerances, self.propagation.add_radio(track)));
        RadioId(self.radios.len() - 1)
    }

    /// The radios, in the order in which they were added.
    pub fn radios(&self) -> impl Iterator<Item = RadioId> + use<> {
        (0..self.radios.len()).map(RadioId)
    }

    /// A look inside a radio.
    pub fn radio(&self, radio: RadioId) -> &Radio {
        &self.radios[radio.0]
    }

    /// Where a radio is at `time`.
    pub fn position(&self, radio: RadioId, time: Time) -> Point {
        self.propagation.position(radio, time)
    }

    /// Moves a radio.
    pub fn set_track(&mut self, radio: RadioId, track: Track) {
        self.propagation.set_track(radio, track);
    }

    /// Gives a radio the quirks of `chip`. It starts with none.
    pub fn set_chip(&mut self, radio: RadioId, chip: Chip) {
        self.radios[radio.0].set_quirks(chip);
    }

    /// The noise, loss and walls, to be changed.
    pub fn conditions_mut(&mut self) -> &mut Conditions {
        self.propagation.conditions_mut()
    }

    /// When something next happens by itself; until then no interrupt line changes unless a host acts.
    pub fn next_event(&self) -> Time {
        self.events.next_time()
    }

    /// Carries out everything that is due up to and including `time`.
    pub fn advance_to(&mut self, time: Time) {
        while let Some((now, event)) = self.events.pop_until(time) {
            match event {
                Event::Timer(radio, timer) => {
                    self.radios[radio.0]
                        .timer_due(timer, &self.medium.antenna(radio, &self.propagation, now));
                    self.serve(radio, now);
                }
                Event::Stage(number, stage) => self.reach_stage(number, stage, now),
                Event::Injection(number) => self.transmit_injected(number, now),
            }
        }
    }

    /// Drives the chip select: `true` pulls it low and begins a transfer.
    pub fn set_selected(&mut self, radio: RadioId, at: Time, selected: bool) {
        self.act(radio, at, |chip| chip.set_selected(selected, at));
    }

    /// Exchanges one SPI byte, complete at `at`, with a host that shifts in `order`.
    pub fn exchange(&mut self, radio: RadioId, at: Time, byte: u8, order: BitOrder) -> u8 {
        self.advance_to(at);
        let answer =
            self.radios[radio.0].exchange(byte, order, &self.medium.antenna(radio, &self.propagation, at));
        self.serve(radio, at);
        answer
    }

    /// A whole transfer that takes no time, least significant bit first. The answer replaces `bytes`.
    pub fn transfer(&mut self, radio: RadioId, at: Time, bytes: &mut [u8]) {
        self.set_selected(radio, at, true);
        for byte in bytes {
            *byte = self.exchange(radio, at, *byte, BitOrder::LsbFirst);
        }
        self.set_selected(radio, at, false);
    }

    /// Writes 1 to 128 bytes from `address` on, in one [`transfer`](Self::transfer).
    pub fn write(&mut self, radio: RadioId, at: Time, address: u8, bytes: &[u8]) {
        self.transfer(radio, at, &mut [&[bytes.len() as u8 | 0x80, address], bytes].concat());
    }

    /// Reads 1 to 128 bytes from `address` on, in one [`transfer`](Self::transfer).
    pub fn read(&mut self, radio: RadioId, at: Time, address: u8, bytes: &mut [u8]) {
        bytes.fill(0xFF);
        let mut transfer = [&[bytes.len() as u8 & 0x7F, address], &*bytes].concat();
        self.transfer(radio, at, &mut transfer);
        bytes.copy_from_slice(&transfer[2..]);
    }

    /// Lets go of the chip select because the processor was reset, which is no fault of its driver's.
    pub fn abandon_transfer(&mut self, radio: RadioId, at: Time) {
        self.act(radio, at, Radio::abandon_transfer);
    }

    /// Drives the reset line: `true` pulls it low.
    pub fn set_reset(&mut self, radio: RadioId, at: Time, held: bool) {
        self.act(radio, at, |chip| chip.set_reset(held, at));
    }

    /// Switches a radio's supply.
    pub fn set_powered(&mut self, radio: RadioId, at: Time, powered: bool) {
        self.act(radio, at, |chip| chip.set_powered(powered, at));
    }

    /// Drives digital pin 0 to 3 from outside, or lets it float.
    pub fn drive_pin(&mut self, radio: RadioId, at: Time, pin: usize, level: Option<bool>) {
        self.act(radio, at, |chip| chip.drive_pin(pin, level, at));
    }

    /// Makes a radio fail, or with `None` lets it work again, from its reset state.
    pub fn set_failure(&mut self, radio: RadioId, at: Time, failure: Option<Failure>) {
        self.act(radio, at, |chip| chip.set_failure(failure, at));
    }

    /// Puts `frame` on the air at `at`, at full power, from a metre above `near` and with whatever channel,
    /// sync word and coding that radio then has. Nothing is sent if it has none.
    pub fn inject(&mut self, near: RadioId, at: Time, mut frame: Frame) {
        frame.payload.truncate(Frame::MAX_PAYLOAD);
        let number = self.injections.last_key_value().map_or(0, |(last, _)| last + 1);
        self.injections.insert(number, (near, frame));
        self.events.push(at, Event::Injection(number));
    }

    /// The violations since the last call, oldest first.
    pub fn take_violations(&mut self) -> Vec<Violation> {
        std::mem::take(&mut self.violations)
    }

    /// The frames that ended since the last call. The first call starts the recording.
    pub fn take_frames(&mut self) -> Vec<Sent> {
        self.log.replace(Vec::new()).unwrap_or_default()
    }

    fn transmit_injected(&mut self, number: u64, now: Time) {
        let Some((near, frame)) = self.injections.remove(&number) else { return };
        let Some(signal) = self.radios[near.0].receiver_signal() else { return };
        let [x, y, z] = self.position(near, now);
        let emission = Emission { signal, power_dbm: 0.0, content: Content::Frame(frame) };
        self.transmit(None, [x, y, z + 1.0], emission, now);
    }

    fn act(&mut self, radio: RadioId, at: Time, action: impl FnOnce(&mut Radio)) {
        self.advance_to(at);
        action(&mut self.radios[radio.0]);
        self.serve(radio, at);
    }

    /// Carries out what a radio has asked for.
    fn serve(&mut self, radio: RadioId, now: Time) {
        while let Some(request) = self.radios[radio.0].next_request() {
            match request {
                Request::Call(timer, at) => self.events.push(at, Event::Timer(radio, timer)),
                Request::Emit(emission) => {
                    self.transmit(Some(radio), self.position(radio, now), emission, now)
                }
                Request::Cut => self.medium.cut(radio, now),
                Request::Report(rule) if self.violations.len() < MAX_VIOLATIONS_KEPT => {
                    self.violations.push(Violation { radio, at: now, rule });
                }
                Request::Report(_) => {}
            }
        }
    }

    fn transmit(&mut self, sender: Option<RadioId>, origin: Point, emission: Emission, now: Time) {
        let new = self.medium.begin((sender, origin), emission, &mut self.radios, &mut self.propagation, now);
        if let Some((at, stage)) = new.first_stage() {
            self.events.push(at, Event::Stage(new.number(), stage));
        }
    }

    fn reach_stage(&mut self, number: u64, stage: Stage, now: Time) {
        let Some(transmission) = self.medium.transmission(number) else { return };
        match (transmission.reach(stage, &mut self.radios, &mut self.propagation, now), &mut self.log) {
            (Some((at, next)), _) => self.events.push(at, Event::Stage(number, next)),
            (None, Some(log)) => log.extend(transmission.as_sent()),
            (None, None) => {}
        }
        for radio in transmission.radios().collect::<Vec<_>>() {
            self.serve(radio, now);
        }
    }
}
