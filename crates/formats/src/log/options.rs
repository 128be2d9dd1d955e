//! What a caller can say about a log.

use crate::options::Options;
use crate::table::Unit;

/// The name of the initiator where lines give none.
pub const DEFAULT_TAG: &str = "tag";
/// The name of the responder where lines give none.
pub const DEFAULT_ANCHOR: &str = "peer";

/// How to read a log, and what to assume where it is silent.
#[derive(Clone, Debug, Default)]
pub struct LogOptions {
    /// What applies to any file.
    pub file: Options,
    /// The unit of distances whose header gives none.
    pub unit: Option<Unit>,
    /// The names of the columns, in place of the file's header or of its JSON keys.
    pub columns: Vec<String>,
    /// The time between lines that carry none.
    pub interval_s: Option<f64>,
    /// The tag of lines that name none.
    pub tag: Option<String>,
    /// The anchor of lines that name none.
    pub anchor: Option<String>,
}

/// What else a caller may know about a log.
#[derive(Clone, Debug, Default)]
#[non_exhaustive]
pub struct Hints {
    /// The anchors to expect. In a log with a column for each anchor, they tell those columns from others.
    pub anchors: Vec<String>,
    /// The statuses that mean success, in place of the usual ones.
    pub successes: Vec<String>,
    /// Whether [`LogOptions::tag`] also picks one of the log's tags, so that it is no mistake if rows have their own.
    pub tag_is_a_choice: bool,
}
