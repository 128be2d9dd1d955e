//! How often something happens, and whether it has stopped.

/// Nothing counts as silent sooner than this.
const PATIENCE_S: f64 = 3.0;
/// Nor before it has missed this many of its usual turns.
const MISSED_TURNS: f64 = 4.0;
/// The rate follows about this many of the latest events.
const MEMORY: u64 = 32;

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

/// Events at times counted from the start of the stream.
#[derive(Debug, Clone, Copy, Default)]
pub struct Pulse {
    count: u64,
    last_s: f64,
    gap_s: f64,
    /// The longest of the recent gaps: events may come in bursts.
    pause_s: f64,
}

impl Pulse {
    pub fn beat(&mut self, time_s: f64) {
        if self.count > 0 {
            let gap_s = (time_s - self.last_s).max(0.0);
            let weight = 1.0 / self.count.min(MEMORY) as f64;
            self.gap_s += (gap_s - self.gap_s) * weight;
            self.pause_s = gap_s.max(self.pause_s * (1.0 - 1.0 / MEMORY as f64));
        }
        self.count += 1;
        self.last_s = time_s;
    }

    pub fn count(&self) -> u64 {
        self.count
    }

    pub fn per_second(&self) -> Option<f64> {
        (self.gap_s > 1e-6).then(|| self.gap_s.recip())
    }

    pub fn is_silent(&self, now_s: f64) -> bool {
        now_s - self.last_s > PATIENCE_S.max(MISSED_TURNS * self.gap_s).max(1.5 * self.pause_s)
    }
}
