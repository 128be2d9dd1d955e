//! Records as lines for a person.

use na5tr1::{Flags, Header};
use nanoloc_protocol::air::{self, Message};
use nanoloc_protocol::link::{Record, Refusal, Reply};
use nanoloc_protocol::{Instant, Wire};

use super::screen::Screen;
use super::{Console, Mode, text};
use crate::Board;

/// The longest line of a sniffer, which shows [`SNAP`] bytes.
const FRAME_LINE: usize = 90 + 2 * SNAP as usize;
pub const SNAP: u8 = 16;
/// A line of chat without its text.
const CHAT_LINE: usize = 22;

impl Console {
    #[inline(never)]
    pub fn show(&mut self, board: &mut impl Board, record: &Record<'_>) {
        let mut screen = Screen(board);
        match (self.mode, record) {
            (_, Record::Reply { reply: Reply::Refused { why }, .. }) => {
                self.say(match why {
                    Refusal::CannotRange => text::CANNOT_RANGE,
                    Refusal::RadioDown => text::RADIO_DOWN,
                    Refusal::StoreFailed => text::STORE_FAILED,
                    _ => text::BUSY,
                });
                if self.mode != Mode::Chat {
                    self.mode = Mode::Prompt;
                }
            }
            (Mode::Storing, Record::Reply { .. }) => {
                self.say(text::STORED);
                self.mode = Mode::Prompt;
            }
            (Mode::Range, Record::Round { ranges, .. }) => {
                for (peer, outcome) in ranges.iter() {
                    screen.address(&peer).byte(b' ');
                    match outcome {
                        Ok(distance) => screen.length(distance, 3),
                        Err(cause) => screen.word(text::CAUSES, cause as u8),
                    }
                    .byte(b'\n');
                }
            }
            (Mode::Sniff, Record::Frame { time, header, payload }) => {
                self.show_frame(screen, *time, header, payload)
            }
            (Mode::Chat, Record::Frame { header, payload, .. }) => self.show_chat(screen, header, payload),
            (Mode::Chat, Record::Sent { delivered: false, .. }) => {
                screen.byte(b'\n');
                self.say(text::UNDELIVERED);
            }
            _ => {}
        }
    }

    fn show_frame(
        &mut self,
        mut screen: Screen<'_, impl Board>,
        time: Instant,
        header: &Header,
        payload: &[u8],
    ) {
        if screen.0.serial_space() < FRAME_LINE {
            self.dropped = self.dropped.saturating_add(1);
            return;
        }
        self.show_dropped(&mut screen);
        screen.fixed(time.0, 6).byte(b' ').address(&header.source).byte(b'>').address(&header.destination);
        screen.byte(b' ').word(text::KINDS, header.kind as u8).text(text::FLAGS).number(header.flags.bits());
        screen.text(text::LENGTH).number(header.length).byte(b' ').hex(payload).byte(b'\n');
    }

    pub(super) fn show_dropped(&mut self, screen: &mut Screen<'_, impl Board>) {
        if self.dropped > 0 {
            screen.number(core::mem::take(&mut self.dropped)).text(text::DROPPED);
        }
    }

    /// Plain data counts as chat too, since the vendor's Talk demo sends that.
    fn show_chat(&mut self, mut screen: Screen<'_, impl Board>, header: &Header, payload: &[u8]) {
        let (line, words) = match (header.flags, Message::parse(payload)) {
            (air::MESSAGE, Some(Message::Chat { sequence, text })) => (Some((header.source, sequence)), text),
            (Flags::DATA, _) => (None, payload),
            _ => return,
        };
        if line.is_none() || line != self.last_line {
            // With no room it stays unconfirmed, and its sender repeats it.
            if screen.0.serial_space() < CHAT_LINE + words.len() {
                return;
            }
            screen.byte(b'\n').address(&header.source).byte(b'>').byte(b' ').untrusted(words).byte(b'\n');
            self.prompt_due = true;
        }
        self.last_line = line;
        self.confirmation_due = line.is_some();
    }
}
