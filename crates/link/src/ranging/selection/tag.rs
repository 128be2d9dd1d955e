//! What is known of one tag, and the anchors that follow from it. It may use `geometry` and `layout`.

use std::time::Duration;

use nanoloc_protocol::MAX_PEERS;

use super::geometry::{Information, Place, contrast, distance, gradient, rival_mirror_image, rough_place};
use super::layout::Layout;
use crate::time::Time;

/// A place takes this many ranges.
const ENOUGH: usize = 3;
/// An anchor that misses this many calls in a row is passed over. A tag with as many poor rounds is lost.
const MISSES: u8 = 2;
/// A search leaves room in each round for the anchors that it has found.
const SEARCH_WIDTH: usize = MAX_PEERS - (ENOUGH - 1);
/// How often one place in a round goes to the anchor that has waited longest.
const TURN_INTERVAL: Duration = Duration::from_millis(200);
/// A silent anchor costs several times as long as one that answers, so it waits at least this long for a turn.
const SILENT_INTERVAL: Duration = Duration::from_secs(1);
/// A lone tag at full speed runs this many rounds for one request, unless one of its anchors is in doubt.
const STEADY_ROUNDS: u8 = 8;
/// A range of this length counts half as much as a short one: a longer path meets more obstacles.
const HALF_WEIGHT_M: f64 = 15.0;
/// The weight of the latest round in a link's running means.
const SMOOTHING: f64 = 0.2;

#[derive(Clone, Copy)]
struct Link {
    called: Option<Time>,
    has_answered: bool,
    misses: u8,
    answer_rate: f64,
    /// By how much its ranges exceed the distance from the rough place, as on a blocked path.
    excess_m: f64,
}

impl Link {
    const UNTRIED: Self =
        Self { called: None, has_answered: false, misses: 0, answer_rate: 0.7, excess_m: 0.0 };

    fn is_silent(&self) -> bool {
        self.misses >= MISSES
    }

    fn is_proven(&self) -> bool {
        self.has_answered && !self.is_silent()
    }

    fn answered_last(&self) -> bool {
        self.has_answered && self.misses == 0
    }

    fn weight(&self, range_m: f64) -> f64 {
        self.answer_rate / (1.0 + (range_m / HALF_WEIGHT_M).powi(2) + self.excess_m.max(0.0).powi(2))
    }
}

struct Candidate {
    anchor: usize,
    is_proven: bool,
    gradient: [f64; 2],
    weight: f64,
}

pub struct Tag {
    links: Vec<Link>,
    /// None while the tag is new or lost.
    place: Option<Place>,
    /// The ranges that the place rests on, or that a search has gathered so far.
    heard: Vec<(usize, f64)>,
    /// The last anchors to have answered, wherever they stand, the latest first.
    contacts: Vec<usize>,
    poor_rounds: u8,
    searches: usize,
    next_turn: Time,
}

impl Tag {
    pub fn new(layout: &Layout) -> Self {
        let links = vec![Link::UNTRIED; layout.len()];
        Self {
            links,
            place: None,
            heard: Vec::new(),
            contacts: Vec::new(),
            poor_rounds: 0,
            searches: 0,
            next_turn: Time::ZERO,
        }
    }

    /// Takes a round's calls: each anchor, and its range if it gave one.
    pub fn observe(&mut self, layout: &Layout, calls: &[(usize, Option<f64>)], height_m: Option<f64>) {
        for &(anchor, range) in calls {
            let link = &mut self.links[anchor];
            link.has_answered |= range.is_some();
            link.misses = if range.is_some() { 0 } else { link.misses.saturating_add(1) };
            link.answer_rate += SMOOTHING * (f64::from(u8::from(range.is_some())) - link.answer_rate);
        }
        let answers: Vec<_> = calls.iter().filter_map(|&(anchor, range)| Some((anchor, range?))).collect();
        if self.place.is_none() {
            // A search gathers its ranges over several rounds.
            self.heard.retain(|&(anchor, _)| calls.iter().all(|call| call.0 != anchor));
            self.heard.extend(answers);
        } else if answers.len() >= ENOUGH {
            self.heard = answers;
        } else {
            self.poor_rounds += 1;
            if self.poor_rounds >= MISSES {
                *self = Self { heard: answers, searches: self.searches, ..Self::new(layout) };
            }
            return;
        }
        if self.heard.len() >= ENOUGH {
            self.settle(layout, height_m);
        }
    }

    fn settle(&mut self, layout: &Layout, height_m: Option<f64>) {
        for &(anchor, _) in &self.heard {
            self.contacts.retain(|&contact| contact != anchor);
            self.contacts.insert(0, anchor);
        }
        self.contacts.truncate(MAX_PEERS);
        let ranges: Vec<_> =
            self.heard.iter().map(|&(anchor, range)| (layout.place(anchor), range)).collect();
        let level = || ranges.iter().map(|(anchor, _)| anchor[2]).sum::<f64>() / ranges.len() as f64;
        let place = rough_place(&ranges, height_m.unwrap_or_else(level), self.place);
        for &(anchor, range) in &self.heard {
            let excess_m = &mut self.links[anchor].excess_m;
            *excess_m += SMOOTHING * (range - distance(place, layout.place(anchor)) - *excess_m);
        }
        (self.place, self.poor_rounds) = (Some(place), 0);
    }

    /// Whether the anchor is no further off than one that answers, so that its silence says something about it.
    pub fn should_reach(&self, layout: &Layout, anchor: usize) -> bool {
        let away = |place| distance(place, layout.place(anchor));
        self.place.is_some_and(|place| self.heard.iter().any(|&(_, range)| away(place) <= range))
    }

    /// The anchors for the next round, and how many rounds they are good for.
    pub fn choose(&mut self, layout: &Layout, count: usize, now: Time) -> (Vec<usize>, u8) {
        let (Some(place), Some(&(start, _))) = (self.place, self.heard.first()) else {
            return (self.search(layout), 1);
        };
        let nearby = layout.around(place, start);
        let further = self.contacts.iter().filter(|contact| !nearby.contains(contact));
        let mut chosen = self.best(layout, place, nearby.iter().chain(further).copied(), count);
        // A tag that is short of anchors looks further afield, around those that it has.
        let afield =
            chosen.iter().filter(|_| chosen.len() < count).flat_map(|&anchor| layout.neighbours(anchor));
        if now >= self.next_turn
            && let Some(waiting) = self.longest_waiting(nearby.iter().chain(afield).copied(), &chosen, now)
        {
            self.next_turn = now + TURN_INTERVAL;
            // An anchor in doubt must not leave the round with too few ranges.
            chosen.truncate((count - 1).max(if self.links[waiting].answered_last() { 0 } else { ENOUGH }));
            chosen.push(waiting);
        }
        chosen.iter().for_each(|&anchor| self.links[anchor].called = Some(now));
        let steady = chosen.iter().all(|&anchor| self.links[anchor].answered_last());
        (chosen, if steady { STEADY_ROUNDS } else { 1 })
    }

    /// Takes, one by one, the anchor that shrinks the error most. The first few must have answered before, so that
    /// no number of dead anchors can cost the tag its place.
    fn best(
        &self,
        layout: &Layout,
        place: Place,
        candidates: impl Iterator<Item = usize>,
        count: usize,
    ) -> Vec<usize> {
        let candidate = |anchor: usize| {
            let (at, link) = (layout.place(anchor), &self.links[anchor]);
            let weight = link.weight(distance(place, at));
            Candidate { anchor, is_proven: link.is_proven(), gradient: gradient(place, at), weight }
        };
        let mut left: Vec<_> =
            candidates.filter(|&anchor| !self.links[anchor].is_silent()).map(candidate).collect();
        let (mut chosen, mut information) = (Vec::new(), Information::VAGUE);
        while chosen.len() < count {
            let ranks = left.iter().map(|next| {
                let is_risky = chosen.len() < ENOUGH && !next.is_proven;
                (is_risky, information.with(next.gradient, next.weight).variance())
            });
            let best = ranks.enumerate().min_by(|(_, a), (_, b)| a.0.cmp(&b.0).then(a.1.total_cmp(&b.1)));
            let Some((index, _)) = best else { break };
            let next = left.swap_remove(index);
            information = information.with(next.gradient, next.weight);
            chosen.push(next.anchor);
        }

        // The variance does not show that anchors in one line fit a second place.
        let places: Vec<_> = chosen.iter().map(|&anchor| layout.place(anchor)).collect();
        if let Some(image) = rival_mirror_image(place, &places) {
            let worth =
                |anchor: usize| candidate(anchor).weight * contrast(place, image, layout.place(anchor));
            let proven = left.iter().filter(|other| other.is_proven).map(|other| other.anchor);
            let off_the_line = proven.max_by(|&a, &b| worth(a).total_cmp(&worth(b)));
            if let Some(anchor) =
                off_the_line.filter(|&new| chosen.iter().all(|&old| worth(new) > worth(old)))
            {
                chosen.pop();
                chosen.insert(0, anchor);
            }
        }
        chosen
    }

    fn longest_waiting(
        &self,
        candidates: impl Iterator<Item = usize>,
        chosen: &[usize],
        now: Time,
    ) -> Option<usize> {
        let is_due = |link: &Link| {
            !link.is_silent() || link.called.is_none_or(|time| now.since(time) >= SILENT_INTERVAL)
        };
        let others = candidates.filter(|anchor| !chosen.contains(anchor) && is_due(&self.links[*anchor]));
        others.min_by_key(|&anchor| self.links[anchor].called)
    }

    /// The next share of the site. Neighbours tend to have neighbouring addresses, so a share is spread over them all.
    fn search(&mut self, layout: &Layout) -> Vec<usize> {
        if layout.len() <= MAX_PEERS {
            return Vec::from_iter(0..layout.len());
        }
        let shares = layout.len().div_ceil(SEARCH_WIDTH);
        self.searches = (self.searches + 1) % shares;
        let found =
            self.heard.iter().map(|&(anchor, _)| anchor).filter(|anchor| anchor % shares != self.searches);
        (self.searches..layout.len()).step_by(shares).chain(found).collect()
    }
}
