//! The eight LEDs and the three keys.

use avr_device::atmega128a::{PORTC, PORTE};

/// The LEDs on port C. Bit 0 is taken to be the one printed L1.
pub struct Leds(PORTC);

impl Leds {
    pub(crate) fn new(port: PORTC) -> Self {
        // SAFETY: any value is valid for a port's registers.
        port.ddrc.write(|w| unsafe { w.bits(0xFF) });
        Self(port)
    }

    /// Lights the LEDs whose bits are set, and puts out the others.
    #[inline(always)]
    pub fn show(&mut self, lit: u8) {
        // SAFETY: as in `new`.
        self.0.portc.write(|w| unsafe { w.bits(lit) });
    }
}

/// The keys K1, K2 and K3, which pull PE6, PE3 and PE2 low.
pub struct Keys(PORTE);

impl Keys {
    pub(crate) fn new(port: PORTE) -> Self {
        port.porte.write(|w| w.pe6().set_bit().pe3().set_bit().pe2().set_bit());
        Self(port)
    }

    /// The keys that are down now, K1 in bit 0, without debouncing.
    pub fn pressed(&self) -> u8 {
        let pins = self.0.pine.read();
        u8::from(pins.pe6().bit_is_clear())
            | u8::from(pins.pe3().bit_is_clear()) << 1
            | u8::from(pins.pe2().bit_is_clear()) << 2
    }
}
