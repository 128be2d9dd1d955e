//! Frames: the content and its checksum, COBS-encoded, then a zero byte. It may use `wire` and `checksum`.
//!
//! No frame is long enough to need COBS's rule for 254 bytes without a zero, so both directions work in place.

use crate::{Wire, Writer, checksum};

/// Ends every frame and occurs nowhere else. Sent alone, it clears whatever noise came before.
pub const DELIMITER: u8 = 0;
/// The longest frame, delimiter included.
pub const MAX_FRAME: usize = 240;

/// Builds the frame for `message` in `buffer`, or gives `None` if it is too long.
pub fn encode<'a, 'b>(message: &impl Wire<'a>, buffer: &'b mut [u8]) -> Option<&'b [u8]> {
    encode_with(|writer| message.write(writer), buffer)
}

/// The same, for the content that `fill` writes.
#[inline]
pub fn encode_with(fill: impl FnOnce(&mut Writer<'_>), buffer: &mut [u8]) -> Option<&[u8]> {
    let mut writer = Writer::new(buffer.get_mut(1..)?);
    fill(&mut writer);
    let length = writer.finish()? + 4;
    let frame = buffer.get_mut(..length).filter(|_| length <= MAX_FRAME)?;
    seal(frame);
    Some(frame)
}

/// Completes a frame whose content stands between its first byte and its last three.
fn seal(frame: &mut [u8]) {
    let [first, body @ .., delimiter] = frame else { return };
    if let [content @ .., low, high] = body {
        [*low, *high] = checksum::of(content).to_le_bytes();
    }
    *delimiter = DELIMITER;
    let mut to_next_zero = 1;
    for byte in body.iter_mut().rev() {
        if *byte == 0 {
            *byte = to_next_zero;
            to_next_zero = 0;
        }
        to_next_zero += 1;
    }
    *first = to_next_zero;
}

/// Bytes between two delimiters that are not a frame.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Damaged;

/// Finds frames in a stream of bytes.
#[derive(Clone, Debug)]
pub struct Decoder {
    content: [u8; MAX_FRAME - 2],
    /// Bytes since the last delimiter; it sticks at 255, which no frame reaches.
    seen: u8,
    to_next_zero: u8,
    crc: u16,
}

impl Decoder {
    /// A decoder at the start of a frame.
    pub const fn new() -> Self {
        Self { content: [0; MAX_FRAME - 2], seen: 0, to_next_zero: 0, crc: 0 }
    }

    /// Takes one byte, and gives the content of the frame that it ends.
    // A call for each byte would leave an AVR little to spare at 460800 baud.
    #[inline(always)]
    pub fn push(&mut self, byte: u8) -> Option<Result<&[u8], Damaged>> {
        if byte == DELIMITER {
            let length = usize::from(core::mem::take(&mut self.seen)).checked_sub(1)?;
            let whole = self.to_next_zero == 1 && self.crc == checksum::WHOLE;
            return Some(match self.content.get(..length) {
                Some([content @ .., _, _]) if whole => Ok(content),
                _ => Err(Damaged),
            });
        }
        if self.seen == 0 {
            self.to_next_zero = byte;
            self.crc = checksum::START;
        } else {
            self.to_next_zero -= 1;
            let mut decoded = byte;
            if self.to_next_zero == 0 {
                (self.to_next_zero, decoded) = (byte, 0);
            }
            self.crc = checksum::update(self.crc, decoded);
            if let Some(place) = self.content.get_mut(usize::from(self.seen - 1)) {
                *place = decoded;
            }
        }
        self.seen = self.seen.saturating_add(1);
        None
    }
}

impl Default for Decoder {
    fn default() -> Self {
        Self::new()
    }
}
