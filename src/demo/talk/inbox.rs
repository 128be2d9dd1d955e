//! Receiving lines of chat, and the small answers that any listener owes.

use std::collections::VecDeque;
use std::time::Duration;

use nanoloc_protocol::Address;
use nanoloc_protocol::air::Message;

use super::endpoint::{Jitter, Packet};

/// The most senders whose last line is remembered, and the most answers that wait.
const MAX_SENDERS: usize = 64;
/// Answers to a broadcast are spread over this long, so that they do not all collide.
const ANSWER_SPREAD: Duration = Duration::from_millis(50);

pub(super) struct Inbox {
    /// Each sender's last sequence number, the most recent sender last.
    last_lines: VecDeque<(Address, u16)>,
    answers: Vec<(Duration, Packet)>,
    jitter: Jitter,
}

impl Inbox {
    pub fn new(jitter: Jitter) -> Self {
        Self { last_lines: VecDeque::new(), answers: Vec::new(), jitter }
    }

    /// Confirms a line, and says whether it is new.
    pub fn take_line(&mut self, now: Duration, from: Address, broadcast: bool, sequence: u16) -> bool {
        self.answer(now, broadcast, Packet::new(from, &Message::ChatSeen { sequence }));
        let repeat = self.last_lines.contains(&(from, sequence));
        self.last_lines.retain(|&(sender, _)| sender != from);
        if self.last_lines.len() == MAX_SENDERS {
            self.last_lines.pop_front();
        }
        self.last_lines.push_back((from, sequence));
        !repeat
    }

    pub fn answer(&mut self, now: Duration, broadcast: bool, packet: Packet) {
        if self.answers.len() < MAX_SENDERS {
            let delay = if broadcast { self.jitter.up_to(ANSWER_SPREAD) } else { Duration::ZERO };
            self.answers.push((now + delay, packet));
        }
    }

    pub fn transmit(&mut self, now: Duration) -> Option<Packet> {
        let due = self.answers.iter().position(|&(send_at, _)| now >= send_at)?;
        Some(self.answers.remove(due).1)
    }
}
