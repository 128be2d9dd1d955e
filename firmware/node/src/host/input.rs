//! What has come in on the serial line and is not yet complete. It uses no other module.

use nanoloc_protocol::link::Decoder;

pub const LINE_LENGTH: usize = 80;

/// A host and the console never speak at once, so they share this memory.
pub enum Input {
    Frame(Decoder),
    Line(Line),
}

impl Input {
    pub const EMPTY: Self = Self::Frame(Decoder::new());

    /// The frame so far; a typed line is dropped.
    pub fn frame(&mut self) -> &mut Decoder {
        loop {
            match self {
                Self::Frame(decoder) => return decoder,
                Self::Line(_) => *self = Self::Frame(Decoder::new()),
            }
        }
    }

    /// The line so far; the start of a frame is dropped.
    pub fn line(&mut self) -> &mut Line {
        loop {
            match self {
                Self::Line(line) => return line,
                Self::Frame(_) => *self = Self::Line(Line { length: 0, bytes: [0; LINE_LENGTH] }),
            }
        }
    }
}

/// What has been typed at the console since the last Enter.
pub struct Line {
    length: u8,
    bytes: [u8; LINE_LENGTH],
}

impl Line {
    pub fn typed(&self) -> &[u8] {
        &self.bytes[..usize::from(self.length).min(LINE_LENGTH)]
    }

    pub fn is_full(&self) -> bool {
        usize::from(self.length) >= LINE_LENGTH
    }

    /// Says whether there was room.
    pub fn push(&mut self, byte: u8) -> bool {
        let Some(place) = self.bytes.get_mut(usize::from(self.length)) else { return false };
        *place = byte;
        self.length += 1;
        true
    }

    /// Says whether there was anything to erase.
    pub fn erase(&mut self) -> bool {
        let any = self.length > 0;
        self.length -= u8::from(any);
        any
    }

    /// What was typed. The next line starts empty.
    pub fn take(&mut self) -> &[u8] {
        let length = core::mem::take(&mut self.length);
        &self.bytes[..usize::from(length).min(LINE_LENGTH)]
    }
}
