//! The anchors by name, and by address.

use foldhash::{HashMap, HashSet};
use nanoloc_protocol::Address;

use super::refusal::Refusal;
use crate::formats::limits::MAX_ANCHORS;
use crate::formats::names::{key, same_hex_digits};
use crate::formats::site::Point;
use crate::locate::AnchorId;

pub(super) struct Entry {
    pub name: String,
    pub position: Point,
    /// Whether a position that a log gives for it is to be ignored.
    pub pinned: bool,
    pub offset_m: f64,
    /// The number of the last round that heard it.
    pub heard_in: u64,
}

#[derive(Default)]
pub(super) struct Anchors {
    /// By [`AnchorId`]; a removed anchor leaves a gap for the next.
    slots: Vec<Option<Entry>>,
    /// Every spelling that has been met.
    ids: HashMap<String, AnchorId>,
    by_address: HashMap<Address, AnchorId>,
    unknown: HashSet<String>,
}

impl Anchors {
    pub fn len(&self) -> usize {
        self.slots.iter().flatten().count()
    }

    pub fn name(&self, id: AnchorId) -> &str {
        self.slots.get(id.0).and_then(Option::as_ref).map_or("", |entry| &entry.name)
    }

    pub fn position(&self, id: AnchorId) -> Option<Point> {
        self.slots.get(id.0)?.as_ref().map(|entry| entry.position)
    }

    pub fn places(&self) -> impl Iterator<Item = (&str, Point)> {
        self.slots.iter().flatten().map(|entry| (entry.name.as_str(), entry.position))
    }

    pub fn get_mut(&mut self, id: AnchorId) -> Option<&mut Entry> {
        self.slots.get_mut(id.0)?.as_mut()
    }

    /// The anchor of this name, or else of this address in another spelling.
    pub fn find(&mut self, name: &str) -> Option<AnchorId> {
        if let Some(&id) = self.ids.get(name) {
            return Some(id);
        }
        if self.unknown.contains(name) {
            return None;
        }
        let position = |is_same: &dyn Fn(&str) -> bool| {
            self.slots.iter().position(|slot| slot.as_ref().is_some_and(|entry| is_same(&entry.name)))
        };
        let wanted = key(name);
        let exact = position(&|listed| key(listed) == wanted);
        let id = AnchorId(exact.or_else(|| position(&|listed| same_hex_digits(listed, name)))?);
        self.ids.insert(name.to_owned(), id);
        Some(id)
    }

    /// Like [`find`](Self::find), but an address is spelt out only the first time.
    pub fn find_address(&mut self, address: Address) -> Option<AnchorId> {
        if let Some(&id) = self.by_address.get(&address) {
            return Some(id);
        }
        let id = self.find(&address.to_string())?;
        self.by_address.insert(address, id);
        Some(id)
    }

    /// Remembers a name that [`Anchors::find`] did not know, and says why its range is refused.
    pub fn refuse(&mut self, name: &str) -> Refusal {
        let first = !self.unknown.contains(name);
        if first && self.unknown.len() == MAX_ANCHORS {
            return Refusal::TooManyAnchors;
        }
        if first {
            self.unknown.insert(name.to_owned());
        }
        Refusal::UnknownAnchor { name: name.to_owned(), first }
    }

    pub fn add(&mut self, name: &str, pinned: bool, offset_m: f64) -> Result<AnchorId, Refusal> {
        let index = self.slots.iter().position(Option::is_none).unwrap_or(self.slots.len());
        if index == MAX_ANCHORS {
            return Err(Refusal::TooManyAnchors);
        }
        if index == self.slots.len() {
            self.slots.push(None);
        }
        self.slots[index] =
            Some(Entry { name: name.to_owned(), position: Point::default(), pinned, offset_m, heard_in: 0 });
        self.ids.insert(name.to_owned(), AnchorId(index));
        self.unknown.retain(|other| key(other) != key(name));
        Ok(AnchorId(index))
    }

    pub fn remove(&mut self, name: &str) -> Option<AnchorId> {
        let id = self.find(name)?;
        self.ids.retain(|_, other| *other != id);
        self.by_address.retain(|_, other| *other != id);
        self.slots[id.0] = None;
        Some(id)
    }
}
