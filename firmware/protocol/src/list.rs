//! Lists that need no allocation at either end. It may use `wire`.

use crate::{Address, Reader, Wire, Writer};

/// A count byte and that many items: borrowed as values to send, or as bytes that were received.
#[derive(Clone, Copy)]
pub struct List<'a, T>(Items<'a, T>);

#[derive(Clone, Copy)]
enum Items<'a, T> {
    Values(&'a [T]),
    /// What each of these addresses has.
    Seconds(&'a [(Address, T)]),
    /// Checked when it was read to hold exactly this many items.
    Encoded(u8, &'a [u8]),
}

impl<'a, T: Wire<'a> + Copy> List<'a, T> {
    /// The second of each pair.
    pub fn seconds(pairs: &'a [(Address, T)]) -> Self {
        Self(Items::Seconds(pairs))
    }

    /// The number of items.
    pub fn len(&self) -> usize {
        match self.0 {
            Items::Values(values) => values.len(),
            Items::Seconds(pairs) => pairs.len(),
            Items::Encoded(count, _) => count.into(),
        }
    }

    /// Whether there are none.
    pub fn is_empty(&self) -> bool {
        self.len() == 0
    }

    /// The items in order.
    pub fn iter(&self) -> impl Iterator<Item = T> + use<'a, T> {
        let mut rest = self.0;
        core::iter::from_fn(move || match &mut rest {
            Items::Values(values) => values.split_off_first().copied(),
            Items::Seconds(pairs) => pairs.split_off_first().map(|pair| pair.1),
            Items::Encoded(_, bytes) => {
                let mut reader = Reader(bytes);
                let item = T::read(&mut reader);
                *bytes = reader.0;
                item
            }
        })
    }
}

impl<'a, T> From<&'a [T]> for List<'a, T> {
    fn from(values: &'a [T]) -> Self {
        Self(Items::Values(values))
    }
}

impl<'r: 'a, 'a, T: Wire<'a> + Copy> Wire<'r> for List<'a, T> {
    fn write(&self, writer: &mut Writer<'_>) {
        // More than 255 items overflow every buffer that a message goes in, so the count cannot mislead.
        writer.byte(self.len() as u8);
        match self.0 {
            Items::Values(values) => values.iter().for_each(|value| value.write(writer)),
            Items::Seconds(pairs) => pairs.iter().for_each(|pair| pair.1.write(writer)),
            Items::Encoded(_, bytes) => writer.bytes(bytes),
        }
    }

    fn read(reader: &mut Reader<'r>) -> Option<Self> {
        let count = u8::read(reader)?;
        let mut after: Reader<'a> = *reader;
        for _ in 0..count {
            T::read(&mut after)?;
        }
        let (items, rest) = reader.0.split_at_checked(reader.0.len() - after.0.len())?;
        reader.0 = rest;
        Some(Self(Items::Encoded(count, items)))
    }
}

impl<'a, T: Wire<'a> + Copy + PartialEq> PartialEq for List<'a, T> {
    fn eq(&self, other: &Self) -> bool {
        self.iter().eq(other.iter())
    }
}

impl<'a, T: Wire<'a> + Copy + Eq> Eq for List<'a, T> {}

impl<'a, T: Wire<'a> + Copy + core::fmt::Debug> core::fmt::Debug for List<'a, T> {
    fn fmt(&self, f: &mut core::fmt::Formatter<'_>) -> core::fmt::Result {
        f.debug_list().entries(self.iter()).finish()
    }
}
