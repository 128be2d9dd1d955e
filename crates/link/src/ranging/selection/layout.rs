//! A site's anchors, numbered, each with its neighbours. It may use `geometry`.

use std::collections::BTreeMap;
use std::f64::consts::TAU;

use nanoloc_protocol::{Address, MAX_PEERS};

use super::geometry::{Place, distance};

/// An anchor's neighbours are its nearest, and the nearest in each of this many directions. Without the second
/// kind, a dense row or cluster would hide the rest of the site.
const DIRECTIONS: usize = 8;

pub struct Layout {
    /// In order of address.
    anchors: Vec<(Address, Place)>,
    neighbours: Vec<Vec<usize>>,
}

impl Layout {
    pub fn new(places: &BTreeMap<Address, Place>) -> Self {
        let anchors: Vec<_> = places.iter().map(|(&address, &place)| (address, place)).collect();
        let nearest_to = |&(_, place): &(Address, Place)| {
            let mut others = Vec::from_iter(0..anchors.len());
            others.sort_by(|&a, &b| distance(place, anchors[a].1).total_cmp(&distance(place, anchors[b].1)));
            let mut covered = [false; DIRECTIONS];
            let mut is_first_there = |other: usize| {
                direction(place, anchors[other].1)
                    .is_some_and(|index| !std::mem::replace(&mut covered[index], true))
            };
            let ranked = others.into_iter().enumerate();
            ranked
                .filter_map(|(rank, other)| (is_first_there(other) || rank < MAX_PEERS).then_some(other))
                .collect()
        };
        Self { neighbours: anchors.iter().map(nearest_to).collect(), anchors }
    }

    pub fn len(&self) -> usize {
        self.anchors.len()
    }

    pub fn find(&self, address: Address) -> Option<usize> {
        self.anchors.binary_search_by_key(&address, |anchor| anchor.0).ok()
    }

    pub fn address(&self, anchor: usize) -> Address {
        self.anchors[anchor].0
    }

    pub fn place(&self, anchor: usize) -> Place {
        self.anchors[anchor].1
    }

    pub fn neighbours(&self, anchor: usize) -> &[usize] {
        &self.neighbours[anchor]
    }

    /// The anchors around `place`, reached from `start` by way of neighbours, so that most of a site is never looked at.
    pub fn around(&self, place: Place, mut start: usize) -> &[usize] {
        let away = |anchor: usize| distance(place, self.place(anchor));
        while let Some(&nearer) = self.neighbours[start].iter().find(|&&other| away(other) < away(start)) {
            start = nearer;
        }
        &self.neighbours[start]
    }
}

/// None for a place that is straight above, below or the same.
fn direction(from: Place, to: Place) -> Option<usize> {
    let (x, y) = (to[0] - from[0], to[1] - from[1]);
    let sector = (y.atan2(x) / TAU * DIRECTIONS as f64).round().rem_euclid(DIRECTIONS as f64);
    (x != 0.0 || y != 0.0).then_some(sector as usize)
}
