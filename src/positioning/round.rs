//! A live round as the records that its log would give.

use crate::formats::log::Record;
use crate::link::Round;
use crate::protocol::{Cause, Millimetres};

/// Hands each attempt of a round to `take`. Reading the same records back from a log gives the same numbers.
pub fn each_record<E>(round: &Round, mut take: impl FnMut(&Record) -> Result<(), E>) -> Result<(), E> {
    let tag = round.asker.to_string();
    round.ranges.iter().try_for_each(|(peer, outcome)| {
        take(&Record {
            time_s: round.time.seconds(),
            tag: &tag,
            anchor: &peer.to_string(),
            distance_m: outcome.map(Millimetres::metres).map_err(Cause::name),
            anchor_position: None,
        })
    })
}
