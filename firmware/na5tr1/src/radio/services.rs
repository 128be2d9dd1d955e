//! The clock, channel energy, power-down, test signals and digital pins.
//!
//! All but the pins need the receiver stopped, so a request waits for a quiet moment and is carried out by polls.

use super::procedure::{FilterSearch, Pause, Phase};
use super::upkeep::Chore;
use super::{Event, Radio};
use crate::registers::{
    Analog, Baseband, CarrierTest, ClockCommand, Clocks, Coding, Filter, GainFreeze, GainNow, GainOffset,
    GainPreset, Page, PinLatch, PinLevels, PinSetup, PulseDelay, Resets, RxCommand, RxEvents, SYNC_WORD,
    Sequencer, WakeSetup, WakeTimeByte, WakeTimeLatch, header,
};
use crate::{ClockTicks, Micros, Port, Refused};

/// The vendor's wait for either clock command; the datasheet's are 31 and 62 µs.
const CLOCK_TIME: Micros = Micros(130);
/// One unit of the wake-up time, 1/128 s, rounded down.
const WAKE_UNIT: Micros = Micros(7812);
/// Between looks at a chip that has nothing to tell.
const DOZE: Micros = Micros::from_millis(60_000);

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

/// What ends a power-down, besides [`Radio::restart`].
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Wake {
    /// Nothing.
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

/// One of the chip's four digital pins.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[expect(missing_docs, reason = "the names say it all")]
pub enum DigitalPin {
    D0,
    D1,
    D2,
    D3,
}

/// What a digital pin does.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum PinMode {
    /// An input with no pull.
    Floating,
    /// An input with a pull-up.
    PullUp,
    /// An input with a pull-down.
    PullDown,
    /// An output.
    Low,
    /// An output.
    High,
}

#[derive(Clone, Copy)]
enum Request {
    ReadClock,
    SetClock(ClockTicks),
    Energy,
    PowerDown(PowerDown, Wake),
    Test(TestSignal),
}

/// The steps of a service after its first.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Service {
    FetchClock,
    ReadGain,
    EndEnergy,
    /// Asleep, or sending a test signal.
    Parked,
}

pub struct Services {
    pub up: bool,
    pub failed: bool,
    pub filter: FilterSearch,
    pub filter_setting: u8,
    pub tuning_polls: u8,
    request: Option<Request>,
    clock: ClockTicks,
    gain: Gain,
    pins: [Option<PinMode>; 4],
}

impl Services {
    pub const NONE: Self = Self {
        up: false,
        failed: false,
        filter: FilterSearch::START,
        filter_setting: 0,
        tuning_polls: 0,
        request: None,
        clock: ClockTicks([0; 6]),
        gain: Gain(0),
        pins: [None; 4],
    };

    pub fn cancel(&mut self) {
        self.request = None;
    }
}

impl<P: Port> Radio<P> {
    /// Asks for the real-time clock. [`Event::Clock`] follows.
    pub fn read_clock(&mut self) -> Result<(), Refused> {
        self.ask_for(Request::ReadClock)
    }

    /// The clock as it was last read.
    pub fn clock(&self) -> ClockTicks {
        self.services.clock
    }

    /// Sets the real-time clock. A restart of the chip may clear it.
    pub fn set_clock(&mut self, time: ClockTicks) -> Result<(), Refused> {
        self.ask_for(Request::SetClock(time))
    }

    /// Listens for 1 ms to whatever is on the channel. [`Event::Energy`] follows.
    pub fn measure_energy(&mut self) -> Result<(), Refused> {
        self.ask_for(Request::Energy)
    }

    /// The result of the last energy measurement.
    pub fn energy(&self) -> Gain {
        self.services.gain
    }

    /// Puts the chip to sleep. [`Event::Ready`] follows when it has been started again.
    pub fn power_down(&mut self, depth: PowerDown, wake: Wake) -> Result<(), Refused> {
        self.ask_for(Request::PowerDown(depth, wake))
    }

    /// Sends a test signal until [`Self::restart`], with a break at each recalibration.
    pub fn send_test_signal(&mut self, signal: TestSignal) -> Result<(), Refused> {
        self.ask_for(Request::Test(signal))
    }

    /// Resets the chip and starts it again, which also ends a power-down or a test signal.
    pub fn restart(&mut self) {
        self.services.cancel();
        self.upkeep.add(Chore::Restart);
        if !self.services.up {
            (self.pause, self.phase) = (Pause::None, Phase::Reset);
        }
    }

    /// Sets a digital pin, now and after every restart.
    pub fn set_pin(&mut self, pin: DigitalPin, mode: PinMode) {
        self.services.pins[pin as usize] = Some(mode);
        if self.services.up {
            self.write_pins();
        }
    }

    /// What a digital pin was set to, if it has been.
    pub fn pin_mode(&self, pin: DigitalPin) -> Option<PinMode> {
        self.services.pins[pin as usize]
    }

    /// Whether a digital pin is high.
    pub fn pin_is_high(&mut self, pin: DigitalPin) -> Result<bool, Refused> {
        if !self.services.up {
            return Err(Refused::Busy);
        }
        Ok(self.chip.read::<PinLevels>().0 >> pin as u8 & 1 != 0)
    }

    pub(super) fn write_pins(&mut self) {
        for (pin, mode) in (0..).zip(self.services.pins) {
            let setup = match mode {
                None => continue,
                Some(PinMode::Floating) => PinSetup(0),
                Some(PinMode::PullUp) => PinSetup::PULL_UP,
                Some(PinMode::PullDown) => PinSetup::PULL_DOWN,
                Some(PinMode::Low) => PinSetup::OUTPUT,
                Some(PinMode::High) => PinSetup::OUTPUT | PinSetup::HIGH,
            };
            self.latch_pin(pin, setup);
        }
    }

    fn latch_pin(&mut self, pin: u8, setup: PinSetup) {
        self.chip.write(setup);
        self.chip.write(PinLatch(1 << pin));
        self.chip.write(PinLatch(0));
    }

    fn ask_for(&mut self, request: Request) -> Result<(), Refused> {
        if self.services.request.is_some() || self.phase == Phase::Serve(Service::Parked) {
            return Err(Refused::Busy);
        }
        self.services.request = Some(request);
        self.upkeep.add(Chore::Stop);
        Ok(())
    }

    /// Takes the first step of the service that is waiting, if one is.
    pub(super) fn begin_service(&mut self) -> bool {
        let Some(request) = self.services.request else { return false };
        match request {
            Request::ReadClock | Request::PowerDown(_, Wake::After(_)) => {
                self.chip.write(ClockCommand::CAPTURE);
                self.after(CLOCK_TIME, Phase::Serve(Service::FetchClock));
            }
            Request::SetClock(time) => {
                self.chip.select(Page::HEADER);
                self.chip.write_block(header::CLOCK_TO_LOAD, &time.0);
                self.chip.write(ClockCommand::LOAD);
                self.services.request = None;
                self.after(CLOCK_TIME, Phase::Settle);
            }
            Request::Energy => self.begin_energy(),
            Request::PowerDown(depth, Wake::Never) => self.sleep(depth, WakeSetup(0)),
            Request::PowerDown(_, Wake::OnPin(pin)) => self.sleep_until_edge(pin),
            Request::Test(signal) => self.begin_test(signal),
        }
        true
    }

    pub(super) fn serve(&mut self, service: Service) {
        match service {
            Service::FetchClock => {
                self.chip.select(Page::HEADER);
                self.services.clock = ClockTicks(self.chip.read_block(header::CLOCK_CAPTURED));
                self.chip.write(ClockCommand(0));
                self.phase = Phase::Settle;
                match self.services.request.take() {
                    Some(Request::PowerDown(depth, Wake::After(time))) => self.sleep_for(depth, time),
                    _ => self.tell(Event::Clock),
                }
            }
            Service::ReadGain => {
                self.services.gain = Gain(self.chip.read::<GainNow>().0 & 0x3F);
                self.after(Micros(250), Phase::Serve(Service::EndEnergy));
            }
            Service::EndEnergy => self.end_energy(),
            Service::Parked => self.park(),
        }
    }

    /// With no sync word and the gain loop free, the gain follows whatever is on the air.
    fn begin_energy(&mut self) {
        self.tx.drop_preloaded();
        self.chip.write_block(SYNC_WORD, &[0; 8]);
        self.chip.write(Coding(0));
        self.chip.write(PulseDelay(7));
        self.chip.write(GainPreset::FREE);
        self.chip.write(GainFreeze::FOR_ENERGY);
        self.chip.write(GainOffset::FOR_ENERGY);
        self.chip.write_page(Page::THRESHOLDS, 0, &[0x50, 0xE8, 0xE8, 0x00, 0x00]);
        self.chip.select(Page::HEADER);
        self.chip.write(Analog::OSCILLATOR);
        self.chip.write(RxEvents::ALL);
        self.chip.write(RxCommand::START);
        self.after(Micros::from_millis(1), Phase::Serve(Service::ReadGain));
    }

    fn end_energy(&mut self) {
        self.chip.write(RxCommand::STOP);
        self.chip.write(RxEvents::ALL);
        self.write_detector();
        self.chip.write(GainFreeze::RESET);
        self.chip.write(GainOffset::RESET);
        self.write_thresholds();
        self.chip.write(Analog::NORMAL);
        self.upkeep.add(Chore::Apply);
        self.services.request = None;
        self.phase = Phase::Settle;
        self.tell(Event::Energy);
    }

    fn sleep_for(&mut self, depth: PowerDown, time: Micros) {
        // The chip tests for equality, so a time that passes before it sleeps would come again in 36 hours.
        let units = time.0 / WAKE_UNIT.0 + 2;
        let [_, low, middle, high, ..] = self.services.clock.0;
        let wake_time = u32::from_le_bytes([low, middle, high, 0]) + units;
        for (byte, latch) in wake_time.to_le_bytes().into_iter().zip([2, 4, 8]) {
            self.chip.write(WakeTimeByte(byte));
            self.chip.write(WakeTimeLatch(latch));
            self.chip.write(WakeTimeLatch(0));
        }
        self.sleep(depth, WakeSetup::ON_CLOCK | WakeSetup::SHORTEST_PULSE);
        self.after(Micros(units.saturating_mul(WAKE_UNIT.0 + 1)), Phase::Reset);
    }

    fn sleep(&mut self, depth: PowerDown, wake: WakeSetup) {
        self.chip.write(Resets::CLOCK_GATE);
        self.chip.write(Clocks(0));
        self.chip.write(if depth == PowerDown::Pad { wake | WakeSetup::PAD_MODE } else { wake });
        self.chip.write(Resets::CLOCK_GATE | Resets::POWER_DOWN);
        self.park();
    }

    fn sleep_until_edge(&mut self, pin: DigitalPin) {
        self.latch_pin(pin as u8, PinSetup::ALARM_ON_RISING_EDGE);
        self.chip.write(WakeSetup::PAD_MODE | WakeSetup::SHORTEST_PULSE | WakeSetup::ON_PIN);
        self.chip.write(Clocks::CRYSTAL);
        self.chip.write(Resets::CLOCK_GATE | Resets::RADIO);
        self.chip.write(Clocks(0));
        self.chip.write(Resets::CLOCK_GATE | Resets::RADIO | Resets::POWER_DOWN);
        self.park();
    }

    fn park(&mut self) {
        self.services.up = false;
        self.services.request = None;
        self.after(DOZE, Phase::Serve(Service::Parked));
    }

    fn begin_test(&mut self, signal: TestSignal) {
        let running = Analog::NORMAL | Analog::OSCILLATOR | Analog::DIVIDER;
        let shifting = Sequencer::FROM_RAM | Sequencer::PHASE_SHIFT;
        match signal {
            TestSignal::Chirps => self.chip.write(shifting),
            TestSignal::Carrier => self.chip.set_baseband(Baseband(0)),
        }
        self.chip.write(running);
        if signal == TestSignal::Carrier {
            for (level, load) in [
                (0x1F, CarrierTest(0)),
                (0x1F, CarrierTest::LOAD_I),
                (0x3F, CarrierTest(0)),
                (0x3F, CarrierTest::LOAD_Q),
            ] {
                self.chip.write(CarrierTest(level) | load);
            }
        }
        self.chip.write(Filter::FORCE_TRANSMITTER | Filter(self.services.filter_setting));
        self.chip.write(running | Analog::FORCE_AMPLIFIER);
        if signal == TestSignal::Chirps {
            self.chip.write(shifting | Sequencer::TEST_RUN);
        }
        self.park();
        if let Some(interval) = self.config.recalibration {
            self.services.request = Some(Request::Test(signal));
            self.after(interval, Phase::Reset);
        }
    }
}
