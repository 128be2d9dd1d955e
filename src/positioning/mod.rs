//! From named ranges to named fixes: the stage between a log or a live network and the solver.
//! It uses the formats, the solver and the link's types, and prints nothing.
//!
//! ```
//! use nanoloc::formats::{Options, Source, anchors::AnchorList, log::Record};
//! use nanoloc::{locate::Settings, positioning::Locator};
//!
//! let list = Source::from_bytes("anchors.csv", "anchor,x,y\nA,0,0\nB,8,0\nC,8,6\nD,0,6\n");
//! let anchors = AnchorList::read(list, &Options::default(), |note| eprintln!("{note}"))?;
//! let mut locator = Locator::new(Settings::default(), &anchors);
//! for anchor in ["A", "B", "C", "D"] {
//!     locator.push(&Record { time_s: 0.0, tag: "cart", anchor, distance_m: Ok(5.0), anchor_position: None })?;
//! }
//! locator.end_rounds();
//! let (tag, fix) = locator.take_fixes().next().expect("four ranges give a fix");
//! assert_eq!((tag, fix.x.round(), fix.y.round()), ("cart", 4.0, 3.0));
//! # Ok::<(), Box<dyn std::error::Error>>(())
//! ```

mod absence;
mod anchors;
mod clock;
mod locator;
mod observer;
mod plausibility;
mod records;
mod refusal;
mod replay;
mod residuals;
mod solver;

#[doc(hidden)]
pub use crate::compat::positioning::*;
pub(crate) use absence::is_missed;
pub use locator::Locator;
pub(crate) use observer::Observer;
pub(crate) use records::read_records;
pub use refusal::{Anomaly, Refusal};
pub use replay::{Replay, ReplayStatus};
pub use residuals::{AnchorFit, LocatedRound, ResidualSummary};
