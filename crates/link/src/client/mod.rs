//! A typed client for the attached node. It keeps the node at work through a host that stalls, a reset and a
//! pulled cable, by remembering all that the node may forget.

mod air;
mod census;
mod connection;
mod handshake;
mod inbox;
mod lease;
mod standing;

use std::time::Duration;

use na5tr1::Flags;
use nanoloc_protocol::air::{Audience, Message};
use nanoloc_protocol::link::{BAUD_TRIAL, Baud, Command, Identity, LEASE, Refusal, Reply, Status};
use nanoloc_protocol::{Address, RadioSettings, Settings, Timing};

use crate::error::{Error, Result};
use crate::event::{Event, Losses, Notice, Peer, Sent};
use crate::time::{Time, span};
use crate::transport::Transport;
use connection::{Connection, REPLY_TIMEOUT};
use inbox::Inbox;
use lease::RadioLease;
use standing::StandingCommands;

/// With this many events waiting the lease is left to run out, which stops the node until they are taken.
const BACKLOG: usize = 2048;
/// A node that misses its release lets go by itself, so this need not be long.
const RELEASE_TIMEOUT: Duration = Duration::from_secs(2);
/// After this long without a reply the lease may have run out, whether or not the node's word of it arrives.
const LEASE_MAY_LAPSE: Duration = span(LEASE).saturating_sub(Duration::from_millis(400));
/// How long a node whose lease may have run out has to answer before it counts as lost.
const RESUME_TIMEOUT: Duration = Duration::from_secs(3);
/// A new speed has to work before the node gives it up, or a later reply would come at the old one.
const BAUD_TRIAL_TIMEOUT: Duration = span(BAUD_TRIAL).saturating_sub(Duration::from_millis(100));
/// How long each try at a lost board takes at most, and the rest between two.
const RECONNECT_INTERVAL: Duration = Duration::from_millis(400);

/// A time without the board.
struct Outage {
    error: Error,
    since: Duration,
    next_try: Duration,
}

/// The host's end of the link to one node.
///
/// It has no thread: the node's lease is renewed while [`poll`](Self::poll) or a request runs. A node that
/// is left alone for three seconds stops. The next call then gives it its speed, its radio settings, its
/// retuned peers and its job again, and time stays right. Dropping the client leaves the node idle.
pub struct Client {
    connection: Connection,
    identity: Identity,
    settings: Settings,
    baud: Baud,
    radio_lease: Option<RadioLease>,
    /// The timing of this run, if it has one of its own.
    timing: Option<Timing>,
    standing: StandingCommands,
    reconnects: bool,
    outage: Option<Outage>,
    cancelled: Box<dyn Fn() -> bool>,
}

impl Client {
    /// Greets the node, and ends whatever an earlier host left it doing.
    pub fn open(transport: impl Transport + 'static) -> Result<Self> {
        let mut connection = Connection::new(Box::new(transport));
        let identity = handshake::first_hello(&mut connection)?;
        connection.request(&Command::Release)?;
        let Reply::Settings { settings } = connection.request(&Command::ReadSettings)? else {
            return Err(Error::Unexpected);
        };
        // The events and losses so far belong to an earlier host.
        *connection.inbox_mut() = Inbox::default();
        Ok(Self {
            connection,
            identity,
            settings,
            baud: Baud::default(),
            radio_lease: None,
            timing: None,
            standing: StandingCommands::default(),
            reconnects: false,
            outage: None,
            cancelled: Box::new(|| false),
        })
    }

    /// Has [`poll`](Self::poll) wait for a board that is unplugged or reset, instead of failing.
    pub fn set_reconnect(&mut self, reconnects: bool) {
        self.reconnects = reconnects;
    }

    /// Has each [`Ranging`](crate::Ranging) stream on this client end once `cancelled` is true, as after Ctrl-C.
    pub fn cancel_when(&mut self, cancelled: impl Fn() -> bool + 'static) {
        self.cancelled = Box::new(cancelled);
    }

    pub(crate) fn is_cancelled(&self) -> bool {
        (self.cancelled)()
    }

    /// Moves to another speed. If that does not work, the link goes back to 115200 baud with a notice.
    pub fn set_baud(&mut self, baud: Baud) -> Result<()> {
        if baud == self.baud {
            return Ok(());
        }
        self.with_node(|client| client.change_speed(baud))
    }

    /// What the node said of itself.
    pub fn identity(&self) -> &Identity {
        &self.identity
    }

    /// The node's address.
    pub fn address(&self) -> Address {
        self.settings.address
    }

    /// The node's stored settings.
    pub fn settings(&self) -> &Settings {
        &self.settings
    }

    /// The radio settings in force.
    pub fn radio(&self) -> RadioSettings {
        self.radio_lease.as_ref().map_or(self.settings.radio, RadioLease::radio)
    }

    /// The records lost so far.
    pub fn losses(&self) -> Losses {
        self.connection.inbox().losses()
    }

    /// The transport's clock, which is virtual in a simulation. Use it in place of `Instant::now`.
    pub fn now(&self) -> Duration {
        self.connection.now()
    }

    /// The node's time when it was last heard: while polling, a quarter of a second ago at most.
    /// During an outage the host's clock stands in.
    pub fn time(&self) -> Time {
        match self.outage {
            Some(_) => self.connection.projected_time(),
            None => self.connection.node_time(),
        }
    }

    /// Asks for the node's time now.
    pub fn read_clock(&mut self) -> Result<Time> {
        self.with_node(|client| client.connection.read_clock())
    }

    /// The next event, if one comes within `timeout`. A radio that no reset revives is an error.
    pub fn poll(&mut self, timeout: Duration) -> Result<Option<Event>> {
        let deadline = self.now().saturating_add(timeout);
        loop {
            if !self.has_event() {
                self.connection.check_radio()?;
                self.service(deadline.saturating_sub(self.now()))?;
            } else if self.outage.is_none()
                && self.connection.inbox().len() < BACKLOG
                && self.connection.keep_alive_due()
            {
                self.service(Duration::ZERO)?;
            }
            let event = self.connection.inbox_mut().pop();
            if event.is_some() || self.now() >= deadline {
                return Ok(event);
            }
        }
    }

    /// Whether [`poll`](Self::poll) has an event at hand. If not, this is the moment to flush output.
    pub fn has_event(&self) -> bool {
        self.connection.inbox().len() > 0
    }

    /// Waits up to about `span` on the node's clock for an event that `pick` wants. Others stay for `poll`.
    pub fn wait_for<T>(
        &mut self,
        span: Duration,
        pick: impl FnMut(&Event) -> Option<T>,
    ) -> Result<Option<T>> {
        let picked = self.with_node(|client| client.connection.wait_for(span, pick))?;
        self.connection.check_radio().map(|()| picked)
    }

    /// Carries out any command, and returns its reply. Events that come meanwhile stay for `poll`.
    ///
    /// Speed, radio settings and stored settings have methods of their own, which keep track of them.
    pub fn request(&mut self, command: Command<'_>) -> Result<Reply> {
        let outcome = self.with_node(|client| client.connection.request(&command));
        // A standing command that met an outage is given when the board is back.
        if outcome.as_ref().err().is_none_or(Error::is_interruption) {
            self.standing.record(&command);
        }
        outcome
    }

    /// Turns the failure of a request into `None` if `poll` will mend it by reconnecting.
    pub fn unless_interrupted<T>(&self, outcome: Result<T>) -> Result<Option<T>> {
        match outcome {
            Err(error) if self.reconnects && error.is_interruption() => Ok(None),
            outcome => outcome.map(Some),
        }
    }

    /// The node's health.
    pub fn status(&mut self) -> Result<Status> {
        match self.request(Command::Status)? {
            Reply::Status { status } => Ok(status),
            _ => Err(Error::Unexpected),
        }
    }

    /// Stores settings in the node, and reads them back.
    pub fn store(&mut self, settings: Settings) -> Result<()> {
        if settings.timing != Timing::Safe && !self.has_timings()? {
            return Err(Error::NoTimings { port: self.connection.port() });
        }
        self.request(Command::WriteSettings { settings })?;
        if self.request(Command::ReadSettings)? != (Reply::Settings { settings }) {
            return Err(Error::Refused(Refusal::StoreFailed));
        }
        (self.identity.address, self.identity.role) = (settings.address, settings.role);
        self.settings = settings;
        Ok(())
    }

    /// Queues a frame, and returns the id that its [`Event::Sent`] will bear.
    /// One can wait while another is on the air; a third is refused as busy.
    pub fn send(&mut self, to: Address, flags: Flags, payload: &[u8]) -> Result<u8> {
        self.with_node(|client| client.connection.send(to, flags, payload))
    }

    /// Like [`send`](Self::send), for one of our messages.
    pub fn send_message(&mut self, to: Address, message: &Message<'_>) -> Result<u8> {
        self.with_node(|client| client.connection.send_message(to, message))
    }

    /// Sends a message and waits for its fate, which is `None` if the record of it was lost.
    pub fn deliver(&mut self, to: Address, message: &Message<'_>) -> Result<Option<Sent>> {
        self.with_node(|client| client.connection.deliver(to, message))
    }

    /// The nodes in reach, by address. A board on the vendor's firmware does not announce itself.
    pub fn discover(&mut self, audience: Audience) -> Result<Vec<Peer>> {
        self.with_node(|client| client.connection.discover(audience))
    }

    /// The addresses that more than one of the other boards in reach answers to. This takes a second or so.
    pub fn shared_addresses(&mut self) -> Result<Vec<Address>> {
        let radio = self.radio();
        self.with_node(|client| census::shared_addresses(&mut client.connection, &radio))
    }

    /// Uses this timing until the client is dropped: at once on the attached node, and on the peers that
    /// [`tune`](Self::tune) borrows from now on. Nothing is stored.
    ///
    /// Returns whether the node keeps to it. The firmware of version 0.1.0 is always fast.
    pub fn set_timing(&mut self, timing: Timing) -> Result<bool> {
        self.timing = Some(timing);
        Ok(self.with_node(|client| client.connection.set_timing(timing))? || timing == Timing::Fast)
    }

    /// The timing from [`set_timing`](Self::set_timing). With none, each node uses its stored one.
    pub fn timing(&self) -> Option<Timing> {
        self.timing
    }

    /// Whether the node's firmware has both timings. That of version 0.1.0 has not.
    pub fn has_timings(&mut self) -> Result<bool> {
        let in_force = self.timing.unwrap_or(self.settings.timing);
        self.with_node(|client| client.connection.set_timing(in_force))
    }

    /// Uses other radio settings until the client is dropped, on the attached node and on `peers`, and returns
    /// those that do not answer there. [`Address::BROADCAST`] takes everyone who announces itself, unchecked.
    ///
    /// Nothing is stored: each peer goes back by itself three seconds after it last heard this node.
    /// With peers, the node is left listening. No job may be running.
    pub fn tune(&mut self, radio: RadioSettings, peers: &[Address]) -> Result<Vec<Address>> {
        let (stored, present) = (self.settings.radio, self.radio());
        if self.radio_lease.is_none() && radio == stored && (self.timing.is_none() || peers.is_empty()) {
            return Ok(Vec::new());
        }
        let peers = peers.iter().copied().filter(|&peer| peer != self.address()).collect();
        let lease = RadioLease::new(radio, self.timing, peers);
        self.with_node(|client| {
            client.radio_lease.insert(lease).begin(&mut client.connection, present, stored)
        })
    }

    /// Whether the radio settings in force are not the stored ones.
    pub fn is_tuned(&self) -> bool {
        self.radio() != self.settings.radio
    }

    /// Whether this run has radio settings or a timing that its peers must be given.
    pub fn borrows_peers(&self) -> bool {
        self.is_tuned() || self.timing.is_some()
    }

    /// Brings `peers` from the stored settings to this run's, as after their reset.
    pub(crate) fn retune(&mut self, peers: &[Address]) -> Result<()> {
        self.with_node(|client| match &mut client.radio_lease {
            Some(lease) => lease.add(&mut client.connection, client.settings.radio, peers),
            None => Ok(()),
        })
    }
}

/// Recovery. Every call into the node goes through `with_node`, so that no caller has to think of a lapsed lease.
impl Client {
    /// Does some work with a node that is known to hold its standing commands, and takes note if it is lost.
    fn with_node<T>(&mut self, work: impl FnOnce(&mut Self) -> Result<T>) -> Result<T> {
        if let Some(outage) = &self.outage {
            return Err(outage.error.clone());
        }
        let outcome = self.resume_if_lapsed().and_then(|()| work(self));
        if let Err(error) = &outcome
            && error.is_interruption()
        {
            self.begin_outage(error.clone());
        }
        outcome
    }

    /// Waits up to `timeout` for records, or for the board to come back.
    fn service(&mut self, timeout: Duration) -> Result<()> {
        let Some(outage) = &self.outage else {
            // Events from before an interruption are handed out first.
            let outcome = self.with_node(|client| {
                client.connection.listen(if client.has_event() { Duration::ZERO } else { timeout })
            });
            return outcome.or_else(|error| if error.is_interruption() { Ok(()) } else { Err(error) });
        };
        if !self.reconnects {
            return Err(outage.error.clone());
        }
        let (since, rest) = (outage.since, outage.next_try.saturating_sub(self.now()));
        if !rest.is_zero() {
            self.connection.idle(rest.min(timeout));
            return Ok(());
        }
        match self.reconnect() {
            Ok(()) => {
                self.outage = None;
                let gap = self.now().saturating_sub(since);
                self.connection.inbox_mut().notify(Notice::Reconnected { gap });
            }
            Err(error) if error.is_interruption() => {
                self.connection.close();
                self.outage = Some(Outage { error, since, next_try: self.now() + RECONNECT_INTERVAL });
            }
            Err(error) => return Err(error),
        }
        Ok(())
    }

    fn change_speed(&mut self, baud: Baud) -> Result<()> {
        self.connection.request(&Command::SetBaud { baud })?;
        let works = self.connection.set_baud(baud.rate()).is_ok()
            && self.connection.attempt(&Command::KeepAlive, BAUD_TRIAL_TIMEOUT)?.is_some();
        self.baud = if works { baud } else { Baud::default() };
        if !works {
            // If the node heard us and we did not hear it, it stays at that speed until its lease is over.
            self.say_hello(REPLY_TIMEOUT + span(LEASE))?;
            self.connection.inbox_mut().notify(Notice::BaudFailed(baud));
        }
        Ok(())
    }

    fn begin_outage(&mut self, error: Error) {
        self.connection.forget_node();
        match &error {
            Error::Reset { cause, .. } if self.reconnects => {
                self.connection.inbox_mut().notify(Notice::Reset(*cause))
            }
            Error::Lost { port, cause } if self.reconnects => {
                self.connection.inbox_mut().notify(Notice::Lost { port: port.clone(), cause: cause.clone() });
            }
            _ => {}
        }
        self.outage = Some(Outage { error, since: self.connection.confirmed(), next_try: self.now() });
    }

    fn resume_if_lapsed(&mut self) -> Result<()> {
        let since = self.connection.confirmed();
        if !self.connection.has_lapsed() && self.now() < since + LEASE_MAY_LAPSE {
            return Ok(());
        }
        self.say_hello(RESUME_TIMEOUT)?;
        self.restore()?;
        if !self.standing.is_empty() {
            let gap = self.now().saturating_sub(since);
            self.connection.inbox_mut().notify(Notice::Paused { gap });
        }
        Ok(())
    }

    fn reconnect(&mut self) -> Result<()> {
        self.connection.reopen()?;
        self.say_hello(RECONNECT_INTERVAL)?;
        self.restore()
    }

    fn say_hello(&mut self, timeout: Duration) -> Result<()> {
        self.connection.set_baud(Baud::default().rate())?;
        let identity =
            handshake::hello(&mut self.connection, timeout)?.ok_or_else(|| self.connection.silence())?;
        let (expected, found) = (self.identity.address, identity.address);
        if found != expected {
            return Err(Error::OtherNode { port: self.connection.port(), expected, found });
        }
        self.identity = identity;
        Ok(())
    }

    /// Gives a node that has just been greeted all that it may have forgotten.
    fn restore(&mut self) -> Result<()> {
        if self.baud != Baud::default() {
            self.change_speed(self.baud)?;
        }
        if let Some(timing) = self.timing {
            self.connection.set_timing(timing)?;
        }
        if let Some(lease) = &self.radio_lease {
            lease.establish(&mut self.connection, self.settings.radio)?;
        }
        self.standing.replay(&mut self.connection)
    }
}

impl Drop for Client {
    fn drop(&mut self) {
        if self.outage.is_none() {
            let _ = self.connection.attempt(&Command::Release, RELEASE_TIMEOUT);
        }
    }
}
