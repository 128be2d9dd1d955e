//! Two-way ranging: the vendor's frames and the arithmetic. Nothing here touches the chip.
//!
//! The chip times every acknowledged frame. A frame and its acknowledgement make a *leg*, whose flight
//! time needs values from both ends. Two legs in opposite directions cancel the difference between the
//! two crystals. With A as the initiator and B as the responder:
//!
//! | Method | Step 0 | Step 1 | Then | The initiator's distance comes from |
//! |---|---|---|---|---|
//! | 3W_A | A to B | B to A | step 2, B to A | step 2 |
//! | 3W_B | A to B | B to A | step 2, A to B | a report, B to A |
//! | 2W_PP | A to B | B to A | | the next step 1 |
//!
//! A responder on the vendor's firmware sends neither the report nor those values in step 1, so it gives
//! the initiator a distance in 3W_A only.

mod distance;
mod failure;
mod measurement;
pub(crate) mod memory;
mod method;
pub(crate) mod rotation;
pub(crate) mod step;

pub use distance::{AckTiming, FrameTiming, Leg, Millimetres, Scale};
pub use failure::Failure;
pub use measurement::Measurement;
pub use method::Method;
pub use step::{ExchangeStep, Mark, Status, StepFrame};

#[doc(hidden)]
pub use crate::compat::ranging::*;
