//! The clock, channel energy, power-down and test signals. It may use `setup` and `pins`.
//!
//! All need the receiver stopped, so a request waits for a quiet moment and is carried out by polls.

use super::event::Event;
use super::pins::{self, DigitalPin};
use super::setup;
use crate::chip::Chip;
use crate::config::Config;
use crate::frame::ClockTicks;
use crate::port::Port;
use crate::registers::{
    Analog, Baseband, CarrierTest, ClockCommand, Clocks, Coding, Filter, GainFreeze, GainNow, GainOffset,
    GainPreset, Page, PinSetup, PulseDelay, Resets, RxCommand, RxEvents, SYNC_WORD, Sequencer, WakeSetup,
    WakeTimeByte, WakeTimeLatch, header,
};
use crate::time::Micros;

/// The vendor's wait for either clock command; the datasheet's are 31 and 62 µs.
const CLOCK_TIME: Micros = Micros(130);
/// One unit of the wake-up time, 1/128 s, rounded down.
const WAKE_UNIT: Micros = Micros(7812);
/// The same with 1000 ppm to spare, as the chip's clock and the caller's have different crystals.
const LONGEST_WAKE_UNIT: Micros = Micros(7821);
/// For the chip's own start, which the shortest wake-up pulse puts at a quarter of this.
const WAKE_TIME: Micros = Micros::from_millis(1);

/// The receiver's gain, 0 to 63, which is lower for a stronger signal. No conversion to dBm is known.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub struct Gain(pub u8);

impl Gain {
    /// Whether the vendor's driver would call the channel busy.
    pub const fn is_busy(self) -> bool {
        self.0 < 16
    }
}

/// How deeply the chip sleeps. It is restarted after either.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum PowerDown {
    /// About 2 µA.
    Full,
    /// About 75 µA, with its outputs floating.
    Pad,
}

/// What ends a power-down.
///
/// [`restart`](crate::Radio::restart) tries to end any with the reset line, but the chip's documents do not say
/// that this wakes it.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Wake {
    /// Nothing that is documented.
    Never,
    /// The chip's clock, after this long (at most 30 minutes), rounded up to 1/128 s. The chip then pulses its
    /// output for resetting the host, and the driver restarts it.
    After(Micros),
    /// A rising edge on a pin, with the same pulse. This uses pad mode, and the caller restarts the chip.
    OnPin(DigitalPin),
}

/// A signal for measurements, sent without pause.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum TestSignal {
    /// Chirps.
    Chirps,
    /// An unmodulated carrier.
    Carrier,
}

#[derive(Clone, Copy)]
pub enum Request {
    ReadClock,
    SetClock(ClockTicks),
    Energy,
    PowerDown(PowerDown, Wake),
    Test(TestSignal),
}

/// What follows a step of a service.
pub enum Progress {
    /// Another, after at least this long.
    After(Micros),
    /// The chip is as it was before.
    Done(Option<Event>),
    /// The chip sleeps or sends a test signal. It is restarted after this long, or only when the caller says.
    Parked(Option<Micros>),
    /// It sleeps, and its clock will have woken it after this long.
    Sleeping(Micros),
}

pub struct Services {
    request: Option<Request>,
    steps_taken: u8,
    clock: ClockTicks,
    gain: Gain,
}

impl Services {
    pub const NONE: Self = Self { request: None, steps_taken: 0, clock: ClockTicks([0; 6]), gain: Gain(0) };

    pub fn clock(&self) -> ClockTicks {
        self.clock
    }

    pub fn gain(&self) -> Gain {
        self.gain
    }

    pub fn is_wanted(&self) -> bool {
        self.request.is_some()
    }

    pub fn request(&mut self, request: Request) {
        (self.request, self.steps_taken) = (Some(request), 0);
    }

    pub fn cancel(&mut self) {
        self.request = None;
    }

    /// Takes the next step of the service that is wanted.
    pub fn step(&mut self, chip: &mut Chip<impl Port>, config: &Config, filter_setting: u8) -> Progress {
        let Some(request) = self.request else { return Progress::Done(None) };
        let progress = match (request, self.steps_taken) {
            (Request::ReadClock | Request::PowerDown(_, Wake::After(_)), 0) => {
                chip.write(ClockCommand::CAPTURE);
                Progress::After(CLOCK_TIME)
            }
            (Request::ReadClock, _) => {
                self.fetch_clock(chip);
                Progress::Done(Some(Event::Clock))
            }
            (Request::PowerDown(depth, Wake::After(time)), _) => {
                self.fetch_clock(chip);
                Progress::Sleeping(sleep_for(chip, depth, self.clock, time))
            }
            (Request::PowerDown(depth, Wake::Never), _) => {
                sleep(chip, depth, WakeSetup(0));
                Progress::Parked(None)
            }
            (Request::PowerDown(_, Wake::OnPin(pin)), _) => {
                sleep_until_edge(chip, pin);
                Progress::Parked(None)
            }
            (Request::SetClock(time), 0) => {
                chip.select(Page::HEADER);
                chip.write_block(header::CLOCK_TO_LOAD, &time.0);
                chip.write(ClockCommand::LOAD);
                Progress::After(CLOCK_TIME)
            }
            (Request::SetClock(_), _) => Progress::Done(None),
            (Request::Energy, 0) => {
                begin_energy(chip);
                Progress::After(Micros::from_millis(1))
            }
            (Request::Energy, 1) => {
                self.gain = Gain(chip.read::<GainNow>().0 & 0x3F);
                Progress::After(Micros(250))
            }
            (Request::Energy, _) => {
                end_energy(chip, config);
                Progress::Done(Some(Event::Energy))
            }
            (Request::Test(signal), _) => {
                begin_test(chip, signal, filter_setting);
                Progress::Parked(config.recalibration)
            }
        };
        match progress {
            Progress::After(_) => self.steps_taken += 1,
            // A restart is the only way to recalibrate, and the signal goes on after it.
            Progress::Parked(Some(_)) => {}
            _ => self.request = None,
        }
        progress
    }

    fn fetch_clock(&mut self, chip: &mut Chip<impl Port>) {
        chip.select(Page::HEADER);
        self.clock = ClockTicks(chip.read_block(header::CLOCK_CAPTURED));
        chip.write(ClockCommand(0));
    }
}

/// With no sync word and the gain loop free, the gain follows whatever is on the air.
fn begin_energy(chip: &mut Chip<impl Port>) {
    chip.write_block(SYNC_WORD, &[0; 8]);
    chip.write(Coding(0));
    chip.write(PulseDelay(7));
    chip.write(GainPreset::FREE);
    chip.write(GainFreeze::FOR_ENERGY);
    chip.write(GainOffset::FOR_ENERGY);
    chip.write_page(Page::THRESHOLDS, 0, &[0x50, 0xE8, 0xE8, 0x00, 0x00]);
    chip.select(Page::HEADER);
    chip.write(Analog::OSCILLATOR);
    chip.write(RxEvents::ALL);
    chip.write(RxCommand::START);
}

fn end_energy(chip: &mut Chip<impl Port>, config: &Config) {
    chip.write(RxCommand::STOP);
    chip.write(RxEvents::ALL);
    setup::write_detector(chip, config.mode);
    chip.write(GainFreeze::RESET);
    chip.write(GainOffset::RESET);
    setup::write_thresholds(chip, config.mode);
    chip.write(Analog::NORMAL);
    setup::apply_config(chip, config);
}

/// Gives the time after which the chip is surely awake.
fn sleep_for(chip: &mut Chip<impl Port>, depth: PowerDown, clock: ClockTicks, time: Micros) -> Micros {
    // The chip tests for equality, so a time that passes before it sleeps would come again in 36 hours.
    let units = time.0 / WAKE_UNIT.0 + 2;
    let [_, low, middle, high, ..] = clock.0;
    let wake_time = u32::from_le_bytes([low, middle, high, 0]) + units;
    for (byte, latch) in wake_time.to_le_bytes().into_iter().zip([2, 4, 8]) {
        chip.write(WakeTimeByte(byte));
        chip.write(WakeTimeLatch(latch));
        chip.write(WakeTimeLatch(0));
    }
    sleep(chip, depth, WakeSetup::ON_CLOCK | WakeSetup::SHORTEST_PULSE);
    Micros(units.saturating_mul(LONGEST_WAKE_UNIT.0)) + WAKE_TIME
}

fn sleep(chip: &mut Chip<impl Port>, depth: PowerDown, wake: WakeSetup) {
    chip.write(Resets::CLOCK_GATE);
    chip.write(Clocks(0));
    chip.write(if depth == PowerDown::Pad { wake | WakeSetup::PAD_MODE } else { wake });
    chip.write(Resets::CLOCK_GATE | Resets::POWER_DOWN);
}

fn sleep_until_edge(chip: &mut Chip<impl Port>, pin: DigitalPin) {
    pins::latch(chip, pin as u8, PinSetup::ALARM_ON_RISING_EDGE);
    chip.write(WakeSetup::PAD_MODE | WakeSetup::SHORTEST_PULSE | WakeSetup::ON_PIN);
    chip.write(Clocks::CRYSTAL);
    chip.write(Resets::CLOCK_GATE | Resets::RADIO);
    chip.write(Clocks(0));
    chip.write(Resets::CLOCK_GATE | Resets::RADIO | Resets::POWER_DOWN);
}

fn begin_test(chip: &mut Chip<impl Port>, signal: TestSignal, filter_setting: u8) {
    let running = Analog::NORMAL | Analog::OSCILLATOR | Analog::DIVIDER;
    let shifting = Sequencer::FROM_RAM | Sequencer::PHASE_SHIFT;
    match signal {
        TestSignal::Chirps => chip.write(shifting),
        TestSignal::Carrier => chip.set_baseband(Baseband(0)),
    }
    chip.write(running);
    if signal == TestSignal::Carrier {
        for (level, load) in [
            (0x1F, CarrierTest(0)),
            (0x1F, CarrierTest::LOAD_I),
            (0x3F, CarrierTest(0)),
            (0x3F, CarrierTest::LOAD_Q),
        ] {
            chip.write(CarrierTest(level) | load);
        }
    }
    chip.write(Filter::FORCE_TRANSMITTER | Filter(filter_setting));
    chip.write(running | Analog::FORCE_AMPLIFIER);
    if signal == TestSignal::Chirps {
        chip.write(shifting | Sequencer::TEST_RUN);
    }
}
