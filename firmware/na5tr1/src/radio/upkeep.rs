//! Time limits, the check that the chip is alive, and the wait for a quiet moment to stop the receiver in.

use super::Radio;
use super::procedure::{Direction, Phase, Then};
use crate::registers::{Clocks, RxCommand, RxEvents};
use crate::{Config, Error, Instant, Micros, Port};

/// The longest time between two looks at the limits.
const TICK: Micros = Micros::from_millis(10);
const HEALTH_CHECK_INTERVAL: Micros = Micros::from_millis(250);
/// From three quarters of its interval on, a recalibration takes the first gap this long in the traffic.
const LULL: Micros = Micros::from_millis(3);
/// This many failed sends in a row may mean that the oscillator has drifted.
const SUSPECT_FAILURES: u8 = 4;
/// They more often mean that the peer is absent, so they bring a recalibration forward only so far.
const SHORTEST_INTERVAL: Micros = Micros::from_millis(1000);

/// What waits for a quiet moment. Each includes those before it.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub enum Chore {
    None,
    /// Only the stop itself, for a service or to leave the receiver off.
    Stop,
    Apply,
    Recalibrate,
    Restart,
}

pub struct Upkeep {
    pub chore: Chore,
    pub receiver_wanted: bool,
    hurried: bool,
    failures: u8,
    next: Instant,
    pub last_frame: Instant,
    checked: Instant,
    tuned: Instant,
}

impl Upkeep {
    pub const NEW: Self = Self {
        chore: Chore::None,
        receiver_wanted: true,
        hurried: false,
        failures: 0,
        next: Instant(0),
        last_frame: Instant(0),
        checked: Instant(0),
        tuned: Instant(0),
    };

    #[inline(always)]
    pub fn wants_quiet(&self) -> bool {
        self.chore != Chore::None
    }

    pub fn add(&mut self, chore: Chore) {
        self.chore = self.chore.max(chore);
        self.hurry();
    }

    pub fn hurry(&mut self) {
        self.hurried = true;
    }

    #[inline(always)]
    pub fn is_due(&self, now: Instant) -> bool {
        self.hurried || self.wants_quiet() || now.has_reached(self.next)
    }

    pub fn next(&self, now: Instant) -> Instant {
        if self.hurried { now } else { self.next }
    }

    #[inline(always)]
    pub fn note_send(&mut self, delivered: bool) {
        self.failures = if delivered { 0 } else { self.failures.saturating_add(1) };
    }

    pub fn note_tuned(&mut self, now: Instant) {
        (self.tuned, self.failures) = (now, 0);
    }
}

impl<P: Port> Radio<P> {
    /// The settings in force, or about to be.
    pub fn config(&self) -> &Config {
        &self.config
    }

    /// Changes the settings as soon as nothing is under way. A new mode or frequency restarts the chip.
    pub fn configure(&mut self, config: &Config) {
        if config.mode != self.config.mode || config.frequency != self.config.frequency {
            self.upkeep.add(Chore::Restart);
        } else if *config != self.config {
            self.upkeep.add(Chore::Apply);
        }
        self.config = *config;
        self.derived.can_range = config.can_range();
    }

    /// Turns the receiver on or off. Acknowledgements are heard either way.
    pub fn set_receiver(&mut self, on: bool) {
        if self.upkeep.receiver_wanted != on {
            self.upkeep.receiver_wanted = on;
            self.upkeep.add(Chore::Stop);
        }
    }

    /// Whether the receiver is meant to be on.
    pub fn receiver(&self) -> bool {
        self.upkeep.receiver_wanted
    }

    /// Tunes the oscillator again as soon as nothing is under way. The radio is deaf for 12 to 20 ms.
    pub fn recalibrate(&mut self) {
        self.upkeep.add(Chore::Recalibrate);
    }

    /// The longest that a send can take, with every retry and the widest backoff.
    pub(super) fn send_limit(&self) -> Micros {
        const WIDEST_BACKOFF: Micros = Micros(256 * 24);
        let backoff = if self.derived.backs_off() { WIDEST_BACKOFF } else { Micros(0) };
        (self.derived.longest_leg + backoff) * (self.derived.retry_limit + 1) + TICK
    }

    /// Two ranging frames with all their retries, the vendor's three at least, and its time to load them.
    pub(super) fn two_frames_time(&self) -> Micros {
        self.derived.ranging_leg * (2 * (self.derived.retry_limit.max(3) + 1) + 2)
    }

    #[inline(never)]
    pub(super) fn keep_up(&mut self, now: Instant) -> Result<(), Error> {
        self.upkeep.hurried = false;
        self.upkeep.next = now + TICK;
        self.limit_send(now)?;
        self.limit_responder(now);
        if let Some(deadline) = self.limit_asker(now) {
            self.upkeep.next = self.upkeep.next.earliest(deadline);
        }
        if now.since(self.upkeep.checked) >= HEALTH_CHECK_INTERVAL {
            self.check_health(now)?;
        }
        if self.needs_tuning(now) {
            self.upkeep.chore = self.upkeep.chore.max(Chore::Recalibrate);
        }
        if self.upkeep.wants_quiet() && !self.is_occupied() && self.events == 0 {
            self.take_quiet_moment(now);
        }
        Ok(())
    }

    /// A chip that has lost power or the bus no longer shows its clocks as running.
    pub(super) fn check_health(&mut self, now: Instant) -> Result<(), Error> {
        self.upkeep.checked = now;
        let running = self.chip.read::<Clocks>() == Clocks::CRYSTAL | Clocks::BASEBAND;
        if running { Ok(()) } else { Err(Error::Unresponsive) }
    }

    fn needs_tuning(&self, now: Instant) -> bool {
        let Some(interval) = self.config.recalibration else { return false };
        let age = now.since(self.upkeep.tuned);
        let lull = !self.is_occupied() && now.since(self.upkeep.last_frame) >= LULL;
        age >= interval
            || lull && age.0 >= interval.0 - interval.0 / 4
            || self.upkeep.failures >= SUSPECT_FAILURES && age >= SHORTEST_INTERVAL
    }

    fn take_quiet_moment(&mut self, now: Instant) {
        if now.since(self.upkeep.last_frame) < self.derived.ack_time {
            self.upkeep.next = self.upkeep.last_frame + self.derived.ack_time;
            return;
        }
        if self.chip.listening {
            self.chip.write(RxCommand::STOP);
            self.chip.listening = false;
            // A frame that came in the last moment has been acknowledged, and must not be lost.
            self.frame_waiting = self.chip.read::<RxEvents>().0 & RxEvents::END.0 != 0;
            self.chip.write(RxEvents::ALL);
            if self.frame_waiting {
                return;
            }
        }
        self.phase = Phase::Settle;
    }

    /// With the receiver stopped: does the next thing that is waiting, or goes back to work.
    pub(super) fn settle(&mut self) {
        match core::mem::replace(&mut self.upkeep.chore, Chore::None) {
            Chore::Restart => self.phase = Phase::Reset,
            Chore::Recalibrate => {
                self.upkeep.chore = Chore::Apply;
                self.phase = Phase::Tune(Direction::Receive, Then::Settle);
            }
            Chore::Apply => self.apply_config(),
            Chore::Stop | Chore::None => {
                if !self.begin_service() {
                    self.resume();
                }
            }
        }
    }

    fn resume(&mut self) {
        if self.upkeep.receiver_wanted {
            self.tx.drop_preloaded();
            self.chip.start_receiver();
        }
        self.asker.still_aimed = false;
        self.upkeep.hurry();
        self.phase = Phase::Running;
    }
}
