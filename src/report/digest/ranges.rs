//! Statistics for each pair of nodes that range.

use std::collections::VecDeque;

use nanoloc_link::Round;
use nanoloc_protocol::{Cause, Millimetres};

use super::histogram::Histogram;
use super::label::span_of_time;
use super::names::{NameTable, name_order};
use super::rate::{Clock, RateMeter};
use super::scale::drawable;
use super::series::{Bucket, Series};

const MAX_PAIRS: usize = 1024;
/// Only the first pairs keep the history that a plot needs.
const PLOTTED_PAIRS: usize = 16;
const RECENT_ATTEMPTS: usize = 20;

/// What a stream of ranges has shown so far, for each pair of nodes.
///
/// ```
/// use nanoloc::report::{digest::RangeStats, plot};
///
/// let mut stats = RangeStats::default();
/// stats.record(0.0, "17", "1", Ok(4.98));
/// stats.record(0.1, "17", "1", Err("no_ack"));
/// assert!(plot::ranges(&stats)?.starts_with("<svg"));
/// # Ok::<(), std::io::Error>(())
/// ```
#[derive(Debug, Clone, Default)]
pub struct RangeStats {
    pairs: NameTable<Pair, MAX_PAIRS>,
    clock: Clock,
    attempts: u64,
}

/// One initiator and one responder.
#[derive(Debug, Clone, Default)]
pub struct Pair {
    pub tag: String,
    pub anchor: String,
    pub successes: RateMeter,
    pub failures: u64,
    pub last_cause: String,
    /// The latest attempts, oldest first; `None` for a failure.
    pub recent: VecDeque<Option<f64>>,
    pub history: Option<History>,
    moments: Option<Moments>,
}

#[derive(Debug, Clone, Default)]
pub struct History {
    pub series: Series<Bucket, 600>,
    pub histogram: Histogram,
}

/// Running statistics, by Welford's method.
#[derive(Debug, Clone, Copy)]
pub struct Moments {
    pub mean_m: f64,
    pub least_m: f64,
    pub greatest_m: f64,
    squares: f64,
}

impl RangeStats {
    /// Takes one attempt of `tag` to range with `anchor`: a distance in metres, or the cause of its failure.
    pub fn record(&mut self, time_s: f64, tag: &str, anchor: &str, outcome: Result<f64, &str>) {
        if !drawable(time_s) {
            return;
        }
        let elapsed_s = self.clock.advance(time_s);
        self.attempts += 1;
        let new_pair = |place| Pair {
            tag: tag.to_owned(),
            anchor: anchor.to_owned(),
            history: (place < PLOTTED_PAIRS).then(History::default),
            ..Pair::default()
        };
        if let Some(pair) = self.pairs.entry(&format!("{}:{tag}{anchor}", tag.len()), new_pair) {
            pair.record(elapsed_s, outcome.and_then(|m| if drawable(m) { Ok(m) } else { Err("invalid") }));
        }
    }

    /// Takes each attempt of a live round. A view shows its nodes by name.
    pub fn record_round(&mut self, round: &Round) {
        let tag = round.asker.to_string();
        for (responder, outcome) in &round.ranges {
            let outcome = outcome.map(Millimetres::metres).map_err(Cause::name);
            self.record(round.time.seconds(), &tag, &responder.to_string(), outcome);
        }
    }

    /// In the order of their names.
    pub(in crate::report) fn pairs(&self) -> Vec<&Pair> {
        let mut pairs: Vec<_> = self.pairs.entries().iter().collect();
        pairs.sort_by_key(|pair| (name_order(&pair.tag), name_order(&pair.anchor)));
        pairs
    }

    pub(in crate::report) fn attempts(&self) -> u64 {
        self.attempts
    }

    pub(in crate::report) fn elapsed_s(&self) -> f64 {
        self.clock.elapsed_s()
    }

    /// The whole in a few words.
    pub(in crate::report) fn headline(&self) -> String {
        let pairs = self.pairs.entries();
        let good: u64 = pairs.iter().map(|pair| pair.successes.count()).sum();
        let failed: u64 = pairs.iter().map(|pair| pair.failures).sum();
        let cut =
            if self.pairs.overflowed() { format!(" · first {MAX_PAIRS} pairs only") } else { String::new() };
        format!("{good} ok · {failed} failed · {}{cut}", span_of_time(self.elapsed_s()))
    }
}

impl Pair {
    fn record(&mut self, time_s: f64, outcome: Result<f64, &str>) {
        match outcome {
            Ok(distance_m) => self.succeed(time_s, distance_m),
            Err(cause) => {
                self.failures += 1;
                cause.clone_into(&mut self.last_cause);
            }
        }
        if self.recent.len() == RECENT_ATTEMPTS {
            self.recent.pop_front();
        }
        self.recent.push_back(outcome.ok());
        if let Some(history) = &mut self.history {
            history.series.push(Bucket::of(time_s, outcome.ok()));
            if let Ok(distance_m) = outcome {
                history.histogram.add(distance_m);
            }
        }
    }

    fn succeed(&mut self, time_s: f64, m: f64) {
        self.successes.record(time_s);
        let moments =
            self.moments.get_or_insert(Moments { mean_m: m, least_m: m, greatest_m: m, squares: 0.0 });
        let step = m - moments.mean_m;
        moments.mean_m += step / self.successes.count() as f64;
        moments.squares += step * (m - moments.mean_m);
        moments.least_m = moments.least_m.min(m);
        moments.greatest_m = moments.greatest_m.max(m);
    }

    /// `None` until a range has succeeded.
    pub fn moments(&self) -> Option<Moments> {
        self.moments
    }

    /// The sample standard deviation, which takes two ranges.
    pub fn spread_m(&self) -> Option<f64> {
        let count = self.successes.count();
        self.moments.filter(|_| count > 1).map(|moments| (moments.squares / (count - 1) as f64).sqrt())
    }
}
