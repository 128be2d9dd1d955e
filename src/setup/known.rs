//! The true distances that a calibration compares its ranges with.

use std::collections::HashMap;

use super::calibration::Calibration;
use super::pairs::Pairs;
use crate::formats::anchors::Anchor;
use crate::formats::names;

/// One distance that the user has measured.
#[derive(Clone, Debug)]
pub struct KnownDistance {
    /// Its two nodes, if it names them.
    pub ends: Option<[String; 2]>,
    pub metres: f64,
}

/// The true distance of each pair that has one.
pub enum KnownDistances {
    /// The same for every pair.
    Common(f64),
    /// From any initiator to each of these responders.
    ByResponder(HashMap<String, f64>),
    /// By the two names, in sorted order.
    ByPair(HashMap<[String; 2], f64>),
    /// From where the nodes stand.
    ByPlace(HashMap<String, [f64; 3]>),
}

impl KnownDistances {
    /// One distance for all of `responders`, or one for each. With none named, any responder will do.
    pub fn to_responders(responders: &[String], distances_m: &[f64]) -> Self {
        match (responders, distances_m) {
            ([], &[metres]) => Self::Common(metres),
            _ => Self::ByResponder(
                responders.iter().map(|name| key(name)).zip(distances_m.iter().copied().cycle()).collect(),
            ),
        }
    }

    /// The distances that name their nodes.
    pub fn of_pairs(distances: &[KnownDistance]) -> Self {
        let entry =
            |distance: &KnownDistance| distance.ends.as_ref().map(|[a, b]| (pair_key(a, b), distance.metres));
        Self::ByPair(distances.iter().filter_map(entry).collect())
    }

    /// The distances between `anchors`. Unless all have a height, they count as level.
    pub fn of_places(anchors: &[Anchor]) -> Self {
        let has_heights = anchors.iter().all(|anchor| anchor.position.z.is_some());
        let entry = |anchor: &Anchor| {
            let [x, y, z] = anchor.position.xyz();
            (key(&anchor.name), [x, y, if has_heights { z } else { 0.0 }])
        };
        Self::ByPlace(anchors.iter().map(entry).collect())
    }

    pub fn between(&self, initiator: &str, responder: &str) -> Option<f64> {
        match self {
            Self::Common(metres) => Some(*metres),
            Self::ByResponder(distances) => distances.get(&key(responder)).copied(),
            Self::ByPair(distances) => distances.get(&pair_key(initiator, responder)).copied(),
            Self::ByPlace(places) => {
                let (from, to) = (places.get(&key(initiator))?, places.get(&key(responder))?);
                Some(from.iter().zip(to).fold(0.0, |length, (a, b)| (a - b).hypot(length)))
            }
        }
    }

    /// A calibration for each pair whose distance is known.
    pub fn calibrate(&self, pairs: &Pairs) -> Vec<Calibration> {
        let found = pairs.iter().filter_map(|(ends, pair)| {
            let [initiator, responder] = ends.map(|node| pairs.names()[node].clone());
            Some(Calibration {
                known_m: self.between(&initiator, &responder)?,
                asker: initiator,
                peer: responder,
                measured: pair.series.summary(),
                failures: pair.failures,
            })
        });
        found.collect()
    }
}

fn key(name: &str) -> String {
    names::key(name.trim()).into_owned()
}

fn pair_key(a: &str, b: &str) -> [String; 2] {
    let mut ends = [key(a), key(b)];
    ends.sort();
    ends
}
