//! The least host that can talk to a simulated node.

use std::time::Duration;

use nanoloc_protocol::link::{Command, Decoder, MAX_FRAME, RangeJob, Record, Reply, encode};
use nanoloc_protocol::{Address, Instant, Method, Micros, Outcome, Wire};
use nanoloc_sim::{Board, Port};

const KEEP_ALIVE: Duration = Duration::from_secs(1);
const REPLY_LIMIT: Duration = Duration::from_secs(3);

#[derive(Clone, Debug, PartialEq)]
pub struct ReportedRound {
    pub time: Instant,
    pub initiator: Address,
    pub ranges: Vec<(Address, Outcome)>,
}

pub struct Host {
    pub port: Port,
    decoder: Decoder,
    id: u8,
    last_command: Duration,
    reply: Option<Reply>,
    rounds: Vec<ReportedRound>,
    /// Every record that is neither a reply nor a round, as it came.
    others: Vec<Vec<u8>>,
}

impl Host {
    pub fn new(board: &Board) -> Self {
        let port = board.port();
        Self {
            last_command: port.now(),
            port,
            decoder: Decoder::new(),
            id: 0,
            reply: None,
            rounds: Vec::new(),
            others: Vec::new(),
        }
    }

    /// Sends a command without waiting for its reply.
    pub fn send(&mut self, command: Command) {
        self.id = self.id.wrapping_add(1);
        self.port.write(encode(&(self.id, command), &mut [0; MAX_FRAME]).expect("the command fits"));
        (self.last_command, self.reply) = (self.port.now(), None);
    }

    pub fn request(&mut self, command: Command) -> Option<Reply> {
        self.send(command);
        while self.reply.is_none() && self.port.now() < self.last_command + REPLY_LIMIT {
            self.read(REPLY_LIMIT);
        }
        self.reply.take()
    }

    /// Starts ranging at full speed, without end.
    pub fn range(&mut self, initiators: &[Address], peers: &[Address], method: Method) {
        self.range_for(0, initiators, peers, method);
    }

    pub fn range_for(&mut self, cycles: u32, initiators: &[Address], peers: &[Address], method: Method) {
        let job = RangeJob {
            method,
            interval: Micros(0),
            cycles,
            attempts: 3,
            skip_silent: true,
            let_tags_sleep: false,
        };
        self.start_job(job, initiators, peers);
    }

    pub fn start_job(&mut self, job: RangeJob, initiators: &[Address], peers: &[Address]) {
        let (initiators, peers) = (initiators.into(), peers.into());
        for command in
            [Command::SetAskers { askers: initiators }, Command::SetPeers { peers }, Command::Range { job }]
        {
            assert_eq!(self.request(command), Some(Reply::Done));
        }
    }

    /// The rounds that are reported in the next `time`.
    pub fn rounds(&mut self, time: Duration) -> Vec<ReportedRound> {
        let end = self.port.now() + time;
        while self.port.now() < end {
            if self.port.now() >= self.last_command + KEEP_ALIVE {
                self.send(Command::KeepAlive);
            }
            self.read(KEEP_ALIVE.min(end - self.port.now()));
        }
        std::mem::take(&mut self.rounds)
    }

    /// What `pick` makes of the other records since the last call.
    pub fn records<T>(&mut self, pick: impl Fn(Record) -> Option<T>) -> Vec<T> {
        self.others.drain(..).filter_map(|bytes| pick(Record::parse(&bytes)?)).collect()
    }

    fn read(&mut self, timeout: Duration) {
        let mut buffer = [0; 256];
        let count = self.port.read(&mut buffer, timeout);
        for &byte in &buffer[..count] {
            let Some(Ok(frame)) = self.decoder.push(byte) else { continue };
            match <(u8, Record)>::parse(frame) {
                Some((_, Record::Reply { id, reply })) if id == self.id => self.reply = Some(reply),
                Some((_, Record::Round { time, asker: initiator, ranges })) => {
                    self.rounds.push(ReportedRound { time, initiator, ranges: ranges.iter().collect() });
                }
                _ => self.others.push(frame[1..].to_vec()),
            }
        }
    }
}
