//! Pictures, as SVG.

mod map;
mod ranges;
mod sheet;
mod sweep;
#[cfg(test)]
mod tests;

pub use map::map;
pub use ranges::ranges;
pub use sweep::{Sweep, SweepPoint, sweep};
