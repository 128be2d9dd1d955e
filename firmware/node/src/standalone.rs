//! The roles that act with no host: the pinger and the switch.

use na5tr1::Port;
use nanoloc_protocol::air::{Light, Message};
use nanoloc_protocol::{Instant, Micros, Role};

use crate::app::Job;
use crate::outbox::Purpose;
use crate::panel::led;
use crate::{App, Board};

const PING_INTERVAL: Micros = Micros::from_millis(500);
const PING_PATIENCE: Micros = Micros::from_millis(100);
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

    /// The role's part of the panel, L1 to L4.
    pub fn leds(&self) -> u8 {
        self.lit & 0x0F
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
}

impl<B: Board, P: Port> App<B, P> {
    #[inline(always)]
    pub(crate) fn tick_standalone(&mut self, now: Instant) {
        match self.settings.role {
            _ if self.job != Job::None => {}
            Role::Pinger => self.tick_pinger(now),
            Role::Switch => self.tick_switch(now),
            _ => {}
        }
    }

    #[inline(never)]
    fn tick_pinger(&mut self, now: Instant) {
        let pinger = &mut self.standalone;
        let key_is_down = self.panel.keys & PAUSE_KEY != 0;
        if !core::mem::replace(&mut pinger.key_was_down, key_is_down) && key_is_down {
            pinger.lit ^= PAUSED;
        }
        let waited = now.since(pinger.last_sent);
        if pinger.awaiting_pong && waited >= PING_PATIENCE {
            pinger.awaiting_pong = false;
            pinger.lit |= NO_REPLY;
        }
        if waited + PING_DARKNESS >= PING_INTERVAL {
            pinger.lit &= PAUSED;
        }
        if waited >= PING_INTERVAL && pinger.lit & PAUSED == 0 {
            let ping = Message::Ping { sequence: pinger.sequence.wrapping_add(1), data: &[] };
            self.standalone.awaiting_pong = self.post_to_peer(now, &ping);
        }
    }

    #[inline(never)]
    fn tick_switch(&mut self, now: Instant) {
        let switch = &self.standalone;
        // It must get a quarter brighter before the lamp goes out again, or dusk would make it flicker.
        let margin = if switch.lit & DARKNESS != 0 { self.settings.dark_lux / 4 } else { 0 };
        let limit = self.settings.dark_lux.saturating_add(margin);
        let dark = matches!(self.sensor.light, Light::Measured { lux } if lux < limit);
        let wanted = self.panel.keys & KEYS | if dark { DARKNESS } else { 0 };
        if wanted != switch.lit || now.since(switch.last_sent) >= SWITCH_REFRESH {
            let request =
                Message::Leds { token: switch.sequence.wrapping_add(1), clear: u8::MAX, flip: wanted };
            if self.post_to_peer(now, &request) {
                self.standalone.lit = wanted;
            }
        }
    }

    fn post_to_peer(&mut self, now: Instant, message: &Message<'_>) -> bool {
        let posted = self.outbox.post(now, &self.settings.peer, message, Purpose::Nobody);
        if posted {
            self.standalone.sequence = self.standalone.sequence.wrapping_add(1);
            self.standalone.last_sent = now;
        }
        posted
    }
}
