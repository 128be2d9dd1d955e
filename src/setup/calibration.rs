//! Range offsets from known distances.

use crate::link::{self, Client};
use crate::locate::SeriesSummary;
use crate::protocol::settings::Offsets;
use crate::protocol::{Millimetres, RadioSettings};

/// An offset is not stored on the strength of fewer ranges than this to any peer.
const LEAST_RANGES: u64 = 10;

/// What one pair measured over a known distance.
#[derive(Clone, Debug, PartialEq)]
pub struct Calibration {
    /// The node that asked.
    pub asker: String,
    /// The node that answered.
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
