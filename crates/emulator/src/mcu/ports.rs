//! The ports that the board wires to something, and the external interrupts on port E.

use super::core::Core;

pub const EIFR: u16 = 0x58;
pub const EIMSK: u16 = 0x59;
pub const EICRB: u16 = 0x5A;
/// The vectors of INT4 to INT7, which sit on the pins of port E with the same numbers.
pub const VECTORS: std::ops::RangeInclusive<u32> = 5..=8;

/// An I/O port, by the address of its PIN register. DDR and PORT follow it.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum Port {
    A = 0x39,
    C = 0x33,
    D = 0x30,
    E = 0x21,
}

impl Port {
    pub const ALL: [Self; 4] = [Self::A, Self::C, Self::D, Self::E];

    pub(super) fn registers(self) -> [u16; 3] {
        [self as u16, self as u16 + 1, self as u16 + 2]
    }

    pub(super) fn owning(address: u16) -> Option<Self> {
        Self::ALL.into_iter().find(|port| port.registers().contains(&address))
    }

    fn index(self) -> usize {
        Self::ALL.iter().position(|&port| port == self).unwrap_or_default()
    }
}

/// Which pins of a port are held high and which low, from one side.
#[derive(Debug, Clone, Copy, Default, PartialEq, Eq)]
pub struct Drive {
    pub high: u8,
    pub low: u8,
}

/// What the board does to the pins. An input that nothing holds reads low unless its pull-up is on.
#[derive(Default)]
pub struct Ports {
    outside: [Drive; Port::ALL.len()],
}

impl Ports {
    pub fn outputs(core: &Core, port: Port) -> Drive {
        let [_, direction, output] = port.registers().map(|address| core.get(address));
        Drive { high: direction & output, low: direction & !output }
    }

    pub fn raised(core: &Core, port: Port) -> u8 {
        let [_, _, output] = port.registers();
        core.get(output)
    }

    pub fn write(&self, core: &mut Core, port: Port, address: u16, value: u8) {
        // Unlike a newer chip's, the ATmega128's PIN registers are read-only.
        if address != port as u16 {
            core.set(address, value);
            self.show(core, port);
        }
    }

    pub fn drive(&mut self, core: &mut Core, port: Port, outside: Drive) {
        self.outside[port.index()] = outside;
        self.show(core, port);
    }

    pub fn show(&self, core: &mut Core, port: Port) {
        let [before, direction, output] = port.registers().map(|address| core.get(address));
        let outside = self.outside[port.index()];
        let levels = direction & output | !direction & (output | outside.high) & !outside.low;
        core.set(port as u16, levels);
        if port == Port::E {
            let (fell, rose) = (before & !levels, !before & levels);
            let edges = sensing(core, 1) & (fell | rose) | sensing(core, 2) & fell | sensing(core, 3) & rose;
            core.set(EIFR, core.get(EIFR) | edges);
        }
    }

    pub fn write_interrupt_register(core: &mut Core, address: u16, value: u8) {
        core.set(address, if address == EIFR { core.get(EIFR) & !value } else { value });
    }

    pub fn vector_entered(core: &mut Core, vector: u32) {
        core.set(EIFR, core.get(EIFR) & !(1 << (vector - 1)));
    }

    pub fn requests(core: &Core) -> u64 {
        let enabled = core.get(EIMSK);
        if enabled == 0 {
            return 0;
        }
        let by_level = sensing(core, 0);
        u64::from(enabled & (by_level & !core.get(Port::E as u16) | !by_level & core.get(EIFR))) << 1
    }
}

/// The pins whose interrupt is set to `sense`: 0 low level, 1 any edge, 2 falling, 3 rising.
fn sensing(core: &Core, sense: u8) -> u8 {
    let control = core.get(EICRB);
    (0..4).fold(0, |pins, n| pins | u8::from(control >> (2 * n) & 3 == sense) << (4 + n))
}
