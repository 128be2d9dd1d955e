//! The host's end of a node's serial link, in emulated time.
//!
//! It may use `emulator` and the wire formats.

use std::collections::VecDeque;
use std::time::Duration;

use nanoloc_protocol::link::{Baud, Command, DELIMITER, Decoder, MAX_FRAME, Record, Refusal, Reply, encode};
use nanoloc_protocol::{Address, Wire};
use nanoloc_sim::Time;

use crate::emulator::Emulator;

/// How often the host looks at its port.
const POLL: Duration = Duration::from_millis(1);
const RESEND_AFTER: Duration = Duration::from_millis(100);
/// Longer than the slowest command takes.
const COMMAND_TIMEOUT: Duration = Duration::from_secs(3);
const KEEP_ALIVE: Duration = Duration::from_secs(1);

/// Why a command was not carried out.
#[derive(Debug, Clone, PartialEq, Eq, thiserror::Error)]
pub enum HostError {
    /// No reply came.
    #[error("node {0} does not answer")]
    Silent(Address),
    /// The node said no.
    #[error("node {0} refuses the command: {1:?}")]
    Refused(Address, Refusal),
}

/// Talks to one node that runs the nanoloc image.
pub struct Host {
    node: Address,
    decoder: Decoder,
    last_id: u8,
    last_sent: Time,
    next_record: Option<u8>,
    lost_records: u32,
    /// The content of each frame that has not been handed on yet.
    frames: VecDeque<Vec<u8>>,
}

impl Host {
    /// Opens a conversation, waiting for the node to start if need be.
    pub fn connect(emulator: &mut Emulator, node: Address) -> Result<Self, HostError> {
        let mut host = Self {
            node,
            decoder: Decoder::new(),
            last_id: 0,
            last_sent: emulator.now(),
            next_record: None,
            lost_records: 0,
            frames: VecDeque::new(),
        };
        emulator[node].set_host_baud(Some(Baud::default().rate()));
        emulator[node].take_serial();
        host.request(emulator, Command::Hello)?;
        Ok(host)
    }

    /// Sends a command, again and again if need be, until the node replies.
    pub fn request(&mut self, emulator: &mut Emulator, command: Command<'_>) -> Result<Reply, HostError> {
        self.last_id = self.last_id.wrapping_add(1);
        let deadline = emulator.now() + COMMAND_TIMEOUT;
        self.send(emulator, command);
        while emulator.now() < deadline {
            if emulator.now() >= self.last_sent + RESEND_AFTER {
                self.send(emulator, command);
            }
            match self.poll(emulator) {
                Some(Reply::Refused { why }) => return Err(HostError::Refused(self.node, why)),
                Some(reply) => return Ok(reply),
                None => {}
            }
        }
        Err(HostError::Silent(self.node))
    }

    /// Moves both ends of the line to another speed.
    pub fn set_baud(&mut self, emulator: &mut Emulator, baud: Baud) -> Result<(), HostError> {
        self.request(emulator, Command::SetBaud { baud })?;
        // The node changes speed a moment after its reply has left.
        emulator.run_for(POLL);
        emulator[self.node].set_host_baud(Some(baud.rate()));
        self.request(emulator, Command::KeepAlive).map(drop)
    }

    /// Runs the site for `time` while keeping the lease, and hands on every record that is not a reply.
    pub fn listen(&mut self, emulator: &mut Emulator, time: Duration, mut on_record: impl FnMut(Record<'_>)) {
        self.wait_for(emulator, time, |record| -> Option<()> {
            on_record(record);
            None
        });
    }

    /// As [`Host::listen`], but ends with the first record from which `pick` gives a value.
    pub fn wait_for<T>(
        &mut self,
        emulator: &mut Emulator,
        time: Duration,
        mut pick: impl FnMut(Record<'_>) -> Option<T>,
    ) -> Option<T> {
        let end = emulator.now() + time;
        loop {
            while let Some(frame) = self.frames.pop_front() {
                if let Some(picked) = <(u8, Record)>::parse(&frame).and_then(|(_, record)| pick(record)) {
                    return Some(picked);
                }
            }
            if emulator.now() >= end {
                return None;
            }
            if emulator.now() >= self.last_sent + KEEP_ALIVE {
                self.last_id = self.last_id.wrapping_add(1);
                self.send(emulator, Command::KeepAlive);
            }
            self.poll(emulator);
        }
    }

    /// How many records the gaps in their numbers stand for.
    pub fn lost_records(&self) -> u32 {
        self.lost_records
    }

    fn send(&mut self, emulator: &mut Emulator, command: Command<'_>) {
        let mut buffer = [0; MAX_FRAME];
        let frame = encode(&(self.last_id, command), &mut buffer).expect("a command fits a frame");
        emulator[self.node].send_serial(&[DELIMITER]);
        emulator[self.node].send_serial(frame);
        self.last_sent = emulator.now();
    }

    /// Lets a moment pass, and gives the reply to the last command if that came.
    fn poll(&mut self, emulator: &mut Emulator) -> Option<Reply> {
        emulator.run_for(POLL);
        let mut answer = None;
        for byte in emulator[self.node].take_serial() {
            let Some(Ok(frame)) = self.decoder.push(byte) else { continue };
            let Some((number, record)) = <(u8, Record)>::parse(frame) else { continue };
            if let Some(expected) = self.next_record.replace(number.wrapping_add(1)) {
                self.lost_records += u32::from(number.wrapping_sub(expected));
            }
            match record {
                Record::Reply { id, reply } if id == self.last_id => answer = Some(reply),
                Record::Reply { .. } => {}
                _ => self.frames.push_back(frame.to_vec()),
            }
        }
        answer
    }
}
