//! Both ends of a throughput test. It may use the driver, and gives way to the outbox.
//!
//! Loading a payload takes a quarter as long as sending it, so each is loaded while the one before is on the air.

use na5tr1::{Destination, MAX_PAYLOAD, Port, Radio};
use nanoloc_protocol::air::{self, TestCount};
use nanoloc_protocol::link::{RangeJob, ThroughputJob, ThroughputResult};
use nanoloc_protocol::{Address, Instant, Micros};

use super::outbox::Outbox;
use crate::alarm::Alarm;

/// With no acknowledgement to fill the time, the receiver needs this long to listen again.
const UNACKNOWLEDGED_GAP: Micros = Micros(250);

pub struct ThroughputSender {
    sending: bool,
    acknowledged: bool,
    /// The job allows no further payload.
    exhausted: bool,
    to: Destination,
    size: u8,
    count: u32,
    duration: Micros,
    started: Option<Instant>,
    last_end: Instant,
    result: ThroughputResult,
}

impl ThroughputSender {
    pub const NONE: Self = Self {
        sending: false,
        acknowledged: false,
        exhausted: false,
        to: Destination::Station(Address([0; 6])),
        size: 0,
        count: 0,
        duration: Micros(0),
        started: None,
        last_end: Instant(0),
        result: ThroughputResult { sent: 0, acknowledged: 0, retries: 0, elapsed: Micros(0) },
    };

    pub fn is_valid(job: &ThroughputJob) -> bool {
        let fits = (1..=MAX_PAYLOAD).contains(&job.size.into());
        fits && job.duration <= RangeJob::MAX_INTERVAL && !job.to.is_broadcast()
    }

    pub fn begin(&mut self, job: &ThroughputJob, radio: &mut Radio<impl Port>) {
        self.acknowledged = job.acknowledged && radio.config().retries.limit().is_some();
        // The receiver's chip would acknowledge a data frame even if nobody waited, and be deaf meanwhile.
        self.to =
            if self.acknowledged { Destination::Station(job.to) } else { Destination::Broadcast(job.to) };
        (self.size, self.count, self.duration) = (job.size, job.count, job.duration);
        self.result = ThroughputResult::default();
        // Its buffer takes each next payload while the other is on the air.
        radio.set_receiver(false);
    }

    /// A frame still on the air counts as sent, and its time is left out.
    pub fn end(&mut self, radio: &mut Radio<impl Port>) -> ThroughputResult {
        let elapsed = self.started.take().map_or(Micros(0), |started| self.last_end.since(started));
        self.sending = false;
        radio.set_receiver(true);
        ThroughputResult { elapsed, ..self.result }
    }

    #[inline(always)]
    pub fn is_sending(&self) -> bool {
        self.sending
    }

    /// The radio has failed, and will not confirm the frame that it had.
    pub fn lose_frame(&mut self) {
        self.sending = false;
    }

    /// The next frame starts first, and the last is counted while it is on the air.
    #[inline(always)]
    pub fn take_confirm(&mut self, now: Instant, radio: &mut Radio<impl Port>, outbox: &Outbox) {
        let confirm = radio.confirm();
        self.sending = false;
        if self.acknowledged {
            self.send(now, radio, outbox);
            self.result.acknowledged += u32::from(confirm.delivered);
            self.result.retries += u32::from(confirm.retries);
        }
        self.last_end = now;
    }

    /// Loads and sends what is due, and says whether the test is over. Payloads are made in `scratch`.
    #[inline(never)]
    pub fn run(
        &mut self,
        now: Instant,
        radio: &mut Radio<impl Port>,
        outbox: &Outbox,
        scratch: &mut [u8],
        alarm: &mut Alarm,
    ) -> bool {
        let out_of_time = self.started.is_some_and(|started| now.since(started) >= self.duration);
        self.exhausted = out_of_time || self.result.sent >= self.count || radio.has_failed();
        if self.exhausted {
            return !self.sending;
        }
        if !radio.is_preloaded() && (self.sending || radio.is_idle()) {
            self.preload(now, radio, scratch);
        }
        let paced = !self.acknowledged && self.result.sent > 0;
        if !self.sending && (!paced || alarm.is_due(now, self.last_end + UNACKNOWLEDGED_GAP)) {
            self.send(now, radio, outbox);
            if self.sending {
                alarm.wake_by(now);
            }
        }
        false
    }

    #[inline(always)]
    fn send(&mut self, now: Instant, radio: &mut Radio<impl Port>, outbox: &Outbox) {
        if !self.exhausted && outbox.is_empty() && radio.send_preloaded(now, &self.to, air::TEST).is_ok() {
            self.sending = true;
            self.result.sent += 1;
        }
    }

    #[inline(never)]
    fn preload(&mut self, now: Instant, radio: &mut Radio<impl Port>, scratch: &mut [u8]) {
        let Some(payload) = scratch.get_mut(..self.size.into()) else { return };
        air::fill_test_payload(self.result.sent, payload);
        if radio.preload(payload).is_ok() && self.started.is_none() {
            (self.started, self.last_end) = (Some(now), now);
        }
    }
}

/// The receiver's count of one sender's test frames.
pub struct ThroughputCounter {
    sender: Address,
    test: u16,
    last_number: Option<u32>,
    count: TestCount,
}

impl ThroughputCounter {
    pub const NONE: Self = Self {
        sender: Address::BROADCAST,
        test: 0,
        last_number: None,
        count: TestCount { delivered: 0, duplicates: 0, corrupt: 0 },
    };

    /// The count so far. Another sender or test starts it from zero.
    pub fn read(&mut self, sender: &Address, test: u16) -> TestCount {
        if self.sender != *sender || self.test != test {
            (self.sender, self.test, self.last_number, self.count) =
                (*sender, test, None, TestCount::default());
        }
        self.count
    }

    pub fn count(&mut self, sender: &Address, payload: &[u8]) {
        if self.sender != *sender {
            return;
        }
        let counter = match air::check_test_payload(payload) {
            None => &mut self.count.corrupt,
            Some(number) if self.last_number.replace(number) == Some(number) => &mut self.count.duplicates,
            Some(_) => &mut self.count.delivered,
        };
        *counter = counter.wrapping_add(1);
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn each_payload_counts_once_and_only_for_its_own_test() {
        let (sender, stranger) = (Address::from(1), Address::from(2));
        let mut counter = ThroughputCounter::NONE;
        counter.read(&sender, 7);
        let mut payload = [0; 20];
        for (from, number) in [(sender, 0), (sender, 0), (stranger, 1), (sender, 2)] {
            air::fill_test_payload(number, &mut payload);
            counter.count(&from, &payload);
        }
        payload[19] ^= 1;
        counter.count(&sender, &payload);
        assert_eq!(counter.read(&sender, 7), TestCount { delivered: 2, duplicates: 1, corrupt: 1 });
        assert_eq!(counter.read(&sender, 8), TestCount::default());
    }
}
