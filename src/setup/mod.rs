//! Setting up boards and a site: their firmware and health, their range offsets, and where the anchors stand.
//! It uses the link, the flasher, the formats and the solver, and prints nothing.

mod calibration;
pub(crate) mod flashing;
pub(crate) mod health;
mod pairs;
pub(crate) mod reach;
mod surveying;

#[doc(hidden)]
pub use crate::compat::setup::*;
pub(crate) use calibration::KnownDistances;
pub use calibration::{Calibration, StoreError, store_offset};
pub use pairs::{Pair, Pairs, TooManyNodes};
pub use surveying::{AnchorPrior, NamedSurvey};
