//! What a chip asks of the air. It holds no reference to the air, so it queues its requests.

use std::collections::VecDeque;

use super::rule::Rule;
use crate::phy::Emission;
use crate::time::Time;

/// The things that a chip does after a delay; at most one of each is pending.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub(crate) enum Timer {
    Send,
    Ack,
    /// The sync word of the frame that is arriving has gone by.
    Sync,
    Tuning,
    Countdown,
    Wake,
}

pub(crate) enum Request {
    Call(Timer, Time),
    Emit(Emission),
    /// Ends whatever the chip has on the air.
    Cut,
    Report(Rule),
}

#[derive(Default)]
pub struct Requests {
    queue: VecDeque<Request>,
    timers: [Option<Time>; Timer::Wake as usize + 1],
}

impl Requests {
    pub fn pop(&mut self) -> Option<Request> {
        self.queue.pop_front()
    }

    pub fn emit(&mut self, emission: Emission) {
        self.queue.push_back(Request::Emit(emission));
    }

    pub fn cut(&mut self) {
        self.queue.push_back(Request::Cut);
    }

    pub fn report(&mut self, rule: Rule) {
        self.queue.push_back(Request::Report(rule));
    }

    pub fn report_if(&mut self, broken: bool, rule: Rule) {
        if broken {
            self.report(rule);
        }
    }

    pub fn set_timer(&mut self, timer: Timer, at: Time) {
        self.timers[timer as usize] = Some(at);
        self.queue.push_back(Request::Call(timer, at));
    }

    pub fn cancel_timer(&mut self, timer: Timer) {
        self.timers[timer as usize] = None;
    }

    pub fn cancel_all_timers(&mut self) {
        self.timers.fill(None);
    }

    pub fn timer_is_set(&self, timer: Timer) -> bool {
        self.timers[timer as usize].is_some()
    }

    /// Whether `timer` runs out at `now`. The air also calls for one that was cancelled or set again.
    pub fn timer_expires(&mut self, timer: Timer, now: Time) -> bool {
        self.timers[timer as usize].take_if(|due| *due == now).is_some()
    }
}
