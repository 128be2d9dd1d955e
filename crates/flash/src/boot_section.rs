//! Writing through a bootloader, which runs from the flash that it writes. It uses `image`, and does no I/O.
//!
//! A bootloader has no chip erase, so a page that is to be blank must be written too. And nothing but lock
//! bits keeps it from overwriting itself.

use crate::chip::{Memory, PAGE, is_erased};
use crate::error::Error;
use crate::fuses::BOOT_STARTS;
use crate::image::Image;

const LARGEST_START: usize = BOOT_STARTS[0];
const SMALLEST_START: usize = BOOT_STARTS[3];

/// Whether a program has pages where a bootloader can be.
pub fn may_overlap(program: &Image) -> bool {
    program.pages().any(|(address, _)| address >= LARGEST_START)
}

/// The lowest address at which the bootloader in this flash can start. The fuses would tell exactly, but
/// most bootloaders cannot read them.
pub fn start(present: &Image) -> usize {
    let bytes = present.bytes();
    match BOOT_STARTS.into_iter().find(|&start| !is_erased(&bytes[start..start + PAGE])) {
        Some(start) => start,
        None if is_erased(&bytes[SMALLEST_START..]) => LARGEST_START,
        None => SMALLEST_START,
    }
}

/// The pages that turn `present` into `wanted` below the bootloader: all of them from address 0, with no
/// gap. What `wanted` has in the boot section must be there already.
pub fn pages_below(wanted: &Image, present: &Image) -> Result<Image, Error> {
    let start = start(present);
    let changes =
        |address: usize, page: &[u8]| !is_erased(page) && page != &present.bytes()[address..][..PAGE];
    if wanted.pages().any(|(address, page)| address >= start && changes(address, page)) {
        return Err(Error::BootSection(start));
    }
    let used = wanted.pages().chain(present.pages()).map(|(address, _)| address);
    let end = used.filter(|&address| address < start).max().map_or(0, |last| last + PAGE);
    let mut pages = Image::blank(Memory::Flash);
    pages.put(0, &wanted.bytes()[..end]);
    Ok(pages)
}
