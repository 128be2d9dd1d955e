//! The causal tracker: keeps the site and its tags, and turns rounds into estimates by either method.

use std::borrow::Cow;

use crate::diagnosis::{Diagnostic, Hearing, Monitor, TagHealth};
use crate::geometry::{Layout, Observation, Vector};
use crate::least_squares;
use crate::model::SiteModel;
use crate::recent::RecentRanges;
use crate::site::Site;
use crate::solution::Solution;
use crate::track::{Epoch, Track};
use crate::types::{
    Anchor, AnchorId, Dimensions, Estimate, Fix, Method, Range, RangeResidual, Settings, TagId,
};

/// A tag's time may step back by this much, as in a log merged from several sources. More means a new clock.
const GREATEST_STEP_BACK_S: f64 = 2.0;

/// The time from one of a tag's rounds to the next, or nothing if its clock has started again.
pub fn elapsed(before_s: f64, now_s: f64) -> Option<f64> {
    (now_s >= before_s - GREATEST_STEP_BACK_S).then(|| (now_s - before_s).clamp(0.0, 1e6))
}

#[derive(Clone, Debug, Default)]
struct Tag {
    time_s: Option<f64>,
    recent: RecentRanges,
    track: Track,
    health: TagHealth,
}

impl Tag {
    fn restart(&mut self) {
        (self.time_s, self.recent) = (None, RecentRanges::default());
        self.track.restart();
    }
}

/// Follows any number of tags, and learns the errors that their ranges share. A fix depends only on the ranges
/// given before it, and the same ranges always give the same fixes.
#[derive(Clone, Debug)]
pub struct Tracker {
    method: Method,
    site: Site,
    layout: Layout,
    layout_is_stale: bool,
    model: SiteModel,
    monitor: Monitor,
    /// Boxed, so that growing the list does not copy every tag's filter.
    tags: Vec<Option<Box<Tag>>>,
    /// Kept only to spare each round an allocation.
    round: Vec<Observation>,
}

impl Tracker {
    /// A tracker with no anchors yet.
    pub fn new(settings: Settings) -> Self {
        Self::with_method(settings, Method::default())
    }

    /// The same, with a choice of method.
    pub fn with_method(settings: Settings, method: Method) -> Self {
        let site = Site::new(settings);
        Self {
            method,
            layout: site.layout(),
            layout_is_stale: true,
            model: SiteModel::new(site.noise_m()),
            monitor: Monitor::new(site.noise_m()),
            site,
            tags: Vec::new(),
            round: Vec::new(),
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
        let was_known = self.site.anchor(index).is_some();
        if !self.site.replace_anchor(index, anchor) {
            return;
        }
        self.layout_is_stale = true;
        if was_known {
            self.monitor.forget_anchor(index);
            self.model.anchors.forget(index);
            for tag in self.tags.iter_mut().flatten() {
                tag.recent.forget_anchor(index);
                tag.track.forget_anchor(index);
            }
        }
    }

    /// Forgets a tag, so that its index can serve another.
    pub fn remove_tag(&mut self, tag: TagId) {
        self.tags.get_mut(tag.0).map(Option::take);
    }

    /// Which coordinates the present anchors allow.
    pub fn dimensions(&self) -> Dimensions {
        if self.layout_is_stale { self.site.layout().dimensions } else { self.layout.dimensions }
    }

    /// Takes all the ranges that a tag has at one time: a round, or a single range. Returns its fix, once it
    /// has one. Ranges to unknown anchors and ranges that are not finite are ignored, and give no fix by
    /// themselves. If a tag's time steps back by more than two seconds, its track starts again.
    pub fn update(&mut self, time_s: f64, tag: TagId, ranges: &[Range]) -> Option<Fix> {
        self.estimate(time_s, tag, ranges).map(|estimate| estimate.fix)
    }

    /// Does as [`Tracker::update`], and returns the velocity, covariance and dilution of precision as well.
    pub fn estimate(&mut self, time_s: f64, tag: TagId, ranges: &[Range]) -> Option<Estimate> {
        self.solve(time_s, tag, ranges)?.estimate(time_s, tag, self.layout.dimensions)
    }

    /// How some ranges fit a fix, by what is known now of its tag's calibration and links.
    pub fn residuals(&self, fix: &Fix, ranges: &[Range]) -> impl Iterator<Item = RangeResidual> {
        let position = Vector::new(fix.x, fix.y, fix.z.unwrap_or(self.layout.level));
        let track = self.tags.get(fix.tag.0).and_then(Option::as_ref).map(|tag| &tag.track);
        ranges.iter().filter_map(move |&range| {
            let (residual_m, nlos_probability) =
                track?.residual(&self.layout, &self.site.observation(&self.layout, &range)?, &position);
            Some(RangeResidual { range, residual_m, nlos_probability })
        })
    }

    /// Hands over the diagnostics that have arisen since the last call. Each arises once. The anchors' layout is
    /// judged at the first round after it changes. Cheap enough to call after every round.
    pub fn take_diagnostics(&mut self) -> Vec<Diagnostic> {
        self.monitor.take()
    }

    pub(crate) fn solve(&mut self, time_s: f64, id: TagId, ranges: &[Range]) -> Option<Solution> {
        if std::mem::take(&mut self.layout_is_stale) {
            self.renew_layout();
        }
        let Self { site, layout, model, monitor, tags, round, .. } = self;
        round.clear();
        round.extend(ranges.iter().filter_map(|range| site.observation(layout, range)));
        if round.is_empty() || !time_s.is_finite() {
            return None;
        }
        if tags.len() <= id.0 {
            tags.resize(id.0 + 1, None);
        }
        let tag = &mut **tags[id.0].get_or_insert_default();
        let elapsed_s = tag.time_s.and_then(|before_s| elapsed(before_s, time_s)).unwrap_or_else(|| {
            tag.restart();
            0.0
        });
        let time_s = *tag.time_s.insert(tag.time_s.map_or(time_s, |before_s| before_s.max(time_s)));
        let distinct = distinct_anchors(round);
        tag.recent.add(time_s, &distinct);
        let misplaced = monitor.misplaced();
        let is_whole = distinct.len() >= layout.dimensions.anchors_needed();
        let latest: Cow<[Observation]> = if is_whole {
            (&*distinct).into()
        } else {
            tag.recent.at(time_s).map(|(_, seen)| *seen).collect()
        };
        let solution = match self.method {
            Method::Tracker => {
                let left_out =
                    misplaced.filter(|_| tag.recent.at(time_s).count() > layout.dimensions.anchors_needed());
                tag.track.update(&mut Epoch {
                    layout,
                    site: model,
                    time_s,
                    elapsed_s,
                    ranges: &distinct,
                    recent: &tag.recent,
                    left_out,
                })
            }
            Method::LeastSquares => {
                least_squares::solution(layout, if is_whole { round } else { &latest }, site.noise_m())
            }
        };
        if model.is_learning {
            let is_ambiguous = solution.is_some_and(|solution| solution.is_ambiguous);
            monitor.observe(
                layout,
                &mut tag.health,
                &Hearing { tag: id, latest: &latest, new: distinct.len(), is_ambiguous },
            );
        }
        let hdop = |solution: &Solution| layout.hdop(latest.iter().map(|seen| seen.from), &solution.position);
        let solution =
            solution.map(|solution| Solution { anchors: latest.len(), hdop: hdop(&solution), ..solution });
        if monitor.misplaced().is_some_and(|anchor| Some(anchor) != misplaced) || model.noise.take_collapse()
        {
            // All that was learned went to explain ranges that were wrong.
            *model = SiteModel { noise: model.noise.clone(), ..SiteModel::new(site.noise_m()) };
            tags.iter_mut().flatten().for_each(|tag| tag.track = Track::default());
        }
        solution
    }

    fn renew_layout(&mut self) {
        let layout = self.site.layout();
        if (layout.dimensions, layout.level) != (self.layout.dimensions, self.layout.level) {
            self.tags.iter_mut().flatten().for_each(|tag| tag.restart());
        }
        self.monitor.layout(&layout);
        self.layout = layout;
    }

    pub(crate) fn site(&self) -> &Site {
        &self.site
    }

    /// A copy that keeps what this tracker has learned, learns no more, and knows where no tag is.
    pub(crate) fn frozen(&self) -> Self {
        let mut copy = self.clone();
        copy.model.is_learning = false;
        copy.tags.iter_mut().flatten().for_each(|tag| tag.restart());
        copy
    }

    pub(crate) fn reconsider(&mut self) {
        self.monitor.reconsider(&self.layout);
    }

    pub(crate) fn restart_tag(&mut self, tag: TagId) {
        self.tags.get_mut(tag.0).into_iter().flatten().for_each(|tag| tag.restart());
    }
}

/// A round with one range for each anchor. Several to one anchor give their median, and the nearest anchors come first.
fn distinct_anchors(round: &[Observation]) -> Cow<'_, [Observation]> {
    let repeats =
        |(index, seen): (usize, &Observation)| round[..index].iter().any(|other| other.anchor == seen.anchor);
    if round.len() <= crate::filter::MOST_LINKS && !round.iter().enumerate().any(repeats) {
        return round.into();
    }
    let mut sorted = round.to_vec();
    sorted.sort_by(|a, b| a.anchor.cmp(&b.anchor).then(a.distance_m.total_cmp(&b.distance_m)));
    let mut distinct: Vec<_> =
        sorted.chunk_by(|a, b| a.anchor == b.anchor).map(|same| same[same.len() / 2]).collect();
    distinct.sort_by(|a, b| a.distance_m.total_cmp(&b.distance_m));
    distinct.into()
}
