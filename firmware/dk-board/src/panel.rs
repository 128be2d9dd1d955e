//! The eight LEDs and the three keys. It uses no other module.

use avr_device::atmega128a::{PORTC, PORTE};

pub(crate) fn set_up(leds: PORTC, keys: PORTE) {
    // SAFETY: any value is valid for a port's registers.
    leds.ddrc.write(|w| unsafe { w.bits(0xFF) });
    keys.porte.write(|w| w.pe6().set_bit().pe3().set_bit().pe2().set_bit());
}

/// The LEDs on port C. Bit 0 is taken to be the one printed L1.
pub struct Leds(pub(crate) ());

impl Leds {
    /// Lights the LEDs whose bits are set, and puts out the others.
    #[inline(always)]
    pub fn show(&mut self, lit: u8) {
        // SAFETY: as in `set_up`.
        registers!(PORTC).portc.write(|w| unsafe { w.bits(lit) });
    }
}

/// The keys K1, K2 and K3, which pull PE6, PE3 and PE2 low.
pub struct Keys(pub(crate) ());

impl Keys {
    /// The keys that are down now, K1 in bit 0, without debouncing.
    pub fn pressed(&self) -> u8 {
        let pins = registers!(PORTE).pine.read();
        u8::from(pins.pe6().bit_is_clear())
            | u8::from(pins.pe3().bit_is_clear()) << 1
            | u8::from(pins.pe2().bit_is_clear()) << 2
    }
}
