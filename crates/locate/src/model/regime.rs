//! Error regimes, and the evidence for each.
//!
//! A regime is one distribution of a link's lasting error. Every link errs by a near-Gaussian around zero, the
//! line-of-sight (LOS) error. A share of links are NLOS, and long by an excess with a heavy tail. A few are wild.

use std::sync::LazyLock;

use super::mixture::{Component, Mixture, Normal};

/// LOS spreads and NLOS excesses each start at one of this many sizes,
const SIZES: usize = 8;
/// which grow by this ratio from a centimetre, the resolution of a log, to six metres, as of Wi-Fi behind walls.
const SIZE_RATIO: f64 = 2.5;
const LEAST_SIZE_M: f64 = 0.01;
/// The weights of the successive sizes that make up a LOS error, and an NLOS excess.
const LOS_SHAPE: [f64; 2] = [0.75, 0.25];
const EXCESS_SHAPE: [f64; 4] = [8.0 / 15.0, 4.0 / 15.0, 2.0 / 15.0, 1.0 / 15.0];
/// The mean and the standard deviation of each part of an excess, over its size.
const EXCESS_PART: (f64, f64) = (1.2, 0.6);
/// The shares of NLOS links: in the open, in a room, behind walls.
const NLOS_SHARES: [f64; 3] = [0.03, 0.25, 0.65];
/// Their prior where the LOS spread is the least, and where it is 15 cm or more: reflections come with walls.
const SHARE_PRIORS: [[f64; 3]; 2] = [[0.5, 0.3, 0.2], [0.004, 0.18, 0.816]];
/// Where many links are NLOS the rest are not sharp: the log prior falls by about this for each size between them.
const GAP_PENALTY: f64 = 4.5;
/// The share and the spread in metres of wild errors, which no regime rules out.
const WILD: [(f64, f64); 2] = [(0.002, 4.0), (0.0005, 100.0)];
/// A component with less weight than this is left out of the mixture, for speed.
const LEAST_WEIGHT: f64 = 0.002;
/// The share of the evidence that is kept as each snapshot is added, so that a site can change.
const KEPT: f32 = 0.99;

const RUNGS: usize = SIZES + EXCESS_SHAPE.len() - 1;
const REGIMES: usize = SIZES * (SIZES + 1) / 2 * NLOS_SHARES.len();

/// Indices into the sizes and the shares.
#[derive(Clone, Copy)]
struct Regime {
    spread: usize,
    excess: usize,
    share: usize,
}

/// Every regime whose excess is at least its spread.
static TABLE: LazyLock<Vec<Regime>> = LazyLock::new(|| {
    let pairs = (0..SIZES).flat_map(|spread| (spread..SIZES).map(move |excess| (spread, excess)));
    pairs
        .flat_map(|(spread, excess)| {
            (0..NLOS_SHARES.len()).map(move |share| Regime { spread, excess, share })
        })
        .collect()
});
static SIZES_M: LazyLock<[f64; RUNGS]> = LazyLock::new(|| std::array::from_fn(|rung| size_m(rung as f64)));

fn size_m(rung: f64) -> f64 {
    LEAST_SIZE_M * SIZE_RATIO.powf(rung)
}

impl Regime {
    /// Any spread up to the radio's usual noise is as likely as another, and a greater one much less so.
    fn log_prior(&self, noise_m: f64) -> f64 {
        let walled = (self.spread as f64 / 3.0).min(1.0);
        let of_share =
            |share: usize| SHARE_PRIORS[0][share].powf(1.0 - walled) * SHARE_PRIORS[1][share].powf(walled);
        let share = of_share(self.share) / (0..NLOS_SHARES.len()).map(of_share).sum::<f64>();
        let spread = 1.0 / (1.0 + (SIZES_M[self.spread] / (1.5 * noise_m)).powi(3));
        let gap = (self.excess - self.spread).saturating_sub(1) as f64;
        (share * spread / (SIZES - self.spread) as f64).ln()
            - GAP_PENALTY * NLOS_SHARES[self.share].sqrt() * gap
    }
}

fn los(spread_m: f64, weight: f64) -> Component {
    Component { weight, los_variance: spread_m * spread_m, excess: Normal::default(), is_wild: false }
}

fn nlos(spread_m: f64, rung: usize, weight: f64) -> Component {
    let excess =
        Normal { mean: EXCESS_PART.0 * SIZES_M[rung], variance: (EXCESS_PART.1 * SIZES_M[rung]).powi(2) };
    Component { excess, ..los(spread_m, weight) }
}

fn wild() -> [Component; 2] {
    WILD.map(|(weight, spread_m)| Component { is_wild: true, ..los(spread_m, weight) })
}

/// The errors of a site with no NLOS and good ranges.
pub fn clean() -> Mixture {
    SIZES_M[1..4].iter().map(|&spread_m| los(spread_m, 1.0 / 3.0)).collect()
}

fn weighted_sum(weights: &[f64], values: &[f64]) -> f64 {
    weights.iter().zip(values).map(|(weight, value)| weight * value).sum()
}

/// A log-likelihood for each regime.
#[derive(Clone, Debug)]
pub struct RegimeEvidence([f32; REGIMES]);

impl Default for RegimeEvidence {
    fn default() -> Self {
        Self([0.0; REGIMES])
    }
}

impl RegimeEvidence {
    pub fn and(&self, other: &Self) -> Self {
        Self(std::array::from_fn(|index| self.0[index] + other.0[index]))
    }

    /// How well each regime predicts each link's error, given as the other links see it and with its NLOS factor.
    /// Those errors are not independent of one another, so the sum counts for only `share`.
    pub fn of(links: impl Iterator<Item = (Normal, f64)>, share: f64) -> Self {
        let mut products = [1.0; REGIMES];
        for (cavity, factor) in links {
            let density = |part: Component| {
                part.weight * part.error(factor).widened(cavity.variance).density(cavity.mean)
            };
            let clear: [f64; SIZES + 1] = std::array::from_fn(|rung| density(los(SIZES_M[rung], 1.0)));
            let floor = wild().map(density).iter().sum::<f64>() + 1e-12;
            let mut products = products.iter_mut();
            for spread in 0..SIZES {
                let part = |rung| if rung < spread { 0.0 } else { density(nlos(SIZES_M[spread], rung, 1.0)) };
                let (clear, parts) =
                    (weighted_sum(&LOS_SHAPE, &clear[spread..]), std::array::from_fn::<_, RUNGS, _>(part));
                for blocked in (spread..SIZES).map(|excess| weighted_sum(&EXCESS_SHAPE, &parts[excess..])) {
                    for (share, product) in NLOS_SHARES.iter().zip(&mut products) {
                        *product *= (1.0 - share) * clear + share * blocked + floor;
                    }
                }
            }
        }
        let best = products.iter().copied().fold(f64::MIN_POSITIVE, f64::max);
        Self(products.map(|product| share as f32 * ((product / best) as f32).max(1e-20).ln()))
    }
}

/// The posterior over the regimes of one site.
#[derive(Clone, Debug)]
pub struct Regimes {
    log_prior: [f32; REGIMES],
    evidence: RegimeEvidence,
    snapshots: usize,
    mixture: Mixture,
    prior_mixture: Mixture,
}

impl Regimes {
    pub fn new(noise_m: f64) -> Self {
        let log_prior = std::array::from_fn(|index| TABLE[index].log_prior(noise_m) as f32);
        let mixture = mix(&log_prior);
        Self {
            log_prior,
            evidence: RegimeEvidence::default(),
            snapshots: 0,
            prior_mixture: mixture.clone(),
            mixture,
        }
    }

    /// The distribution of a link's error, averaged over the regimes.
    pub fn mixture(&self) -> &Mixture {
        &self.mixture
    }

    /// The same before any range.
    pub fn prior_mixture(&self) -> &Mixture {
        &self.prior_mixture
    }

    /// How many snapshots have been kept.
    pub fn snapshots(&self) -> usize {
        self.snapshots
    }

    /// Takes better evidence in place of some that was given before.
    pub fn replace(&mut self, old: &RegimeEvidence, new: &RegimeEvidence) {
        for ((total, old), new) in self.evidence.0.iter_mut().zip(old.0).zip(new.0) {
            *total += new - old;
        }
        self.mixture = mix(&std::array::from_fn(|index| self.log_prior[index] + self.evidence.0[index]));
    }

    /// Notes that some evidence will not be replaced.
    pub fn keep(&mut self) {
        self.evidence.0.iter_mut().for_each(|total| *total *= KEPT);
        self.snapshots += 1;
    }

    /// What is left in the total of evidence that was given when there were so many snapshots.
    pub fn faded(&self, evidence: &RegimeEvidence, snapshots: usize) -> RegimeEvidence {
        let kept = KEPT.powf(self.snapshots.saturating_sub(snapshots) as f32);
        RegimeEvidence(evidence.0.map(|part| part * kept))
    }
}

fn mix(log_weights: &[f32; REGIMES]) -> Mixture {
    let best = log_weights.iter().copied().fold(f32::MIN, f32::max);
    let (mut clear, mut blocked, mut total, mut spread) = ([0.0; SIZES + 1], [0.0; RUNGS], 0.0, 0.0);
    for (log_weight, regime) in log_weights.iter().zip(TABLE.iter()).filter(|(log, _)| **log > best - 12.0) {
        let (weight, share) = (f64::from((log_weight - best).exp()), NLOS_SHARES[regime.share]);
        (total, spread) = (total + weight, spread + weight * regime.spread as f64);
        clear[regime.spread..]
            .iter_mut()
            .zip(LOS_SHAPE)
            .for_each(|(slot, part)| *slot += weight * (1.0 - share) * part);
        blocked[regime.excess..]
            .iter_mut()
            .zip(EXCESS_SHAPE)
            .for_each(|(slot, part)| *slot += weight * share * part);
    }
    let typical_m = size_m(spread / total);
    let clear = clear.iter().zip(*SIZES_M).map(|(weight, spread_m)| los(spread_m, weight / total));
    let blocked = blocked.iter().enumerate().map(|(rung, weight)| nlos(typical_m, rung, weight / total));
    clear.chain(blocked).filter(|part| part.weight >= LEAST_WEIGHT).chain(wild()).collect()
}
