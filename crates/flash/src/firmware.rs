//! The node firmware that comes with nanoloc, and how to recognise any version of it. It uses `hex`, and
//! reads no file: the image is compiled in.

use crate::hex;
use crate::image::Image;

/// Every version of the node firmware holds these bytes, just after its interrupt vectors.
pub const MARK: &[u8; 16] = b"nanoloc-dk node\0";

/// The mark lies within this many bytes from address 0.
pub(crate) const MARKED_BYTES: usize = 1024;

/// The built-in image.
pub fn built_in() -> Image {
    let file = hex::parse(include_bytes!("../../../firmware/images/nanoloc-dk.hex"));
    file.expect("a test checks the built-in image").flash
}

/// Whether a flash that starts with these bytes holds the node firmware.
pub fn is_ours(flash: &[u8]) -> bool {
    flash[..flash.len().min(MARKED_BYTES)].windows(MARK.len()).any(|bytes| bytes == MARK)
}
