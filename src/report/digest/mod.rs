//! What the live views and the plots show, gathered from a stream of any length in bounded memory.
//! It draws nothing, and does no I/O.

mod histogram;
mod label;
mod names;
mod ranges;
mod rate;
#[cfg(test)]
pub(super) mod samples;
mod scale;
mod scene;
mod series;
#[cfg(test)]
mod tests;

pub use ranges::RangeStats;
pub use scene::{Scene, Spot};

pub(super) use label::label;
pub(super) use ranges::{History, Pair};
pub(super) use scale::{Axis, Extent};
pub(super) use scene::{Anchor, Tag};
