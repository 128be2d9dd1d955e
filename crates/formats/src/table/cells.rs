//! Splits one row into cells.

use std::ops::Range;

use super::keyed;
use crate::text::trim;

const WORD_BYTES: usize = size_of::<u64>();

/// What stands between cells.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Separator {
    Byte(u8),
    /// Any run of spaces, as in a table copied from a terminal.
    Spaces,
    /// The row is a JSON object.
    Json,
    /// Each value follows its label.
    Labelled,
}

impl Separator {
    /// In the order in which they are tried on a header.
    pub const TEXT: [Self; 5] =
        [Self::Byte(b','), Self::Byte(b';'), Self::Byte(b'\t'), Self::Byte(b'|'), Self::Spaces];

    /// Whether each row names its own cells.
    pub fn is_keyed(self) -> bool {
        matches!(self, Self::Json | Self::Labelled)
    }
}

/// Why a text gives no cells.
#[derive(PartialEq)]
pub(super) enum Unsplit {
    /// A quoted cell runs past its end.
    OpenQuote,
    /// It has no keys, and should.
    NoKeys,
}

/// The cells of the latest row, in storage that is used again.
#[derive(Default)]
pub(super) struct Cells {
    text: String,
    spans: Vec<Range<usize>>,
    keys: Vec<String>,
    /// Whether the row stops inside its last cell, with no quote or space to close it.
    pub ends_open: bool,
}

impl Cells {
    pub fn len(&self) -> usize {
        self.spans.len()
    }

    #[inline]
    pub fn get(&self, index: usize) -> Option<&str> {
        self.spans.get(index).map(|span| trim(&self.text[span.clone()]))
    }

    pub fn iter(&self) -> impl Iterator<Item = &str> {
        (0..self.len()).filter_map(|index| self.get(index))
    }

    /// The name of each cell, in a row that has them.
    pub fn keys(&self) -> &[String] {
        &self.keys
    }

    fn clear(&mut self) {
        self.text.clear();
        self.spans.clear();
        self.keys.clear();
    }

    fn push(&mut self, cell: &str) {
        self.spans.push(self.text.len()..self.text.len() + cell.len());
        self.text.push_str(cell);
    }

    pub fn split(&mut self, row: &str, separator: Separator) -> Result<(), Unsplit> {
        self.clear();
        self.ends_open = !row.ends_with(['"', ' ']);
        let separator = match separator {
            Separator::Byte(byte) => byte,
            Separator::Json => return self.take_entries(keyed::json(trim(row)), false),
            Separator::Labelled => return self.take_entries(keyed::labelled(row), self.ends_open),
            Separator::Spaces => {
                row.split_whitespace().for_each(|cell| self.push(cell.trim_matches('"')));
                return Ok(());
            }
        };
        let mut start = 0;
        for (offset, word) in (0..).step_by(WORD_BYTES).zip(words(row.as_bytes())) {
            if places_of(b'"', word) != 0 {
                return self.split_quoted(row, char::from(separator));
            }
            let mut places = places_of(separator, word);
            while places != 0 {
                let at = offset + places.trailing_zeros() as usize / 8;
                self.spans.push(start..at);
                start = at + 1;
                places &= places - 1;
            }
        }
        self.spans.push(start..row.len());
        self.text.push_str(row);
        Ok(())
    }

    /// Unlike RFC 4180 and the csv crate, this allows spaces before an opening quote.
    fn split_quoted(&mut self, mut rest: &str, separator: char) -> Result<(), Unsplit> {
        self.clear();
        loop {
            let start = self.text.len();
            if let Some(mut inside) = rest.trim_start_matches(' ').strip_prefix('"') {
                loop {
                    let (piece, after) = inside.split_once('"').ok_or(Unsplit::OpenQuote)?;
                    self.text.push_str(piece);
                    rest = after;
                    let Some(more) = after.strip_prefix('"') else { break };
                    self.text.push('"');
                    inside = more;
                }
            }
            let next = rest.split_once(separator);
            self.text.push_str(next.map_or(rest, |(tail, _)| tail));
            self.spans.push(start..self.text.len());
            let Some((_, after)) = next else { return Ok(()) };
            rest = after;
        }
    }

    fn take_entries(&mut self, entries: Option<keyed::Entries>, ends_open: bool) -> Result<(), Unsplit> {
        self.ends_open = ends_open;
        for (key, value) in entries.ok_or(Unsplit::NoKeys)? {
            self.push(&value);
            self.keys.push(key);
        }
        Ok(())
    }
}

/// Eight bytes at a time, padded with zeros: cells are too short for `memchr` to pay.
fn words(bytes: &[u8]) -> impl Iterator<Item = u64> {
    let (whole, rest) = bytes.as_chunks::<WORD_BYTES>();
    let last = rest.iter().rev().fold(0, |word, &byte| word << 8 | u64::from(byte));
    whole.iter().copied().map(u64::from_le_bytes).chain([last])
}

/// The top bit of each byte of `word` that equals `byte`.
fn places_of(byte: u8, word: u64) -> u64 {
    const LOW_BITS: u64 = u64::from_le_bytes([0x7F; WORD_BYTES]);
    let difference = word ^ u64::from_le_bytes([byte; WORD_BYTES]);
    !(((difference & LOW_BITS) + LOW_BITS) | difference | LOW_BITS)
}
