//! The ranges between each pair of nodes.

use std::collections::{BTreeMap, HashMap};

use crate::formats::log::Record;
use crate::formats::names::canonical;
use crate::locate::{MAX_SURVEYED, Series};

/// One pair's ranges.
#[derive(Clone, Debug, Default)]
pub struct Pair {
    /// Those that succeeded.
    pub series: Series,
    /// How many failed.
    pub failures: u64,
}

/// The ranges name more nodes than a survey or a calibration can take.
#[derive(Clone, Copy, Debug, thiserror::Error)]
#[error("the ranges name more than the limit of {MAX_SURVEYED} nodes; choose some with --to")]
pub struct TooManyNodes;

/// Gathers ranges by pair. Nodes are numbered in the order in which they are first named.
#[derive(Clone, Debug, Default)]
pub struct Pairs {
    names: Vec<String>,
    numbers: HashMap<String, usize>,
    pairs: BTreeMap<[usize; 2], Pair>,
}

impl Pairs {
    /// A node's number, which is given now if it has none.
    pub fn number(&mut self, name: &str) -> Result<usize, TooManyNodes> {
        let name = canonical(name);
        if let Some(&number) = self.numbers.get(name.as_ref()) {
            return Ok(number);
        }
        if self.names.len() == MAX_SURVEYED {
            return Err(TooManyNodes);
        }
        self.numbers.insert(name.to_string(), self.names.len());
        self.names.push(name.into_owned());
        Ok(self.names.len() - 1)
    }

    /// Whether a node has a number.
    pub fn knows(&self, name: &str) -> bool {
        self.numbers.contains_key(canonical(name).as_ref())
    }

    /// The nodes, by number.
    pub fn names(&self) -> &[String] {
        &self.names
    }

    /// Adds a range to the pair of its asker and its peer, in that order.
    pub fn add(&mut self, record: &Record) -> Result<(), TooManyNodes> {
        let ends = [self.number(record.tag)?, self.number(record.anchor)?];
        let pair = self.pairs.entry(ends).or_default();
        match record.distance_m {
            Ok(distance_m) => pair.series.add(distance_m),
            Err(_) => pair.failures += 1,
        }
        Ok(())
    }

    /// Each pair, with the numbers of its asker and its peer.
    pub fn iter(&self) -> impl Iterator<Item = ([usize; 2], &Pair)> {
        self.pairs.iter().map(|(&ends, pair)| (ends, pair))
    }

    /// The ranges that one node asked of another.
    pub fn get(&self, asker: usize, peer: usize) -> Option<&Pair> {
        self.pairs.get(&[asker, peer])
    }
}
