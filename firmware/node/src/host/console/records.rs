//! Rounds, frames and chat as lines for a person. It may use `screen` and `text`.

use na5tr1::{Flags, Header};
use nanoloc_protocol::air::{self, Message};
use nanoloc_protocol::{Address, Instant, List, Outcome, Wire};

use super::screen::Screen;
use super::text;
use crate::board::Board;

/// The most bytes of a payload that the sniffer shows.
pub const SNAP: u8 = 16;
/// The longest line of the sniffer.
const FRAME_LINE: usize = 90 + 2 * SNAP as usize;
/// A line of chat without its text.
const CHAT_LINE: usize = 22;

pub fn show_round(screen: &mut Screen<'_, impl Board>, ranges: &List<'_, (Address, Outcome)>) {
    for (peer, outcome) in ranges.iter() {
        screen.address(&peer).byte(b' ');
        match outcome {
            Ok(distance) => screen.length(distance, 3),
            Err(cause) => screen.word(text::CAUSES, cause as u8),
        }
        .byte(b'\n');
    }
}

/// The sniffer's lines. Frames come faster than the serial line can show them, so some are only counted.
pub struct FrameLog {
    dropped: u16,
}

impl FrameLog {
    pub const NEW: Self = Self { dropped: 0 };

    pub fn show(
        &mut self,
        screen: &mut Screen<'_, impl Board>,
        time: Instant,
        header: &Header,
        payload: &[u8],
    ) {
        if screen.0.serial_space() < FRAME_LINE {
            self.dropped = self.dropped.saturating_add(1);
            return;
        }
        self.show_dropped(screen);
        screen.fixed(time.0, 6).byte(b' ').address(&header.source).byte(b'>').address(&header.destination);
        screen.byte(b' ').word(text::KINDS, header.kind as u8).text(text::FLAGS).number(header.flags.bits());
        screen.text(text::LENGTH).number(header.length).byte(b' ').hex(payload).byte(b'\n');
    }

    pub fn show_dropped(&mut self, screen: &mut Screen<'_, impl Board>) {
        if self.dropped > 0 {
            screen.number(core::mem::take(&mut self.dropped)).text(text::DROPPED);
        }
    }
}

/// The lines of chat that come in. A sender repeats its line until it is confirmed, and it is shown once.
pub struct ChatLog {
    /// The sender and number of the last line shown.
    last_line: Option<(Address, u16)>,
    confirmation_due: bool,
}

impl ChatLog {
    pub const NEW: Self = Self { last_line: None, confirmation_due: false };

    /// Says whether it wrote anything. Plain data counts as chat too, since the vendor's Talk demo sends that.
    pub fn show(&mut self, screen: &mut Screen<'_, impl Board>, header: &Header, payload: &[u8]) -> bool {
        let (line, words) = match (header.flags, Message::parse(payload)) {
            (air::MESSAGE, Some(Message::Chat { sequence, text })) => (Some((header.source, sequence)), text),
            (Flags::DATA, _) => (None, payload),
            _ => return false,
        };
        let is_new = line.is_none() || line != self.last_line;
        if is_new {
            // With no room it stays unconfirmed, and its sender repeats it.
            if screen.0.serial_space() < CHAT_LINE + words.len() {
                return false;
            }
            screen.byte(b'\n').address(&header.source).byte(b'>').byte(b' ').untrusted(words).byte(b'\n');
        }
        (self.last_line, self.confirmation_due) = (line, line.is_some());
        is_new
    }

    /// The sender and number of a line that is yet to be confirmed.
    #[inline(always)]
    pub fn take_confirmation(&mut self) -> Option<(Address, u16)> {
        if core::mem::take(&mut self.confirmation_due) { self.last_line } else { None }
    }
}
