//! Choosing each tag's anchors from where it is. It does no I/O.

mod geometry;
mod layout;
mod tag;
#[cfg(test)]
mod tests;

use std::collections::BTreeMap;

use nanoloc_protocol::{Address, Cause, MAX_PEERS};

use self::layout::Layout;
use self::tag::Tag;
use crate::event::Round;
use crate::time::Time;

/// Has each tag range to a few of a site's anchors: those that shrink its error most.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct Selection {
    /// How many anchors a round has, from 3 to [`MAX_PEERS`]. A tag that is new or lost calls more.
    pub per_round: usize,
    /// Where the responders stand, in metres. While one has no place, every round has them all.
    pub places: BTreeMap<Address, [f64; 3]>,
    /// The tags' height. If it is unknown they count as level with their anchors.
    pub height_m: Option<f64>,
}

impl Selection {
    /// The most anchors to choose from.
    pub const MAX_ANCHORS: usize = 128;
    /// The anchors in a round of `nanoloc locate`, unless it is told otherwise.
    pub const DEFAULT_PER_ROUND: usize = 6;
    /// The fewest anchors in a round.
    pub const LEAST_PER_ROUND: usize = 3;

    /// For tags of unknown height.
    pub fn new(per_round: usize, places: BTreeMap<Address, [f64; 3]>) -> Self {
        Self { per_round, places, height_m: None }
    }
}

pub struct Selector {
    per_round: usize,
    height_m: Option<f64>,
    layout: Layout,
    tags: BTreeMap<Address, Tag>,
}

impl Selector {
    /// There is none if every round holds all of `responders` anyway, or if one of them has no place.
    pub fn new(selection: &Selection, responders: &[Address]) -> Option<Self> {
        let per_round = selection.per_round.clamp(Selection::LEAST_PER_ROUND, MAX_PEERS);
        let places = responders.iter().map(|anchor| Some((*anchor, *selection.places.get(anchor)?)));
        let layout = Layout::new(&places.collect::<Option<_>>()?);
        (layout.len() > per_round).then(|| Self {
            per_round,
            height_m: selection.height_m,
            layout,
            tags: BTreeMap::new(),
        })
    }

    /// The anchors for a tag's next round, and how many rounds they are good for.
    pub fn choose(&mut self, tag: Address, now: Time) -> (Vec<Address>, u8) {
        let known = self.tags.entry(tag).or_insert_with(|| Tag::new(&self.layout));
        let (mut anchors, rounds) = known.choose(&self.layout, self.per_round, now);
        anchors.sort_unstable();
        (anchors.into_iter().map(|anchor| self.layout.address(anchor)).collect(), rounds)
    }

    pub fn observe(&mut self, round: &Round) {
        let calls = round.ranges.iter().filter_map(|&(anchor, outcome)| match outcome {
            // These say nothing about the anchor.
            Err(Cause::TagSilent | Cause::OutOfTime | Cause::RadioFault) => None,
            outcome => Some((self.layout.find(anchor)?, outcome.ok().map(|range| range.metres()))),
        });
        let calls: Vec<_> = calls.collect();
        if let Some(tag) = self.tags.get_mut(&round.asker).filter(|_| !calls.is_empty()) {
            tag.observe(&self.layout, &calls, self.height_m);
        }
    }

    /// Whether an anchor's silence towards this tag is a fault, and not merely distance. In a site that fits one
    /// round every anchor is expected to answer some tag.
    pub fn should_reach(&self, tag: Address, anchor: Address) -> bool {
        let pair = self.tags.get(&tag).zip(self.layout.find(anchor));
        self.layout.len() <= MAX_PEERS
            || pair.is_some_and(|(tag, anchor)| tag.should_reach(&self.layout, anchor))
    }

    /// Forgets the tags that no longer have a turn.
    pub fn retain(&mut self, tags: &[Address]) {
        self.tags.retain(|tag, _| tags.contains(tag));
    }
}
