//! A row of a range log.

use crate::site::Point;

/// One attempt to measure a distance.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Record<'a> {
    /// When, in seconds. The records of one round share it.
    pub time_s: f64,
    /// The initiator.
    pub tag: &'a str,
    /// The responder.
    pub anchor: &'a str,
    /// The distance, which is finite, or the cause of the failure.
    pub distance_m: Result<f64, &'a str>,
    /// Where the anchor stands, if the log says.
    pub anchor_position: Option<Point>,
}
