//! Checking and counting the rounds that reach the host.

use std::collections::BTreeMap;

use color_eyre::Result;
use color_eyre::eyre::ensure;
use nanoloc_formats::site::Site;
use nanoloc_protocol::{Address, Outcome};

/// With no noise on the air, a distance that is further out than this is wrong.
const TOLERANCE_M: f64 = 0.05;
/// The least that an initiator may get of an even share of the rounds.
const FAIR_SHARE: f64 = 0.9;
/// A count may end anywhere in a cycle, and a short one is at the mercy of a lost frame.
const SLACK_ROUNDS: f64 = 2.0;

/// What a stretch of ranging has delivered to the host.
#[derive(Default)]
pub struct Ranges {
    pub good: u64,
    pub failed: u64,
    /// Each initiator's rounds with a distance to every peer.
    whole_rounds: BTreeMap<Address, u64>,
}

impl Ranges {
    /// Counts a round. A wrong distance is an error.
    pub fn add(&mut self, site: &Site, initiator: Address, round: &[(Address, Outcome)]) -> Result<()> {
        let is_whole = round.iter().all(|(_, outcome)| outcome.is_ok());
        *self.whole_rounds.entry(initiator).or_default() += u64::from(is_whole);
        for &(peer, outcome) in round {
            let Ok(measured) = outcome.map(|distance| distance.metres()) else {
                self.failed += 1;
                continue;
            };
            let real = distance(site, initiator, peer);
            ensure!(
                real.is_some_and(|real| (measured - real).abs() <= TOLERANCE_M),
                "node {initiator} measured {measured} m to node {peer}; it is {real:.3?}"
            );
            self.good += 1;
        }
        Ok(())
    }

    pub fn whole_rounds(&self) -> u64 {
        self.whole_rounds.values().sum()
    }

    /// The whole rounds of `initiators` together. It is an error if they have not shared them fairly.
    pub fn fair_rounds(&self, initiators: &[Address]) -> Result<u64> {
        let rounds = |initiator| self.whole_rounds.get(initiator).copied().unwrap_or(0);
        let total: u64 = initiators.iter().map(rounds).sum();
        let least = FAIR_SHARE * total as f64 / initiators.len() as f64 - SLACK_ROUNDS;
        for initiator in initiators {
            let own = rounds(initiator);
            ensure!(
                own as f64 >= least,
                "the air is not shared fairly: tag {initiator} got {own} of {total} rounds"
            );
        }
        Ok(total)
    }
}

fn distance(site: &Site, from: Address, to: Address) -> Option<f64> {
    let [from, to] = [from, to].map(|node| Some(site.node(node)?.position?.xyz()));
    Some(from?.iter().zip(to?).map(|(a, b)| (a - b).powi(2)).sum::<f64>().sqrt())
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::sites::TAGS;

    #[test]
    fn a_tag_that_gets_less_than_its_share_fails_the_count() {
        let total = |rounds: &[u64]| {
            let whole_rounds = TAGS.into_iter().zip(rounds.iter().copied()).collect();
            Ranges { whole_rounds, ..Ranges::default() }.fair_rounds(&TAGS).ok()
        };
        assert_eq!(total(&[100, 99, 97, 100]), Some(396));
        assert_eq!(total(&[100, 100, 80, 100]), None);
        assert_eq!(total(&[100, 100, 100]), None);
    }
}
