//! Range offsets from known distances.

use nanoloc_link::{self as link, Client};

use super::pairs::Pairs;
use crate::locate::{SeriesSummary, board_offsets};
use crate::protocol::settings::Offsets;
use crate::protocol::{Millimetres, RadioSettings};

/// An offset is not stored on the strength of fewer ranges than this to any responder.
const MIN_RANGES: u64 = 10;
/// Responders whose offsets differ by more than this are worth correcting one by one.
const MAX_DISAGREEMENT_M: f64 = 0.3;
/// No board's offset is known. The vendor's releases read up to 4.1 m apart on the same board, so allow for that.
pub(crate) const LARGEST_USUAL_OFFSET_M: f64 = 5.0;
/// A smaller drift moves a mean by less than people who pass by do.
const MAX_DRIFT_M: f64 = 0.75;
const METRES_PER_FOOT: f64 = 0.3048;

/// A reason to think that a pair's offset is not its boards'.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) enum Concern {
    /// The distance moved by this many metres.
    Drift(f64),
    /// The initiator would add this many metres, which is more than boards need.
    Large(f64),
}

/// What one pair measured over a known distance.
#[derive(Clone, Debug, PartialEq)]
pub struct Calibration {
    /// The initiator.
    pub asker: String,
    /// The responder.
    pub peer: String,
    /// The true distance.
    pub known_m: f64,
    /// The ranges that succeeded, if any did.
    pub measured: Option<SeriesSummary>,
    /// How many failed.
    pub failures: u64,
}

impl Calibration {
    /// What to add to this pair's ranges.
    pub fn offset_m(&self) -> Option<f64> {
        self.measured.map(|measured| measured.offset_m(self.known_m))
    }

    /// What speaks against the offset, for an initiator that adds `stored_m` already.
    pub(crate) fn concerns(&self, pairs: &Pairs, stored_m: f64) -> Vec<Concern> {
        let drift_m = self
            .ends(pairs)
            .and_then(|[initiator, responder]| pairs.get(initiator, responder)?.series.drift_m());
        let drift = drift_m.filter(|&drift_m| drift_m > MAX_DRIFT_M).map(Concern::Drift);
        let total_m = self.offset_m().map(|offset_m| stored_m + offset_m);
        let large = total_m.filter(|total_m| total_m.abs() > LARGEST_USUAL_OFFSET_M).map(Concern::Large);
        drift.into_iter().chain(large).collect()
    }

    /// The known distance in metres, if the ranges fit its having been given in feet.
    pub(crate) fn known_as_feet_m(&self) -> Option<f64> {
        let (metres, measured_m) = (self.known_m * METRES_PER_FOOT, self.measured?.distance_m);
        ((metres - measured_m).abs() < (metres / 2.0).min(LARGEST_USUAL_OFFSET_M)).then_some(metres)
    }

    /// The own offset of each node of `pairs`, where `found` determines it.
    pub(crate) fn board_offsets_m(found: &[Self], pairs: &Pairs) -> Vec<Option<f64>> {
        let sums: Vec<_> = found.iter().filter_map(|pair| pair.ends(pairs).zip(pair.offset_m())).collect();
        board_offsets(pairs.names().len(), &sums)
    }

    /// The numbers that `pairs` has for the initiator and the responder.
    pub(crate) fn ends(&self, pairs: &Pairs) -> Option<[usize; 2]> {
        Some([pairs.find(&self.asker)?, pairs.find(&self.peer)?])
    }

    /// The mean offset of the pairs that have one.
    pub fn mean_offset_m(pairs: &[Self]) -> Option<f64> {
        let offsets = || pairs.iter().filter_map(Self::offset_m);
        offsets().next().map(|_| offsets().sum::<f64>() / offsets().count() as f64)
    }

    /// The standard error of that mean, if each pair's is known.
    pub(crate) fn standard_error_m(pairs: &[Self]) -> Option<f64> {
        let errors = pairs.iter().flat_map(|pair| pair.measured).map(|ranges| ranges.uncertainty_m);
        let errors: Vec<_> = errors.collect::<Option<_>>()?;
        Some(errors.iter().fold(0.0, |sum, error| error.hypot(sum)) / errors.len() as f64)
    }

    /// What each responder needs besides the mean offset, if one offset cannot suit them all.
    pub(crate) fn remainders_m(pairs: &[Self]) -> Option<Vec<(&str, f64)>> {
        let mean_m = Self::mean_offset_m(pairs)?;
        let remainders =
            pairs.iter().filter_map(|pair| Some((pair.peer.as_str(), pair.offset_m()? - mean_m)));
        let remainders: Vec<_> = remainders.collect();
        remainders.iter().any(|(_, m)| m.abs() > MAX_DISAGREEMENT_M / 2.0).then_some(remainders)
    }
}

/// Why an offset was not stored.
#[derive(Debug, thiserror::Error)]
pub enum StoreError {
    /// A peer gave too few ranges.
    #[error(
        "nothing was stored: node {peer} gave {count} good ranges, and an offset needs {MIN_RANGES}; raise \
         --count, or leave that node out"
    )]
    TooFewRanges {
        /// The peer.
        peer: String,
        /// Its good ranges.
        count: u64,
    },
    /// The offset is more than a node applies.
    #[error(
        "nothing was stored: an offset of {0:.3} m is beyond the limit of {limit} m; check that --distance is in metres",
        limit = Offsets::LIMIT.metres()
    )]
    BeyondLimit(f64),
    /// The node did not take it.
    #[error(transparent)]
    Link(#[from] link::Error),
}

/// Corrects the attached node's stored offset for `radio` by the mean offset of `pairs`, which it measured
/// with the old one in force. Returns the old offset and the new.
pub fn store_offset(
    client: &mut Client,
    radio: &RadioSettings,
    pairs: &[Calibration],
) -> Result<[Millimetres; 2], StoreError> {
    for pair in pairs {
        let count = pair.measured.map_or(0, |measured| measured.count);
        if count < MIN_RANGES {
            return Err(StoreError::TooFewRanges { peer: pair.peer.clone(), count });
        }
    }
    let mut settings = *client.settings();
    let old = settings.offsets.of(radio);
    let new_m = old.metres() + Calibration::mean_offset_m(pairs).unwrap_or(0.0);
    if new_m.abs() > Offsets::LIMIT.metres() {
        return Err(StoreError::BeyondLimit(new_m));
    }
    let new = Millimetres((new_m * 1000.0).round() as i32);
    *settings.offsets.of_mut(radio) = new;
    client.store(settings)?;
    Ok([old, new])
}
