//! A prompt for someone with only a terminal program.
//!
//! It is one more client of the node's commands and records. A zero byte, which starts every host's first frame,
//! closes it.

mod records;
mod screen;
mod settings;
mod text;

pub use text::{TEXT, TEXT_LENGTH};

use na5tr1::Port;
use nanoloc_protocol::air::Message;
use nanoloc_protocol::link::{self, Command, RangeJob};
use nanoloc_protocol::{Address, Instant, Method, Micros};

use self::screen::Screen;
use self::text::Text;
use crate::app::Job;
use crate::input::{Input, LINE_LENGTH, Line};
use crate::outbox::Purpose;
use crate::{App, Board};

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

#[derive(Clone, Copy, PartialEq, Eq)]
enum Mode {
    Closed,
    Prompt,
    /// The place of the next setting to show.
    Showing(u8),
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
    dropped: u16,
    chat_to: Address,
    chat_sequence: u16,
    /// The sender and number of the last line of chat shown.
    last_line: Option<(Address, u16)>,
    confirmation_due: bool,
}

impl Console {
    pub const CLOSED: Self = Self {
        mode: Mode::Closed,
        saying: Text::NONE,
        prompt_due: false,
        last_key: 0,
        dropped: 0,
        chat_to: Address([0; 6]),
        chat_sequence: 0,
        last_line: None,
        confirmation_due: false,
    };

    #[inline(always)]
    pub fn is_open(&self) -> bool {
        !matches!(self.mode, Mode::Closed)
    }

    fn say(&mut self, text: Text) {
        self.saying = text;
        self.prompt_due = true;
    }
}

impl<B: Board, P: Port> App<B, P> {
    pub(crate) fn open_console(&mut self) {
        self.wake_radio();
        self.console.mode = Mode::Prompt;
        self.console.say(text::WELCOME);
    }

    /// One byte, in or out, or one short line.
    #[inline(never)]
    pub(crate) fn run_console(&mut self, now: Instant, input: &mut Input) {
        let line = input.line();
        if self.board.serial_space() < ROOM_NEEDED {
            return self.alarm.ring_by(now + LINE_WAIT);
        }
        let console = &mut self.console;
        let mut screen = Screen(&mut self.board);
        if let Some(byte) = console.saying.take_byte(screen.0) {
            screen.byte(byte);
        } else if let Mode::Showing(place) = console.mode {
            settings::show(&mut screen, &self.settings, place);
            console.mode = if place + 1 < settings::COUNT { Mode::Showing(place + 1) } else { Mode::Prompt };
        } else if console.prompt_due && matches!(console.mode, Mode::Prompt | Mode::Chat) {
            console.prompt_due = false;
            console.show_dropped(&mut screen);
            screen.text(if console.mode == Mode::Chat { text::CHAT_PROMPT } else { text::PROMPT });
            screen.untrusted(line.typed());
        } else if console.mode != Mode::Storing
            && let Some(byte) = self.board.serial_read()
        {
            self.take_key(now, byte, line);
        } else {
            return;
        }
        self.alarm.ring_by(now);
    }

    fn take_key(&mut self, now: Instant, key: u8, line: &mut Line) {
        let console = &mut self.console;
        let last_key = core::mem::replace(&mut console.last_key, key);
        let mut screen = Screen(&mut self.board);
        match (key, console.mode) {
            (link::DELIMITER, _) => {
                self.end_activity(Mode::Closed, line);
                self.clear_line();
            }
            (b'\n', _) if last_key == b'\r' => {}
            // Keys such as the arrows send Escape, a bracket, maybe digits, and a last character.
            (b'[', _) if last_key == ESCAPE => console.last_key = IN_SEQUENCE,
            (b' '..=b'?', _) if last_key == IN_SEQUENCE => console.last_key = IN_SEQUENCE,
            (b'@'..=b'~', _) if last_key == IN_SEQUENCE => {}
            (_, Mode::Sniff | Mode::Range) => self.end_activity(Mode::Prompt, line),
            (ESCAPE | CTRL_C, _) => {
                screen.byte(b'\n');
                self.end_activity(Mode::Prompt, line);
            }
            (b'\r' | b'\n', _) => {
                screen.byte(b'\n');
                console.prompt_due = true;
                if console.mode == Mode::Chat {
                    self.send_chat(now, line.typed());
                } else if let Err(complaint) = self.obey(now, line.typed()) {
                    self.console.say(complaint);
                }
                line.clear();
            }
            (BACKSPACE | DELETE, _) if line.erase() => _ = screen.byte(BACKSPACE).byte(b' ').byte(BACKSPACE),
            (b' '..=b'~', _) if line.push(key) => _ = screen.byte(key),
            _ => {}
        }
    }

    fn end_activity(&mut self, next: Mode, line: &mut Line) {
        self.change_job(Job::None);
        self.host.listening = false;
        (self.console.mode, self.console.prompt_due) = (next, true);
        line.clear();
    }

    #[inline(never)]
    fn obey(&mut self, now: Instant, line: &[u8]) -> Result<(), Text> {
        let mut words = line.split(|&byte| byte == b' ').filter(|word| !word.is_empty());
        let Some(command) = words.next() else { return Ok(()) };
        let (first, second) = (words.next().unwrap_or_default(), words.next().unwrap_or_default());
        match text::COMMANDS.find(&self.board, command) {
            Some(0) => self.console.say(text::HELP),
            Some(1) => self.console.mode = Mode::Showing(0),
            Some(2) => self.set_from_console(now, first, second)?,
            Some(3) => {
                let to = if first.is_empty() { Some(Address::BROADCAST) } else { self.other_node(first) };
                self.console.chat_to = to.ok_or(text::BAD_ADDRESS)?;
                self.console.chat_sequence = self.random.next(now);
                self.console.say(text::CHAT_HINT);
                self.order(now, Mode::Chat, Command::Listen);
            }
            Some(4) => {
                self.console.say(text::SNIFF_HINT);
                self.order(now, Mode::Sniff, Command::Sniff { snap: records::SNAP });
            }
            Some(_) => self.range_from_console(now, first, second)?,
            None => return Err(text::UNKNOWN_COMMAND),
        }
        Ok(())
    }

    fn other_node(&self, typed: &[u8]) -> Option<Address> {
        settings::station(typed).filter(|address| *address != self.settings.address)
    }

    fn order(&mut self, now: Instant, mode: Mode, command: Command<'_>) {
        self.console.mode = mode;
        self.take_command(now, 0, &command);
    }

    #[inline(never)]
    fn set_from_console(&mut self, now: Instant, name: &[u8], value: &[u8]) -> Result<(), Text> {
        let place = text::SETTINGS.find(&self.board, name).ok_or(text::UNKNOWN_SETTING)?;
        let mut settings = self.settings;
        settings::set(&self.board, &mut settings, place, value).ok_or(text::BAD_VALUE)?;
        self.order(now, Mode::Storing, Command::WriteSettings { settings });
        Ok(())
    }

    #[inline(never)]
    fn range_from_console(&mut self, now: Instant, peer: &[u8], method: &[u8]) -> Result<(), Text> {
        let peer = self.other_node(peer).ok_or(text::BAD_ADDRESS)?;
        let code = if method.is_empty() { Some(0) } else { text::METHODS.find(&self.board, method) };
        let job = RangeJob {
            method: code.and_then(Method::from_code).ok_or(text::BAD_METHOD)?,
            interval: RANGE_INTERVAL,
            cycles: 0,
            attempts: 4,
            skip_silent: false,
            let_tags_sleep: false,
        };
        self.order(now, Mode::Range, Command::SetAskers { askers: [self.settings.address][..].into() });
        self.order(now, Mode::Range, Command::SetPeers { peers: [peer][..].into() });
        self.order(now, Mode::Range, Command::Range { job });
        Ok(())
    }

    #[inline(never)]
    fn send_chat(&mut self, now: Instant, text: &[u8]) {
        let console = &mut self.console;
        console.chat_sequence = console.chat_sequence.wrapping_add(1);
        let line = Message::Chat { sequence: console.chat_sequence, text };
        if !text.is_empty() && !self.outbox.post(now, &console.chat_to, &line, Purpose::Host(0)) {
            console.say(text::UNDELIVERED);
        }
    }

    /// Tells the sender of a line of chat that it was shown.
    pub(crate) fn confirm_chat(&mut self, now: Instant) {
        if core::mem::take(&mut self.console.confirmation_due)
            && let Some((sender, sequence)) = self.console.last_line
        {
            self.outbox.post(now, &sender, &Message::ChatSeen { sequence }, Purpose::Nobody);
        }
    }
}
