//! Writing rows of typed values as CSV or JSON Lines, which the readers of this crate take back.
//! It uses `escape`, and opens no file.

mod cell;
mod writer;

pub use cell::{Cell, CellKind};
pub use writer::{BATCH_BYTES, RowSink, RowWriter, Syntax};
