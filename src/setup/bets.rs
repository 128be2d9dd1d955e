//! Trying the bets of the fast timing on a real pair of boards.

use std::time::Duration;

use nanoloc_link::{Client, Error, Limit, Plan, Ranging, RangingEvent, Result};
use nanoloc_protocol::link::{Command, Reply};
use nanoloc_protocol::{Address, Finding, Quirk, Timing};

use crate::locate::{Series, SeriesSummary};

/// A lost frame can mislead a probe that needs a peer, so this many decide.
const PROBES_WITH_PEER: u32 = 30;
const PROBES_ALONE: u32 = 3;
/// Of each this many probes, one must be conclusive.
const TRIES_PER_PROBE: u32 = 4;
/// On a worse link than this, lost frames could pass for any quirk.
const MIN_DELIVERY: f64 = 0.5;

const TRIAL: Limit = Limit { count: Some(100), duration: Some(Duration::from_secs(3)) };
const COMPARISONS: u32 = 3;
const MIN_RANGES: u64 = 10;
/// Less than the smallest error that a lost timing value makes, which is 2.3 m.
const MAX_DIFFERENCE_M: f64 = 1.0;

/// Which way a bet fell.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Outcome {
    /// The hardware gave the friendly answer.
    Held,
    /// It has the quirk.
    Lost,
    /// The probes do not say.
    Undecided,
}

/// What the probes for one quirk showed.
#[derive(Clone, Copy, Debug, Default)]
pub struct Tally {
    pub absent: u32,
    pub present: u32,
    pub inconclusive: u32,
}

impl Tally {
    pub fn tries(&self) -> u32 {
        self.absent + self.present + self.inconclusive
    }

    /// A lost frame can look like a quirk, but cannot hide one. So of the conclusive probes, a friendly chip passes
    /// about `delivery`: the share of ordinary exchanges that succeed. It must pass two thirds of that, and one with
    /// the quirk under a third.
    pub fn outcome(&self, delivery: f64) -> Outcome {
        let conclusive = self.absent + self.present;
        let expected = f64::from(conclusive) * delivery.max(MIN_DELIVERY);
        match f64::from(self.absent) / expected {
            _ if conclusive < PROBES_ALONE => Outcome::Undecided,
            passed if passed >= 2.0 / 3.0 => Outcome::Held,
            passed if passed < 1.0 / 3.0 && delivery >= MIN_DELIVERY => Outcome::Lost,
            _ => Outcome::Undecided,
        }
    }
}

/// Probes the attached node's radio for a quirk, with the help of `peer`.
pub fn probe(client: &mut Client, quirk: Quirk, peer: Address) -> Result<Tally> {
    let wanted = if quirk.needs_peer() { PROBES_WITH_PEER } else { PROBES_ALONE };
    let mut tally = Tally::default();
    while tally.absent + tally.present < wanted && tally.tries() < wanted * TRIES_PER_PROBE {
        match client.request(Command::Probe { quirk, peer })? {
            Reply::Probe { finding: Finding::Absent } => tally.absent += 1,
            Reply::Probe { finding: Finding::Present } => tally.present += 1,
            Reply::Probe { .. } => tally.inconclusive += 1,
            _ => return Err(Error::Unexpected),
        }
    }
    Ok(tally)
}

/// A short run of ranging at full speed, with one exchange for each range so that no failure is hidden.
#[derive(Clone, Copy, Debug)]
pub struct Trial {
    pub exchanges: u64,
    pub ranges: Option<SeriesSummary>,
    pub elapsed: Duration,
}

impl Trial {
    /// Runs with both ends in `timing`, which stays in force.
    pub fn run(mut client: Client, peer: Address, timing: Timing) -> Result<(Client, Self)> {
        client.set_timing(timing)?;
        let mut plan = Plan::measuring(vec![client.address()], vec![peer]);
        (plan.interval, plan.attempts, plan.limit) = (Duration::ZERO, 1, TRIAL);
        let mut ranging = Ranging::start(client, plan)?;
        let (mut series, mut times) = (Series::default(), Vec::new());
        for event in &mut ranging {
            let RangingEvent::Round(round) = event? else { continue };
            times.push(round.time);
            round.ranges.iter().flat_map(|range| range.1).for_each(|distance| series.add(distance.metres()));
        }
        let elapsed = times.last().zip(times.first()).map(|(last, first)| last.since(*first));
        let trial = Self {
            exchanges: times.len() as u64,
            ranges: series.summary(),
            elapsed: elapsed.unwrap_or_default(),
        };
        Ok((ranging.stop()?, trial))
    }

    /// Runs the fast timing straight after the safe one, and says whether it did as well. A reflection or a step
    /// can part two trials, so only a difference that shows every time counts.
    pub fn run_fast_against_safe(mut client: Client, peer: Address) -> Result<(Client, Self, bool)> {
        let mut tries = 1;
        loop {
            let (safe, fast);
            (client, safe) = Self::run(client, peer, Timing::Safe)?;
            (client, fast) = Self::run(client, peer, Timing::Fast)?;
            let matches = fast.matches(&safe);
            if matches || tries == COMPARISONS {
                return Ok((client, fast, matches));
            }
            tries += 1;
        }
    }

    pub fn successes(&self) -> u64 {
        self.ranges.map_or(0, |ranges| ranges.count)
    }

    /// Whether there are enough ranges to go by.
    pub fn works(&self) -> bool {
        self.successes() >= MIN_RANGES
    }

    /// Ranges a second. The time runs from the start of the first exchange to that of the last.
    pub fn rate(&self) -> Option<f64> {
        let exchange_rate = self.exchanges.checked_sub(1)? as f64 / self.elapsed.as_secs_f64();
        Some(exchange_rate * self.success_share()).filter(|rate| rate.is_finite())
    }

    /// Whether this trial succeeded about as often as `reference`, and found the same distance.
    fn matches(&self, reference: &Self) -> bool {
        let (Some(ours), Some(theirs)) = (self.ranges, reference.ranges) else { return false };
        let error_m = ours.uncertainty_m.unwrap_or(0.0).hypot(theirs.uncertainty_m.unwrap_or(0.0));
        self.works()
            && self.success_share() >= reference.success_share() / 2.0
            && (ours.distance_m - theirs.distance_m).abs() <= MAX_DIFFERENCE_M.max(4.0 * error_m)
    }

    pub fn success_share(&self) -> f64 {
        self.successes() as f64 / self.exchanges as f64
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_bet_is_decided_only_by_a_clear_majority() {
        let outcome = |absent, present| Tally { absent, present, inconclusive: 9 }.outcome(1.0);
        assert_eq!([outcome(12, 3), outcome(1, 14)], [Outcome::Held, Outcome::Lost]);
        assert_eq!([outcome(8, 7), outcome(2, 0), outcome(0, 0)], [Outcome::Undecided; 3]);
    }

    #[test]
    fn lost_frames_excuse_some_failed_probes_and_prove_no_quirk() {
        let outcome =
            |absent, delivery| Tally { absent, present: 30 - absent, inconclusive: 0 }.outcome(delivery);
        assert_eq!([outcome(16, 0.7), outcome(1, 0.7)], [Outcome::Held, Outcome::Lost]);
        assert_eq!([outcome(16, 1.0), outcome(1, 0.2), outcome(6, 0.2)], [Outcome::Undecided; 3]);
    }

    #[test]
    fn a_trial_must_match_in_its_distance_and_its_share_of_successes() {
        let trial = |distance_m, count| Trial {
            exchanges: 100,
            ranges: Series::from_iter(vec![distance_m; count]).summary(),
            elapsed: Duration::from_millis(200),
        };
        let matches = |other: Trial| other.matches(&trial(10.0, 95));
        assert!(matches(trial(10.3, 80)));
        assert!(!matches(trial(12.3, 95)) && !matches(trial(10.0, 30)) && !matches(trial(10.0, 0)));
    }
}
