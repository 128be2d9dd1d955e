//! The driver's parts, and the poll that dispatches between them.
//!
//! Each part keeps its state private and is handed the chip. A module uses only those in the rows below its own.
//!
//! | Modules | For |
//! |---|---|
//! | `requests` | What the caller asks for |
//! | this one | [`Radio`], and the poll while frames come and go |
//! | `offline` | The poll while the receiver is stopped |
//! | `initiator`, `responder`, `startup`, `services`, `probe` | One state machine each |
//! | `transmitter`, `inbox`, `setup`, `tuning`, `pins`, `upkeep` | Frames out and in, register sequences, timers |
//! | `event`, `parameters`, `sequence` | Plain values |
//!
//! The air is idle while the CPU works, so the way from one frame to the next is inlined into a single function,
//! and `inline(never)` keeps the rare work out of it.

mod event;
mod inbox;
mod initiator;
mod offline;
mod parameters;
mod pins;
mod probe;
mod requests;
mod responder;
mod sequence;
mod services;
mod setup;
mod startup;
mod transmitter;
mod tuning;
mod upkeep;

pub use event::Event;
pub use pins::{DigitalPin, PinMode};
pub use services::{Gain, PowerDown, TestSignal, Wake};

use self::event::Events;
use self::inbox::{Arrival, Inbox};
use self::initiator::Initiator;
use self::offline::{Change, Offline};
use self::parameters::Parameters;
use self::responder::Responder;
use self::transmitter::{Sender, Transmitter};
use self::upkeep::{Maintenance, Upkeep};
use crate::address::Address;
use crate::chip::{Chip, Loaded};
use crate::config::Config;
use crate::error::Error;
use crate::frame::Confirm;
use crate::port::Port;
use crate::ranging::{ExchangeStep, Mark, Method, Scale};
use crate::registers::{Page, TxEvents};
use crate::time::Instant;

/// An NA5TR1.
// Fields in the order given, the busiest first: an AVR reaches the first 64 bytes of a struct faster.
#[repr(C)]
pub struct Radio<P> {
    events: Events,
    /// Frames come and go. Otherwise `offline` has the chip.
    running: bool,
    receiver_wanted: bool,
    /// Of the settings that are about to be in force, so that a request is refused as soon as they are given.
    can_range: bool,
    failures_in_a_row: u8,
    confirm: Confirm,
    chip: Chip<P>,
    tx: Transmitter,
    upkeep: Upkeep,
    initiator: Initiator,
    responder: Responder,
    inbox: Inbox,
    offline: Offline,
    config: Config,
}

impl<P: Port> Radio<P> {
    /// A radio that starts up, with its receiver on, over the first polls. That takes 35 to 50 ms.
    pub const fn new(port: P, config: Config) -> Self {
        Self {
            events: Events::NONE,
            running: false,
            receiver_wanted: true,
            can_range: config.can_range(),
            failures_in_a_row: 0,
            confirm: Confirm { delivered: false, retries: 0 },
            chip: Chip::new(port),
            tx: Transmitter::new(Parameters::of(&config)),
            upkeep: Upkeep::NEW,
            initiator: Initiator::IDLE,
            responder: Responder::IDLE,
            inbox: Inbox::EMPTY,
            offline: Offline::STARTING,
            config,
        }
    }

    /// Gives the port back, leaving the chip as it is.
    pub fn release(self) -> P {
        self.chip.release()
    }

    /// Does what is due, answering every station that ranges to this one.
    #[inline(always)]
    pub fn poll(&mut self, now: Instant) -> Result<Option<Event>, Error> {
        self.poll_with(now, |_| Some(&[]))
    }

    /// Does what is due, and lets `answer` decide on each station that ranges to this one.
    ///
    /// It gives the user data for the reply, which may be empty and is cut to fit, or `None` to refuse. The
    /// chip acknowledges a refused request all the same.
    #[inline(always)]
    pub fn poll_with<'a>(
        &mut self,
        now: Instant,
        answer: impl FnMut(&Address) -> Option<&'a [u8]>,
    ) -> Result<Option<Event>, Error> {
        if self.events.is_empty() {
            let mut outcome = if self.running { self.run(now, answer) } else { self.run_offline(now) };
            if self.chip.bus_failed() {
                outcome = Err(Error::Bus);
            }
            if let Err(error) = outcome {
                self.recover();
                return Err(error);
            }
            if self.events.is_empty() {
                return Ok(None);
            }
        }
        Ok(Some(self.events.take()))
    }

    /// When to poll next, unless the interrupt line falls or a request is made first.
    #[inline(always)]
    pub fn poll_at(&self, now: Instant) -> Instant {
        if !self.events.is_empty() || self.chip.receiver_needs_service() {
            now
        } else if !self.running {
            self.offline.next_step(now)
        } else if self.tx.is_held() || self.chip.is_polled() {
            self.poll_soon(now)
        } else {
            self.upkeep.next(now)
        }
    }

    #[inline(never)]
    fn poll_soon(&self, now: Instant) -> Instant {
        let mut time = self.upkeep.next(now);
        if self.tx.is_held() {
            time = time.earliest(self.tx.hold_end());
        }
        if self.chip.is_polled() {
            time = time.earliest(self.upkeep.next_poll(now, self.is_occupied()));
        }
        time
    }

    /// Whether the chip has something to tell, so that a caller with other work can poll first.
    #[inline(always)]
    pub fn needs_poll(&mut self) -> bool {
        !self.events.is_empty()
            || if self.running {
                self.chip.has_frame() || self.chip.signals_event()
            } else {
                self.offline.is_urgent()
            }
    }

    /// Whether nothing is under way or waiting to be done, an answer to another station included.
    #[inline(always)]
    pub fn is_idle(&self) -> bool {
        self.running && !self.is_occupied() && !self.upkeep.wants_quiet()
    }

    #[inline(always)]
    fn is_occupied(&self) -> bool {
        !self.tx.is_free()
            || self.chip.has_frame()
            || self.initiator.is_active()
            || self.responder.is_active()
    }

    #[inline(always)]
    fn run<'a>(
        &mut self,
        now: Instant,
        answer: impl FnMut(&Address) -> Option<&'a [u8]>,
    ) -> Result<(), Error> {
        // This also clears the event of the last frame.
        self.chip.restart_receiver();
        if self.chip.may_have_event() {
            let events = self.chip.read_events();
            if events.bus_is_dead {
                return Err(Error::Unresponsive);
            }
            if events.sent {
                self.chip.write(TxEvents::ALL);
                self.end_send(now);
            }
        }
        // An untold event keeps its details, and a new request is seen before the last one's next step goes out.
        if self.chip.has_frame() && self.events.is_empty() {
            self.collect(now);
        }
        if self.tx.is_deferred() {
            self.tx.start_safely(&mut self.chip, now);
        } else if self.tx.is_free() && !self.chip.has_frame() {
            if self.responder.owes_frame() {
                self.initiator.forget_destination();
                if !self.responder.send_answer(&mut self.chip, &mut self.tx, now, answer) {
                    self.events.withdraw(Event::Answered);
                }
            } else if self.initiator.owes_frame() {
                self.initiator.send_values(&mut self.chip, &mut self.tx, now);
            }
        }
        // A deferred frame has had its own look at the hold.
        if !self.tx.is_deferred() {
            self.tx.expire_hold(now);
        }
        // Told during a hold, the result would have the caller's next request deferred, and then kept waiting by
        // the caller's work on the result. Told after it, that work overlaps the request.
        if self.initiator.has_result() {
            self.tx.abandon(Sender::Initiator);
            if !self.tx.is_held() {
                if self.initiator.release_result(now) {
                    self.upkeep.hurry();
                }
                self.events.raise(Event::Ranged);
            }
        }
        // The caller may well follow a result with the next request, and polls again at once if not.
        if !self.events.is_only(Event::Ranged) {
            self.chip.restart_receiver();
        }
        if !self.events.is_empty() {
            return Ok(());
        }
        if self.responder.has_ended_turn() && self.tx.is_free() {
            self.expect_next_initiator();
        }
        // With time to spare, turn to the page that the next frame needs first.
        if self.chip.is_listening() && !self.responder.has_next_frame() {
            self.chip.select(Page::HEADER);
        }
        if self.chip.is_polled() {
            self.upkeep.note_poll(now);
        }
        if self.upkeep.is_due(now) { self.keep_up(now) } else { Ok(()) }
    }

    #[inline(always)]
    fn end_send(&mut self, now: Instant) {
        let (sender, confirm) = self.tx.end_send(&mut self.chip);
        match sender {
            Sender::Caller => {
                self.confirm = confirm;
                self.tx.stop_ack_receiver(&mut self.chip);
                self.events.raise(Event::Sent);
            }
            Sender::Initiator => self.initiator.take_confirm(&mut self.chip, &mut self.tx, now, confirm),
            Sender::Responder => self.responder.take_confirm(&mut self.chip, &mut self.tx, now, confirm),
            Sender::Nobody | Sender::Detached => {}
        }
        if self.chip.awaits_acks() {
            self.upkeep.note_send(confirm.delivered);
        }
        self.failures_in_a_row = 0;
    }

    /// Takes the frame on which the chip has stopped, and hands it to the caller or to an end of an exchange.
    #[inline(always)]
    fn collect(&mut self, now: Instant) {
        let (own, expects_answer) = (&self.config.addresses, self.initiator.is_active());
        let arrival =
            self.inbox.collect(&mut self.chip, self.tx.parameters(), own, expects_answer, self.tx.is_free());
        self.upkeep.note_frame(now);
        self.failures_in_a_row = 0;
        if self.inbox.is_acknowledged() {
            self.tx.hold(now, |parameters| parameters.ack_guard);
        }
        // The receiver was on only for an acknowledgement, and the frame shares its buffer with a preloaded payload.
        if !self.chip.keeps_listening() && self.tx.drop_preloaded() {
            return;
        }
        match arrival {
            Arrival::PlainRequest => self.take_request(now, Method::ThreeWayA, None, false),
            Arrival::Step => self.take_step(now),
            Arrival::Data => self.events.raise(Event::Received),
            Arrival::Malformed => {}
        }
    }

    #[inline(always)]
    fn take_step(&mut self, now: Instant) {
        let Some(frame) = self.inbox.step() else { return };
        let mark = self.inbox.mark(frame.method);
        if self.inbox.offer_user_data(mark.is_some(), &self.config.addresses) {
            self.events.raise(Event::Received);
        }
        match (frame.step, frame.method) {
            (ExchangeStep::Request, method) => self.take_request(now, method, mark, frame.is_signed()),
            (ExchangeStep::Values, Method::ThreeWayB) => {
                if self.responder.take_values(&self.inbox.header().source, mark) {
                    self.events.raise(Event::Answered);
                }
            }
            (step, _) => {
                // A responder on this driver is waiting for nothing else, and reads its timing at once.
                if step == ExchangeStep::Reply && mark.is_none() {
                    self.tx.hold(now, |parameters| parameters.timing_guard);
                }
                self.initiator.take_answer(&mut self.chip, now, &self.inbox, &frame, mark);
            }
        }
    }

    #[inline(always)]
    fn take_request(&mut self, now: Instant, method: Method, mark: Option<Mark>, signed: bool) {
        if self.can_range && self.chip.keeps_listening() {
            self.tx.hold(now, |parameters| parameters.timing_guard);
            self.tx.abandon(Sender::Responder);
            if self.responder.take_request(&self.inbox, method, mark, signed) {
                self.events.raise(Event::Answered);
            }
        }
    }

    #[inline(never)]
    fn expect_next_initiator(&mut self) {
        if let Some(next) = self.responder.turn_to_next()
            && !self.chip.has_prepared_frame()
        {
            self.chip.set_destination(next);
            self.initiator.forget_destination();
        }
    }

    /// Looks at the time limits and the chip's health, and stops the receiver if something waits for that.
    #[inline(never)]
    fn keep_up(&mut self, now: Instant) -> Result<(), Error> {
        self.upkeep.begin_look(now);
        self.tx.enforce_limit(&mut self.chip, now)?;
        self.responder.enforce_limit(now, self.tx.parameters());
        if let Some(deadline) = self.initiator.enforce_limit(&mut self.chip, now, self.tx.parameters()) {
            self.upkeep.look_again_by(deadline);
        }
        if self.upkeep.take_health_check(now) {
            self.chip.check_health()?;
            self.chip.check_interrupt_line();
        }
        if let Some(interval) = self.config.recalibration {
            self.upkeep.plan_tuning(now, interval, self.is_occupied());
        }
        if self.upkeep.wants_quiet()
            && !self.is_occupied()
            && self.upkeep.is_clear_of_last_frame(now, self.tx.parameters().ack_guard)
        {
            if self.chip.is_listening() {
                self.chip.stop_receiver();
            }
            // A frame that came in the last moment has been acknowledged, and must not be lost.
            self.running = self.chip.has_frame();
        }
        Ok(())
    }

    #[inline(never)]
    fn run_offline(&mut self, now: Instant) -> Result<(), Error> {
        let Self { offline, chip, upkeep, events, inbox, config, tx, .. } = self;
        let Some(change) =
            offline.step(chip, now, config, tx.parameters(), upkeep, events, inbox.scratch())?
        else {
            return Ok(());
        };
        match change {
            Change::Reset => self.forget_traffic(),
            Change::Lent => {
                self.tx.drop_preloaded();
                self.tx.set_parameters(Parameters::of(&self.config));
            }
            Change::Resume => self.resume(),
            Change::ProbeOver => {
                // The receiver is as the probe left it, and is put right by way of a quiet moment.
                self.upkeep.note_frame(now);
                self.upkeep.request(Maintenance::StopReceiver);
                self.running = true;
            }
        }
        Ok(())
    }

    /// Goes back to work, on the settings that the chip now holds.
    fn resume(&mut self) {
        self.tx.set_parameters(Parameters::of(&self.config));
        self.initiator.set_scale(Scale::of(self.config.mode, self.config.fec));
        self.initiator.forget_destination();
        self.chip.set_loaded(Loaded::Other);
        self.chip.set_keep_listening(self.receiver_wanted);
        if self.receiver_wanted {
            self.tx.drop_preloaded();
            self.chip.start_receiver();
        }
        self.upkeep.hurry();
        self.running = true;
    }

    #[inline(never)]
    fn recover(&mut self) {
        self.forget_traffic();
        self.chip.forget_bus_failure();
        self.offline.recover();
        (self.running, self.events) = (false, Events::NONE);
        self.failures_in_a_row = self.failures_in_a_row.saturating_add(1);
    }

    fn forget_traffic(&mut self) {
        self.chip.forget_receiver();
        self.tx.reset();
        self.initiator.reset();
        self.responder.reset();
    }
}
