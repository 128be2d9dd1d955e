//! An I²C master on two open-drain pins, one edge to a step. The bus has no lowest speed, so the radio
//! can be served between any two edges. It uses no other module.

use nanoloc_protocol::settings::SensorPins;

/// The next change on the lines. Each bit goes through `Data`, `ClockHigh` and `Sample`.
#[derive(Clone, Copy, PartialEq, Eq)]
enum Edge {
    Start,
    ClockLow,
    Data,
    ClockHigh,
    Sample,
    StopDataLow,
    StopClockHigh,
    Stop,
    Over,
}

/// One transfer from start to stop: an address, and up to two bytes in one direction.
#[derive(Clone, Copy)]
pub struct Transfer {
    edge: Edge,
    /// The address byte first. Bytes that are read replace the others.
    bytes: [u8; 3],
    last: u8,
    index: u8,
    /// The bit of the byte being moved, or 0 during its acknowledgement.
    bit: u8,
    refused: bool,
    pulled_low: u8,
}

impl Transfer {
    pub const NONE: Self =
        Self { edge: Edge::Over, bytes: [0; 3], last: 0, index: 0, bit: 0x80, refused: false, pulled_low: 0 };

    pub fn write(address: u8, first: u8, second: Option<u8>) -> Self {
        let bytes = [address << 1, first, second.unwrap_or(0)];
        Self { edge: Edge::Start, bytes, last: 1 + u8::from(second.is_some()), ..Self::NONE }
    }

    /// Reads one or two bytes. They start as all ones, which leaves the data line to the device.
    pub fn read(address: u8, count: u8) -> Self {
        Self { edge: Edge::Start, bytes: [address << 1 | 1, 0xFF, 0xFF], last: count, ..Self::NONE }
    }

    pub fn is_over(&self) -> bool {
        self.edge == Edge::Over
    }

    /// The data line may change as soon as the clock is low.
    pub fn may_go_on_at_once(&self) -> bool {
        self.edge == Edge::Data
    }

    /// The bytes read, the first lowest, unless the device refused.
    pub fn result(&self) -> Option<[u8; 2]> {
        (!self.refused).then_some([self.bytes[1], self.bytes[2]])
    }

    /// Takes the port's levels, and gives the pins to pull low from now on.
    pub fn step(&mut self, pins: SensorPins, levels: u8) -> u8 {
        let (sda, scl) = (1 << pins.sda(), 1 << pins.scl());
        let reading = self.bytes[0] & 1 != 0 && self.index > 0;
        let byte = &mut self.bytes[usize::from(self.index.min(2))];
        let (pin, low, next) = match self.edge {
            Edge::Start => (sda, true, Edge::ClockLow),
            Edge::ClockLow => (scl, true, Edge::Data),
            Edge::Data if self.bit == 0 => (sda, reading && self.index < self.last, Edge::ClockHigh),
            Edge::Data => (sda, *byte & self.bit == 0, Edge::ClockHigh),
            Edge::ClockHigh => (scl, false, Edge::Sample),
            Edge::Sample if self.bit != 0 => {
                if reading && levels & sda == 0 {
                    *byte &= !self.bit;
                }
                self.bit >>= 1;
                (scl, true, Edge::Data)
            }
            Edge::Sample => {
                self.refused = !reading && levels & sda != 0;
                let finished = self.refused || self.index == self.last;
                (self.index, self.bit) = (self.index + 1, 0x80);
                (scl, true, if finished { Edge::StopDataLow } else { Edge::Data })
            }
            Edge::StopDataLow => (sda, true, Edge::StopClockHigh),
            Edge::StopClockHigh => (scl, false, Edge::Stop),
            Edge::Stop | Edge::Over => (sda, false, Edge::Over),
        };
        self.edge = next;
        self.pulled_low = if low { self.pulled_low | pin } else { self.pulled_low & !pin };
        self.pulled_low
    }
}
