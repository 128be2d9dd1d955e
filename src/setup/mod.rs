//! Setting up boards and a site: their firmware and health, their range offsets, and where the anchors stand.
//! It uses the link, the flasher, the formats and the solver, and prints nothing.

pub(crate) mod bets;
mod calibration;
pub(crate) mod flashing;
pub(crate) mod health;
mod known;
mod pairs;
pub(crate) mod reach;
mod surveying;

#[doc(hidden)]
pub use crate::compat::setup::*;
pub use calibration::{Calibration, StoreError, store_offset};
pub(crate) use calibration::{Concern, LARGEST_USUAL_OFFSET_M};
pub(crate) use known::{KnownDistance, KnownDistances};
pub use pairs::{Pair, Pairs, TooManyNodes};
pub use surveying::{AnchorPrior, NamedSurvey};
