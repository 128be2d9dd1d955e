//! A simulated DK board: everything around the processor.
//!
//! It is passive, and is told the time. It may use the serial line, the light sensor and `setup`.

use std::time::Duration;

use nanoloc_formats::site::Node;
use nanoloc_protocol::link::{Baud, ResetCause};
use nanoloc_protocol::{Address, Instant, Method};

use crate::air::RadioId;
use crate::light_sensor::Tsl2561;
use crate::serial::Line;
use crate::setup::{self, Eeprom};
use crate::stock::Demo;
use crate::time::{Time, micros};

/// The size of each of the board's serial queues.
pub const SERIAL_QUEUE: usize = 255;
/// What a PC keeps of a port that nobody reads.
const HOST_BUFFER: usize = 1 << 20;
/// The ATmega128's time to write one EEPROM byte.
const EEPROM_WRITE_TIME: Duration = micros(8500);

/// What a board runs.
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Program {
    /// The nanoloc firmware.
    Nanoloc,
    /// An imitation of the vendor's ranging demo.
    Stock(Demo),
    /// Nothing, as when it is held in reset.
    Halted,
}

pub(crate) struct Hardware {
    pub address: Address,
    pub radio: RadioId,
    pub program: Program,
    pub powered: bool,
    pub reset_cause: ResetCause,
    pub baud: u32,
    pub to_host: Line,
    pub from_host: Line,
    pub eeprom: Box<Eeprom>,
    pub leds: u8,
    pub keys: u8,
    pub sensor: Tsl2561,
    /// The pins of the sensor's port that the processor pulls low, and those whose pull-ups are on.
    pub pulled_low: u8,
    pub pulled_up: u8,
    /// What the microsecond counter reads at each start.
    pub first_instant: Instant,
    started: Time,
    clock_rate: f64,
    /// The address of the last EEPROM write, and when it is over.
    eeprom_write: (usize, Time),
}

impl Hardware {
    pub fn new(node: &Node, radio: RadioId, clock_rate: f64) -> Self {
        let baud = Baud::default().rate();
        let demo = Demo { asks: node.peer.map(|peer| (peer, Method::ThreeWayA)) };
        Self {
            address: node.address,
            radio,
            program: if node.stock_demo { Program::Stock(demo) } else { Program::Nanoloc },
            powered: true,
            reset_cause: ResetCause::PowerOn,
            baud,
            to_host: Line::new(HOST_BUFFER, baud),
            from_host: Line::new(SERIAL_QUEUE, baud),
            eeprom: Box::new(setup::eeprom(node)),
            leds: 0,
            keys: 0,
            sensor: setup::light_sensor(node),
            pulled_low: 0,
            pulled_up: 0,
            first_instant: Instant(0),
            started: Time::ZERO,
            clock_rate,
            eeprom_write: (0, Time::ZERO),
        }
    }

    /// Puts the processor's pins and peripherals in their reset state.
    pub fn reset(&mut self, now: Time, cause: ResetCause) {
        self.to_host.sender_stopped(now);
        self.from_host.receiver_restarted(now);
        self.set_baud(now, Baud::default().rate());
        (self.leds, self.pulled_low, self.pulled_up, self.started, self.reset_cause) = (0, 0, 0, now, cause);
        self.sensor_levels(now);
        if !self.powered {
            self.sensor.power_cycle();
            if !self.eeprom_is_ready(now) {
                // The cell was erased, and not yet programmed.
                self.eeprom[self.eeprom_write.0] = 0xFF;
                self.eeprom_write.1 = now;
            }
        }
    }

    /// Call it whenever the processor changes the sensor's port, as the sensor acts on edges.
    pub fn sensor_levels(&mut self, now: Time) -> u8 {
        self.sensor.levels_with_pull_ups(now, self.pulled_low, self.pulled_up)
    }

    pub fn set_baud(&mut self, now: Time, baud: u32) {
        self.baud = baud;
        self.from_host.set_receiver_baud(now, baud);
        self.to_host.set_sender_baud(now, baud);
    }

    pub fn instant(&self, now: Time) -> Instant {
        let ticks = (now.as_nanos() - self.started.as_nanos()) as f64 * self.clock_rate / 1e3;
        Instant(self.first_instant.0.wrapping_add(ticks as u64 as u32))
    }

    /// When the microsecond counter has reached `instant`.
    pub fn time_of(&self, instant: Instant, now: Time) -> Time {
        let current = self.instant(now);
        if current.has_reached(instant) {
            return now;
        }
        now + Duration::from_nanos((f64::from(instant.since(current).0) * 1e3 / self.clock_rate).ceil() as u64)
    }

    pub fn eeprom_is_ready(&self, now: Time) -> bool {
        now >= self.eeprom_write.1
    }

    /// The index of an EEPROM address, which the firmware may use only while no write is under way.
    pub fn eeprom_index(&self, now: Time, address: u16) -> usize {
        assert!(self.eeprom_is_ready(now), "node {} used its EEPROM during a write", self.address);
        usize::from(address) % self.eeprom.len()
    }

    pub fn write_eeprom(&mut self, now: Time, address: u16, byte: u8) {
        let index = self.eeprom_index(now, address);
        self.eeprom[index] = byte;
        self.eeprom_write = (index, now + EEPROM_WRITE_TIME);
    }
}
