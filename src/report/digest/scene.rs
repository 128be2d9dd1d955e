//! Anchors, tags and where they have been.

use std::collections::{BTreeMap, VecDeque};

use super::label::span_of_time;
use super::names::{NameTable, name_order};
use super::rate::{Clock, RateMeter};
use super::scale::drawable;
use super::series::Series;
use crate::positioning::is_missed;

const MAX_ANCHORS: usize = 4096;
const MAX_TAGS: usize = 16_384;
/// Only the first tags keep their paths and ranges; the others keep their latest fix.
const DETAILED_TAGS: usize = 64;
/// A live trail has this many points, at least `TRAIL_STEP_S` apart.
const TRAIL_POINTS: usize = 72;
const TRAIL_STEP_S: f64 = 0.24;

type Path = Series<[f64; 2], 2048>;

/// What a map shows: anchors, tags, their trails, and the latest ranges.
///
/// ```
/// use nanoloc::report::digest::{Scene, Spot};
///
/// let mut scene = Scene::default();
/// scene.anchor("1", [0.0, 0.0]);
/// scene.range(0.0, "17", "1", Some(5.0));
/// scene.fix("17", Spot { time_s: 0.0, xy: [3.0, 4.0], z: None, sigma_m: 0.4 });
/// assert!(nanoloc::report::plot::map(&scene)?.starts_with("<svg"));
/// # Ok::<(), std::io::Error>(())
/// ```
#[derive(Debug, Clone, Default)]
pub struct Scene {
    anchors: NameTable<Anchor, MAX_ANCHORS>,
    tags: NameTable<Tag, MAX_TAGS>,
    clock: Clock,
    events: u64,
}

/// Where a tag was found.
#[derive(Debug, Clone, Copy, PartialEq)]
pub struct Spot {
    /// The time of the fix.
    pub time_s: f64,
    /// Its place on the map, in metres.
    pub xy: [f64; 2],
    /// Its height, if that was solved for.
    pub z: Option<f64>,
    /// Its uncertainty. Maps draw a circle of twice this radius.
    pub sigma_m: f64,
}

#[derive(Debug, Clone, Default)]
pub struct Anchor {
    pub name: String,
    pub xy: [f64; 2],
    pub answers: RateMeter,
    pub failures: u64,
    last_failure_s: Option<f64>,
}

#[derive(Debug, Clone, Default)]
pub struct Tag {
    pub name: String,
    /// Its place in the order of arrival, which picks its colour for good.
    pub number: usize,
    pub spot: Option<Spot>,
    pub fixes: RateMeter,
    pub detail: Option<Box<Detail>>,
}

#[derive(Debug, Clone, Default)]
pub struct Detail {
    /// The last few seconds, oldest first.
    pub trail: VecDeque<[f64; 2]>,
    trail_time_s: f64,
    /// The whole run.
    pub path: Path,
    pub true_path: Path,
    /// The latest attempt with each anchor, by the anchor's place in [`Scene::anchors`].
    pub ranges: BTreeMap<usize, Option<f64>>,
}

impl Scene {
    /// Adds an anchor, or moves it.
    pub fn anchor(&mut self, name: &str, xy: [f64; 2]) {
        let new_anchor = |_| Anchor { name: name.to_owned(), ..Anchor::default() };
        if xy.into_iter().all(drawable)
            && let Some(anchor) = self.anchors.entry(name, new_anchor)
        {
            anchor.xy = xy;
        }
    }

    /// Takes one attempt to range, `None` if it failed. A range to an unknown anchor is passed over.
    pub fn range(&mut self, time_s: f64, tag: &str, anchor: &str, distance_m: Option<f64>) {
        let Some(elapsed_s) = self.advance(time_s) else { return };
        let Some((place, anchor)) = self.anchors.find(anchor) else { return };
        let distance_m = distance_m.filter(|&m| drawable(m));
        match distance_m {
            Some(_) => anchor.answers.record(elapsed_s),
            None => (anchor.failures, anchor.last_failure_s) = (anchor.failures + 1, Some(elapsed_s)),
        }
        if let Some(detail) = self.detail(tag) {
            detail.ranges.insert(place, distance_m);
        }
    }

    /// Takes a tag's latest position.
    pub fn fix(&mut self, tag: &str, spot: Spot) {
        let Some(elapsed_s) = self.advance(spot.time_s) else { return };
        let Some(tag) = self.tag(tag).filter(|_| spot.xy.into_iter().all(drawable)) else { return };
        tag.spot = Some(spot);
        tag.fixes.record(elapsed_s);
        let Some(detail) = &mut tag.detail else { return };
        detail.path.push(spot.xy);
        if detail.trail.is_empty() || (elapsed_s - detail.trail_time_s).abs() >= TRAIL_STEP_S {
            if detail.trail.len() == TRAIL_POINTS {
                detail.trail.pop_front();
            }
            detail.trail.push_back(spot.xy);
            detail.trail_time_s = elapsed_s;
        }
    }

    /// Takes the next point of the path that a tag really took, for the plot.
    pub fn truth(&mut self, tag: &str, xy: [f64; 2]) {
        if let Some(detail) = self.detail(tag).filter(|_| xy.into_iter().all(drawable)) {
            detail.true_path.push(xy);
        }
    }

    fn advance(&mut self, time_s: f64) -> Option<f64> {
        self.events += 1;
        drawable(time_s).then(|| self.clock.advance(time_s))
    }

    fn tag(&mut self, name: &str) -> Option<&mut Tag> {
        self.tags.entry(name, |number| Tag {
            name: name.to_owned(),
            number,
            detail: (number < DETAILED_TAGS).then(Box::default),
            ..Tag::default()
        })
    }

    fn detail(&mut self, tag: &str) -> Option<&mut Detail> {
        self.tag(tag)?.detail.as_deref_mut()
    }

    pub(in crate::report) fn anchors(&self) -> &[Anchor] {
        self.anchors.entries()
    }

    /// In the order of their names.
    pub(in crate::report) fn tags(&self) -> Vec<&Tag> {
        let mut tags: Vec<_> = self.tags.entries().iter().collect();
        tags.sort_by_cached_key(|tag| name_order(&tag.name));
        tags
    }

    pub(in crate::report) fn events(&self) -> u64 {
        self.events
    }

    pub(in crate::report) fn is_silent(&self, meter: &RateMeter) -> bool {
        meter.is_silent(self.clock.elapsed_s())
    }

    /// Whether the anchor is silent for another reason than that no tag calls it.
    pub(in crate::report) fn is_missing(&self, anchor: &Anchor) -> bool {
        self.is_silent(&anchor.answers)
            && is_missed(self.anchors().len(), anchor.last_failure_s, self.clock.elapsed_s())
    }

    /// The whole in a few words.
    pub(in crate::report) fn headline(&self) -> String {
        let counted = |count: u64, one, many| format!("{count} {}", if count == 1 { one } else { many });
        let tags = self.tags.entries();
        format!(
            "{} · {}{} · {} · {}",
            counted(self.anchors().len() as u64, "anchor", "anchors"),
            if self.tags.overflowed() { "first " } else { "" },
            counted(tags.len() as u64, "tag", "tags"),
            counted(tags.iter().map(|tag| tag.fixes.count()).sum(), "fix", "fixes"),
            span_of_time(self.clock.elapsed_s()),
        )
    }
}

impl Tag {
    /// The latest attempt with the anchor at that place: `Some(None)` if it failed.
    pub fn range_to(&self, anchor: usize) -> Option<Option<f64>> {
        self.detail.as_ref()?.ranges.get(&anchor).copied()
    }
}
