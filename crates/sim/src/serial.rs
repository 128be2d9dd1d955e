//! One direction of a serial line.

use std::collections::VecDeque;
use std::time::Duration;

use crate::time::Time;

/// A start bit, eight data bits and a stop bit.
const BITS_PER_CHARACTER: u64 = 10;
/// A receiver copes with a sender whose speed is off by one part in this many.
const SPEED_TOLERANCE: u32 = 33;

pub(crate) fn character_time(baud: u32) -> Duration {
    Duration::from_nanos((BITS_PER_CHARACTER * 1_000_000_000).div_ceil(u64::from(baud.max(1))))
}

/// What a receiver at `heard_at` baud makes of a byte sent at `sent_at`.
pub(crate) fn as_heard(byte: u8, sent_at: u32, heard_at: u32) -> u8 {
    if sent_at.abs_diff(heard_at) <= sent_at / SPEED_TOLERANCE {
        byte
    } else {
        byte.rotate_left(3) ^ 0x25 | 0x80
    }
}

struct Character {
    arrives: Time,
    baud: u32,
    byte: u8,
}

/// Bytes on their way, and those that have arrived and wait in the receiver's buffer.
pub struct Line {
    under_way: VecDeque<Character>,
    arrived: VecDeque<u8>,
    capacity: usize,
    receiver_baud: u32,
}

impl Line {
    /// The receiver loses what arrives while it holds `capacity` bytes.
    pub fn new(capacity: usize, receiver_baud: u32) -> Self {
        Self { under_way: VecDeque::new(), arrived: VecDeque::new(), capacity, receiver_baud }
    }

    pub fn send(&mut self, now: Time, bytes: &[u8], baud: u32) {
        self.settle(now);
        let mut arrives = self.under_way.back().map_or(now, |last| last.arrives);
        let each = character_time(baud);
        self.under_way.extend(bytes.iter().map(|&byte| {
            arrives += each;
            Character { arrives, baud, byte }
        }));
    }

    pub fn receive(&mut self, now: Time) -> Option<u8> {
        self.settle(now);
        self.arrived.pop_front()
    }

    /// From when there is a byte to receive.
    pub fn readable_at(&self) -> Time {
        if self.arrived.is_empty() {
            self.under_way.front().map_or(Time::NEVER, |c| c.arrives)
        } else {
            Time::ZERO
        }
    }

    /// How many bytes have not yet arrived.
    pub fn backlog(&mut self, now: Time) -> usize {
        self.settle(now);
        self.under_way.len()
    }

    pub fn set_receiver_baud(&mut self, now: Time, baud: u32) {
        self.settle(now);
        self.receiver_baud = baud;
    }

    /// What the sender had not yet sent now goes out at another speed.
    pub fn set_sender_baud(&mut self, now: Time, baud: u32) {
        self.settle(now);
        let unsent: Vec<_> = self.under_way.drain(..).map(|character| character.byte).collect();
        self.send(now, &unsent, baud);
    }

    pub fn sender_stopped(&mut self, now: Time) {
        self.settle(now);
        self.under_way.clear();
    }

    pub fn receiver_restarted(&mut self, now: Time) {
        self.settle(now);
        self.arrived.clear();
    }

    fn settle(&mut self, now: Time) {
        while let Some(&Character { arrives, baud, byte }) = self.under_way.front()
            && arrives <= now
        {
            self.under_way.pop_front();
            if self.arrived.len() < self.capacity {
                self.arrived.push_back(as_heard(byte, baud, self.receiver_baud));
            }
        }
    }
}
