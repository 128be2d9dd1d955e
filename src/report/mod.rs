//! What the user gets: rows, live views, plots and messages. All printing is here, or in `cli`.
//! It uses the work of `positioning` and `demo`, and knows no flag.

mod destination;
pub mod digest;
pub mod live;
pub mod plot;
pub(crate) mod positions;
pub(crate) mod ranges;
mod rows;
mod staged;
mod table;
mod terminal;
#[cfg(test)]
mod tests;

#[doc(hidden)]
pub use crate::compat::report::*;
pub(crate) use destination::check_stdout_is_read;
pub use destination::{Destination, IfExists, OpenError};
pub use nanoloc_formats::escape::printable;
pub use nanoloc_formats::rows::Cell;
pub use rows::{Format, Rows};
pub(crate) use terminal::tell;
pub use terminal::{colour_allowed, error, note, warn};
