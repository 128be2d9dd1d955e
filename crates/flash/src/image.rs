//! The contents of a memory, page by page. It needs only the sizes in `chip`.

use crate::chip::{ERASED, Memory, PAGE, is_erased};

/// What a memory holds, or is to hold. Bytes that nobody set are erased (`FF`).
#[derive(Clone, PartialEq, Eq)]
pub struct Image {
    memory: Memory,
    bytes: Vec<u8>,
    /// For each page, whether anything was put there, be it only `FF`.
    used: Vec<bool>,
}

impl Image {
    /// An erased memory.
    pub fn blank(memory: Memory) -> Self {
        Self { memory, bytes: vec![ERASED; memory.size()], used: vec![false; memory.size() / PAGE] }
    }

    /// A memory that starts with `bytes`. Erased pages count as unused.
    ///
    /// # Panics
    /// If the bytes do not fit.
    pub fn from_bytes(memory: Memory, bytes: &[u8]) -> Self {
        let mut image = Self::blank(memory);
        for (index, page) in bytes.chunks(PAGE).enumerate().filter(|(_, page)| !is_erased(page)) {
            image.put(index * PAGE, page);
        }
        image
    }

    pub(crate) fn put(&mut self, address: usize, bytes: &[u8]) {
        let end = address + bytes.len();
        self.bytes[address..end].copy_from_slice(bytes);
        self.used[address / PAGE..end.div_ceil(PAGE)].fill(true);
    }

    /// The memory that this is an image of.
    pub fn memory(&self) -> Memory {
        self.memory
    }

    /// Every byte of the memory.
    pub fn bytes(&self) -> &[u8] {
        &self.bytes
    }

    /// Whether every byte is erased.
    pub fn is_blank(&self) -> bool {
        is_erased(&self.bytes)
    }

    /// The bytes in the pages that are used.
    pub fn used_bytes(&self) -> usize {
        self.pages().count() * PAGE
    }

    /// The used pages, each with its address.
    pub(crate) fn pages(&self) -> impl Iterator<Item = (usize, &[u8])> {
        let pages = self.bytes.chunks(PAGE).enumerate();
        pages.filter(|&(index, _)| self.used[index]).map(|(index, page)| (index * PAGE, page))
    }
}

impl std::fmt::Debug for Image {
    fn fmt(&self, f: &mut std::fmt::Formatter) -> std::fmt::Result {
        write!(f, "Image({}, {} bytes used)", self.memory, self.used_bytes())
    }
}
