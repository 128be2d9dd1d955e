//! Whose radio settings are in force: the stored ones, the host's, or those of a node that has borrowed this one.
//!
//! The last two are leases, so a node that loses contact always finds its way back to the first.

use na5tr1::{Port, Retries};
use nanoloc_protocol::air::{self, Message};
use nanoloc_protocol::{Address, Instant, Micros, RadioSettings};

use crate::app::Job;
use crate::outbox::Purpose;
use crate::{App, Board};

/// Six to a lease.
const HOLD_INTERVAL: Micros = Micros::from_millis(500);
/// The borrower's repeats of its request are still acknowledged on the old settings.
const RETUNE_DELAY: Micros = Micros::from_millis(8);

#[derive(Clone, Copy, PartialEq, Eq)]
enum Holder {
    Stored,
    Host,
    /// The host, with other nodes on the same settings. `time` is that of the next `Hold`.
    HostWithPeers,
    /// Those nodes are to be told, and then being told, that it is over.
    ReleaseDue,
    Releasing,
    /// `time` is when the borrower's settings take effect.
    BorrowerSoon,
    /// `time` is the end of the lease.
    Borrower,
}

pub struct Tuning {
    holder: Holder,
    time: Instant,
    borrower: Address,
    radio: RadioSettings,
}

impl Tuning {
    pub const NEW: Self = Self {
        holder: Holder::Stored,
        time: Instant(0),
        borrower: Address([0; 6]),
        radio: RadioSettings::STOCK,
    };

    /// A node's own host comes before any borrower.
    pub fn lend(&mut self, now: Instant, to: &Address, radio: &RadioSettings) {
        if matches!(self.holder, Holder::Stored | Holder::BorrowerSoon | Holder::Borrower) {
            *self =
                Self { holder: Holder::BorrowerSoon, time: now + RETUNE_DELAY, borrower: *to, radio: *radio };
        }
    }

    /// Renews the lease, counting from `time`, if `from` holds it.
    #[inline(always)]
    pub fn heard(&mut self, time: Instant, from: &Address) {
        if self.holder == Holder::Borrower && *from == self.borrower {
            self.time = time + air::LEASE;
        }
    }

    pub fn take_back(&mut self, now: Instant, from: &Address) {
        if self.holder == Holder::Borrower && *from == self.borrower {
            self.time = now;
        }
    }
}

impl<B: Board, P: Port> App<B, P> {
    pub(crate) fn radio_settings(&self) -> &RadioSettings {
        if self.tuning.holder == Holder::Stored { &self.settings.radio } else { &self.tuning.radio }
    }

    #[inline(never)]
    pub(crate) fn configure_radio(&mut self) {
        let radio = *self.radio_settings();
        let mut config = radio.config(self.settings.address);
        if let Job::Sniff { .. } = self.job {
            config.address_matching = false;
            config.retries = Retries::OFF;
        }
        self.radio.configure(&config);
        self.round.set_offset(self.settings.offsets.of(&radio));
    }

    pub(crate) fn tune_for_host(&mut self, now: Instant, radio: &RadioSettings, hold_peers: bool) {
        self.tuning.holder = if hold_peers { Holder::HostWithPeers } else { Holder::Host };
        self.tuning.radio = *radio;
        self.tuning.time = now + HOLD_INTERVAL;
        self.configure_radio();
    }

    pub(crate) fn release_radio(&mut self) {
        match self.tuning.holder {
            Holder::Host => self.use_stored_radio(),
            Holder::HostWithPeers => {
                self.tuning.holder = Holder::ReleaseDue;
                let now = self.board.now();
                self.tick_tuning(now);
            }
            _ => {}
        }
    }

    pub(crate) fn release_sent(&mut self) {
        if self.tuning.holder == Holder::Releasing {
            self.use_stored_radio();
        }
    }

    fn tell_borrowed(&mut self, now: Instant, message: Message<'_>, purpose: Purpose) -> bool {
        self.outbox.post(now, &Address::BROADCAST, &message, purpose)
    }

    fn use_stored_radio(&mut self) {
        self.tuning.holder = Holder::Stored;
        self.configure_radio();
    }

    #[inline(never)]
    pub(crate) fn tick_tuning(&mut self, now: Instant) {
        let due = now.has_reached(self.tuning.time);
        let silent = matches!(self.job, Job::Sniff { .. });
        match self.tuning.holder {
            Holder::HostWithPeers if due && !silent => {
                let posted = self.tell_borrowed(now, Message::Hold, Purpose::Nobody);
                self.tuning.time = if posted { now + HOLD_INTERVAL } else { now };
            }
            Holder::ReleaseDue | Holder::Releasing if silent => self.use_stored_radio(),
            Holder::ReleaseDue => {
                let posted = self.tell_borrowed(now, Message::Release, Purpose::Release);
                self.tuning.holder = if posted { Holder::Releasing } else { Holder::ReleaseDue };
            }
            Holder::BorrowerSoon if due => {
                self.tuning.holder = Holder::Borrower;
                self.tuning.time = now + air::LEASE;
                self.configure_radio();
            }
            Holder::Borrower if due => self.use_stored_radio(),
            _ => {}
        }
    }
}
