//! When to look at the time limits, check the chip and tune it, and what waits for the receiver to be stopped.
//! It uses no other part of `radio`, and never touches the chip.

use crate::time::{Instant, Micros};

/// The longest time between two looks at the limits.
const TICK: Micros = Micros::from_millis(10);
const HEALTH_CHECK_INTERVAL: Micros = Micros::from_millis(250);
/// From three quarters of its interval on, a recalibration takes the first gap this long in the traffic.
const LULL: Micros = Micros::from_millis(3);
/// This many failed sends in a row may mean that the oscillator has drifted.
const SUSPECT_FAILURES: u8 = 4;
/// They more often mean that the peer is absent, so they bring a recalibration forward only so far.
const SHORTEST_INTERVAL: Micros = Micros::from_millis(1000);
/// How often a chip with no interrupt line is asked for events, during traffic and in a lull. The first must be
/// well under the time that a peer's next frame leaves us to read our timing values.
const BUSY_POLLING: Micros = Micros(30);
const IDLE_POLLING: Micros = Micros(250);

/// What waits for a quiet moment, in which the receiver can be stopped. Each includes those before it.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub enum Maintenance {
    None,
    /// Only the stop itself, for a service or to leave the receiver off.
    StopReceiver,
    ApplyConfig,
    Recalibrate,
    Restart,
}

#[repr(C)]
pub struct Upkeep {
    pending: Maintenance,
    /// The limits are to be looked at in the next poll, whatever `next` says.
    hurried: bool,
    failed_sends: u8,
    next: Instant,
    last_frame: Instant,
    /// Kept only for a chip with no interrupt line.
    last_poll: Instant,
    checked: Instant,
    tuned: Instant,
}

impl Upkeep {
    pub const NEW: Self = Self {
        pending: Maintenance::None,
        hurried: false,
        failed_sends: 0,
        next: Instant(0),
        last_frame: Instant(0),
        last_poll: Instant(0),
        checked: Instant(0),
        tuned: Instant(0),
    };

    #[inline(always)]
    pub fn pending(&self) -> Maintenance {
        self.pending
    }

    #[inline(always)]
    pub fn wants_quiet(&self) -> bool {
        self.pending != Maintenance::None
    }

    pub fn request(&mut self, maintenance: Maintenance) {
        self.pending = self.pending.max(maintenance);
        self.hurry();
    }

    pub fn take_pending(&mut self) -> Maintenance {
        core::mem::replace(&mut self.pending, Maintenance::None)
    }

    #[inline(always)]
    pub fn hurry(&mut self) {
        self.hurried = true;
    }

    #[inline(always)]
    pub fn is_due(&self, now: Instant) -> bool {
        self.hurried || self.wants_quiet() || now.has_reached(self.next)
    }

    #[inline(always)]
    pub fn next(&self, now: Instant) -> Instant {
        if self.hurried { now } else { self.next }
    }

    /// Starts a look at the limits, which may then bring the next one [forward](Self::look_again_by).
    pub fn begin_look(&mut self, now: Instant) {
        (self.hurried, self.next) = (false, now + TICK);
    }

    pub fn look_again_by(&mut self, time: Instant) {
        self.next = self.next.earliest(time);
    }

    /// Says whether the chip is to be checked now.
    pub fn take_health_check(&mut self, now: Instant) -> bool {
        let due = now.since(self.checked) >= HEALTH_CHECK_INTERVAL;
        if due {
            self.checked = now;
        }
        due
    }

    #[inline(always)]
    pub fn note_frame(&mut self, now: Instant) {
        self.last_frame = now;
    }

    #[inline(always)]
    pub fn note_send(&mut self, delivered: bool) {
        self.failed_sends = if delivered { 0 } else { self.failed_sends.saturating_add(1) };
    }

    pub fn note_tuned(&mut self, now: Instant) {
        (self.tuned, self.checked, self.failed_sends) = (now, now, 0);
    }

    /// Whether the last frame came at least `guard` ago. If not, the next look is when it has.
    pub fn is_clear_of_last_frame(&mut self, now: Instant, guard: Micros) -> bool {
        let clear = now.since(self.last_frame) >= guard;
        if !clear {
            self.look_again_by(self.last_frame + guard);
        }
        clear
    }

    fn is_lull(&self, now: Instant, occupied: bool) -> bool {
        !occupied && now.since(self.last_frame) >= LULL
    }

    #[inline(always)]
    pub fn note_poll(&mut self, now: Instant) {
        self.last_poll = now;
    }

    /// When to ask a chip with no interrupt line for its events again.
    pub fn next_poll(&self, now: Instant, occupied: bool) -> Instant {
        let interval = if self.is_lull(now, occupied) { IDLE_POLLING } else { BUSY_POLLING };
        if now.since(self.last_poll) >= interval { now } else { self.last_poll + interval }
    }

    /// Asks for a recalibration if the oscillator is due for one.
    pub fn plan_tuning(&mut self, now: Instant, interval: Micros, occupied: bool) {
        let age = now.since(self.tuned);
        if age >= interval
            || self.is_lull(now, occupied) && age.0 >= interval.0 - interval.0 / 4
            || self.failed_sends >= SUSPECT_FAILURES && age >= SHORTEST_INTERVAL
        {
            self.pending = self.pending.max(Maintenance::Recalibrate);
        }
    }
}
