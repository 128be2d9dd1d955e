//! The roles that act with no host: the pinger and the switch. It may use the outbox.

use nanoloc_protocol::air::{Light, Message};
use nanoloc_protocol::{Address, Instant, Micros, Role, Settings};

use super::panel::led;
use crate::air::{Outbox, Purpose};

const PING_INTERVAL: Micros = Micros::from_millis(500);
const PING_TIMEOUT: Micros = Micros::from_millis(100);
/// Between a result and the next ping the LEDs go out for this long, so that each result shows as a blink.
const PING_DARKNESS: Micros = Micros::from_millis(150);
/// A lamp that missed a change, or was switched on later, catches up.
const SWITCH_REFRESH: Micros = Micros::from_millis(1000);

const REPLY: u8 = led(1);
const NO_REPLY: u8 = led(2);
const PAUSED: u8 = led(3);
const PAUSE_KEY: u8 = 1;
/// The three keys light the first three LEDs, and darkness the rest.
const KEYS: u8 = 0x07;
const DARKNESS: u8 = !KEYS;

pub struct Standalone {
    /// A pinger's own LEDs, or those that a switch wants lit.
    lit: u8,
    awaiting_pong: bool,
    key_was_down: bool,
    sequence: u16,
    last_sent: Instant,
}

impl Standalone {
    pub const NEW: Self =
        Self { lit: 0, awaiting_pong: false, key_was_down: false, sequence: 0, last_sent: Instant(0) };

    pub fn restart(&mut self, now: Instant) {
        *self = Self { last_sent: now, sequence: self.sequence, ..Self::NEW };
    }

    /// What the role shows on the panel.
    pub fn leds(&self) -> u8 {
        self.lit
    }

    /// Says whether the answer was to the pinger's own ping.
    pub fn take_pong(&mut self, sequence: u16) -> bool {
        let own = self.awaiting_pong && sequence == self.sequence;
        if own {
            self.awaiting_pong = false;
            self.lit |= REPLY;
        }
        own
    }

    #[inline(always)]
    pub fn tick(&mut self, now: Instant, settings: &Settings, keys: u8, light: Light, outbox: &mut Outbox) {
        match settings.role {
            Role::Pinger => self.tick_pinger(now, &settings.peer, keys, outbox),
            Role::Switch => self.tick_switch(now, settings, keys, light, outbox),
            _ => {}
        }
    }

    #[inline(never)]
    fn tick_pinger(&mut self, now: Instant, peer: &Address, keys: u8, outbox: &mut Outbox) {
        let key_is_down = keys & PAUSE_KEY != 0;
        if !core::mem::replace(&mut self.key_was_down, key_is_down) && key_is_down {
            self.lit ^= PAUSED;
        }
        let waited = now.since(self.last_sent);
        if self.awaiting_pong && waited >= PING_TIMEOUT {
            self.awaiting_pong = false;
            self.lit |= NO_REPLY;
        }
        if waited + PING_DARKNESS >= PING_INTERVAL {
            self.lit &= PAUSED;
        }
        if waited >= PING_INTERVAL && self.lit & PAUSED == 0 {
            let ping = Message::Ping { sequence: self.sequence.wrapping_add(1), data: &[] };
            self.awaiting_pong = self.post(now, peer, &ping, outbox);
        }
    }

    #[inline(never)]
    fn tick_switch(
        &mut self,
        now: Instant,
        settings: &Settings,
        keys: u8,
        light: Light,
        outbox: &mut Outbox,
    ) {
        // It must get a quarter brighter before the lamp goes out again, or dusk would make it flicker.
        let hysteresis = if self.lit & DARKNESS != 0 { settings.dark_lux / 4 } else { 0 };
        let limit = settings.dark_lux.saturating_add(hysteresis);
        let dark = matches!(light, Light::Measured { lux } if lux < limit);
        let wanted = keys & KEYS | if dark { DARKNESS } else { 0 };
        if wanted != self.lit || now.since(self.last_sent) >= SWITCH_REFRESH {
            let request =
                Message::Leds { token: self.sequence.wrapping_add(1), clear: u8::MAX, flip: wanted };
            if self.post(now, &settings.peer, &request, outbox) {
                self.lit = wanted;
            }
        }
    }

    fn post(&mut self, now: Instant, peer: &Address, message: &Message<'_>, outbox: &mut Outbox) -> bool {
        let posted = outbox.post(now, peer, message, Purpose::Unreported);
        if posted {
            (self.sequence, self.last_sent) = (self.sequence.wrapping_add(1), now);
        }
        posted
    }
}
