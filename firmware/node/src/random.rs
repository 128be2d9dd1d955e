//! Random numbers that are good enough to keep two nodes from acting in step. It uses no other module.
//!
//! The board has no source of noise, so the address is the seed, and the clock is mixed into every draw.

use nanoloc_protocol::{Address, Instant, Micros};

pub struct Random(u16);

impl Random {
    pub const NEW: Self = Self(0);

    pub fn seed(&mut self, address: &Address) {
        address.0.iter().for_each(|&byte| self.stir(byte.into()));
    }

    fn stir(&mut self, value: u16) {
        let mixed = (self.0 ^ value).wrapping_add(1).wrapping_mul(0x9E37);
        self.0 = (mixed ^ mixed >> 8).wrapping_mul(0x6A2B);
    }

    pub fn next(&mut self, now: Instant) -> u16 {
        self.stir(now.0 as u16);
        self.0
    }

    /// A time below `millis`.
    pub fn time_below(&mut self, now: Instant, millis: u8) -> Micros {
        let per_millisecond = (u32::from(self.next(now)) * 1000) >> 16;
        Micros(per_millisecond) * millis
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn neighbouring_addresses_spread_over_the_window() {
        let mut eighths = [0; 8];
        for number in 1..=64 {
            let mut random = Random::NEW;
            random.seed(&Address::from(number));
            eighths[random.time_below(Instant(5000), 80).0 as usize / 10_000] += 1;
        }
        assert!(eighths.iter().all(|count| (2..=16).contains(count)), "{eighths:?}");
    }
}
