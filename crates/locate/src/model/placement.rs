//! Where a site's tags are: in the room that the anchors span, or anywhere. The ranges decide which.
//!
//! The prior is flat in the room, and at worst falls as a power of the distance outside it. So it settles what the
//! ranges leave open, and has no hold on a tag that they place outside.

use super::mixture::Normal;

/// A tag of the room may well be outside it by this share of the site's radius.
const MARGIN_SHARE: f64 = 0.1;
/// Beyond that, the prior falls with this power of the squared distance.
const TAIL_POWER: f64 = 2.0;
/// A tag that may be anywhere is spread over about this many times the room's area.
const AREA_RATIO: f64 = 4.5;
/// The log odds for the room at first, and those beyond which no more evidence is kept, so that the belief can turn.
const FIRST_LOG_ODDS: f64 = 1.0;
const LOG_ODDS_LIMITS: (f64, f64) = (-6.0, 12.0);
/// The most that one snapshot can say against the room, as log odds: tags do step out.
const STRONGEST_AGAINST: f64 = -3.5;

/// What the prior does to a position, along the way out of the room.
#[derive(Clone, Copy, Debug, Default)]
pub struct Pull {
    pub likelihood: f64,
    /// The slope of its log, per metre, and the precision that goes with that.
    pub slope: f64,
    pub precision: f64,
    /// The evidence that the site's tags keep to the room.
    pub log_odds: f64,
}

#[derive(Clone, Copy, Debug)]
pub struct Placement {
    log_odds: f64,
}

impl Default for Placement {
    fn default() -> Self {
        Self { log_odds: FIRST_LOG_ODDS }
    }
}

impl Placement {
    /// `outside` is how far the ranges put a tag outside the room, on a site of the given radius.
    pub fn pull(&self, outside: &Normal, radius_m: f64) -> Pull {
        let margin_squared = (MARGIN_SHARE * radius_m).powi(2) + outside.variance + 1e-6;
        // The distance outside, with its corner at the wall rounded by the position's uncertainty.
        let root = (outside.mean.powi(2) + outside.variance).sqrt().max(1e-9);
        let (beyond_m, steepness) = ((outside.mean + root) / 2.0, (1.0 + outside.mean / root) / 2.0);
        let in_room = (1.0 + beyond_m * beyond_m / margin_squared).powf(-TAIL_POWER);
        // Any distance is as likely as ten times that.
        let anywhere = 1.0 / (AREA_RATIO * (1.0 + (beyond_m / (2.0 * radius_m + 1.0)).powi(2)));
        let belief = 1.0 / (1.0 + (-self.log_odds).exp());
        let likelihood = belief * in_room + (1.0 - belief) * anywhere;
        let precision =
            belief * in_room / likelihood * TAIL_POWER * steepness / (margin_squared + beyond_m * beyond_m);
        let log_odds = (in_room / anywhere).ln().max(STRONGEST_AGAINST);
        Pull { likelihood, slope: -2.0 * precision * beyond_m, precision, log_odds }
    }

    pub fn learn(&mut self, log_odds: f64) {
        self.log_odds = (self.log_odds + log_odds).clamp(LOG_ODDS_LIMITS.0, LOG_ODDS_LIMITS.1);
    }
}
