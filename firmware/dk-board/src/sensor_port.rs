//! Port A, which carries the light sensor's bus. It uses no other module.

/// Port A as eight open-drain lines.
///
/// Which of its pins reach the sensor is not documented, and the others go to solder pads of the RS-232
/// transceiver. So every pin stays a plain input until asked for, and none is ever driven high.
pub struct SensorPort {
    pulled_up: u8,
}

impl SensorPort {
    pub(crate) const FLOATING: Self = Self { pulled_up: 0 };

    /// Pulls these pins low, and lets the others float or rise.
    pub fn pull_low(&mut self, pins: u8) {
        let port = registers!(PORTA);
        // One register means "pull up" for an input and "drive high" for an output. So a pin's bit there is
        // cleared before it becomes an output, and set only after it has become an input.
        // SAFETY: any value is valid for a port's registers.
        unsafe {
            port.porta.modify(|r, w| w.bits(r.bits() & !pins));
            port.ddra.write(|w| w.bits(pins));
            port.porta.write(|w| w.bits(self.pulled_up & !pins));
        }
    }

    /// Turns on the weak pull-ups of these pins, and of no others. A pin's is off while it is pulled low.
    pub fn pull_up(&mut self, pins: u8) {
        self.pulled_up = pins;
        self.pull_low(registers!(PORTA).ddra.read().bits());
    }

    /// The level of every pin.
    pub fn levels(&self) -> u8 {
        registers!(PORTA).pina.read().bits()
    }
}
