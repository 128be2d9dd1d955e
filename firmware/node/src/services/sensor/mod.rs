//! The TSL2561 light sensor: measuring on the stored pins, and searching for them. It uses only the board.
//!
//! Its port also reaches the RS-232 transceiver, and which pin is which is not known. So no pin is touched
//! until it is set or a search is asked for, and none is ever driven high. Nor is it known whether the board
//! has pull-up resistors on the two lines, so the pins in use get the CPU's own.

mod i2c;
mod lux;

use nanoloc_protocol::air::Light;
use nanoloc_protocol::link::Reply;
use nanoloc_protocol::settings::SensorPins;
use nanoloc_protocol::{Instant, Micros};

use self::i2c::Transfer;
use crate::alarm::Alarm;
use crate::board::Board;

/// Its select pin gives it one of three addresses, 0x10 apart.
const FIRST_ADDRESS: u8 = 0x29;
const LAST_ADDRESS: u8 = 0x49;

const EDGE_TIME: Micros = Micros(10);
/// 402 ms, and room for the sensor's own oscillator.
const INTEGRATION_TIME: Micros = Micros::from_millis(450);
/// For lines to settle before their levels are taken.
const SETTLING_TIME: Micros = Micros::from_millis(1);
const RETRY_TIME: Micros = Micros::from_millis(1000);

/// What each transfer does, in order. The last four are repeated.
#[derive(Clone, Copy, PartialEq, Eq)]
enum Operation {
    PowerOn,
    SelectId,
    ReadId,
    SetTiming,
    SelectVisible,
    ReadVisible,
    SelectInfrared,
    ReadInfrared,
}

impl Operation {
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

/// A search through the pairs of pins that idle high: first by themselves, and only if that finds nothing, with
/// the pull-ups of the whole port on.
#[derive(Clone, Copy)]
struct Search {
    pulled_up: bool,
    /// The pins that were high by themselves.
    idle_high: u8,
    candidates: u8,
    /// Data pin times eight, plus clock pin.
    next_pair: u8,
}

impl Iterator for Search {
    type Item = SensorPins;

    fn next(&mut self) -> Option<SensorPins> {
        while self.next_pair < 64 {
            let (sda, scl) = (self.next_pair >> 3, self.next_pair & 7);
            self.next_pair += 1;
            let pair = 1 << sda | 1 << scl;
            let tried_before = self.pulled_up && self.idle_high & pair == pair;
            if sda != scl && self.candidates & pair == pair && !tried_before {
                return SensorPins::new(sda, scl);
            }
        }
        None
    }
}

pub struct Sensor {
    /// Edges are following each other. The long waits are left to the tick, so most polls test only this.
    busy: bool,
    stored_pins: Option<SensorPins>,
    /// The pins in use, if any.
    pins: Option<SensorPins>,
    light: Light,
    search: Option<Search>,
    address: u8,
    operation: Operation,
    transfer: Transfer,
    visible: u16,
    next_edge: Option<Instant>,
}

/// What a transfer leads to.
enum Next {
    /// Another, after this long.
    After(Micros),
    /// The end of the search, with or without the pins in use as its result.
    SearchOver { found: bool },
}

impl Sensor {
    pub const NEW: Self = Self {
        busy: false,
        stored_pins: None,
        pins: None,
        light: Light::NoPins,
        search: None,
        address: FIRST_ADDRESS,
        operation: Operation::PowerOn,
        transfer: Transfer::NONE,
        visible: 0,
        next_edge: None,
    };

    pub fn light(&self) -> Light {
        self.light
    }

    /// Lets go of the pins in use, and starts measuring on these.
    pub fn restart(&mut self, board: &mut impl Board, stored_pins: Option<SensorPins>) {
        self.release_pins(board);
        (self.search, self.busy, self.stored_pins) = (None, false, stored_pins);
        self.light = if stored_pins.is_some() { Light::Measuring } else { Light::NoPins };
        self.try_pins(board, stored_pins);
    }

    /// The levels are looked at by a later poll, when pins that we held have risen.
    pub fn begin_search(&mut self, board: &mut impl Board) {
        self.release_pins(board);
        self.search = Some(Search { pulled_up: false, idle_high: 0, candidates: 0, next_pair: 0 });
        self.next_edge = Some(board.now() + SETTLING_TIME);
    }

    pub fn tick(&mut self, now: Instant) {
        let wanted = self.pins.is_some() || self.search.is_some();
        self.busy = wanted && self.next_edge.is_none_or(|time| now.has_reached(time));
    }

    #[inline(always)]
    pub fn is_busy(&self) -> bool {
        self.busy
    }

    /// Makes the next edge on the bus if it is due. At the end of a search this gives the reply to it.
    #[inline(always)]
    pub fn run(&mut self, now: Instant, board: &mut impl Board, alarm: &mut Alarm) -> Option<Reply> {
        if self.next_edge.is_some_and(|time| !alarm.is_due(now, time)) {
            return None;
        }
        let levels = board.sensor_port_levels();
        let next = if let Some(pins) = self.pins {
            board.sensor_port_pull_low(self.transfer.step(pins, levels));
            if self.transfer.may_go_on_at_once() {
                board.sensor_port_pull_low(self.transfer.step(pins, levels));
            }
            if self.transfer.is_over() { self.end_transfer(board) } else { Next::After(EDGE_TIME) }
        } else {
            let search = self.search.as_mut()?;
            (search.candidates, search.next_pair) = (levels, 0);
            if !search.pulled_up {
                search.idle_high = levels;
            }
            self.try_next_pair(board)
        };
        match next {
            Next::After(wait) => {
                // From the clock, as the edge came well after the start of this poll.
                let next_edge = board.now() + wait;
                self.next_edge = Some(next_edge);
                self.busy &= wait == EDGE_TIME;
                alarm.wake_by(next_edge);
                None
            }
            Next::SearchOver { found } => {
                let reply =
                    Reply::Sensor { idle_high: self.search?.idle_high, pins: self.pins.filter(|_| found) };
                self.restart(board, self.stored_pins);
                Some(reply)
            }
        }
    }

    fn release_pins(&mut self, board: &mut impl Board) {
        if self.pins.take().is_some() || self.search.is_some() {
            board.sensor_port_pull_low(0);
            board.sensor_port_pull_up(0);
        }
    }

    fn try_pins(&mut self, board: &mut impl Board, pins: Option<SensorPins>) {
        if let Some(pins) = pins {
            board.sensor_port_pull_up(1 << pins.sda() | 1 << pins.scl());
        }
        (self.pins, self.address, self.next_edge) = (pins, FIRST_ADDRESS, None);
        self.begin(Operation::PowerOn);
    }

    fn begin(&mut self, operation: Operation) {
        self.operation = operation;
        self.transfer = operation.transfer(self.address);
    }

    fn end_transfer(&mut self, board: &mut impl Board) -> Next {
        let Some(bytes) = self.transfer.result() else { return self.try_elsewhere(board) };
        let (next, wait) = match self.operation {
            Operation::PowerOn => (Operation::SelectId, EDGE_TIME),
            Operation::SelectId => (Operation::ReadId, EDGE_TIME),
            // The TSL2561 in its two packages.
            Operation::ReadId if !matches!(bytes[0] >> 4, 1 | 5) => return self.try_elsewhere(board),
            Operation::ReadId if self.search.is_some() => return Next::SearchOver { found: true },
            Operation::ReadId => (Operation::SetTiming, EDGE_TIME),
            Operation::SetTiming => (Operation::SelectVisible, INTEGRATION_TIME),
            Operation::SelectVisible => (Operation::ReadVisible, EDGE_TIME),
            Operation::ReadVisible => {
                self.visible = u16::from_le_bytes(bytes);
                (Operation::SelectInfrared, EDGE_TIME)
            }
            Operation::SelectInfrared => (Operation::ReadInfrared, EDGE_TIME),
            Operation::ReadInfrared => {
                self.light = lux::light(self.visible, u16::from_le_bytes(bytes));
                (Operation::SelectVisible, INTEGRATION_TIME)
            }
        };
        self.begin(next);
        Next::After(wait)
    }

    /// No sensor answered: on to the next address, the next pair of pins, or a later try.
    fn try_elsewhere(&mut self, board: &mut impl Board) -> Next {
        if self.address < LAST_ADDRESS {
            self.address += 0x10;
            self.begin(Operation::PowerOn);
            Next::After(EDGE_TIME)
        } else if self.search.is_some() {
            self.try_next_pair(board)
        } else {
            self.light = Light::NoAnswer;
            self.try_pins(board, self.pins);
            Next::After(RETRY_TIME)
        }
    }

    fn try_next_pair(&mut self, board: &mut impl Board) -> Next {
        if let Some(pins) = self.search.as_mut().and_then(Search::next) {
            self.try_pins(board, Some(pins));
            Next::After(EDGE_TIME)
        } else if let Some(search) = self.search.as_mut().filter(|search| !search.pulled_up) {
            (search.pulled_up, self.pins) = (true, None);
            board.sensor_port_pull_up(u8::MAX);
            Next::After(SETTLING_TIME)
        } else {
            Next::SearchOver { found: false }
        }
    }
}
