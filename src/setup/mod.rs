//! Setting up a site: from named ranges between nodes that stand still to offsets and anchor positions.

mod calibration;
pub(crate) mod flashing;
mod pairs;
mod surveying;

pub use calibration::{Calibration, StoreError, store_offset};
pub use pairs::{Pair, Pairs, TooManyNodes};
pub use surveying::{Guide, NamedSurvey};
