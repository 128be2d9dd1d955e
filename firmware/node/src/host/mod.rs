//! Whoever is on the serial line: a program that speaks in frames, or a person at the console.
//!
//! Both give commands and get records, so the rest of the node need not know which it is. This may use `air`'s
//! outbox, for the console's chat.

mod console;
mod input;
mod link;
mod requests;

pub use console::{Action, TEXT, TEXT_LENGTH};
pub use input::Input;
pub use link::{FIRMWARE_VERSION, Timeout};
pub use requests::Admission;

use na5tr1::Header;
use nanoloc_protocol::link::{Baud, Command, Record, Reply};
use nanoloc_protocol::{Instant, Settings};

use self::console::Console;
use self::link::Link;
use self::requests::Requests;
use crate::air::Outbox;
use crate::alarm::Alarm;
use crate::board::Board;
use crate::random::Random;

pub struct Host {
    /// It wants the frames that the node has no use for itself.
    listening: bool,
    requests: Requests,
    link: Link,
    console: Console,
}

impl Host {
    pub const NEW: Self =
        Self { listening: false, requests: Requests::NONE, link: Link::NEW, console: Console::CLOSED };

    /// Whether a program has spoken within its lease, and has not released the node.
    #[inline(always)]
    pub fn is_attached(&self) -> bool {
        self.link.is_attached()
    }

    #[inline(always)]
    pub fn is_at_console(&self) -> bool {
        self.console.is_open()
    }

    /// Whether anyone is there to be told.
    pub fn is_present(&self) -> bool {
        self.is_attached() || self.is_at_console()
    }

    pub fn is_listening(&self) -> bool {
        self.listening
    }

    pub fn set_listening(&mut self, listening: bool) {
        self.listening = listening;
    }

    pub fn damaged_frames(&self) -> u16 {
        self.link.damaged_frames()
    }

    pub fn change_speed(&mut self, baud: Baud) {
        self.link.change_speed(baud);
    }

    pub fn detach(&mut self) {
        self.listening = false;
        self.link.detach();
    }

    /// The buffer in which records are encoded. It is free between them, and lending it saves stack.
    pub fn scratch(&mut self) -> &mut [u8] {
        self.link.scratch()
    }

    /// Tells a host that was already there that the node has restarted.
    pub fn announce_start(&mut self, board: &mut impl Board) {
        link::send_delimiter(board);
        let cause = board.reset_cause();
        self.report(board, Record::Started { cause });
    }

    /// The first byte for [`Self::read_frame`], if one has come.
    #[inline(always)]
    pub fn first_byte(&mut self, now: Instant, board: &mut impl Board, alarm: &mut Alarm) -> Option<u8> {
        self.link.first_byte(now, board, alarm)
    }

    /// Reads a few bytes, and gives the id and content of the frame that they complete.
    #[inline(always)]
    pub fn read_frame<'a>(
        &mut self,
        now: Instant,
        first_byte: u8,
        board: &mut impl Board,
        input: &'a mut Input,
    ) -> Option<(u8, &'a [u8])> {
        self.link.read_frame(now, first_byte, board, input.frame())
    }

    /// Moves the console on by a byte or a short line, and says what has been asked for there.
    #[inline(always)]
    #[expect(clippy::too_many_arguments, reason = "as arguments their addresses are constants on the AVR")]
    pub fn run_console(
        &mut self,
        now: Instant,
        board: &mut impl Board,
        input: &mut Input,
        settings: &Settings,
        outbox: &mut Outbox,
        random: &mut Random,
        alarm: &mut Alarm,
    ) -> Option<Action> {
        let line = input.line();
        let key = self.console.write_or_read(now, board, line, settings, alarm)?;
        let action = self.console.take_key(now, key, board, line, settings, outbox)?;
        match action {
            Action::Chat => self.console.number_chat_from(random.next(now)),
            Action::Stop if !self.console.is_open() => link::send_delimiter(board),
            _ => {}
        }
        Some(action)
    }

    /// Says which silence on the line has lasted long enough to mean something.
    pub fn tick(&mut self, now: Instant, board: &mut impl Board) -> Option<Timeout> {
        let timeout = self.link.tick(now, board);
        if timeout == Some(Timeout::AfterEnter) {
            self.console.open();
        }
        timeout
    }

    pub fn admit(&self, id: u8, command: &Command<'_>) -> Admission {
        self.requests.admit(id, command)
    }

    /// Notes whether a command was accepted, and says whether its reply is due now.
    pub fn note_command(&mut self, id: u8, command: &Command<'_>, accepted: bool) -> bool {
        self.requests.note(id, command, accepted)
    }

    /// Answers the slow command that is under way.
    pub fn finish_command(&mut self, board: &mut impl Board, reply: Reply) {
        if let Some(id) = self.requests.finish_slow() {
            self.reply(board, id, reply);
        }
    }

    /// The count of what was dropped goes first, so that it is whole when a job's end is confirmed.
    pub fn reply(&mut self, board: &mut impl Board, id: u8, reply: Reply) {
        if !self.console.is_open() {
            self.link.report_dropped(board);
        }
        self.report(board, Record::Reply { id, reply });
    }

    /// Records are passed by value, since a borrowed constant would keep the size of its type in an AVR's RAM.
    #[inline(always)]
    pub fn report(&mut self, board: &mut impl Board, record: Record<'_>) {
        self.deliver(board, &record);
    }

    #[inline(never)]
    fn deliver(&mut self, board: &mut impl Board, record: &Record<'_>) {
        if self.console.is_open() { self.console.show(board, record) } else { self.link.send(board, record) }
    }

    /// Passes on a frame from the air, with at most `snap` bytes of its payload.
    #[inline(never)]
    pub fn pass_on(
        &mut self,
        time: Instant,
        (&header, payload): (&Header, &[u8]),
        snap: u8,
        board: &mut impl Board,
        outbox: &mut Outbox,
    ) {
        let payload = payload.get(..snap.into()).unwrap_or(payload);
        self.report(board, Record::Frame { time, header, payload });
        self.console.confirm_chat(time, outbox);
    }

    /// Whether the record of a round with so many peers would go out now, and not be dropped.
    #[inline(always)]
    pub fn has_room_for_round(&self, board: &mut impl Board, peers: u8) -> bool {
        link::has_room_for_round(board, peers)
    }
}
