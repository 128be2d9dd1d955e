//! Keeping a node at work through a host that stalls, a reset, and a pulled cable.

use std::time::Duration;

use nanoloc_protocol::link::{BAUD_TRIAL, Baud, Command, LEASE};

use super::line::PATIENCE;
use super::{Client, greeting};
use crate::link::time::span;
use crate::link::{Error, Event, Notice, Result};

/// After this long without a reply the lease may have run out, whether or not the node's word of it arrives.
const DOUBT: Duration = span(LEASE).saturating_sub(Duration::from_millis(400));
/// How long a node in doubt has to answer before it counts as lost.
const LAST_CALL: Duration = Duration::from_secs(3);
/// A new speed has to work before the node gives it up, or a later reply would come at the old one.
const TRIAL: Duration = span(BAUD_TRIAL).saturating_sub(Duration::from_millis(100));
/// How long each try at a lost board takes at most, and the rest between two.
const RETRY: Duration = Duration::from_millis(400);

/// A time without the board.
pub struct Outage {
    error: Error,
    since: Duration,
    next_try: Duration,
}

impl Client {
    /// Does some work with a node that is known to hold its orders, and takes note if it is lost.
    pub(super) fn attend<T>(&mut self, work: impl FnOnce(&mut Self) -> Result<T>) -> Result<T> {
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
    pub(super) fn tend(&mut self, timeout: Duration) -> Result<()> {
        let Some(outage) = &self.outage else {
            // Events from before an interruption are handed out first.
            let outcome = self.attend(|client| {
                client.line.listen(if client.has_event() { Duration::ZERO } else { timeout })
            });
            return outcome.or_else(|error| if error.is_interruption() { Ok(()) } else { Err(error) });
        };
        if !self.reconnects {
            return Err(outage.error.clone());
        }
        let (since, rest) = (outage.since, outage.next_try.saturating_sub(self.now()));
        if !rest.is_zero() {
            // Only to pass the time: the port is closed.
            let _ = self.line.transport.read(&mut [0; 256], rest.min(timeout));
            return Ok(());
        }
        match self.reconnect() {
            Ok(()) => {
                self.outage = None;
                self.tell(Notice::Reconnected { gap: self.now().saturating_sub(since) });
            }
            Err(error) if error.is_interruption() => {
                self.line.transport.close();
                self.outage = Some(Outage { error, since, next_try: self.now() + RETRY });
            }
            Err(error) => return Err(error),
        }
        Ok(())
    }

    pub(super) fn tell(&mut self, notice: Notice) {
        self.line.events.push_back(Event::Notice(notice));
    }

    pub(super) fn change_speed(&mut self, baud: Baud) -> Result<()> {
        self.line.request(&Command::SetBaud { baud })?;
        let works = self.line.set_baud(baud.rate()).is_ok()
            && self.line.attempt(&Command::KeepAlive, TRIAL)?.is_some();
        self.baud = if works { baud } else { Baud::default() };
        if !works {
            // If the node heard us and we did not hear it, it stays at that speed until its lease is over.
            self.greet(PATIENCE + span(LEASE))?;
            self.tell(Notice::BaudFailed(baud));
        }
        Ok(())
    }

    fn begin_outage(&mut self, error: Error) {
        self.line.forget_node();
        match &error {
            Error::Reset { cause, .. } if self.reconnects => self.tell(Notice::Reset(*cause)),
            Error::Lost { port, cause } if self.reconnects => {
                self.tell(Notice::Lost { port: port.clone(), cause: cause.clone() });
            }
            _ => {}
        }
        self.outage = Some(Outage { error, since: self.line.confirmed, next_try: self.now() });
    }

    fn resume_if_lapsed(&mut self) -> Result<()> {
        let since = self.line.confirmed;
        if !self.line.lapsed && self.now() < since + DOUBT {
            return Ok(());
        }
        self.greet(LAST_CALL)?;
        self.restore()?;
        if !self.orders.is_empty() {
            self.tell(Notice::Paused { gap: self.now().saturating_sub(since) });
        }
        Ok(())
    }

    fn reconnect(&mut self) -> Result<()> {
        if self.line.reset.take().is_none() {
            self.line.transport.reopen().map_err(|_| self.line.silence())?;
        }
        self.greet(RETRY)?;
        self.restore()
    }

    fn greet(&mut self, patience: Duration) -> Result<()> {
        self.line.set_baud(Baud::default().rate())?;
        let identity = greeting::hello(&mut self.line, patience)?.ok_or_else(|| self.line.silence())?;
        let (expected, found) = (self.identity.address, identity.address);
        if found != expected {
            return Err(Error::OtherNode { port: self.line.port(), expected, found });
        }
        self.identity = identity;
        Ok(())
    }

    /// Gives a node that has just been greeted all that it may have forgotten.
    fn restore(&mut self) -> Result<()> {
        if self.baud != Baud::default() {
            self.change_speed(self.baud)?;
        }
        self.borrow_again()?;
        self.orders.repeat(&mut self.line)
    }
}
