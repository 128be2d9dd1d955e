//! What the user gets: rows, live views, plots and messages. All printing is here, or in `cli`.
//! It uses the work of `positioning` and `demo`, and knows no flag.

mod destination;
pub mod digest;
mod labels;
pub mod live;
pub(crate) mod nmea;
pub mod plot;
pub(crate) mod position_rows;
pub(crate) mod positions;
pub(crate) mod ranges;
mod rows;
pub(crate) mod sniff;
mod staged;
mod standard_input;
mod table;
pub(crate) mod talk;
mod terminal;
#[cfg(test)]
mod tests;
pub(crate) mod throughput;
mod wrap;

#[doc(hidden)]
pub use crate::compat::report::*;
pub use destination::{Destination, IfExists, OpenError};
pub use nanoloc_formats::escape::printable;
pub use nanoloc_formats::rows::Cell;
pub use rows::{Format, Rows};
pub(crate) use standard_input::StandardInput;
pub(crate) use terminal::tell;
pub use terminal::{colour_allowed, error, note, warn};
pub(crate) use wrap::hanging;
