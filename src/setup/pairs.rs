//! The ranges between each pair of nodes.

use std::collections::{BTreeMap, HashMap};

use nanoloc_link::Round;
use nanoloc_protocol::Address;

use crate::formats::log::Record;
use crate::formats::names::{canonical, key};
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
    by_address: HashMap<Address, usize>,
    pairs: BTreeMap<[usize; 2], Pair>,
}

impl Pairs {
    /// A node's number, which is given now if it has none.
    pub fn number(&mut self, name: &str) -> Result<usize, TooManyNodes> {
        let key = key(name);
        if let Some(&number) = self.numbers.get(key.as_ref()) {
            return Ok(number);
        }
        if self.names.len() == MAX_SURVEYED {
            return Err(TooManyNodes);
        }
        self.numbers.insert(key.into_owned(), self.names.len());
        self.names.push(canonical(name).into_owned());
        Ok(self.names.len() - 1)
    }

    /// Whether a node has a number.
    pub fn knows(&self, name: &str) -> bool {
        self.find(name).is_some()
    }

    pub(crate) fn find(&self, name: &str) -> Option<usize> {
        self.numbers.get(key(name).as_ref()).copied()
    }

    /// The nodes, by number.
    pub fn names(&self) -> &[String] {
        &self.names
    }

    /// Like [`number`](Self::number), for a node of a live network.
    pub fn number_by_address(&mut self, address: Address) -> Result<usize, TooManyNodes> {
        if let Some(&number) = self.by_address.get(&address) {
            return Ok(number);
        }
        let number = self.number(&address.to_string())?;
        self.by_address.insert(address, number);
        Ok(number)
    }

    /// Adds a range from a log to the pair of its initiator and its responder, in that order.
    pub fn add(&mut self, record: &Record) -> Result<(), TooManyNodes> {
        let ends = [self.number(record.tag)?, self.number(record.anchor)?];
        self.add_to(ends, record.distance_m.ok());
        Ok(())
    }

    /// Adds each range of a live round.
    pub fn add_round(&mut self, round: &Round) -> Result<(), TooManyNodes> {
        for &(responder, outcome) in &round.ranges {
            let ends = [self.number_by_address(round.asker)?, self.number_by_address(responder)?];
            self.add_to(ends, outcome.ok().map(|distance| distance.metres()));
        }
        Ok(())
    }

    fn add_to(&mut self, ends: [usize; 2], distance_m: Option<f64>) {
        let pair = self.pairs.entry(ends).or_default();
        match distance_m {
            Some(distance_m) => pair.series.add(distance_m),
            None => pair.failures += 1,
        }
    }

    /// Each pair, with the numbers of its initiator and its responder.
    pub fn iter(&self) -> impl Iterator<Item = ([usize; 2], &Pair)> {
        self.pairs.iter().map(|(&ends, pair)| (ends, pair))
    }

    /// The ranges from one node to another.
    pub fn get(&self, initiator: usize, responder: usize) -> Option<&Pair> {
        self.pairs.get(&[initiator, responder])
    }
}
