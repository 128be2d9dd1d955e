//! What exists only for programs written against an earlier release.
#![allow(deprecated)]

use crate::diagnosis::Diagnostic;
use crate::smoother::Smoother;
use crate::tracker::Tracker;
use crate::types::{AnchorId, Dimensions, Fix, TagId};

/// A reason to doubt the fixes.
#[deprecated(note = "use `Diagnostic`")]
#[doc(hidden)]
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Warning {
    /// The site has too few anchors for any fix.
    TooFewAnchors {
        /// How many it has.
        have: usize,
        /// How many a fix needs.
        need: usize,
    },
    /// The anchors stand on one line, so ranges cannot tell its two sides apart.
    CollinearAnchors,
    /// A tag keeps hearing too few anchors. Only the first such tag is reported.
    TagHearsTooFew {
        /// The tag.
        tag: TagId,
        /// How many anchors it hears.
        have: usize,
        /// How many a fix needs.
        need: usize,
    },
    /// The anchors that a tag hears are so near one line (one plane in 3D) that its mirror image fits the
    /// ranges as well. Only the first such tag is reported.
    MirrorAmbiguity {
        /// The tag.
        tag: TagId,
    },
    /// An anchor's ranges keep disagreeing with the others': its position or its offset may be wrong.
    AnchorNeverFits {
        /// The anchor.
        anchor: AnchorId,
        /// By how much its ranges are typically too long; negative if they are too short.
        residual_m: f64,
    },
}

impl Warning {
    /// Describes the problem and what to try, with the caller's names for anchors and tags.
    pub fn message(
        &self,
        anchor_name: impl Fn(AnchorId) -> String,
        tag_name: impl Fn(TagId) -> String,
    ) -> String {
        let diagnostic = match *self {
            Self::TooFewAnchors { have, need } => Diagnostic::TooFewAnchors { have, need },
            Self::CollinearAnchors => Diagnostic::CollinearAnchors,
            Self::TagHearsTooFew { tag, have, need } => Diagnostic::TagHearsTooFew { tag, have, need },
            Self::MirrorAmbiguity { tag } => Diagnostic::MirrorAmbiguity { tag },
            Self::AnchorNeverFits { anchor, residual_m } => {
                Diagnostic::AnchorNeverFits { anchor, residual_m }
            }
        };
        diagnostic.message(anchor_name, tag_name)
    }
}

/// The diagnostics that the released enum has a variant for.
fn warnings(diagnostics: Vec<Diagnostic>) -> Vec<Warning> {
    let released = |diagnostic| match diagnostic {
        Diagnostic::TooFewAnchors { have, need } => Some(Warning::TooFewAnchors { have, need }),
        Diagnostic::CollinearAnchors => Some(Warning::CollinearAnchors),
        Diagnostic::TagHearsTooFew { tag, have, need } => Some(Warning::TagHearsTooFew { tag, have, need }),
        Diagnostic::MirrorAmbiguity { tag } => Some(Warning::MirrorAmbiguity { tag }),
        Diagnostic::AnchorNeverFits { anchor, residual_m } => {
            Some(Warning::AnchorNeverFits { anchor, residual_m })
        }
        _ => None,
    };
    diagnostics.into_iter().filter_map(released).collect()
}

impl Tracker {
    /// Hands over the warnings that have arisen since the last call.
    #[deprecated(note = "use `take_diagnostics`, which has more to say")]
    #[doc(hidden)]
    pub fn take_warnings(&mut self) -> Vec<Warning> {
        warnings(self.take_diagnostics())
    }
}

/// A solved log.
#[deprecated(note = "use `Smoother::end` and `Smoother::take_rounds`")]
#[doc(hidden)]
#[derive(Clone, Debug)]
pub struct Smoothed {
    /// The fixes, in the order in which their ranges were pushed.
    pub fixes: Vec<Fix>,
    /// Reasons to doubt them.
    pub warnings: Vec<Warning>,
    /// Which coordinates were solved for.
    pub dimensions: Dimensions,
}

impl Smoother {
    /// Solves the log.
    #[deprecated(note = "use `end` and `take_rounds`, whose memory does not grow with the log")]
    #[doc(hidden)]
    pub fn finish(mut self) -> Smoothed {
        let warnings = warnings(self.end());
        let fixes = self.take_rounds().map(|round| round.estimate.fix).collect();
        Smoothed { fixes, warnings, dimensions: self.dimensions() }
    }
}
