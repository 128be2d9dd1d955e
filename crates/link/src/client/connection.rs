//! The host link over one transport: frames, command ids, retransmission, record numbers and time.
//! It knows nothing of what a command means, beyond how long it takes.

use std::collections::VecDeque;
use std::io;
use std::time::Duration;

use nanoloc_protocol::link::{
    Command, DELIMITER, Decoder, MAX_FRAME, RadioFault, Record, Refusal, Reply, ResetCause, encode,
};
use nanoloc_protocol::{Instant, Wire};

use super::inbox::Inbox;
use crate::error::{Error, Result};
use crate::event::{Event, Frame, Peer, Round, Sent};
use crate::port::loss;
use crate::time::{NodeClock, Time, span};
use crate::transport::Transport;

/// How long a command waits for its reply before it is sent again.
const RETRANSMIT_AFTER: Duration = Duration::from_millis(150);
/// How long a node may take over a quick command. A real one needs milliseconds.
pub const REPLY_TIMEOUT: Duration = Duration::from_secs(5);
/// How often an otherwise quiet host renews its lease and reads the node's clock.
const KEEP_ALIVE: Duration = Duration::from_millis(250);
const BUSY_BACKOFF: Duration = Duration::from_millis(20);
/// An emulated node may run this many times slower than real time.
const SLOWEST: u32 = 15;

/// A keep-alive whose reply is not waited for.
struct KeepAlive {
    id: u8,
    sent: Duration,
    calendar: Time,
}

pub struct Connection {
    transport: Box<dyn Transport>,
    clock: NodeClock,
    inbox: Inbox,
    confirmed: Duration,
    lapsed: bool,
    /// The node has restarted.
    reset: Option<ResetCause>,
    /// The node has said that resetting its radio does not help.
    dead_radio: Option<RadioFault>,
    /// While this is `Some`, it gathers every byte received.
    captured: Option<Vec<u8>>,
    decoder: Decoder,
    last_id: u8,
    last_sent: Duration,
    next_number: Option<u8>,
    awaited: Option<u8>,
    reply: Option<Reply>,
    keep_alives: VecDeque<KeepAlive>,
}

impl Connection {
    pub fn new(transport: Box<dyn Transport>) -> Self {
        Self {
            transport,
            clock: NodeClock::default(),
            inbox: Inbox::default(),
            confirmed: Duration::ZERO,
            lapsed: false,
            reset: None,
            dead_radio: None,
            captured: None,
            decoder: Decoder::new(),
            last_id: 0,
            last_sent: Duration::ZERO,
            next_number: None,
            awaited: None,
            reply: None,
            keep_alives: VecDeque::new(),
        }
    }

    pub fn now(&self) -> Duration {
        self.transport.now()
    }

    pub fn port(&self) -> String {
        self.transport.name().to_owned()
    }

    /// The id of the last command.
    pub fn last_id(&self) -> u8 {
        self.last_id
    }

    pub fn inbox(&self) -> &Inbox {
        &self.inbox
    }

    pub fn inbox_mut(&mut self) -> &mut Inbox {
        &mut self.inbox
    }

    /// When the node last heard us, as far as we know.
    pub fn confirmed(&self) -> Duration {
        self.confirmed
    }

    /// Whether the node has said that its lease ran out.
    pub fn has_lapsed(&self) -> bool {
        self.lapsed
    }

    /// The node's time when it was last heard.
    pub fn node_time(&self) -> Time {
        self.clock.latest()
    }

    /// The node's time now, going by the host's clock.
    pub fn projected_time(&self) -> Time {
        self.clock.projected(self.transport.calendar())
    }

    /// Starts to keep every byte received, framed or not, or else stops.
    pub fn set_capture(&mut self, on: bool) {
        self.captured = on.then(Vec::new);
    }

    pub fn captured(&self) -> &[u8] {
        self.captured.as_deref().unwrap_or_default()
    }

    pub fn close(&mut self) {
        self.transport.close();
    }

    /// Passes time on a closed port. Only the transport can, since its time may be virtual.
    pub fn idle(&mut self, span: Duration) {
        let _ = self.transport.read(&mut [0; 256], span);
    }

    /// Opens the port again, unless the node was only reset.
    pub fn reopen(&mut self) -> Result<()> {
        if self.reset.take().is_some() { Ok(()) } else { self.transport.reopen().map_err(|_| self.silence()) }
    }

    /// Stops trusting the node's clock and record numbers, until the next `Hello`.
    pub fn forget_node(&mut self) {
        self.clock.untie();
        self.next_number = None;
    }

    /// Carries out a command. A refusal, a reset and silence are errors.
    pub fn request(&mut self, command: &Command<'_>) -> Result<Reply> {
        let once = |connection: &mut Self| {
            let reply = connection.attempt(command, REPLY_TIMEOUT + work_time(command) * SLOWEST)?;
            connection.check_reset()?;
            match reply.ok_or_else(|| connection.silence())? {
                Reply::Refused { why } => Err(Error::Refused(why)),
                reply => Ok(reply),
            }
        };
        // A repeat that crosses the reply to a slow command starts it again, and the next must wait for that.
        if work_time(command).is_zero() { once(self) } else { self.while_busy(once) }
    }

    /// Tries `work` again for as long as the node is busy, within reason.
    pub fn while_busy<T>(&mut self, mut work: impl FnMut(&mut Self) -> Result<T>) -> Result<T> {
        let deadline = self.now() + 2 * REPLY_TIMEOUT;
        loop {
            match work(self) {
                Err(Error::Refused(Refusal::Busy)) if self.now() < deadline => self.listen(BUSY_BACKOFF)?,
                outcome => return outcome,
            }
        }
    }

    /// Sends a command, again and again under one id, until it is answered or `timeout` has passed.
    pub fn attempt(&mut self, command: &Command<'_>, timeout: Duration) -> Result<Option<Reply>> {
        self.last_id = self.last_id.wrapping_add(1);
        (self.awaited, self.reply) = (Some(self.last_id), None);
        let deadline = self.now() + timeout;
        let mut repeat_at = self.now();
        // A restarted node has forgotten the id, and would carry the command out a second time.
        while self.reply.is_none() && (self.reset.is_none() || *command == Command::Hello) {
            let now = self.now();
            if now >= deadline {
                // The host itself may have been held up, with the reply waiting all along.
                self.receive(Duration::ZERO)?;
                break;
            }
            if now >= repeat_at {
                self.transmit(command)?;
                repeat_at = now + RETRANSMIT_AFTER + work_time(command).min(KEEP_ALIVE);
            }
            self.receive(repeat_at.min(deadline) - now)?;
        }
        self.awaited = None;
        Ok(self.reply.take())
    }

    /// Whether it is time to renew the lease.
    pub fn keep_alive_due(&self) -> bool {
        self.now() >= self.last_sent + KEEP_ALIVE
    }

    /// Renews the lease if that is due, and waits up to `timeout` for bytes.
    pub fn listen(&mut self, timeout: Duration) -> Result<()> {
        if self.keep_alive_due() {
            self.last_id = self.last_id.wrapping_add(1);
            let keep_alive =
                KeepAlive { id: self.last_id, sent: self.now(), calendar: self.transport.calendar() };
            self.keep_alives.retain(|old| keep_alive.sent < old.sent + REPLY_TIMEOUT);
            self.keep_alives.push_back(keep_alive);
            self.transmit(&Command::KeepAlive)?;
        }
        self.receive(timeout.min((self.last_sent + KEEP_ALIVE).saturating_sub(self.now())))?;
        self.check_reset()
    }

    /// Waits up to `span` on the node's clock for an event that `pick` wants, and leaves the others queued.
    pub fn wait_for<T>(
        &mut self,
        span: Duration,
        mut pick: impl FnMut(&Event) -> Option<T>,
    ) -> Result<Option<T>> {
        let mut end = None;
        let mut left = span;
        let mut seen = 0;
        loop {
            let look_until = self.now() + left.min(KEEP_ALIVE);
            loop {
                if let Some(picked) = self.inbox.take_first(seen, &mut pick) {
                    return Ok(Some(picked));
                }
                seen = self.inbox.len();
                match look_until.checked_sub(self.now()) {
                    Some(wait) if !wait.is_zero() => self.listen(wait)?,
                    _ => break,
                }
            }
            if left.is_zero() {
                return Ok(None);
            }
            // Most waits are over before this, and never pay for reading the clock.
            let time = self.read_clock()?;
            left = end.get_or_insert(time + span).since(time);
        }
    }

    /// Lets `span` pass on the node's clock.
    pub fn pause(&mut self, span: Duration) -> Result<()> {
        let end = self.read_clock()? + span;
        loop {
            let left = end.since(self.read_clock()?);
            if left.is_zero() {
                return Ok(());
            }
            let until = self.now() + left.min(KEEP_ALIVE);
            while self.now() < until {
                self.listen(until.saturating_sub(self.now()))?;
            }
        }
    }

    /// The node's time now.
    pub fn read_clock(&mut self) -> Result<Time> {
        self.request(&Command::KeepAlive)?;
        Ok(self.clock.latest())
    }

    pub fn set_baud(&mut self, rate: u32) -> Result<()> {
        self.transport.set_baud(rate).map_err(|error| self.failure(&error))
    }

    pub fn receive(&mut self, timeout: Duration) -> Result<()> {
        let mut bytes = [0; 4096];
        let count = self.transport.read(&mut bytes, timeout).map_err(|error| self.failure(&error))?;
        if let Some(captured) = &mut self.captured {
            captured.extend(&bytes[..count]);
        }
        let mut decoder = std::mem::take(&mut self.decoder);
        for &byte in &bytes[..count] {
            if let Some(Ok([number, content @ ..])) = decoder.push(byte) {
                self.count(*number, Record::parse(content));
            }
        }
        self.decoder = decoder;
        Ok(())
    }

    pub fn silence(&self) -> Error {
        Error::Lost { port: self.port(), cause: "it has stopped answering".into() }
    }

    fn failure(&self, error: &io::Error) -> Error {
        Error::Lost { port: self.port(), cause: loss(error) }
    }

    /// Fails once for each time that the node has called its radio dead.
    pub fn check_radio(&mut self) -> Result<()> {
        self.dead_radio.take().map_or(Ok(()), |fault| Err(Error::RadioDead { port: self.port(), fault }))
    }

    fn check_reset(&self) -> Result<()> {
        self.reset.map_or(Ok(()), |cause| Err(Error::Reset { port: self.port(), cause }))
    }

    /// The leading delimiter ends any noise, and takes a node out of its console.
    fn transmit(&mut self, command: &Command<'_>) -> Result<()> {
        let mut bytes = [DELIMITER; 1 + MAX_FRAME];
        let frame = encode(&(self.last_id, *command), &mut bytes[1..]);
        let length = frame.ok_or(Error::Refused(Refusal::Invalid))?.len();
        self.last_sent = self.now();
        self.transport.write(&bytes[..=length]).map_err(|error| self.failure(&error))
    }

    /// A record of a later version is counted, and otherwise skipped.
    fn count(&mut self, number: u8, record: Option<Record<'_>>) {
        let expected = self.next_number.replace(number.wrapping_add(1));
        if let Some(record) = record {
            self.take(record);
        }
        if self.reset.is_none() {
            self.inbox.count_missed(expected.map_or(0, |expected| number.wrapping_sub(expected)));
        }
    }

    fn take(&mut self, record: Record<'_>) {
        match record {
            Record::Reply { id, reply } => self.take_reply(id, reply),
            Record::Started { cause } => self.restarted(cause),
            Record::Dropped { count } => self.inbox.count_dropped(count),
            Record::Lapsed => self.lapsed = true,
            Record::RadioDead { fault } => self.dead_radio = Some(fault),
            Record::OutdatedOffset { node, offset } => self.inbox.notify_outdated(node, offset),
            _ => {
                if let Some(event) = self.event(record) {
                    self.inbox.push(event);
                }
            }
        }
    }

    fn event(&mut self, record: Record<'_>) -> Option<Event> {
        Some(match record {
            Record::Found { address, role } => Event::Found(Peer { address, role }),
            Record::Round { time, asker, ranges } => {
                Event::Round(Round { time: self.time_of(time)?, asker, ranges: ranges.iter().collect() })
            }
            Record::PeersWanted { initiator } => Event::PeersWanted(initiator),
            Record::Deaf { at_most, of } => Event::Deaf { at_most: span(at_most), of: span(of) },
            Record::Finished => Event::Finished,
            Record::Frame { time, header, payload } => {
                Event::Frame(Frame { time: self.time_of(time)?, header, payload: payload.to_vec() })
            }
            Record::Sent { id, time, delivered, retries } => {
                Event::Sent(Sent { id, time: self.time_of(time)?, delivered, retries })
            }
            Record::Blasted { result } => Event::Blasted(result),
            _ => return None,
        })
    }

    fn time_of(&mut self, reading: Instant) -> Option<Time> {
        self.clock.time_of(reading, self.transport.calendar())
    }

    fn take_reply(&mut self, id: u8, reply: Reply) {
        if self.awaited == Some(id) {
            let calendar = self.transport.calendar();
            match reply {
                Reply::Hello { identity } => {
                    self.clock.tie(identity.now, calendar);
                    (self.reset, self.lapsed, self.dead_radio) = (None, false, None);
                }
                Reply::Clock { now } => self.compare_clocks(now, calendar),
                _ => {}
            }
            self.keep_alives.clear();
            (self.awaited, self.reply, self.confirmed) = (None, Some(reply), self.now());
        } else if let Reply::Clock { now } = reply
            && let Some(place) = self.keep_alives.iter().position(|sent| sent.id == id)
        {
            let KeepAlive { sent, calendar, .. } = self.keep_alives[place];
            self.keep_alives.drain(..=place);
            self.confirmed = sent;
            self.compare_clocks(now, calendar);
        }
    }

    /// A clock that jumps shows a reset whose record was lost.
    fn compare_clocks(&mut self, reading: Instant, asked: Time) {
        if !self.clock.compare(reading, asked, self.transport.calendar()) {
            self.restarted(ResetCause::Unknown);
        }
    }

    fn restarted(&mut self, cause: ResetCause) {
        self.clock.untie();
        self.reset = Some(cause);
    }
}

/// Roughly how long a node works on a command before it replies.
fn work_time(command: &Command<'_>) -> Duration {
    Duration::from_millis(match *command {
        Command::Discover { window_ms, .. } => u64::from(window_ms) + 50,
        Command::MeasureEnergy { samples } => 2 * u64::from(samples),
        Command::WriteSettings { .. } | Command::FindSensor | Command::Probe { .. } => 2000,
        _ => 0,
    })
}
