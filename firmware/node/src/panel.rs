//! The LEDs and keys.

use na5tr1::Port;
use nanoloc_protocol::{Address, Role};

use crate::{App, Board};

/// An event that lights an LED for a moment.
#[derive(Clone, Copy)]
pub struct Signal(u8);

impl Signal {
    pub const RANGED: Self = Self(led(1));
    pub const RANGE_FAILED: Self = Self(led(2));
    pub const RECEIVED: Self = Self(led(5));
    pub const UNACKNOWLEDGED: Self = Self(led(6));
}

const HOST_ATTACHED: u8 = led(4);
const RADIO_DOWN: u8 = led(7);
const HEARTBEAT: u8 = led(8);

/// The bit of the LED with this printed number.
pub const fn led(number: u8) -> u8 {
    1 << (number - 1)
}

/// A signal shows for one to two of these.
const FLASH_TICKS: u8 = 5;
const HEARTBEAT_TICKS: u8 = 100;

pub struct Panel {
    fresh_signals: u8,
    fading_signals: u8,
    ticks: u8,
    /// Once a request has set them, the LEDs show nothing else.
    requested: Option<u8>,
    last_request: (Address, u16),
    pub keys: u8,
    last_sample: u8,
}

impl Panel {
    pub const NEW: Self = Self {
        fresh_signals: 0,
        fading_signals: 0,
        ticks: 0,
        requested: None,
        last_request: (Address::BROADCAST, 0),
        keys: 0,
        last_sample: 0,
    };

    #[inline(always)]
    pub fn flash(&mut self, signal: Signal) {
        self.fresh_signals |= signal.0;
    }

    /// Carries out a request once, however often it comes, and gives the LEDs that requests have lit.
    pub fn change(&mut self, from: &Address, token: u16, clear: u8, flip: u8) -> u8 {
        if clear | flip != 0 && core::mem::replace(&mut self.last_request, (*from, token)) != (*from, token) {
            self.requested = Some(self.requested.unwrap_or(0) & !clear ^ flip);
        }
        self.requested.unwrap_or(0)
    }
}

impl<B: Board, P: Port> App<B, P> {
    pub(crate) fn tick_panel(&mut self) {
        let panel = &mut self.panel;
        // Contacts have stopped bouncing when two samples a tick apart agree.
        let sample = self.board.keys();
        if core::mem::replace(&mut panel.last_sample, sample) == sample {
            panel.keys = sample;
        }

        panel.ticks = if panel.ticks == 0 { HEARTBEAT_TICKS } else { panel.ticks } - 1;
        if panel.ticks.is_multiple_of(FLASH_TICKS) {
            panel.fading_signals = core::mem::take(&mut panel.fresh_signals);
        }
        let lit_if = |condition: bool, bit: u8| if condition { bit } else { 0 };
        let status = panel.fresh_signals
            | panel.fading_signals
            | lit_if(self.host.attached, HOST_ATTACHED)
            | lit_if(self.health.radio_down, RADIO_DOWN)
            | lit_if(panel.ticks >= HEARTBEAT_TICKS / 2, HEARTBEAT);
        self.board.set_leds(match (panel.requested, self.settings.role) {
            (Some(requested), _) => requested,
            (None, Role::Lamp) => 0,
            (None, Role::Pinger | Role::Switch) => status & 0xF0 | self.standalone.leds(),
            (None, _) => status,
        });
    }
}
