//! The TSL2561 light sensor: measuring on the stored pins, and searching for them.
//!
//! Its port also reaches the RS-232 transceiver, and which pin is which is not known. So no pin is touched
//! until it is set or a search is asked for, and none is ever driven high.

mod i2c;
mod lux;

use na5tr1::Port;
use nanoloc_protocol::air::Light;
use nanoloc_protocol::link::Reply;
use nanoloc_protocol::settings::SensorPins;
use nanoloc_protocol::{Instant, Micros};

use self::i2c::Transfer;
use crate::{App, Board};

/// Its select pin gives it one of three addresses, 0x10 apart.
const FIRST_ADDRESS: u8 = 0x29;
const LAST_ADDRESS: u8 = 0x49;

const EDGE_TIME: Micros = Micros(10);
/// 402 ms, and room for the sensor's own oscillator.
const INTEGRATION_TIME: Micros = Micros::from_millis(450);
const RETRY_TIME: Micros = Micros::from_millis(1000);

/// The transfers in order. The last four are repeated.
#[derive(Clone, Copy, PartialEq, Eq)]
enum Step {
    PowerOn,
    SelectId,
    ReadId,
    SetTiming,
    SelectVisible,
    ReadVisible,
    SelectInfrared,
    ReadInfrared,
}

impl Step {
    fn transfer(self, address: u8) -> Transfer {
        match self {
            Self::PowerOn => Transfer::write(address, 0x80, Some(0x03)),
            Self::SelectId => Transfer::write(address, 0x8A, None),
            Self::ReadId => Transfer::read(address, 1),
            Self::SetTiming => Transfer::write(address, 0x81, Some(0x02)),
            Self::SelectVisible => Transfer::write(address, 0xAC, None),
            Self::SelectInfrared => Transfer::write(address, 0xAE, None),
            Self::ReadVisible | Self::ReadInfrared => Transfer::read(address, 2),
        }
    }
}

/// A search through the pairs of pins that idled high.
#[derive(Clone, Copy)]
struct Search {
    idle_high: u8,
    /// Data pin times eight, plus clock pin.
    next_pair: u8,
}

impl Iterator for Search {
    type Item = SensorPins;

    fn next(&mut self) -> Option<SensorPins> {
        while self.next_pair < 64 {
            let (sda, scl) = (self.next_pair >> 3, self.next_pair & 7);
            self.next_pair += 1;
            if sda != scl && (self.idle_high >> sda) & (self.idle_high >> scl) & 1 != 0 {
                return SensorPins::new(sda, scl);
            }
        }
        None
    }
}

pub struct Sensor {
    /// Edges are following each other. The long waits are left to the tick.
    busy: bool,
    /// The pins in use, if any.
    pins: Option<SensorPins>,
    pub light: Light,
    search: Option<Search>,
    address: u8,
    step: Step,
    transfer: Transfer,
    visible: u16,
    next_edge: Option<Instant>,
}

impl Sensor {
    pub const NEW: Self = Self {
        busy: false,
        pins: None,
        light: Light::NoPins,
        search: None,
        address: FIRST_ADDRESS,
        step: Step::PowerOn,
        transfer: Transfer::NONE,
        visible: 0,
        next_edge: None,
    };

    fn try_pins(&mut self, pins: Option<SensorPins>) {
        (self.pins, self.address, self.next_edge) = (pins, FIRST_ADDRESS, None);
        self.begin(Step::PowerOn);
    }

    fn begin(&mut self, step: Step) {
        self.step = step;
        self.transfer = step.transfer(self.address);
    }
}

impl<B: Board, P: Port> App<B, P> {
    /// Lets go of the pins in use, and starts measuring on the stored ones.
    pub(crate) fn restart_sensor(&mut self) {
        self.release_sensor_pins();
        (self.sensor.search, self.sensor.busy) = (None, false);
        self.sensor.light = if self.settings.sensor.is_some() { Light::Measuring } else { Light::NoPins };
        self.sensor.try_pins(self.settings.sensor);
    }

    fn release_sensor_pins(&mut self) {
        if self.sensor.pins.take().is_some() {
            self.board.sensor_port_pull_low(0);
        }
    }

    /// The levels are looked at by a later poll, when pins that we held have risen.
    pub(crate) fn find_sensor(&mut self) {
        self.release_sensor_pins();
        self.sensor.search = Some(Search { idle_high: 0, next_pair: 0 });
        self.sensor.next_edge = Some(self.board.now() + Micros::from_millis(1));
    }

    #[inline(always)]
    pub(crate) fn run_sensor(&mut self, now: Instant) {
        if self.sensor.busy {
            self.step_sensor(now);
        }
    }

    pub(crate) fn tick_sensor(&mut self, now: Instant) {
        let sensor = &mut self.sensor;
        let wanted = sensor.pins.is_some() || sensor.search.is_some();
        sensor.busy = wanted && sensor.next_edge.is_none_or(|time| now.has_reached(time));
    }

    #[inline(never)]
    fn step_sensor(&mut self, now: Instant) {
        if self.sensor.next_edge.is_some_and(|time| !self.alarm.is_time(now, time)) {
            return;
        }
        let levels = self.board.sensor_port_levels();
        let mut wait = EDGE_TIME;
        if let Some(pins) = self.sensor.pins {
            self.board.sensor_port_pull_low(self.sensor.transfer.step(pins, levels));
            if self.sensor.transfer.may_go_on_at_once() {
                self.board.sensor_port_pull_low(self.sensor.transfer.step(pins, levels));
            }
            if self.sensor.transfer.is_over() {
                wait = self.end_transfer();
            }
        } else {
            self.search_on(Search { idle_high: levels, next_pair: 0 });
        }
        let next_edge = self.board.now() + wait;
        self.sensor.next_edge = Some(next_edge);
        self.sensor.busy &= wait == EDGE_TIME;
        self.alarm.ring_by(next_edge);
    }

    /// Begins the next transfer, and gives the wait before it.
    fn end_transfer(&mut self) -> Micros {
        let sensor = &mut self.sensor;
        let Some(bytes) = sensor.transfer.result() else { return self.try_elsewhere() };
        let (next, wait) = match sensor.step {
            Step::PowerOn => (Step::SelectId, EDGE_TIME),
            Step::SelectId => (Step::ReadId, EDGE_TIME),
            // The TSL2561 in its two packages.
            Step::ReadId if !matches!(bytes[0] >> 4, 1 | 5) => return self.try_elsewhere(),
            Step::ReadId => {
                if let Some(Search { idle_high, .. }) = sensor.search {
                    self.end_search(idle_high, self.sensor.pins);
                    return EDGE_TIME;
                }
                (Step::SetTiming, EDGE_TIME)
            }
            Step::SetTiming => (Step::SelectVisible, INTEGRATION_TIME),
            Step::SelectVisible => (Step::ReadVisible, EDGE_TIME),
            Step::ReadVisible => {
                sensor.visible = u16::from_le_bytes(bytes);
                (Step::SelectInfrared, EDGE_TIME)
            }
            Step::SelectInfrared => (Step::ReadInfrared, EDGE_TIME),
            Step::ReadInfrared => {
                sensor.light = lux::light(sensor.visible, u16::from_le_bytes(bytes));
                (Step::SelectVisible, INTEGRATION_TIME)
            }
        };
        sensor.begin(next);
        wait
    }

    fn try_elsewhere(&mut self) -> Micros {
        let sensor = &mut self.sensor;
        if sensor.address < LAST_ADDRESS {
            sensor.address += 0x10;
            sensor.begin(Step::PowerOn);
        } else if let Some(search) = sensor.search {
            self.search_on(search);
        } else {
            sensor.light = Light::NoAnswer;
            sensor.try_pins(sensor.pins);
            return RETRY_TIME;
        }
        EDGE_TIME
    }

    fn search_on(&mut self, mut search: Search) {
        match search.next() {
            Some(pins) => {
                self.sensor.search = Some(search);
                self.sensor.try_pins(Some(pins));
            }
            None => self.end_search(search.idle_high, None),
        }
    }

    fn end_search(&mut self, idle_high: u8, pins: Option<SensorPins>) {
        self.restart_sensor();
        self.finish_command(Reply::Sensor { idle_high, pins });
    }
}
