//! Reasons to doubt the fixes.

use crate::{AnchorId, TagId};

/// A reason to doubt the fixes.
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
        match *self {
            Self::TooFewAnchors { have, need } => {
                format!("too few anchors: a position needs {need}, and the site has {have}")
            }
            Self::CollinearAnchors => {
                "the anchors are collinear, so each position has a mirror image across \
                 their line that fits as well; move one anchor off the line"
                    .to_owned()
            }
            Self::TagHearsTooFew { tag, have, need } => format!(
                "too few anchors: tag {} has ranges to {have}, and a position needs {need}",
                tag_name(tag)
            ),
            Self::MirrorAmbiguity { tag } => format!(
                "mirror ambiguity: the anchors that tag {} hears are nearly in one line or plane, and its \
                 mirror image fits as well; add an anchor away from them, or in 3D give --height",
                tag_name(tag)
            ),
            Self::AnchorNeverFits { anchor, residual_m } => format!(
                "the ranges of anchor {} never fit: they are about {:.1} m too {}; check its position, its \
                 offset and its line of sight",
                anchor_name(anchor),
                residual_m.abs(),
                if residual_m < 0.0 { "short" } else { "long" }
            ),
        }
    }
}
