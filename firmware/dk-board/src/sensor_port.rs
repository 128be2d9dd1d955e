//! Port A, which carries the light sensor's bus.

/// Port A as eight open-drain lines.
///
/// Which of its pins reach the sensor is not documented, and the others go to solder pads of the RS-232
/// transceiver. So every pin stays a plain input until asked for, and none is ever driven high.
pub struct SensorPort(pub(crate) ());

impl SensorPort {
    /// Pulls these pins low, and lets the others float.
    pub fn pull_low(&mut self, pins: u8) {
        // SAFETY: any value is valid for a port's registers. PORTA stays 0, so an output is always low.
        registers!(PORTA).ddra.write(|w| unsafe { w.bits(pins) });
    }

    /// The level of every pin.
    pub fn levels(&self) -> u8 {
        registers!(PORTA).pina.read().bits()
    }
}
