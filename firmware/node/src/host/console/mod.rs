//! A prompt for someone with only a terminal program. It may use `input`, and `air`'s outbox for chat.
//!
//! It is one more client of the node's commands and records. A zero byte, which starts every host's first frame,
//! closes it.

mod records;
mod screen;
mod settings;
mod text;

pub use text::{TEXT, TEXT_LENGTH};

use nanoloc_protocol::air::Message;
use nanoloc_protocol::link::{self, RangeJob, Record, Refusal, Reply};
use nanoloc_protocol::{Address, Instant, Method, Micros, Settings};

use self::records::{ChatLog, FrameLog};
use self::screen::Screen;
use self::text::Text;
use super::input::{LINE_LENGTH, Line};
use crate::air::{Outbox, Purpose};
use crate::alarm::Alarm;
use crate::board::Board;

/// Enough for a setting, or for the prompt with all that has been typed.
const ROOM_NEEDED: usize = LINE_LENGTH + 16;
const LINE_WAIT: Micros = Micros::from_millis(2);
const RANGE_INTERVAL: Micros = Micros::from_millis(200);

const CTRL_C: u8 = 0x03;
const BACKSPACE: u8 = 0x08;
const ESCAPE: u8 = 0x1B;
const DELETE: u8 = 0x7F;
/// The one-byte form of Escape and a bracket.
const IN_SEQUENCE: u8 = 0x9B;

/// What the person asks of the node. Its answer comes back as records.
pub enum Action {
    /// End the job, and listening.
    Stop,
    Store(Settings),
    Chat,
    Sniff {
        snap: u8,
    },
    Range {
        peer: Address,
        job: RangeJob,
    },
}

/// What keys mean, and which records are shown.
#[derive(Clone, Copy, PartialEq, Eq)]
enum Mode {
    Closed,
    Prompt,
    /// The place of the next setting to show.
    Showing(u8),
    /// Keys stay in the serial queue meanwhile, so that pasted lines are stored one by one.
    Storing,
    Chat,
    Sniff,
    Range,
}

#[repr(C)]
pub struct Console {
    mode: Mode,
    /// Text that goes out as the line has room for it.
    saying: Text,
    prompt_due: bool,
    last_key: u8,
    chat_to: Address,
    chat_sequence: u16,
    chat: ChatLog,
    frames: FrameLog,
}

impl Console {
    pub const CLOSED: Self = Self {
        mode: Mode::Closed,
        saying: Text::NONE,
        prompt_due: false,
        last_key: 0,
        chat_to: Address([0; 6]),
        chat_sequence: 0,
        chat: ChatLog::NEW,
        frames: FrameLog::NEW,
    };

    #[inline(always)]
    pub fn is_open(&self) -> bool {
        !matches!(self.mode, Mode::Closed)
    }

    pub fn open(&mut self) {
        self.mode = Mode::Prompt;
        self.say(text::WELCOME);
    }

    /// A random start keeps a new chat's first line from passing for a repeat of the old one's last.
    pub fn number_chat_from(&mut self, sequence: u16) {
        self.chat_sequence = sequence;
    }

    fn say(&mut self, text: Text) {
        self.saying = text;
        self.prompt_due = true;
    }

    /// Writes one byte or one short line. With nothing left to write, gives the next key.
    #[inline(never)]
    pub fn write_or_read(
        &mut self,
        now: Instant,
        board: &mut impl Board,
        line: &Line,
        stored: &Settings,
        alarm: &mut Alarm,
    ) -> Option<u8> {
        if board.serial_space() < ROOM_NEEDED {
            alarm.wake_by(now + LINE_WAIT);
            return None;
        }
        let (mut screen, mut key) = (Screen(board), None);
        if let Some(byte) = self.saying.take_byte(screen.0) {
            screen.byte(byte);
        } else if let Mode::Showing(place) = self.mode {
            settings::show(&mut screen, stored, place);
            self.mode = if place + 1 < settings::COUNT { Mode::Showing(place + 1) } else { Mode::Prompt };
        } else if self.prompt_due && matches!(self.mode, Mode::Prompt | Mode::Chat) {
            self.prompt_due = false;
            self.frames.show_dropped(&mut screen);
            screen.text(if self.mode == Mode::Chat { text::CHAT_PROMPT } else { text::PROMPT });
            screen.untrusted(line.typed());
        } else if self.mode == Mode::Storing {
            return None;
        } else {
            key = Some(self.next_key(board, line)?);
        }
        alarm.wake_by(now);
        key
    }

    /// Skips what a full line has no room for. At one byte a poll, a long paste would overrun the queue and lose its Enter.
    fn next_key(&self, board: &mut impl Board, line: &Line) -> Option<u8> {
        let is_text = |key| matches!(key, b' '..=b'~');
        loop {
            let key = board.serial_read()?;
            if !(line.is_full() && is_text(self.last_key) && is_text(key)) {
                return Some(key);
            }
        }
    }

    #[inline(never)]
    pub fn take_key(
        &mut self,
        now: Instant,
        key: u8,
        board: &mut impl Board,
        line: &mut Line,
        stored: &Settings,
        outbox: &mut Outbox,
    ) -> Option<Action> {
        let last_key = core::mem::replace(&mut self.last_key, key);
        let mut screen = Screen(board);
        match (key, self.mode) {
            (link::DELIMITER, _) => return self.stop(Mode::Closed, line),
            (b'\n', _) if last_key == b'\r' => {}
            // Keys such as the arrows send Escape, a bracket, maybe digits, and a last character.
            (b'[', _) if last_key == ESCAPE => self.last_key = IN_SEQUENCE,
            (b' '..=b'?', _) if last_key == IN_SEQUENCE => self.last_key = IN_SEQUENCE,
            (b'@'..=b'~', _) if last_key == IN_SEQUENCE => {}
            (_, Mode::Sniff | Mode::Range) => return self.stop(Mode::Prompt, line),
            (ESCAPE | CTRL_C, _) => {
                screen.byte(b'\n');
                return self.stop(Mode::Prompt, line);
            }
            (b'\r' | b'\n', _) => {
                screen.byte(b'\n');
                self.prompt_due = true;
                if self.mode == Mode::Chat {
                    self.send_chat(now, line.take(), outbox);
                } else {
                    match self.interpret(board, line.take(), stored) {
                        Ok(action) => return action,
                        Err(complaint) => self.say(complaint),
                    }
                }
            }
            (BACKSPACE | DELETE, _) if line.erase() => _ = screen.byte(BACKSPACE).byte(b' ').byte(BACKSPACE),
            (b' '..=b'~', _) if line.push(key) => _ = screen.byte(key),
            _ => {}
        }
        None
    }

    fn stop(&mut self, next: Mode, line: &mut Line) -> Option<Action> {
        (self.mode, self.prompt_due) = (next, true);
        line.take();
        Some(Action::Stop)
    }

    /// The commands are known by their places in [`text::COMMANDS`].
    #[inline(always)]
    fn interpret(
        &mut self,
        board: &impl Board,
        line: &[u8],
        stored: &Settings,
    ) -> Result<Option<Action>, Text> {
        let mut words = line.split(|&byte| byte == b' ').filter(|word| !word.is_empty());
        let Some(command) = words.next() else { return Ok(None) };
        let (first, second) = (words.next().unwrap_or_default(), words.next().unwrap_or_default());
        let peer = settings::station(first).filter(|peer| *peer != stored.address).ok_or(text::BAD_ADDRESS);
        match text::COMMANDS.find(board, command).ok_or(text::UNKNOWN_COMMAND)? {
            0 => {
                self.say(text::HELP);
                Ok(None)
            }
            1 => {
                self.mode = Mode::Showing(0);
                Ok(None)
            }
            2 => {
                let place = text::SETTINGS.find(board, first).ok_or(text::UNKNOWN_SETTING)?;
                let mut changed = *stored;
                settings::set(board, &mut changed, place, second).ok_or(text::BAD_VALUE)?;
                self.mode = Mode::Storing;
                Ok(Some(Action::Store(changed)))
            }
            3 => {
                self.chat_to = if first.is_empty() { Address::BROADCAST } else { peer? };
                self.say(text::CHAT_HINT);
                self.mode = Mode::Chat;
                Ok(Some(Action::Chat))
            }
            4 => {
                self.say(text::SNIFF_HINT);
                self.mode = Mode::Sniff;
                Ok(Some(Action::Sniff { snap: records::SNAP }))
            }
            _ => {
                let (peer, job) = (peer?, range_job(board, second)?);
                self.mode = Mode::Range;
                Ok(Some(Action::Range { peer, job }))
            }
        }
    }

    #[inline(never)]
    fn send_chat(&mut self, now: Instant, text: &[u8], outbox: &mut Outbox) {
        self.chat_sequence = self.chat_sequence.wrapping_add(1);
        let line = Message::Chat { sequence: self.chat_sequence, text };
        if !text.is_empty() && !outbox.post(now, &self.chat_to, &line, Purpose::Host(0)) {
            self.say(text::UNDELIVERED);
        }
    }

    /// Tells the sender of a line of chat that it was shown.
    pub fn confirm_chat(&mut self, now: Instant, outbox: &mut Outbox) {
        if let Some((sender, sequence)) = self.chat.take_confirmation() {
            outbox.post(now, &sender, &Message::ChatSeen { sequence }, Purpose::Unreported);
        }
    }

    /// Shows a record, if it is of interest in this mode.
    #[inline(never)]
    pub fn show(&mut self, board: &mut impl Board, record: &Record<'_>) {
        let screen = &mut Screen(board);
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
            (Mode::Range, Record::Round { ranges, .. }) => records::show_round(screen, ranges),
            (Mode::Range, Record::OutdatedOffset { .. }) => _ = screen.text(text::OUTDATED_OFFSET),
            (Mode::Range, Record::RadioDead { .. }) => _ = screen.text(text::RADIO_DOWN),
            (Mode::Sniff, Record::Frame { time, header, payload }) => {
                self.frames.show(screen, *time, header, payload);
            }
            (Mode::Chat, Record::Frame { header, payload, .. }) => {
                self.prompt_due |= self.chat.show(screen, header, payload);
            }
            (Mode::Chat, Record::Sent { delivered: false, .. }) => {
                screen.byte(b'\n');
                self.say(text::UNDELIVERED);
            }
            _ => {}
        }
    }
}

fn range_job(board: &impl Board, method: &[u8]) -> Result<RangeJob, Text> {
    let code = if method.is_empty() { Some(0) } else { text::METHODS.find(board, method) };
    Ok(RangeJob {
        method: code.and_then(Method::from_code).ok_or(text::BAD_METHOD)?,
        interval: RANGE_INTERVAL,
        cycles: 0,
        attempts: 4,
        skip_silent: false,
        let_tags_sleep: false,
    })
}
