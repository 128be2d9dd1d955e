//! A typed client for the attached node.

mod air;
mod greeting;
mod line;
mod loan;
mod orders;
mod recovery;

use std::time::Duration;

use nanoloc_protocol::link::{Baud, Command, Identity, Reply, Status};
use nanoloc_protocol::{Address, RadioSettings, Settings};

use super::{Error, Event, Losses, Result, Time, Transport};
use line::Line;
use loan::Loan;
use orders::Orders;
use recovery::Outage;

/// With this many events waiting the lease is left to run out, which stops the node until they are taken.
const BACKLOG: usize = 2048;
/// A node that misses its release lets go by itself, so this need not be long.
const FAREWELL: Duration = Duration::from_secs(2);

/// The host's end of the link to one node.
///
/// It has no thread: the node's lease is renewed while [`poll`](Self::poll) or a request runs. A node that
/// is left alone for three seconds stops. The next call then gives it its speed, its radio settings, its
/// borrowed peers and its job again, and time stays right. Dropping the client leaves the node idle.
///
/// ```
/// use nanoloc::link::{Client, Pace, Simulated};
/// use nanoloc::protocol::air::Audience;
///
/// // For a board: `Client::open(Serial::open("/dev/ttyUSB0")?)`.
/// let site = nanoloc::sim::setup::default_site();
/// let mut client = Client::open(Simulated::new(&site, 1, Pace::Fast))?;
/// assert_eq!(client.address(), 1.into());
/// assert_eq!(client.discover(Audience::Everyone)?.len(), 4);
/// # Ok::<(), nanoloc::link::Error>(())
/// ```
pub struct Client {
    line: Line,
    identity: Identity,
    settings: Settings,
    baud: Baud,
    loan: Option<Loan>,
    orders: Orders,
    reconnects: bool,
    outage: Option<Outage>,
}

impl Client {
    /// Greets the node, and ends whatever an earlier host left it doing.
    pub fn open(transport: impl Transport + 'static) -> Result<Self> {
        let mut line = Line::new(Box::new(transport));
        let identity = greeting::first_hello(&mut line)?;
        line.request(&Command::Release)?;
        let Reply::Settings { settings } = line.request(&Command::ReadSettings)? else {
            return Err(Error::Unexpected);
        };
        line.events.clear();
        line.losses = Losses::default();
        Ok(Self {
            line,
            identity,
            settings,
            baud: Baud::default(),
            loan: None,
            orders: Orders::default(),
            reconnects: false,
            outage: None,
        })
    }

    /// Has [`poll`](Self::poll) wait for a board that is unplugged or reset, instead of failing.
    pub fn set_reconnect(&mut self, reconnects: bool) {
        self.reconnects = reconnects;
    }

    /// Moves to another speed. If that does not work, the link goes back to 115200 baud with a notice.
    pub fn set_baud(&mut self, baud: Baud) -> Result<()> {
        if baud == self.baud {
            return Ok(());
        }
        self.attend(|client| client.change_speed(baud))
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
        self.loan.as_ref().map_or(self.settings.radio, |loan| loan.radio)
    }

    /// The records lost so far.
    pub fn losses(&self) -> Losses {
        self.line.losses
    }

    /// The transport's clock, which is virtual in a simulation. Use it in place of `Instant::now`.
    pub fn now(&self) -> Duration {
        self.line.now()
    }

    /// The node's time when it was last heard: while polling, a quarter of a second ago at most.
    /// During an outage the host's clock stands in.
    pub fn time(&self) -> Time {
        match self.outage {
            Some(_) => self.line.clock.projected(self.line.transport.calendar()),
            None => self.line.clock.latest(),
        }
    }

    /// Asks for the node's time now.
    pub fn read_clock(&mut self) -> Result<Time> {
        self.attend(|client| client.line.read_clock())
    }

    /// The next event, if one comes within `timeout`.
    pub fn poll(&mut self, timeout: Duration) -> Result<Option<Event>> {
        let deadline = self.now().saturating_add(timeout);
        loop {
            if self.line.events.is_empty() {
                self.tend(deadline.saturating_sub(self.now()))?;
            } else if self.outage.is_none() && self.line.events.len() < BACKLOG && self.line.keep_alive_due()
            {
                self.tend(Duration::ZERO)?;
            }
            let event = self.line.events.pop_front();
            if event.is_some() || self.now() >= deadline {
                return Ok(event);
            }
        }
    }

    /// Whether [`poll`](Self::poll) has an event at hand. If not, this is the moment to flush output.
    pub fn has_event(&self) -> bool {
        !self.line.events.is_empty()
    }

    /// Waits up to about `span` on the node's clock for an event that `pick` wants. Others stay for `poll`.
    pub fn wait_for<T>(
        &mut self,
        span: Duration,
        pick: impl FnMut(&Event) -> Option<T>,
    ) -> Result<Option<T>> {
        self.attend(|client| client.line.wait_for(span, pick))
    }

    /// Carries out any command, and returns its reply. Events that come meanwhile stay for `poll`.
    ///
    /// Speed, radio settings and stored settings have methods of their own, which keep track of them.
    pub fn request(&mut self, command: Command<'_>) -> Result<Reply> {
        let outcome = self.attend(|client| client.line.request(&command));
        // An order that met an outage is given when the board is back.
        if outcome.as_ref().err().is_none_or(Error::is_interruption) {
            self.orders.note(&command);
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
        self.request(Command::WriteSettings { settings })?;
        if self.request(Command::ReadSettings)? != (Reply::Settings { settings }) {
            return Err(Error::Refused(nanoloc_protocol::link::Refusal::StoreFailed));
        }
        (self.identity.address, self.identity.role) = (settings.address, settings.role);
        self.settings = settings;
        Ok(())
    }
}

impl Drop for Client {
    fn drop(&mut self) {
        if self.outage.is_none() {
            let _ = self.line.attempt(&Command::Release, FAREWELL);
        }
    }
}
