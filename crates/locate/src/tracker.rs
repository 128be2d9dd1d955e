//! The causal tracker.

use crate::learner::{Learner, Stay};
use crate::site::Site;
use crate::track::{Scratch, Track};
use crate::watch::{TagRecord, Watch};
use crate::{Anchor, AnchorId, Dimensions, Fix, MAX_ANCHORS, Range, Settings, TagId, Warning};

#[derive(Clone, Debug, Default)]
struct Tag {
    track: Track,
    stay: Option<Stay>,
    record: TagRecord,
}

/// Follows any number of tags, and learns the errors that their ranges share. A fix depends only on the ranges
/// given before it, and the same ranges always give the same fixes.
#[derive(Clone, Debug)]
pub struct Tracker {
    site: Site,
    learner: Learner,
    watch: Watch,
    /// Boxed, so that growing the list does not copy every tag's filter.
    tags: Vec<Option<Box<Tag>>>,
    scratch: Scratch,
    layout_is_stale: bool,
}

impl Tracker {
    /// A tracker with no anchors yet.
    pub fn new(settings: Settings) -> Self {
        Self {
            site: Site::new(settings),
            learner: Learner::default(),
            watch: Watch::default(),
            tags: Vec::new(),
            scratch: Scratch::default(),
            layout_is_stale: true,
        }
    }

    /// Adds an anchor or moves it, at any time. Repeating its present position costs nothing. An anchor with a
    /// coordinate that is not finite, or beyond a million kilometres, counts as removed.
    pub fn set_anchor(&mut self, id: AnchorId, anchor: Anchor) {
        self.replace_anchor(id, Some(anchor).filter(Anchor::is_plausible));
    }

    /// Ignores an anchor's ranges from now on.
    pub fn remove_anchor(&mut self, id: AnchorId) {
        self.replace_anchor(id, None);
    }

    fn replace_anchor(&mut self, AnchorId(index): AnchorId, anchor: Option<Anchor>) {
        let old = self.site.anchor(index);
        if index >= MAX_ANCHORS || old == anchor {
            return;
        }
        if old.is_some() {
            self.learner.forget_anchor(index);
            self.tags.iter_mut().flatten().for_each(|tag| tag.track.forget_anchor(index));
        }
        self.site.replace_anchor(index, anchor);
        self.watch.forget_anchor(index);
        self.layout_is_stale = true;
    }

    /// Forgets a tag, so that its index can serve another.
    pub fn remove_tag(&mut self, tag: TagId) {
        self.tags.get_mut(tag.0).map(Option::take);
    }

    /// Which coordinates the present anchors allow.
    pub fn dimensions(&self) -> Dimensions {
        if self.layout_is_stale { self.site.present_layout().dimensions } else { self.site.layout.dimensions }
    }

    /// Takes all the ranges that a tag has at one time: a round, or a single range. Returns its fix, once it
    /// has one. Ranges to unknown anchors and ranges that are not finite are ignored, and give no fix by
    /// themselves. If a tag's time steps back by more than two seconds, its track starts again.
    pub fn update(&mut self, time_s: f64, tag: TagId, ranges: &[Range]) -> Option<Fix> {
        if !time_s.is_finite() {
            return None;
        }
        if std::mem::take(&mut self.layout_is_stale) {
            self.renew_layout();
        }
        if self.tags.len() <= tag.0 {
            self.tags.resize(tag.0 + 1, None);
        }
        let Tag { track, stay, record } = &mut **self.tags[tag.0].get_or_insert_default();
        let step = track.update(&self.site, time_s, ranges, &mut self.scratch);
        let (readings, layout) = (&self.scratch.readings, &self.site.layout);
        self.watch.hearing(layout, tag, record, track.heard(), readings.len());
        let step = step?;
        self.watch.residuals(&self.site, readings, &step.position);

        let whole_round = readings.len() >= layout.dimensions.anchors_needed();
        let fix = Fix {
            time_s,
            tag,
            x: step.position.x,
            y: step.position.y,
            z: (layout.dimensions == Dimensions::Three).then_some(step.position.z),
            sigma_m: (step.passing + step.lasting).max(0.0).sqrt(),
            anchors: if whole_round { readings.len().min(layout.anchors) } else { track.heard() },
        };
        if step.overruled {
            self.learner.retract(stay);
        }
        if step.confirmed {
            self.watch.mirror(layout, tag, record, step.mirrored);
            self.learner.visit(&self.site, stay, step.position, track.samples(&self.site));
            self.learner.learn_if_due(&mut self.site);
        }
        Some(fix)
    }

    fn renew_layout(&mut self) {
        let layout = self.site.present_layout();
        if (layout.dimensions, layout.level) != (self.site.layout.dimensions, self.site.layout.level) {
            self.learner.forget_places();
            self.tags.iter_mut().flatten().for_each(|tag| tag.track.forget_position());
        }
        self.watch.layout(&layout);
        self.site.layout = layout;
    }

    /// Hands over the warnings that have arisen since the last call. Each arises once. The anchors' layout is
    /// judged at the first `update` after it changes. Cheap enough to call after every round.
    pub fn take_warnings(&mut self) -> Vec<Warning> {
        self.watch.take()
    }

    pub(crate) fn site(&self) -> &Site {
        &self.site
    }

    /// Takes further steps towards the best fit of the site's errors, whatever they cost, and
    /// withdraws the warnings that hindsight does not bear out.
    pub(crate) fn study(&mut self, steps: usize) {
        (0..steps).for_each(|_| self.learner.learn(&mut self.site));
        self.watch.reconsider(&self.site);
    }
}
