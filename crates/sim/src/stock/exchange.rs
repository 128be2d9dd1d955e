//! The vendor's three ranging methods, with their faults.

use std::collections::BTreeMap;
use std::fmt;
use std::time::Duration;

use nanoloc_protocol::{Address, Method};

use crate::time::Time;

const TIMEOUT: Duration = Duration::from_millis(270);
const METHODS: [Method; 3] = [Method::ThreeWayA, Method::ThreeWayB, Method::PingPong];

// Status bits.
const INITIATOR_TIMED_ACK: u8 = 0x01;
const RESPONDER_TIMED_FRAME: u8 = 0x02;
const RESPONDER_TIMED_ACK: u8 = 0x04;
const INITIATOR_TIMED_FRAME: u8 = 0x08;
const TIMED_OUT: u8 = 0x40;
const LEGS_DISAGREE: u8 = 0x80;

// Places in a ranging frame.
const METHOD: usize = 0;
const SENDER_VALUES: usize = 1;
const RECEIVER_VALUES: usize = 6;
const STATUS: usize = 9;
const STEP: usize = 11;

type Payload = [u8; 12];
/// Registers 2A to 30.
pub type Timing = [u8; 7];

/// A ranging frame and the station at its other end.
#[derive(Clone, Copy)]
pub struct RangingFrame {
    pub peer: Address,
    pub payload: Payload,
}

/// A result, as the vendor's demo prints it.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Report {
    /// The other station.
    pub peer: Address,
    /// Means something only if [`Report::is_good`].
    pub distance_m: f64,
    /// The vendor's status bits.
    pub status: u8,
}

impl Report {
    /// Whether all four timings were valid, and the legs agreed.
    pub fn is_good(&self) -> bool {
        self.status == 0x0F
    }
}

impl fmt::Display for Report {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "#{:07.2}:{:03}:0x{:02X}", self.distance_m, self.peer.0[0], self.status)
    }
}

/// The exchange under way. Like the vendor's, a station keeps only one, and a new request replaces it.
#[derive(Clone, Copy)]
struct Exchange {
    peer: Address,
    method: Method,
    initiating: bool,
    deadline: Time,
    /// The last round of 2W_PP, which is reported once step 1 is over.
    late_report: Option<Report>,
}

/// One station's side of the exchanges.
#[derive(Default)]
pub struct Exchanges {
    current: Option<Exchange>,
    /// Our values for each peer, laid out as in a frame. Old ones stay until they are measured again.
    values: BTreeMap<Address, Payload>,
    reports: Vec<Report>,
}

impl Exchanges {
    pub fn is_idle(&self) -> bool {
        self.current.is_none()
    }

    pub fn take_reports(&mut self) -> Vec<Report> {
        std::mem::take(&mut self.reports)
    }

    /// Starts an exchange, and returns the frame to send.
    pub fn initiate(&mut self, peer: Address, method: Method) -> RangingFrame {
        let current = Exchange { peer, method, initiating: true, deadline: Time::NEVER, late_report: None };
        if method != Method::PingPong {
            self.own(peer)[STATUS] = 0;
        }
        self.current = Some(current);
        self.frame(current, 0)
    }

    /// `sent` is over, with the `timing` of its acknowledgement if there was one. Returns the next frame.
    pub fn sent(&mut self, sent: &RangingFrame, timing: Option<Timing>, now: Time) -> Option<RangingFrame> {
        let current = self.current.take()?;
        let own = self.own(current.peer);
        match (sent.payload[STEP], timing) {
            (0, None) => {
                let status = own[STATUS] & !INITIATOR_TIMED_ACK;
                self.reports.push(Report { peer: current.peer, distance_m: 0.0, status });
            }
            (0, Some(timing)) => {
                own[STATUS] = 0;
                note_ack(own, timing, INITIATOR_TIMED_ACK);
                self.current = Some(Exchange { deadline: now + TIMEOUT, ..current });
            }
            (1, _) => {
                timing.into_iter().for_each(|timing| note_ack(own, timing, RESPONDER_TIMED_ACK));
                self.reports.extend(current.late_report);
                self.current = (current.method != Method::PingPong).then_some(current);
                return (current.method == Method::ThreeWayA).then(|| self.frame(current, 2));
            }
            _ => {}
        }
        None
    }

    /// Acts on a frame that arrived with this `timing`, and returns the frame to send.
    pub fn received(&mut self, frame: &RangingFrame, timing: Timing, now: Time) -> Option<RangingFrame> {
        let peer = frame.peer;
        if frame.payload[STEP] == 0 {
            let method = *METHODS.get(usize::from(frame.payload[METHOD]))?;
            let own = self.own(peer);
            let late_report = (method == Method::PingPong).then(|| combine(own, frame));
            own[STATUS] = 0;
            note_frame(own, timing, RESPONDER_TIMED_FRAME);
            let current = Exchange { peer, method, initiating: false, deadline: now + TIMEOUT, late_report };
            self.current = Some(current);
            return Some(self.frame(current, 1));
        }
        let current = self.current.filter(|current| current.peer == peer)?;
        match frame.payload[STEP] {
            1 if current.initiating => {
                note_frame(self.own(peer), timing, INITIATOR_TIMED_FRAME);
                self.current.take_if(|current| current.method == Method::PingPong);
                return (current.method == Method::ThreeWayB).then(|| self.frame(current, 2));
            }
            2 => {
                let report = combine(self.own(peer), frame);
                self.reports.push(report);
                self.current = None;
            }
            _ => {}
        }
        None
    }

    pub fn check_timeout(&mut self, now: Time) {
        if let Some(Exchange { peer, .. }) = self.current.take_if(|current| now >= current.deadline) {
            let status = self.own(peer)[STATUS] | TIMED_OUT;
            self.reports.push(Report { peer, distance_m: -1.0, status });
        }
    }

    fn own(&mut self, peer: Address) -> &mut Payload {
        self.values.entry(peer).or_default()
    }

    fn frame(&mut self, current: Exchange, step: u8) -> RangingFrame {
        let mut payload = *self.own(current.peer);
        payload[METHOD] = current.method as u8;
        payload[STEP] = step;
        RangingFrame { peer: current.peer, payload }
    }
}

fn note_ack(own: &mut Payload, [fine_low, fine_high, low, high, phases, ..]: Timing, bit: u8) {
    if fine_high & 0x80 != 0 {
        own[SENDER_VALUES..][..5].copy_from_slice(&[phases & 7, fine_low, fine_high & 0x1F, low, high]);
        own[STATUS] |= bit;
    }
}

fn note_frame(own: &mut Payload, [.., phases, fine_low, fine_high]: Timing, bit: u8) {
    if fine_high & 0x80 != 0 {
        own[RECEIVER_VALUES..][..3].copy_from_slice(&[phases >> 4 & 7, fine_low, fine_high & 0x1F]);
        own[STATUS] |= bit;
    }
}

fn combine(own: &Payload, theirs: &RangingFrame) -> Report {
    let legs = [leg_m(own, &theirs.payload), leg_m(&theirs.payload, own)];
    let disagreement = if (legs[0] - legs[1]).abs() > 10.0 { LEGS_DISAGREE } else { 0 };
    let status = own[STATUS] | theirs.payload[STATUS] | disagreement;
    Report { peer: theirs.peer, distance_m: (legs[0] + legs[1]) / 2.0, status }
}

/// The vendor's formula, in floating point, for logical channel 0.
fn leg_m(sender: &Payload, receiver: &Payload) -> f64 {
    let word = |payload: &Payload, at: usize| f64::from(u16::from_le_bytes([payload[at], payload[at + 1]]));
    let phase = |code: u8| if code == 7 { 7.0 } else { 6.0 - f64::from(code) };
    let phases = phase(sender[SENDER_VALUES]) + phase(receiver[RECEIVER_VALUES]);
    let fine = word(sender, SENDER_VALUES + 1) + word(receiver, RECEIVER_VALUES + 1);
    let round_trip =
        word(sender, SENDER_VALUES + 3) / 4.0 - phases / 32.0 - fine * (2000.0 / 244_175.0) / 48.0;
    (round_trip / 2.0 - 92.494_781_680) * 299.792_458
}
