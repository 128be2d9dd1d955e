//! Named things in the order of their arrival, up to a limit.

use std::collections::HashMap;

#[derive(Debug, Clone)]
pub struct NameTable<T, const LIMIT: usize> {
    places: HashMap<String, usize>,
    entries: Vec<T>,
    overflowed: bool,
}

impl<T, const LIMIT: usize> Default for NameTable<T, LIMIT> {
    fn default() -> Self {
        Self { places: HashMap::new(), entries: Vec::new(), overflowed: false }
    }
}

impl<T, const LIMIT: usize> NameTable<T, LIMIT> {
    /// The entry of that name, made from its place if it is new. `None` once the table is full.
    pub fn entry(&mut self, name: &str, make: impl FnOnce(usize) -> T) -> Option<&mut T> {
        let place = match self.places.get(name) {
            Some(&place) => place,
            None if self.entries.len() == LIMIT => {
                self.overflowed = true;
                return None;
            }
            None => {
                let place = self.entries.len();
                self.places.insert(name.to_owned(), place);
                self.entries.push(make(place));
                place
            }
        };
        self.entries.get_mut(place)
    }

    pub fn find(&mut self, name: &str) -> Option<(usize, &mut T)> {
        let place = *self.places.get(name)?;
        Some((place, &mut self.entries[place]))
    }

    pub fn entries(&self) -> &[T] {
        &self.entries
    }

    /// Whether a name has been turned away.
    pub fn overflowed(&self) -> bool {
        self.overflowed
    }
}

/// Sorts numbers by their value, and before other names.
pub fn name_order(name: &str) -> (u64, &str) {
    (name.parse().unwrap_or(u64::MAX), name)
}
