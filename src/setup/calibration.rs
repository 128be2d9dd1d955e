//! Range offsets from known distances.

use nanoloc_link::{self as link, Client};

use super::pairs::Pairs;
use crate::formats::names::key;
use crate::locate::SeriesSummary;
use crate::protocol::settings::Offsets;
use crate::protocol::{Millimetres, RadioSettings};

/// An offset is not stored on the strength of fewer ranges than this to any responder.
const LEAST_RANGES: u64 = 10;
/// Responders whose offsets differ by more than this are worth correcting one by one.
const MOST_DISAGREEMENT_M: f64 = 0.3;

/// The true distances to the responders.
pub(crate) struct KnownDistances<'a> {
    /// With none named, any responder will do.
    pub responders: &'a [String],
    /// One for all, or one for each.
    pub distances_m: &'a [f64],
}

impl KnownDistances<'_> {
    pub fn to(&self, responder: &str) -> Option<f64> {
        let responder = key(responder);
        let place = match self.responders {
            [] => 0,
            names => names.iter().position(|name| key(name.trim()) == responder)?,
        };
        self.distances_m.get(place).or(self.distances_m.first()).copied()
    }

    /// A calibration for each pair whose distance is known.
    pub fn calibrate(&self, pairs: &Pairs) -> Vec<Calibration> {
        let found = pairs.iter().filter_map(|(ends, pair)| {
            let [asker, peer] = ends.map(|node| pairs.names()[node].clone());
            let known_m = self.to(&peer)?;
            Some(Calibration {
                asker,
                peer,
                known_m,
                measured: pair.series.summary(),
                failures: pair.failures,
            })
        });
        found.collect()
    }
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
        remainders.iter().any(|(_, m)| m.abs() > MOST_DISAGREEMENT_M / 2.0).then_some(remainders)
    }
}

/// Why an offset was not stored.
#[derive(Debug, thiserror::Error)]
pub enum StoreError {
    /// A peer gave too few ranges.
    #[error(
        "nothing was stored: node {peer} gave {count} good ranges, and an offset needs {LEAST_RANGES}; raise \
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
        if count < LEAST_RANGES {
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
