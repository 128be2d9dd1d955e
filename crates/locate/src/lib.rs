//! Positions, anchor surveys and calibration from ranges, with no I/O.
//!
//! | To | Use |
//! |---|---|
//! | Follow tags as their ranges arrive | [`Tracker`] |
//! | Solve a whole log, more accurately | [`Smoother`] |
//! | Compare fixes with the truth | [`Accuracy`] |
//! | Find a range offset from a known distance | [`Series`], [`board_offsets`] |
//! | Find where anchors stand | [`survey()`] |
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
mod cloud;
mod drift;
mod evidence;
mod layout;
mod learner;
mod motion;
mod offsets;
mod series;
mod site;
mod smoother;
mod snapshot;
mod sphere;
mod survey;
mod track;
mod tracker;
mod types;
mod warning;
mod watch;

pub use accuracy::{Accuracy, AccuracySummary};
pub use offsets::board_offsets;
pub use series::{Series, SeriesSummary};
pub use smoother::{Smoothed, Smoother};
pub use survey::{Baseline, MAX_SURVEYED, Residual, Survey, SurveyDoubt, SurveyError, Surveyed, survey};
pub use tracker::Tracker;
pub use types::{Anchor, AnchorId, Dimensions, Fix, MAX_ANCHORS, MAX_DISTANCE_M, Range, Settings, TagId};
pub use warning::Warning;

type Vector = nalgebra::Vector3<f64>;
type Matrix = nalgebra::Matrix3<f64>;
