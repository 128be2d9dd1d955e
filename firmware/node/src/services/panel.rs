//! The LEDs and keys. It uses only the board.

use nanoloc_protocol::{Address, Role};

use crate::board::Board;

/// Something that an LED shows.
#[derive(Clone, Copy)]
pub struct Indication(u8);

impl Indication {
    pub const RANGED: Self = Self(led(1));
    pub const RANGE_FAILED: Self = Self(led(2));
    pub const HOST_ATTACHED: Self = Self(led(4));
    pub const RECEIVED: Self = Self(led(5));
    pub const UNACKNOWLEDGED: Self = Self(led(6));
    pub const RADIO_DOWN: Self = Self(led(7));
    const HEARTBEAT: Self = Self(led(8));
}

/// The bit of the LED with this printed number.
pub const fn led(number: u8) -> u8 {
    1 << (number - 1)
}

/// L5 to L8, which show the status even on a pinger or a switch.
const STATUS_LEDS: u8 = 0xF0;
/// A flash lasts for one to two of these, so that the eye catches it.
const FLASH_TICKS: u8 = 5;
const HEARTBEAT_TICKS: u8 = 100;

pub struct Panel {
    fresh_flashes: u8,
    fading_flashes: u8,
    steady: u8,
    ticks: u8,
    /// Once a request has set them, the LEDs show nothing else.
    requested: Option<u8>,
    last_request: (Address, u16),
    keys: u8,
    last_sample: u8,
}

impl Panel {
    pub const NEW: Self = Self {
        fresh_flashes: 0,
        fading_flashes: 0,
        steady: 0,
        ticks: 0,
        requested: None,
        last_request: (Address::BROADCAST, 0),
        keys: 0,
        last_sample: 0,
    };

    /// The keys held down, debounced.
    pub fn keys(&self) -> u8 {
        self.keys
    }

    /// Lights an LED for a moment.
    #[inline(always)]
    pub fn flash(&mut self, indication: Indication) {
        self.fresh_flashes |= indication.0;
    }

    /// Lights an LED or puts it out, until the next call.
    #[inline(always)]
    pub fn show(&mut self, indication: Indication, lit: bool) {
        self.steady = if lit { self.steady | indication.0 } else { self.steady & !indication.0 };
    }

    /// Carries out a request once, however often it comes, and gives the LEDs that requests have lit.
    pub fn change(&mut self, from: &Address, token: u16, clear: u8, flip: u8) -> u8 {
        if clear | flip != 0 && core::mem::replace(&mut self.last_request, (*from, token)) != (*from, token) {
            self.requested = Some(self.requested.unwrap_or(0) & !clear ^ flip);
        }
        self.requested.unwrap_or(0)
    }

    /// Samples the keys and sets the LEDs. A pinger or a switch has L1 to L4 show `role_leds`.
    pub fn tick(&mut self, board: &mut impl Board, role: Role, role_leds: u8) {
        // Contacts have stopped bouncing when two samples a tick apart agree.
        let sample = board.keys();
        if core::mem::replace(&mut self.last_sample, sample) == sample {
            self.keys = sample;
        }

        self.ticks = if self.ticks == 0 { HEARTBEAT_TICKS } else { self.ticks } - 1;
        if self.ticks.is_multiple_of(FLASH_TICKS) {
            self.fading_flashes = core::mem::take(&mut self.fresh_flashes);
        }
        self.show(Indication::HEARTBEAT, self.ticks >= HEARTBEAT_TICKS / 2);
        let status = self.fresh_flashes | self.fading_flashes | self.steady;
        board.set_leds(match (self.requested, role) {
            (Some(requested), _) => requested,
            (None, Role::Lamp) => 0,
            (None, Role::Pinger | Role::Switch) => status & STATUS_LEDS | role_leds & !STATUS_LEDS,
            (None, _) => status,
        });
    }
}
