//! What the live views and the plots show, gathered from a stream of any length in bounded memory.

mod histogram;
mod label;
mod pulse;
mod ranges;
mod roster;
#[cfg(test)]
pub(super) mod samples;
mod scale;
mod scene;
mod series;
#[cfg(test)]
mod tests;

pub use ranges::RangeStats;
pub use scene::{Scene, Spot};

pub(super) use label::{label, span_of_time};
pub(super) use ranges::{History, Pair};
pub(super) use scale::{Axis, Extent};
pub(super) use scene::Tag;

/// Whether a time or a length can be drawn. The limit keeps squares and sums finite.
fn drawable(value: f64) -> bool {
    value.abs() < 1e12
}
