//! Reasons to doubt the fixes, and their wording.

use crate::types::{AnchorId, TagId};

pub(super) const METRES_PER_FOOT: f64 = 0.3048;

/// A reason to doubt the fixes.
#[derive(Clone, Copy, Debug, PartialEq)]
#[non_exhaustive]
pub enum Diagnostic {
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
    /// The clear anchors that a tag hears are so near one line (one plane in 3D) that its mirror image fits the
    /// ranges as well. Only the first such tag is reported.
    MirrorAmbiguity {
        /// The tag.
        tag: TagId,
    },
    /// The ranges fit without one anchor's, and in no other way: its position or its offset may be wrong.
    AnchorNeverFits {
        /// The anchor.
        anchor: AnchorId,
        /// By how much its ranges are typically too long; negative if they are too short.
        residual_m: f64,
    },
    /// The ranges fit if two anchors change places in the list.
    AnchorsSwapped {
        /// The two anchors.
        pair: [AnchorId; 2],
        /// Another pair that would do as well, as on a symmetric site.
        or: Option<[AnchorId; 2]>,
    },
    /// The ranges fit if the anchors' coordinates are in another unit than they are.
    WrongUnit {
        /// What the coordinates must be multiplied by.
        factor: f64,
    },
    /// All ranges are wrong by the same large amount, as from boards that were never calibrated.
    CommonOffset {
        /// By how much they are too long; negative if they are too short.
        offset_m: f64,
    },
    /// The anchors are level, no height was given for the tags, and the ranges fit if the tags are well below.
    TagsBelowAnchors {
        /// How far below.
        depth_m: f64,
    },
    /// The ranges are far from fitting the anchors' positions, for no one cause that could be found.
    RangesDoNotFit {
        /// The typical size of a residual.
        misfit_m: f64,
    },
}

impl Diagnostic {
    /// Describes the problem and what to try, with the caller's names for anchors and tags.
    pub fn message(
        &self,
        anchor_name: impl Fn(AnchorId) -> String,
        tag_name: impl Fn(TagId) -> String,
    ) -> String {
        let way = |metres: f64| {
            format!("{:.1} m too {}", metres.abs(), if metres < 0.0 { "short" } else { "long" })
        };
        let both = |[a, b]: [AnchorId; 2]| format!("{} and {}", anchor_name(a), anchor_name(b));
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
                "too few anchors: tag {} has ranges to {have}, and a position needs {need}{}",
                tag_name(tag),
                if have == 3 { " in 3D; give the tag's height with --height, and three will do" } else { "" }
            ),
            Self::MirrorAmbiguity { tag } => format!(
                "mirror ambiguity: the anchors that tag {} hears clearly are nearly in one line or plane, and its \
                 mirror image fits as well; add an anchor away from them, or in 3D give --height",
                tag_name(tag)
            ),
            Self::AnchorNeverFits { anchor, residual_m } => format!(
                "the ranges of anchor {} never fit: they are about {}; check its position, its offset and its \
                 line of sight",
                anchor_name(anchor),
                way(residual_m)
            ),
            Self::AnchorsSwapped { pair, or } => format!(
                "the ranges do not fit the anchor list, but would if anchors {}{} changed places; check whether \
                 their coordinates are swapped",
                both(pair),
                or.map(|other| format!(" (or {})", both(other))).unwrap_or_default()
            ),
            Self::WrongUnit { factor } => format!(
                "the ranges do not fit the anchor list, but would if its coordinates were multiplied by {}; {}",
                (factor * 1e4).round() / 1e4,
                match factor / METRES_PER_FOOT {
                    0.99..1.01 => "the list seems to be in feet, so give --anchor-unit ft",
                    10.7..10.8 => "the ranges seem to be in feet, so give --unit ft",
                    _ => "give the list's unit with --anchor-unit, or the log's with --unit",
                }
            ),
            Self::CommonOffset { offset_m } => format!(
                "all ranges are about {}, which is a common offset; calibrate the boards with `nanoloc calibrate`",
                way(offset_m)
            ),
            Self::TagsBelowAnchors { depth_m } => format!(
                "the ranges fit best if the tags are about {depth_m:.1} m below the anchors, or above them, which \
                 level anchors cannot tell from an offset; give the tags' height with --height"
            ),
            Self::RangesDoNotFit { misfit_m } => format!(
                "the ranges do not fit the anchor list: they miss by about {misfit_m:.1} m; check the list's names, \
                 coordinates and unit, and look for blocked paths with --residuals"
            ),
        }
    }
}
