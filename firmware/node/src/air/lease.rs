//! Whose radio settings and timing are in force: the stored ones, the host's, or those of a remote node. It may use the
//! outbox.
//!
//! The last two are leases, so a node that loses contact always finds its way back to the first.

use na5tr1::Config;
use nanoloc_protocol::air::{self, Message};
use nanoloc_protocol::{Address, Instant, Micros, RadioSettings, Settings, Timing};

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
    /// What the holder has asked for. What it has not stays as stored.
    radio: Option<RadioSettings>,
    timing: Option<Timing>,
    /// Peers with different timings work together, so the host's needs no lease on the radio.
    host_timing: Option<Timing>,
}

impl RadioLease {
    pub const NONE: Self = Self {
        holder: Holder::Nobody,
        time: Instant(0),
        remote: Address([0; 6]),
        radio: None,
        timing: None,
        host_timing: None,
    };

    /// The radio settings in force.
    pub fn radio<'a>(&'a self, stored: &'a Settings) -> &'a RadioSettings {
        self.radio.as_ref().filter(|_| self.holder != Holder::Nobody).unwrap_or(&stored.radio)
    }

    /// The same with the timing, for the driver.
    pub fn config(&self, stored: &Settings) -> Config {
        let mut config = self.radio(stored).config(stored.address);
        let leased = self.timing.filter(|_| self.holder != Holder::Nobody);
        config.timing = self.host_timing.or(leased).unwrap_or(stored.timing);
        config
    }

    pub fn grant_to_host(&mut self, now: Instant, radio: &RadioSettings, hold_peers: bool) {
        self.holder = if hold_peers { Holder::HostWithPeers } else { Holder::Host };
        (self.radio, self.timing, self.time) = (Some(*radio), None, now + RENEWAL_INTERVAL);
    }

    pub fn set_timing_for_host(&mut self, timing: Timing) {
        self.host_timing = Some(timing);
    }

    pub fn retune_for_remote(&mut self, now: Instant, remote: &Address, radio: &RadioSettings) {
        if self.grant_to_remote(now, remote) {
            self.radio = Some(*radio);
        }
    }

    pub fn set_timing_for_remote(&mut self, now: Instant, remote: &Address, timing: Timing) {
        if self.grant_to_remote(now, remote) {
            self.timing = Some(timing);
        }
    }

    /// A node's own host comes before any remote node.
    fn grant_to_remote(&mut self, now: Instant, remote: &Address) -> bool {
        match self.holder {
            Holder::RemoteSoon | Holder::Remote if *remote == self.remote => {}
            Holder::Nobody | Holder::RemoteSoon | Holder::Remote => (self.radio, self.timing) = (None, None),
            _ => return false,
        }
        (self.holder, self.time, self.remote) = (Holder::RemoteSoon, now + RETUNE_DELAY, *remote);
        true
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
        self.host_timing = None;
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

    #[inline(always)]
    pub fn owes_renewal(&self, now: Instant) -> bool {
        self.holder == Holder::HostWithPeers && now.has_reached(self.time)
    }

    /// Renews the peers' leases if that is due. The broadcast is neither acknowledged nor repeated, so it waits
    /// while other nodes have the air, but for one interval at most.
    pub fn renew_peers(&mut self, now: Instant, air_is_taken: bool, outbox: &mut Outbox) {
        if self.owes_renewal(now)
            && (!air_is_taken || now.has_reached(self.time + RENEWAL_INTERVAL))
            && broadcast(now, Message::Hold, Purpose::Unreported, outbox)
        {
            self.time = now + RENEWAL_INTERVAL;
        }
    }

    /// Says whether other settings are now in force. A node that must be `silent` lets its peers' leases run out.
    #[inline(never)]
    pub fn tick(&mut self, now: Instant, silent: bool, outbox: &mut Outbox) -> bool {
        let due = now.has_reached(self.time);
        self.holder = match self.holder {
            // So that the time of the next renewal never falls half a turn of the clock behind.
            Holder::HostWithPeers if silent => {
                self.time = now;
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
