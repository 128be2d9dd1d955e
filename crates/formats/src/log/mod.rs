//! Range logs. We write CSV or JSON Lines, and also read other people's tables and other firmware's lines.
//! It joins `text`, `table` and `foreign` for reading, and uses `rows` for writing.
//!
//! ```
//! use nanoloc_formats::log::{Event, LogOptions, LogReader};
//! use nanoloc_formats::Source;
//!
//! let source = Source::from_bytes("log.csv", "Time;Tag;ID;Range (cm)\r\n0,5;cart;door;312\r\n");
//! let mut log = LogReader::new(source, LogOptions::default());
//! let Some(Event::Range(range)) = log.next_event()? else { panic!() };
//! assert_eq!((range.time_s, range.anchor, range.distance_m), (0.5, "door", Ok(3.12)));
//! # Ok::<(), nanoloc_formats::Error>(())
//! ```

mod merge;
mod options;
mod reader;
mod record;
mod rows;
mod writer;

pub use options::{DEFAULT_ANCHOR, DEFAULT_TAG, Hints, LogOptions};
pub use reader::{Event, LogReader};
pub use record::Record;
pub use writer::{COLUMNS, write, write_round};
