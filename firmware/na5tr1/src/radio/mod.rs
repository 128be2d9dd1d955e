//! The driver's state, and the poll that moves it on.

mod asker;
mod procedure;
mod receive;
mod responder;
mod send;
mod services;
mod setup;
mod upkeep;

pub use services::{DigitalPin, Gain, PinMode, PowerDown, TestSignal, Wake};

use self::asker::Asker;
use self::procedure::{Pause, Phase};
use self::receive::Inbox;
use self::responder::Responder;
use self::send::{Sender, Transmitter};
use self::services::Services;
use self::setup::Derived;
use self::upkeep::Upkeep;
use crate::chip::Chip;
use crate::registers::{EVENTS, Page, RxEvents, TxEvents};
use crate::{Address, Config, Error, Instant, Port};

/// Something that [`Radio::poll`] has to tell. Its details hold until the next poll.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[repr(u8)]
#[non_exhaustive]
pub enum Event {
    /// A send is over: see [`Radio::confirm`].
    Sent = 0x01,
    /// A frame, or the user data of a ranging frame, has arrived: see [`Radio::received`].
    Received = 0x02,
    /// An exchange that this station asked for is over: see [`Radio::measurement`].
    Ranged = 0x04,
    /// Another station's exchange, in 3W_B or 2W_PP, gave this one a result: see [`Radio::answered`].
    Answered = 0x08,
    /// Start-up is over.
    Ready = 0x10,
    /// The clock has been read: see [`Radio::clock`].
    Clock = 0x20,
    /// The channel's energy has been measured: see [`Radio::energy`].
    Energy = 0x40,
}

impl Event {
    /// Takes one from a set that is not empty.
    #[inline(always)]
    fn take_from(set: &mut u8) -> Self {
        let event = match *set {
            bits if bits & Self::Sent as u8 != 0 => Self::Sent,
            bits if bits & Self::Received as u8 != 0 => Self::Received,
            bits if bits & Self::Ranged as u8 != 0 => Self::Ranged,
            bits if bits & Self::Answered as u8 != 0 => Self::Answered,
            bits if bits & Self::Ready as u8 != 0 => Self::Ready,
            bits if bits & Self::Clock as u8 != 0 => Self::Clock,
            _ => Self::Energy,
        };
        *set &= !(event as u8);
        event
    }
}

/// An NA5TR1.
// Fields in the order given, the busiest first: an AVR reaches the first 64 bytes of a struct faster.
#[repr(C)]
pub struct Radio<P> {
    events: u8,
    phase: Phase,
    /// The chip has stopped on a frame that is not yet collected.
    frame_waiting: bool,
    /// It has been collected, and the receiver's restart waits so that our answer can start first.
    restart_due: bool,
    chip: Chip<P>,
    tx: Transmitter,
    derived: Derived,
    upkeep: Upkeep,
    asker: Asker,
    responder: Responder,
    inbox: Inbox,
    pause: Pause,
    services: Services,
    config: Config,
}

impl<P: Port> Radio<P> {
    /// A radio that starts up, with its receiver on, over the first polls. That takes 35 to 50 ms.
    pub const fn new(port: P, config: Config) -> Self {
        Self {
            events: 0,
            phase: Phase::Reset,
            frame_waiting: false,
            restart_due: false,
            chip: Chip::new(port),
            tx: Transmitter::IDLE,
            derived: Derived::of(&config),
            upkeep: Upkeep::NEW,
            asker: Asker::IDLE,
            responder: Responder::IDLE,
            inbox: Inbox::EMPTY,
            pause: Pause::None,
            services: Services::NONE,
            config,
        }
    }

    /// Gives the port back, leaving the chip as it is.
    pub fn release(self) -> P {
        self.chip.port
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
        if self.events == 0 {
            let mut outcome = if self.is_running() { self.run(now, answer) } else { self.proceed(now) };
            if self.chip.bus_failed {
                outcome = Err(Error::Bus);
            }
            if let Err(error) = outcome {
                self.recover();
                return Err(error);
            }
            if self.events == 0 {
                return Ok(None);
            }
        }
        Ok(Some(Event::take_from(&mut self.events)))
    }

    /// When to poll next, unless the interrupt line falls or a request is made first.
    #[inline(always)]
    pub fn poll_at(&self, now: Instant) -> Instant {
        if self.events != 0 || self.frame_waiting || self.restart_due {
            now
        } else if self.is_running() {
            self.upkeep.next(now)
        } else {
            self.pause.end(now)
        }
    }

    /// Whether the chip has something to tell, so that a caller with other work can poll first.
    #[inline(always)]
    pub fn needs_poll(&mut self) -> bool {
        self.events != 0 || self.is_running() && (self.frame_waiting || self.chip.interrupt())
    }

    /// Whether nothing is under way or waiting to be done, an answer to another station included.
    #[inline(always)]
    pub fn is_idle(&self) -> bool {
        self.is_running() && !self.is_occupied() && !self.upkeep.wants_quiet()
    }

    #[inline(always)]
    fn is_running(&self) -> bool {
        matches!(self.phase, Phase::Running)
    }

    #[inline(always)]
    fn is_occupied(&self) -> bool {
        self.tx.sender != Sender::Nobody
            || self.frame_waiting
            || self.asker.is_active()
            || self.responder.is_active()
    }

    #[inline(always)]
    fn tell(&mut self, event: Event) {
        self.events |= event as u8;
    }

    #[inline(always)]
    fn run<'a>(
        &mut self,
        now: Instant,
        answer: impl FnMut(&Address) -> Option<&'a [u8]>,
    ) -> Result<(), Error> {
        // This also clears the event of the last frame.
        self.restart_receiver();
        if self.chip.interrupt() {
            let [tx, rx] = self.chip.read_block(EVENTS);
            if tx > TxEvents::ALL.0 || rx > RxEvents::ALL.0 {
                return Err(Error::Unresponsive);
            }
            if rx & RxEvents::END.0 != 0 {
                self.frame_waiting = true;
            }
            if tx & TxEvents::END.0 != 0 {
                self.chip.write(TxEvents(tx));
                self.end_send(now);
            }
        }
        // An untold event keeps its details, and a new request is seen before the last one's next step goes out.
        if self.frame_waiting && self.events == 0 {
            self.collect(now);
        }
        if self.tx.sender == Sender::Nobody && !self.frame_waiting {
            if self.responder.owes_frame() {
                self.send_answer(now, answer);
            } else if self.asker.owes_frame() {
                self.send_values(now);
            }
        }
        // The caller may well follow a result with the next request, and polls again at once if not.
        if self.events != Event::Ranged as u8 {
            self.restart_receiver();
        }
        if self.events != 0 {
            return Ok(());
        }
        // With time to spare, turn to the page that the next frame needs first.
        if self.chip.listening && !self.responder.has_next_frame() {
            self.chip.select(Page::HEADER);
        }
        if self.upkeep.is_due(now) { self.keep_up(now) } else { Ok(()) }
    }
}
