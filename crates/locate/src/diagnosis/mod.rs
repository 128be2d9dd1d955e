//! Decides when to warn, and of what. It uses `geometry` and `least_squares`, and nothing of the tracker.

mod diagnostic;
mod misfit;
mod sample;

use std::mem::discriminant;

pub use diagnostic::Diagnostic;
use misfit::Inquiry;
use sample::Sample;

use crate::geometry::{Layout, Observation};
use crate::types::{AnchorId, TagId};

/// A tag hears too few anchors once it has had this many ranges in a row without enough.
const STARVED_RANGES: usize = 12;
/// A mirror image must stay possible for this many rounds.
const AMBIGUOUS_ROUNDS: f64 = 16.0;
/// Ranges that are too long may be blocked for a moment only, so they are not blamed before this many rounds.
const BLOCKED_ROUNDS: f64 = 50.0;

/// How long one tag has been in trouble.
#[derive(Clone, Copy, Debug, Default)]
pub struct TagHealth {
    starved_ranges: usize,
    ambiguous_rounds: f64,
}

/// One tag's ranges at one time.
pub struct Hearing<'a> {
    pub tag: TagId,
    /// The latest range from each anchor that it hears.
    pub latest: &'a [Observation],
    /// How many of them are new.
    pub new: usize,
    /// Whether its mirror image fits them too.
    pub is_ambiguous: bool,
}

#[derive(Clone, Debug)]
pub struct Monitor {
    noise_m: f64,
    sample: Sample,
    pending: Vec<Diagnostic>,
    given: Vec<Diagnostic>,
    misplaced: Option<usize>,
}

impl Monitor {
    pub fn new(noise_m: f64) -> Self {
        Self { noise_m, sample: Sample::default(), pending: Vec::new(), given: Vec::new(), misplaced: None }
    }

    pub fn take(&mut self) -> Vec<Diagnostic> {
        std::mem::take(&mut self.pending)
    }

    /// An anchor whose ranges are always far too short, which no blocked path explains.
    pub fn misplaced(&self) -> Option<usize> {
        self.misplaced
    }

    fn once(&mut self, diagnostic: Diagnostic) {
        let is_same = |given: &Diagnostic| {
            discriminant(given) == discriminant(&diagnostic) && blamed(given) == blamed(&diagnostic)
        };
        if !self.given.iter().any(is_same) {
            self.given.push(diagnostic);
            self.pending.push(diagnostic);
        }
    }

    pub fn layout(&mut self, layout: &Layout) {
        let need = layout.dimensions.anchors_needed();
        if layout.anchors < need {
            self.once(Diagnostic::TooFewAnchors { have: layout.anchors, need });
        } else if layout.cloud.is_collinear() {
            self.once(Diagnostic::CollinearAnchors);
        }
    }

    pub fn forget_anchor(&mut self, anchor: usize) {
        self.given.retain(|given| blamed(given) != Some(AnchorId(anchor)));
        (self.sample, self.misplaced) = Default::default();
    }

    pub fn observe(&mut self, layout: &Layout, health: &mut TagHealth, hearing: &Hearing) {
        let (tag, have, need) = (hearing.tag, hearing.latest.len(), layout.dimensions.anchors_needed());
        health.starved_ranges =
            if have < need { health.starved_ranges.saturating_add(hearing.new) } else { 0 };
        if health.starved_ranges >= STARVED_RANGES && layout.anchors >= need {
            self.once(Diagnostic::TagHearsTooFew { tag, have, need });
        }
        if have < need {
            return;
        }
        let rounds = hearing.new as f64 / have as f64;
        health.ambiguous_rounds = if hearing.is_ambiguous { health.ambiguous_rounds + rounds } else { 0.0 };
        if health.ambiguous_rounds >= AMBIGUOUS_ROUNDS && !layout.cloud.is_collinear() {
            self.once(Diagnostic::MirrorAmbiguity { tag });
        }
        if self.sample.add(hearing.latest, rounds) {
            self.inquire(layout);
        }
    }

    /// Judges the fit by the whole log, in place of the verdicts on parts of it that have not been taken.
    pub fn reconsider(&mut self, layout: &Layout) {
        use Diagnostic::{CollinearAnchors, MirrorAmbiguity, TagHearsTooFew, TooFewAnchors};
        let stands = |given: &Diagnostic| {
            matches!(
                given,
                TooFewAnchors { .. } | CollinearAnchors | TagHearsTooFew { .. } | MirrorAmbiguity { .. }
            )
        };
        self.given.retain(|given| stands(given) || !self.pending.contains(given));
        self.pending.retain(stands);
        if self.sample.is_enough() {
            self.inquire(layout);
        }
    }

    fn inquire(&mut self, layout: &Layout) {
        let verdict = Inquiry { layout, rounds: self.sample.rounds(), noise_m: self.noise_m }.verdict();
        self.misplaced = match verdict {
            Some(Diagnostic::AnchorNeverFits { anchor, residual_m }) if residual_m < -self.noise_m => {
                Some(anchor.0)
            }
            _ => None,
        };
        match verdict {
            Some(Diagnostic::AnchorNeverFits { residual_m, .. })
                if residual_m > 0.0 && self.sample.seen() < BLOCKED_ROUNDS => {}
            verdict => verdict.into_iter().for_each(|diagnostic| self.once(diagnostic)),
        }
    }
}

fn blamed(diagnostic: &Diagnostic) -> Option<AnchorId> {
    match *diagnostic {
        Diagnostic::AnchorNeverFits { anchor, .. } => Some(anchor),
        _ => None,
    }
}
