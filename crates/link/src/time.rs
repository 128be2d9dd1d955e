//! The node's clock, unwrapped and tied to the calendar.

use std::ops::Add;
use std::time::Duration;

use nanoloc_protocol::{Instant, Micros};

/// A moment, to the microsecond: since 1970 on a real port, since the start in a simulation.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct Time(u64);

impl Time {
    /// The start of the calendar.
    pub const ZERO: Self = Self(0);

    /// In microseconds.
    pub fn micros(self) -> u64 {
        self.0
    }

    /// In seconds: exactly the number that reading it back from a log gives.
    pub fn seconds(self) -> f64 {
        self.0 as f64 / 1e6
    }

    /// How long after `earlier` this is, or zero.
    pub fn since(self, earlier: Self) -> Duration {
        Duration::from_micros(self.0.saturating_sub(earlier.0))
    }
}

impl Add<Duration> for Time {
    type Output = Self;

    fn add(self, span: Duration) -> Self {
        Self(self.0.saturating_add(u64::try_from(span.as_micros()).unwrap_or(u64::MAX)))
    }
}

/// One of the protocol's lengths of time.
pub(crate) const fn span(micros: Micros) -> Duration {
    Duration::from_micros(micros.0 as u64)
}

/// Turns readings of a node's counter, which wraps every 71 minutes, into [`Time`]s.
#[derive(Debug, Default)]
pub(crate) struct NodeClock {
    /// The newest reading; none while the counter is not to be trusted, as after a reset.
    counter: Option<Instant>,
    /// The time of the newest reading.
    latest: Time,
    /// The node's time and the host's calendar, when they were last seen together.
    compared: Option<(Time, Time)>,
}

impl NodeClock {
    /// How far a reading may be from what the host's clock leads it to expect.
    const MAX_SKEW: Duration = Duration::from_secs(10);

    pub fn latest(&self) -> Time {
        self.latest
    }

    /// The node's time, going by the host's clock since the two were last compared.
    pub fn projected(&self, calendar: Time) -> Time {
        self.compared.map_or(calendar, |(node, host)| node + calendar.since(host)).max(self.latest)
    }

    /// Starts counting from `reading`. The host's clock bridges the gap since any earlier counter.
    pub fn tie(&mut self, reading: Instant, calendar: Time) {
        self.latest = self.projected(calendar);
        self.counter = Some(reading);
        self.compared = Some((self.latest, calendar));
    }

    pub fn untie(&mut self) {
        self.counter = None;
    }

    /// The time of a reading, heard at `calendar`, if it can come from the counter that was tied.
    pub fn time_of(&mut self, reading: Instant, calendar: Time) -> Option<Time> {
        let ahead = reading.since(self.counter?).0 as i32;
        let time = Time(self.latest.0.saturating_add_signed(ahead.into()));
        let (node, host) = self.compared?;
        if time + Self::MAX_SKEW < node || time > node + calendar.since(host) + Self::MAX_SKEW {
            return None;
        }
        if time > self.latest {
            (self.latest, self.counter) = (time, Some(reading));
        }
        Some(time)
    }

    /// Takes a reading of the present, asked for at `asked` and heard at `heard`.
    /// Says whether it can come from the counter that was tied.
    pub fn compare(&mut self, reading: Instant, asked: Time, heard: Time) -> bool {
        let (Some(_), Some((before, _))) = (self.counter, self.compared) else { return true };
        let time = self.time_of(reading, heard).filter(|&time| time >= before);
        self.compared = time.map(|time| (time, asked)).or(self.compared);
        time.is_some()
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    const SECOND: u64 = 1_000_000;

    #[test]
    fn time_runs_on_through_the_counters_wrap() {
        let mut clock = NodeClock::default();
        clock.tie(Instant(u32::MAX - 9), Time(500));
        assert_eq!(clock.time_of(Instant(10), Time(600)), Some(Time(520)));
        assert_eq!(clock.time_of(Instant(u32::MAX), Time(600)), Some(Time(509)), "an older reading");
        assert_eq!(clock.latest(), Time(520));
    }

    #[test]
    fn the_host_bridges_a_gap_of_any_length() {
        let mut clock = NodeClock::default();
        clock.tie(Instant(0), Time(100 * SECOND));
        assert!(clock.compare(Instant(SECOND as u32), Time(102 * SECOND), Time(102 * SECOND)));
        clock.untie();
        assert_eq!(clock.time_of(Instant(5), Time(102 * SECOND)), None);
        clock.tie(Instant(5), Time(10_102 * SECOND));
        assert_eq!(clock.time_of(Instant(6), Time(10_102 * SECOND)), Some(Time(10_101 * SECOND + 1)));
    }

    #[test]
    fn a_calendar_that_is_set_back_does_not_take_time_with_it() {
        let mut clock = NodeClock::default();
        clock.tie(Instant(0), Time(100 * SECOND));
        clock.tie(Instant(0), Time(40 * SECOND));
        assert_eq!(clock.latest(), Time(100 * SECOND));
    }

    #[test]
    fn a_counter_that_began_anew_is_noticed() {
        for before in [60 * SECOND as u32, u32::MAX - 60 * SECOND as u32] {
            let mut clock = NodeClock::default();
            clock.tie(Instant(before), Time(100 * SECOND));
            assert!(!clock.compare(Instant(1000), Time(101 * SECOND), Time(101 * SECOND)));
            assert_eq!(clock.latest(), Time(100 * SECOND));
        }
    }
}
