//! The ATmega128's watchdog, which a reset turns off. simavr's behaves like a newer chip's and stays on.

use super::atmega128::{Cycles, cycles_in_micros};
use super::core::Core;

pub const WDTCR: u16 = 0x41;

const CHANGE_ENABLE: u8 = 1 << 4;
const ENABLE: u8 = 1 << 3;
const PRESCALER: u8 = 0x07;

const SHORTEST_TIMEOUT: Cycles = cycles_in_micros(16_384);
const UNLOCKED_CYCLES: Cycles = 4;

pub struct Watchdog {
    unlocked_until: Option<Cycles>,
    /// The timeout as of the last look. Feeding the watchdog moves the real one later.
    expires_at: Cycles,
}

impl Watchdog {
    pub const OFF: Self = Self { unlocked_until: None, expires_at: Cycles::MAX };

    pub fn write_control(&mut self, core: &mut Core, value: u8) {
        let unlocked = self.unlocked_until.take().is_some_and(|until| core.now() <= until);
        let control = if unlocked { value & (ENABLE | PRESCALER) } else { core.get(WDTCR) | value & ENABLE };
        if value & (CHANGE_ENABLE | ENABLE) == CHANGE_ENABLE | ENABLE {
            self.unlocked_until = Some(core.now() + UNLOCKED_CYCLES);
        }
        if control != core.get(WDTCR) {
            core.set(WDTCR, control);
            self.expires_at = if control & ENABLE == 0 { Cycles::MAX } else { core.now() + timeout(core) };
        }
    }

    pub fn next_event(&self) -> Cycles {
        self.expires_at
    }

    pub fn has_expired(&mut self, core: &mut Core) -> bool {
        if self.expires_at <= core.now() {
            self.expires_at = core.watchdog_fed_at() + timeout(core);
        }
        self.expires_at <= core.now()
    }
}

fn timeout(core: &Core) -> Cycles {
    SHORTEST_TIMEOUT << (core.get(WDTCR) & PRESCALER)
}
