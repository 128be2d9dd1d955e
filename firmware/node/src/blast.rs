//! Both ends of a throughput test.

use na5tr1::{Destination, MAX_PAYLOAD, Port};
use nanoloc_protocol::air::{self, TestCount};
use nanoloc_protocol::link::{Record, ThroughputJob, ThroughputResult};
use nanoloc_protocol::{Address, Instant, Micros};

use crate::app::Job;
use crate::{App, Board};

/// With no acknowledgement to fill the time, the receiver needs this long to listen again.
const UNACKNOWLEDGED_GAP: Micros = Micros(250);

pub struct Blast {
    sending: bool,
    acknowledged: bool,
    /// The next payload is the last that the job allows, or later.
    exhausted: bool,
    to: Destination,
    size: u8,
    count: u32,
    duration: Micros,
    started: Option<Instant>,
    last_end: Instant,
    result: ThroughputResult,
}

impl Blast {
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

    #[inline(always)]
    pub fn is_sending(&self) -> bool {
        self.sending
    }

    pub fn lose_frame(&mut self) {
        self.sending = false;
    }
}

impl<B: Board, P: Port> App<B, P> {
    pub(crate) fn begin_blast(&mut self, job: &ThroughputJob) {
        let acknowledged = job.acknowledged && self.radio.config().retries.limit().is_some();
        // The receiver's chip would acknowledge a data frame even if nobody waited, and be deaf meanwhile.
        let to = if acknowledged { Destination::Station(job.to) } else { Destination::Broadcast(job.to) };
        let blast = &mut self.blast;
        (blast.acknowledged, blast.to, blast.size) = (acknowledged, to, job.size);
        (blast.count, blast.duration, blast.result) = (job.count, job.duration, ThroughputResult::default());
        // Its buffer takes each next payload while the other is on the air.
        self.radio.set_receiver(false);
    }

    #[inline(always)]
    pub(crate) fn blast_sent(&mut self, now: Instant) {
        let confirm = self.radio.confirm();
        self.blast.sending = false;
        if self.blast.acknowledged {
            self.send_test_frame(now);
            self.blast.result.acknowledged += u32::from(confirm.delivered);
            self.blast.result.retries += u32::from(confirm.retries);
        }
        self.blast.last_end = now;
    }

    #[inline(always)]
    fn send_test_frame(&mut self, now: Instant) {
        let blast = &mut self.blast;
        if !blast.exhausted
            && self.outbox.is_empty()
            && self.radio.send_preloaded(now, &blast.to, air::TEST).is_ok()
        {
            blast.sending = true;
            blast.result.sent += 1;
        }
    }

    #[inline(never)]
    pub(crate) fn run_blast(&mut self, now: Instant) {
        let blast = &mut self.blast;
        let out_of_time = blast.started.is_some_and(|started| now.since(started) >= blast.duration);
        blast.exhausted = out_of_time || blast.result.sent >= blast.count || self.health.radio_down;
        if blast.exhausted {
            if !blast.sending {
                self.change_job(Job::None);
            }
            return;
        }
        if !self.radio.is_preloaded() && (blast.sending || self.radio.is_idle()) {
            self.preload_test_frame(now);
        }
        let blast = &self.blast;
        let paced = !blast.acknowledged && blast.result.sent > 0;
        if !blast.sending && (!paced || self.alarm.is_time(now, blast.last_end + UNACKNOWLEDGED_GAP)) {
            self.send_test_frame(now);
            if self.blast.sending {
                self.alarm.ring_by(now);
            }
        }
    }

    #[inline(never)]
    fn preload_test_frame(&mut self, now: Instant) {
        let payload = &mut self.host.scratch[..usize::from(self.blast.size).min(MAX_PAYLOAD)];
        air::fill_test_payload(self.blast.result.sent, payload);
        if self.radio.preload(payload).is_ok() && self.blast.started.is_none() {
            (self.blast.started, self.blast.last_end) = (Some(now), now);
        }
    }

    /// A frame still on the air counts as sent, and its time is left out.
    #[inline(never)]
    pub(crate) fn end_blast(&mut self) {
        let Blast { last_end, result, .. } = self.blast;
        let elapsed = self.blast.started.take().map_or(Micros(0), |started| last_end.since(started));
        self.blast.sending = false;
        self.radio.set_receiver(true);
        self.report(Record::Blasted { result: ThroughputResult { elapsed, ..result } });
    }
}

/// The receiver's count of one sender's test frames.
pub struct TestCounter {
    sender: Address,
    test: u16,
    last_number: Option<u32>,
    count: TestCount,
}

impl TestCounter {
    pub const NONE: Self = Self {
        sender: Address::BROADCAST,
        test: 0,
        last_number: None,
        count: TestCount { delivered: 0, duplicates: 0, corrupt: 0 },
    };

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
        let mut counter = TestCounter::NONE;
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
