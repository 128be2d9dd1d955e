//! The node's end of the serial line: frames in and out, the lease, and the speed.

use na5tr1::Port;
use nanoloc_protocol::link::{self, Baud, Command, Record, Refusal, Reply};
use nanoloc_protocol::{Instant, MAX_PEERS, Micros, Wire, Writer};

use crate::app::Job;
use crate::console::Console;
use crate::input::Input;
use crate::{App, Board};

/// Rounds and frames leave this much of the transmit queue free, so that the longest reply always fits.
const RESERVE: usize = 56;
/// A frame's record with short addresses, less its payload.
const SHORTEST_FRAME_RECORD: usize = 14;
/// So that a long command does not keep the radio waiting.
const BYTES_PER_POLL: u8 = 8;
/// Enter and then this much silence come from a person, and not from the middle of a frame.
const ENTER_SILENCE: Micros = Micros::from_millis(50);

/// The longest frame for a round with so many peers.
const fn round_frame_length(peers: usize) -> usize {
    18 + 10 * peers
}

#[derive(Clone, Copy, PartialEq, Eq)]
enum Speed {
    Settled,
    /// Once the reply has left.
    ChangingTo(Baud),
    OnTrial,
}

#[repr(C)]
pub struct Host {
    /// A host has spoken within the lease, and has not released the node.
    pub attached: bool,
    pub listening: bool,
    pub damaged_frames: u16,
    next_number: u8,
    dropped: u16,
    speed: Speed,
    /// The last byte was Enter, while no host was attached.
    after_enter: bool,
    /// When the last command, or that Enter, came.
    heard: Instant,
    /// For each record. Two other large, brief buffers use it too, which saves stack and clearing it.
    pub scratch: [u8; round_frame_length(MAX_PEERS)],
}

impl Host {
    pub const NEW: Self = Self {
        attached: false,
        listening: false,
        damaged_frames: 0,
        next_number: 0,
        dropped: 0,
        speed: Speed::Settled,
        after_enter: false,
        heard: Instant(0),
        scratch: [0; round_frame_length(MAX_PEERS)],
    };

    pub fn change_speed(&mut self, baud: Baud) {
        self.speed = Speed::ChangingTo(baud);
    }

    /// Shows a record at the console if that is open. Otherwise passes it on if the line has room, and counts it as
    /// dropped if not.
    #[inline(never)]
    pub fn report(&mut self, board: &mut impl Board, console: &mut Console, record: &Record<'_>) {
        if console.is_open() {
            return console.show(board, record);
        }
        let (least_length, reserve) = match record {
            Record::Frame { payload, .. } => (SHORTEST_FRAME_RECORD + payload.len(), RESERVE),
            Record::Round { .. } => (0, RESERVE),
            _ => (0, 0),
        };
        // Encoding a long frame only to drop it would make the radio miss the next.
        if board.serial_space() < least_length + reserve || !self.write(board, record, reserve) {
            self.dropped = self.dropped.saturating_add(1);
        }
    }

    fn report_dropped(&mut self, board: &mut impl Board) {
        if self.dropped != 0 && self.write(board, &Record::Dropped { count: self.dropped }, 0) {
            self.dropped = 0;
        }
    }

    #[inline(never)]
    fn write(&mut self, board: &mut impl Board, record: &Record<'_>, reserve: usize) -> bool {
        let fill = |writer: &mut Writer<'_>| {
            writer.byte(self.next_number);
            record.write(writer);
        };
        match link::encode_with(fill, &mut self.scratch) {
            Some(frame) if board.serial_space() >= frame.len() + reserve => board.serial_write(frame),
            _ => return false,
        }
        self.next_number = self.next_number.wrapping_add(1);
        true
    }
}

impl<B: Board, P: Port> App<B, P> {
    /// Tells the host, or whoever is at the console.
    ///
    /// Messages are passed by value, since a borrowed constant would keep the size of its type in an AVR's RAM.
    pub(crate) fn report(&mut self, record: Record<'_>) {
        self.host.report(&mut self.board, &mut self.console, &record);
    }

    /// The count of what was dropped goes first, so that it is whole when a job's end is confirmed.
    pub(crate) fn reply(&mut self, id: u8, reply: Reply) {
        if !self.console.is_open() {
            self.host.report_dropped(&mut self.board);
        }
        self.report(Record::Reply { id, reply });
    }

    #[inline(always)]
    pub(crate) fn has_room_for_round(&mut self, peers: u8) -> bool {
        self.board.serial_space() >= round_frame_length(peers.into()) + RESERVE
    }

    /// Ends whatever the other end has taken for the start of a frame.
    pub(crate) fn clear_line(&mut self) {
        if self.board.serial_space() > 0 {
            self.board.serial_write(&[link::DELIMITER]);
        }
    }

    #[inline(always)]
    pub(crate) fn serve_host(&mut self, now: Instant, input: &mut Input) {
        if self.console.is_open() {
            self.run_console(now, input);
        } else if let Speed::ChangingTo(baud) = self.host.speed {
            self.change_speed_when_drained(now, baud);
        } else if let Some(byte) = self.board.serial_read() {
            self.take_bytes(now, byte, input);
        }
    }

    #[inline(never)]
    fn change_speed_when_drained(&mut self, now: Instant, baud: Baud) {
        self.alarm.ring_by(now + Micros(200));
        if self.board.serial_drained() {
            self.board.set_baud(baud);
            self.host.speed = if baud == Baud::default() { Speed::Settled } else { Speed::OnTrial };
        }
    }

    #[inline(never)]
    fn take_bytes(&mut self, now: Instant, mut byte: u8, input: &mut Input) {
        let decoder = input.frame();
        for taken in 1.. {
            match decoder.push(byte) {
                Some(Ok([id, bytes @ ..])) => self.take_frame_from_host(now, *id, bytes),
                Some(_) => self.host.damaged_frames = self.host.damaged_frames.saturating_add(1),
                None if taken < BYTES_PER_POLL => {
                    if let Some(next) = self.board.serial_read() {
                        byte = next;
                        continue;
                    }
                }
                None => {}
            }
            break;
        }
        self.host.after_enter = !self.host.attached && matches!(byte, b'\r' | b'\n');
        if self.host.after_enter {
            self.host.heard = now;
        }
        // More bytes may be waiting, or a command's work.
        self.alarm.ring_by(now);
    }

    #[inline(never)]
    fn take_frame_from_host(&mut self, now: Instant, id: u8, bytes: &[u8]) {
        self.host.attached = true;
        self.host.heard = now;
        self.host.speed = Speed::Settled;
        match Command::parse(bytes) {
            Some(command) => self.take_command(now, id, &command),
            None => self.reply(id, Reply::Refused { why: Refusal::Unknown }),
        }
    }

    pub(crate) fn tick_host(&mut self, now: Instant) {
        let silence = now.since(self.host.heard);
        if self.host.speed == Speed::OnTrial && silence >= link::BAUD_TRIAL {
            self.host.change_speed(Baud::default());
        }
        if self.host.attached {
            self.host.report_dropped(&mut self.board);
            if silence >= link::LEASE {
                self.release();
                self.report(Record::Lapsed);
            }
        } else if self.host.after_enter && silence >= ENTER_SILENCE {
            self.host.after_enter = false;
            self.open_console();
        }
    }

    /// Back to how the node is with no host.
    pub(crate) fn release(&mut self) {
        self.change_job(Job::None);
        self.release_radio();
        self.host.attached = false;
        self.host.listening = false;
        self.host.change_speed(Baud::default());
    }
}
