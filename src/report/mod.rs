//! Tables, CSV, JSON Lines, plots and live views.

mod cell;
mod destination;
pub mod digest;
pub mod live;
pub mod plot;
pub mod range_log;
mod rows;
mod table;
mod terminal;
#[cfg(test)]
mod tests;

pub use cell::Cell;
pub use destination::{Destination, IfExists, OpenError};
pub use nanoloc_formats::escape::printable;
pub use rows::{Format, Rows};
pub use terminal::{colour_allowed, error, note, warn};
