//! A site's anchors, numbered, each with its nearest neighbours. It may use `geometry`.

use std::collections::BTreeMap;

use nanoloc_protocol::{Address, MAX_PEERS};

use super::geometry::{Place, distance};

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
            others.truncate(MAX_PEERS);
            others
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

    /// The anchors around `place`, reached from `start` by way of neighbours, so that most of a site is never looked at.
    pub fn around(&self, place: Place, mut start: usize) -> &[usize] {
        let away = |anchor: usize| distance(place, self.place(anchor));
        while let Some(&nearer) = self.neighbours[start].iter().find(|&&other| away(other) < away(start)) {
            start = nearer;
        }
        &self.neighbours[start]
    }
}
