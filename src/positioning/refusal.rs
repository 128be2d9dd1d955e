//! What a locator has to say of a range.

use crate::formats::escape::quoted;
use crate::formats::limits::{MAX_ANCHORS, MAX_TAGS};
use crate::locate::MAX_DISTANCE_M;

/// Why a record was not used.
#[derive(Debug, PartialEq, thiserror::Error)]
pub enum Refusal {
    /// Its anchor has no position.
    #[error("unknown anchor {}: it is not among the anchors, so all of its ranges are left out", quoted(.name))]
    UnknownAnchor {
        /// The anchor.
        name: String,
        /// Whether this is the first record that names it.
        first: bool,
    },
    /// It is older than its tag's previous record.
    #[error("time runs backwards for tag {}, from {latest_s} to {time_s}", quoted(.tag))]
    Backwards {
        /// The tag.
        tag: String,
        /// The time of the previous record.
        latest_s: f64,
        /// The time of this one.
        time_s: f64,
    },
    /// Its distance is beyond any radio.
    #[error("a distance of {0} m is beyond the limit of {MAX_DISTANCE_M} m")]
    TooFar(f64),
    /// It names one anchor too many.
    #[error("more than the limit of {MAX_ANCHORS} anchors")]
    TooManyAnchors,
    /// It names one tag too many.
    #[error("more than the limit of {MAX_TAGS} tags; split the log")]
    TooManyTags,
}

/// What is odd about a record that was used.
#[derive(Debug, PartialEq)]
pub enum Anomaly {
    /// Time has started again, and so does the tag's track.
    Restart(Refusal),
    /// This anchor comes twice in one round. Only the first such record is reported.
    RepeatedAnchor(String),
}
