//! Whose radio settings are in force: the stored ones, the host's, or those of a remote node. It may use the
//! outbox.
//!
//! The last two are leases, so a node that loses contact always finds its way back to the first.

use na5tr1::Config;
use nanoloc_protocol::air::{self, Message};
use nanoloc_protocol::{Address, Instant, Micros, RadioSettings, Settings};

use super::outbox::{Outbox, Purpose};

/// Six to a lease.
const RENEWAL_INTERVAL: Micros = Micros::from_millis(500);
/// The remote node's repeats of its request are still acknowledged on the old settings.
const RETUNE_DELAY: Micros = Micros::from_millis(8);

#[derive(Clone, Copy, PartialEq, Eq)]
enum Holder {
    Nobody,
    Host,
    /// The host, with other nodes on the same settings. `time` is that of the next renewal of their leases.
    HostWithPeers,
    /// Those nodes are to be told, and then being told, that it is over. They listen on the leased settings,
    /// so these stay in force until then.
    ReleaseDue,
    Releasing,
    /// `time` is when the remote node's settings take effect.
    RemoteSoon,
    /// `time` is the end of the lease.
    Remote,
}

pub struct RadioLease {
    holder: Holder,
    time: Instant,
    remote: Address,
    radio: RadioSettings,
}

impl RadioLease {
    pub const NONE: Self = Self {
        holder: Holder::Nobody,
        time: Instant(0),
        remote: Address([0; 6]),
        radio: RadioSettings::STOCK,
    };

    /// The radio settings in force.
    pub fn radio<'a>(&'a self, stored: &'a Settings) -> &'a RadioSettings {
        if self.holder == Holder::Nobody { &stored.radio } else { &self.radio }
    }

    /// The same, for the driver.
    pub fn config(&self, stored: &Settings) -> Config {
        self.radio(stored).config(stored.address)
    }

    pub fn grant_to_host(&mut self, now: Instant, radio: &RadioSettings, hold_peers: bool) {
        self.holder = if hold_peers { Holder::HostWithPeers } else { Holder::Host };
        (self.radio, self.time) = (*radio, now + RENEWAL_INTERVAL);
    }

    /// A node's own host comes before any remote node.
    pub fn grant_to_remote(&mut self, now: Instant, remote: &Address, radio: &RadioSettings) {
        if matches!(self.holder, Holder::Nobody | Holder::RemoteSoon | Holder::Remote) {
            *self =
                Self { holder: Holder::RemoteSoon, time: now + RETUNE_DELAY, remote: *remote, radio: *radio };
        }
    }

    /// Renews the lease, counting from `time`, if `remote` holds it.
    #[inline(always)]
    pub fn renew(&mut self, time: Instant, remote: &Address) {
        if self.holder == Holder::Remote && *remote == self.remote {
            self.time = time + air::LEASE;
        }
    }

    pub fn end_for_remote(&mut self, now: Instant, remote: &Address) {
        if self.holder == Holder::Remote && *remote == self.remote {
            self.time = now;
        }
    }

    pub fn end_for_host(&mut self, now: Instant, outbox: &mut Outbox) {
        match self.holder {
            Holder::Host => self.holder = Holder::Nobody,
            Holder::HostWithPeers => self.post_release(now, outbox),
            _ => {}
        }
    }

    pub fn release_sent(&mut self) {
        if self.holder == Holder::Releasing {
            self.holder = Holder::Nobody;
        }
    }

    /// Says whether other settings are now in force. A node that must be `silent` lets its peers' leases run out.
    #[inline(never)]
    pub fn tick(&mut self, now: Instant, silent: bool, outbox: &mut Outbox) -> bool {
        let due = now.has_reached(self.time);
        self.holder = match self.holder {
            Holder::HostWithPeers if due && !silent => {
                let posted = broadcast(now, Message::Hold, Purpose::Unreported, outbox);
                self.time = if posted { now + RENEWAL_INTERVAL } else { now };
                return false;
            }
            Holder::ReleaseDue | Holder::Releasing if silent => Holder::Nobody,
            Holder::ReleaseDue => {
                self.post_release(now, outbox);
                return false;
            }
            Holder::RemoteSoon if due => {
                self.time = now + air::LEASE;
                Holder::Remote
            }
            Holder::Remote if due => Holder::Nobody,
            _ => return false,
        };
        true
    }

    fn post_release(&mut self, now: Instant, outbox: &mut Outbox) {
        let posted = broadcast(now, Message::Release, Purpose::Release, outbox);
        self.holder = if posted { Holder::Releasing } else { Holder::ReleaseDue };
    }
}

fn broadcast(now: Instant, message: Message<'_>, purpose: Purpose, outbox: &mut Outbox) -> bool {
    outbox.post(now, &Address::BROADCAST, &message, purpose)
}
