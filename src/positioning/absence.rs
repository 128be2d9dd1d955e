//! Whether the lack of ranges from an anchor is a fault.

use nanoloc_protocol::MAX_PEERS;

/// An anchor near a tag is called more often than this, even if it does not answer.
const CALL_MEMORY_S: f64 = 10.0;

/// On a small site it always is, as many logs leave failed ranges out. On a large one a tag calls only the anchors
/// around it, so there it takes a call that has failed lately.
pub(crate) fn is_missed(anchors_on_site: usize, last_failure_s: Option<f64>, now_s: f64) -> bool {
    anchors_on_site <= MAX_PEERS
        || last_failure_s.is_some_and(|time_s| (now_s - time_s).abs() < CALL_MEMORY_S)
}
