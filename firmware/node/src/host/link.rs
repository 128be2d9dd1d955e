//! The node's end of the host link: frames in and out, the host's lease, and the line's speed. It uses no other
//! part of `host`.

use nanoloc_protocol::link::{self, Baud, Decoder, Record};
use nanoloc_protocol::{Instant, MAX_PEERS, Micros, Wire, Writer};

use crate::alarm::Alarm;
use crate::board::Board;

/// Rounds and frames leave this much of the transmit queue free, so that the longest reply always fits.
const RESERVE: usize = 56;
/// A frame's record with short addresses, less its payload.
const SHORTEST_FRAME_RECORD: usize = 14;
/// So that a long command does not keep the radio waiting.
const BYTES_PER_POLL: u8 = 8;
/// Enter and then this much silence come from a person, and not from the middle of a frame.
const ENTER_SILENCE: Micros = Micros::from_millis(50);
/// Between two looks at whether the last reply has left.
const DRAIN_POLL: Micros = Micros(200);

pub const FIRMWARE_VERSION: [u8; 3] = [
    version_part(env!("CARGO_PKG_VERSION_MAJOR")),
    version_part(env!("CARGO_PKG_VERSION_MINOR")),
    version_part(env!("CARGO_PKG_VERSION_PATCH")),
];

const fn version_part(digits: &str) -> u8 {
    match u8::from_str_radix(digits, 10) {
        Ok(number) => number,
        Err(_) => panic!("each part of the version must fit in a byte"),
    }
}

/// The longest frame for a round with so many peers.
const fn round_frame_length(peers: usize) -> usize {
    18 + 10 * peers
}

#[inline(always)]
pub fn has_room_for_round(board: &mut impl Board, peers: u8) -> bool {
    board.serial_space() >= round_frame_length(peers.into()) + RESERVE
}

/// Ends whatever the other end has taken for the start of a frame.
pub fn send_delimiter(board: &mut impl Board) {
    if board.serial_space() > 0 {
        board.serial_write(&[link::DELIMITER]);
    }
}

/// A silence on the line that means something.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Timeout {
    /// The host's lease has run out.
    Lease,
    /// Someone has pressed Enter in a terminal program.
    AfterEnter,
}

/// A change of speed must not strand the node at one that the host's adapter lacks, so a new speed is on trial
/// until a command has come at it.
#[derive(Clone, Copy, PartialEq, Eq)]
enum Speed {
    Settled,
    /// Once the reply has left.
    ChangingTo(Baud),
    OnTrial,
}

#[repr(C)]
pub struct Link {
    attached: bool,
    damaged_frames: u16,
    next_number: u8,
    dropped: u16,
    speed: Speed,
    /// The last byte was Enter, while no host was attached.
    after_enter: bool,
    /// When the last command, or that Enter, came.
    heard: Instant,
    scratch: [u8; round_frame_length(MAX_PEERS)],
}

impl Link {
    pub const NEW: Self = Self {
        attached: false,
        damaged_frames: 0,
        next_number: 0,
        dropped: 0,
        speed: Speed::Settled,
        after_enter: false,
        heard: Instant(0),
        scratch: [0; round_frame_length(MAX_PEERS)],
    };

    #[inline(always)]
    pub fn is_attached(&self) -> bool {
        self.attached
    }

    pub fn damaged_frames(&self) -> u16 {
        self.damaged_frames
    }

    pub fn scratch(&mut self) -> &mut [u8] {
        &mut self.scratch
    }

    pub fn change_speed(&mut self, baud: Baud) {
        self.speed = Speed::ChangingTo(baud);
    }

    pub fn detach(&mut self) {
        self.attached = false;
        self.change_speed(Baud::default());
    }

    /// Sends a record if the line has room, and counts it as dropped if not.
    #[inline(always)]
    pub fn send(&mut self, board: &mut impl Board, record: &Record<'_>) {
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

    pub fn report_dropped(&mut self, board: &mut impl Board) {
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

    /// Nothing is read while a change of speed waits, so no reply can be queued at the old one.
    #[inline(always)]
    pub fn first_byte(&mut self, now: Instant, board: &mut impl Board, alarm: &mut Alarm) -> Option<u8> {
        if let Speed::ChangingTo(baud) = self.speed {
            self.change_speed_when_drained(now, baud, board, alarm);
            return None;
        }
        board.serial_read()
    }

    #[inline(never)]
    fn change_speed_when_drained(
        &mut self,
        now: Instant,
        baud: Baud,
        board: &mut impl Board,
        alarm: &mut Alarm,
    ) {
        alarm.wake_by(now + DRAIN_POLL);
        if board.serial_drained() {
            board.set_baud(baud);
            self.speed = if baud == Baud::default() { Speed::Settled } else { Speed::OnTrial };
        }
    }

    /// Reads on from `byte`, and gives the id and content of the frame that ends there, which renews the lease.
    #[inline(always)]
    pub fn read_frame<'a>(
        &mut self,
        now: Instant,
        mut byte: u8,
        board: &mut impl Board,
        decoder: &'a mut Decoder,
    ) -> Option<(u8, &'a [u8])> {
        for _ in 1..BYTES_PER_POLL {
            let Some(next) = (byte != link::DELIMITER).then(|| board.serial_read()).flatten() else { break };
            decoder.push(core::mem::replace(&mut byte, next));
        }
        self.after_enter = !self.attached && matches!(byte, b'\r' | b'\n');
        if self.after_enter {
            self.heard = now;
        }
        let Ok([id, content @ ..]) = decoder.push(byte)? else {
            self.damaged_frames = self.damaged_frames.saturating_add(1);
            return None;
        };
        (self.attached, self.heard, self.speed) = (true, now, Speed::Settled);
        Some((*id, content))
    }

    pub fn tick(&mut self, now: Instant, board: &mut impl Board) -> Option<Timeout> {
        let silence = now.since(self.heard);
        if self.speed == Speed::OnTrial && silence >= link::BAUD_TRIAL {
            self.change_speed(Baud::default());
        }
        if self.attached {
            self.report_dropped(board);
            (silence >= link::LEASE).then_some(Timeout::Lease)
        } else if self.after_enter && silence >= ENTER_SILENCE {
            self.after_enter = false;
            Some(Timeout::AfterEnter)
        } else {
            None
        }
    }
}
