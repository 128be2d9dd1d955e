//! Positions, anchor surveys and calibration from ranges, with no I/O.
//!
//! | To | Use |
//! |---|---|
//! | Follow tags as their ranges arrive | [`Tracker`] |
//! | Solve a whole log, more accurately | [`Smoother`] |
//! | Solve each round alone, for comparison | [`Tracker::with_method`] |
//! | Compare fixes with the truth | [`Accuracy`] |
//! | Find a range offset from a known distance | [`Series`], [`board_offsets`] |
//! | Find where anchors stand | [`survey()`] |
//!
//! The project's `docs/internals/solver.md` describes the model. Inside, imports run from `smoother` and `tracker` through
//! `track` to `filter` and `snapshot`, and from those to `model` and `geometry`.
//!
//! ```
//! use nanoloc_locate::{Anchor, AnchorId, Range, Settings, TagId, Tracker};
//!
//! let corners = [(0.0, 0.0), (8.0, 0.0), (8.0, 6.0), (0.0, 6.0)];
//! let mut tracker = Tracker::new(Settings::default());
//! let mut round = Vec::new();
//! for (index, (x, y)) in corners.into_iter().enumerate() {
//!     tracker.set_anchor(AnchorId(index), Anchor { x, y, z: None });
//!     round.push(Range { anchor: AnchorId(index), distance_m: 5.0 });
//! }
//! let fix = tracker.update(0.0, TagId(0), &round).expect("four ranges give a fix");
//! assert!((fix.x - 4.0).hypot(fix.y - 3.0) < 0.05);
//! ```

mod accuracy;
mod compat;
mod diagnosis;
mod drift;
mod filter;
mod geometry;
mod least_squares;
mod model;
mod offsets;
mod recent;
mod series;
mod site;
mod smoother;
mod snapshot;
mod solution;
mod survey;
mod track;
mod tracker;
mod types;

pub use accuracy::{Accuracy, AccuracySummary};
#[allow(deprecated)]
pub use compat::{Smoothed, Warning};
pub use diagnosis::Diagnostic;
pub use offsets::board_offsets;
pub use series::{Series, SeriesSummary};
pub use smoother::{SmoothedRound, Smoother};
pub use survey::{
    Baseline, MAX_SURVEYED, Residual, Survey, SurveyDoubt, SurveyError, SurveyOutcome, Surveyed, survey,
    survey_with_offset,
};
pub use tracker::Tracker;
pub use types::{
    Anchor, AnchorId, Covariance, Dimensions, Estimate, Fix, MAX_ANCHORS, MAX_DISTANCE_M, Method, Range,
    RangeResidual, Settings, TagId, Velocity,
};
