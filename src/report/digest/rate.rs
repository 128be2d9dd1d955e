//! How often something happens, and whether it has stopped.

/// Nothing counts as silent sooner than this.
const MIN_SILENCE_S: f64 = 3.0;
/// Nor before it has missed this many of its usual periods.
const MISSED_PERIODS: f64 = 4.0;
/// The rate is taken over one or two windows, each at least this long and with at least this many events.
const WINDOW_S: f64 = 2.0;
const WINDOW_EVENTS: u64 = 8;

/// The first and the latest time of a stream.
#[derive(Debug, Clone, Copy, Default)]
pub struct Clock(Option<[f64; 2]>);

impl Clock {
    /// Notes a time, and returns how long after the first it lies.
    pub fn advance(&mut self, time_s: f64) -> f64 {
        let [start, now] = self.0.get_or_insert([time_s; 2]);
        *now = now.max(time_s);
        time_s - *start
    }

    pub fn elapsed_s(self) -> f64 {
        self.0.map_or(0.0, |[start, now]| now - start)
    }
}

/// Events at times counted from the start of the stream. Several may share a time.
#[derive(Debug, Clone, Copy, Default)]
pub struct RateMeter {
    count: u64,
    latest: Mark,
    /// Where the window before this one began, and where this one did.
    windows: [Mark; 2],
    /// The longest gap in each: events may come in bursts.
    pauses_s: [f64; 2],
}

#[derive(Debug, Clone, Copy, Default)]
struct Mark {
    time_s: f64,
    events_before: u64,
}

impl RateMeter {
    pub fn record(&mut self, time_s: f64) {
        let mark = Mark { time_s, events_before: self.count };
        if self.count == 0 {
            (self.latest, self.windows) = (mark, [mark; 2]);
        } else if time_s > self.latest.time_s {
            self.pauses_s[1] = self.pauses_s[1].max(time_s - self.latest.time_s);
            self.latest = mark;
            let window = self.windows[1];
            if time_s - window.time_s >= WINDOW_S && self.count - window.events_before >= WINDOW_EVENTS {
                (self.windows, self.pauses_s) = ([window, mark], [self.pauses_s[1], 0.0]);
            }
        }
        self.count += 1;
    }

    pub fn count(&self) -> u64 {
        self.count
    }

    pub fn per_second(&self) -> Option<f64> {
        let span_s = self.latest.time_s - self.windows[0].time_s;
        (span_s > 0.0).then(|| (self.latest.events_before - self.windows[0].events_before) as f64 / span_s)
    }

    pub fn is_silent(&self, now_s: f64) -> bool {
        let period_s = self.per_second().map_or(0.0, f64::recip);
        let pause_s = self.pauses_s[0].max(self.pauses_s[1]);
        now_s - self.latest.time_s > MIN_SILENCE_S.max(MISSED_PERIODS * period_s).max(1.5 * pause_s)
    }
}
