//! A solved round with its names, and what the residuals of many rounds say about each anchor.

use super::anchors::Anchors;
use crate::locate::{Estimate, RangeResidual, Series};

/// One tag's estimate at one time.
pub struct LocatedRound<'a> {
    /// The tag's name.
    pub tag: &'a str,
    /// Its position, and what else is known of it.
    pub estimate: Estimate,
    pub(super) residuals: Vec<RangeResidual>,
    pub(super) anchors: &'a Anchors,
}

impl LocatedRound<'_> {
    /// How each range fits, with its anchor's name. There are none unless
    /// [`Locator::keep_residuals`](super::Locator::keep_residuals) was called.
    pub fn residuals(&self) -> impl Iterator<Item = (&str, &RangeResidual)> {
        self.residuals.iter().map(|residual| (self.anchors.name(residual.range.anchor), residual))
    }
}

#[derive(Clone, Debug, Default)]
struct Tally {
    name: String,
    residuals: Series,
    /// How many ranges were judged to have a line of sight, and how many not to.
    los: u64,
    nlos: u64,
}

/// Gathers each anchor's residuals, in bounded memory.
#[derive(Clone, Debug, Default)]
pub struct ResidualSummary {
    /// By the anchor's index.
    tallies: Vec<Tally>,
}

/// How one anchor's ranges fit the positions.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct AnchorFit<'a> {
    /// The anchor's name.
    pub anchor: &'a str,
    /// How many of its ranges went into a position.
    pub ranges: u64,
    /// The median of their residuals.
    pub median_m: f64,
    /// The standard deviation of those that are not far from it. A single range has none.
    pub spread_m: Option<f64>,
    /// The share that were judged NLOS, from 0 to 1, if the method judges that.
    pub nlos_share: Option<f64>,
}

impl ResidualSummary {
    /// Counts a round's residuals.
    pub fn add(&mut self, round: &LocatedRound) {
        for (name, residual) in round.residuals() {
            let index = residual.range.anchor.0;
            self.tallies.resize_with(self.tallies.len().max(index + 1), Tally::default);
            let tally = &mut self.tallies[index];
            // A removed anchor's index goes to the next one.
            if tally.name != name {
                *tally = Tally { name: name.to_owned(), ..Tally::default() };
            }
            tally.residuals.add(residual.residual_m);
            match residual.is_nlos() {
                Some(true) => tally.nlos += 1,
                Some(false) => tally.los += 1,
                None => {}
            }
        }
    }

    /// Each anchor that had a range, in the order of the list.
    pub fn anchors(&self) -> impl Iterator<Item = AnchorFit<'_>> {
        self.tallies.iter().filter_map(|Tally { name, residuals, los, nlos }| {
            let summary = residuals.summary()?;
            Some(AnchorFit {
                anchor: name,
                ranges: summary.count,
                median_m: residuals.median_m()?,
                spread_m: summary.spread_m,
                nlos_share: (los + nlos > 0).then(|| *nlos as f64 / (los + nlos) as f64),
            })
        })
    }
}
