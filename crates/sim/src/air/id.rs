//! How the air and its hosts name a radio.

/// Names one radio of an [`Air`](super::Air).
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct RadioId(pub(super) usize);

impl RadioId {
    /// How many radios were added before this one.
    pub fn index(self) -> usize {
        self.0
    }
}
