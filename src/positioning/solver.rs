//! The live or the smoothing solver behind one interface, and the rounds that it has solved.

use crate::locate::{Anchor, AnchorId, Diagnostic, Estimate, Range, RangeResidual, Smoother, TagId, Tracker};

enum Kind {
    Live(Box<Tracker>),
    Smoothing(Box<Smoother>),
    Finished,
}

pub(super) struct Solver {
    kind: Kind,
    pub keeps_residuals: bool,
    /// The rounds and diagnostics that have not been taken yet.
    pub solved: Vec<(Estimate, Vec<RangeResidual>)>,
    pub diagnostics: Vec<Diagnostic>,
}

impl Solver {
    pub fn live(tracker: Tracker) -> Self {
        Self::of(Kind::Live(Box::new(tracker)))
    }

    pub fn smoothing(smoother: Smoother) -> Self {
        Self::of(Kind::Smoothing(Box::new(smoother)))
    }

    fn of(kind: Kind) -> Self {
        Self { kind, keeps_residuals: false, solved: Vec::new(), diagnostics: Vec::new() }
    }

    pub fn is_live(&self) -> bool {
        matches!(self.kind, Kind::Live(_))
    }

    /// Only a live solver can take anything back.
    pub fn tracker(&mut self) -> Option<&mut Tracker> {
        if let Kind::Live(tracker) = &mut self.kind { Some(tracker) } else { None }
    }

    pub fn set_anchor(&mut self, id: AnchorId, anchor: Anchor) {
        match &mut self.kind {
            Kind::Live(tracker) => tracker.set_anchor(id, anchor),
            Kind::Smoothing(smoother) => smoother.set_anchor(id, anchor),
            Kind::Finished => {}
        }
    }

    pub fn push(&mut self, time_s: f64, tag: TagId, ranges: &[Range]) {
        match &mut self.kind {
            Kind::Live(tracker) => {
                if let Some(estimate) = tracker.estimate(time_s, tag, ranges) {
                    let wanted = if self.keeps_residuals { ranges } else { &[] };
                    self.solved.push((estimate, tracker.residuals(&estimate.fix, wanted).collect()));
                }
                self.diagnostics.append(&mut tracker.take_diagnostics());
            }
            Kind::Smoothing(smoother) => {
                smoother.push(time_s, tag, ranges);
                self.take_smoothed();
            }
            Kind::Finished => {}
        }
    }

    pub fn finish(&mut self) {
        if let Kind::Smoothing(smoother) = &mut self.kind {
            self.diagnostics.append(&mut smoother.end());
        }
        self.take_smoothed();
        self.kind = Kind::Finished;
    }

    fn take_smoothed(&mut self) {
        if let Kind::Smoothing(smoother) = &mut self.kind {
            let wanted = |residuals| if self.keeps_residuals { residuals } else { Vec::new() };
            self.solved.extend(smoother.take_rounds().map(|round| (round.estimate, wanted(round.residuals))));
        }
    }
}
