//! A scripted imitation of the vendor's ranging demo, to try mixed networks against.
//!
//! It sends the vendor's register sequences and ranging frames on logical channel 0, at about the vendor's
//! pace. It may use `air`, and of our driver only the chirp tables.

mod exchange;
mod script;

use std::time::Duration;

use nanoloc_protocol::{Address, Method};

pub use self::exchange::Report;
use self::exchange::{Exchanges, RangingFrame};
use self::script::{Instruction, Script};
use crate::air::{Air, RadioId};
use crate::time::{Time, micros};

/// The speed at which the demo prints.
pub const BAUD: u32 = 38_400;

const REQUEST_PERIOD: Duration = Duration::from_millis(126);
const RECALIBRATION_PERIOD: Duration = Duration::from_secs(5);
// The vendor's firmware, emulated, takes 3.8 ms over an exchange that is 1.7 ms on the air. It reads a frame's
// timing at most 580 µs after the frame, and an acknowledgement's at most 210 µs after that, and it answers
// after about 780 µs. These give the same, since an event waits up to one pass of the main loop.
const MAIN_LOOP: Duration = micros(50);
const UNTIL_RECEIVER_RESTART: Duration = micros(300);
const UNTIL_FRAME_TIMING_READ: Duration = micros(230);
const UNTIL_ANSWER: Duration = micros(250);
const UNTIL_ACK_TIMING_READ: Duration = micros(160);
const UNTIL_NEXT_FRAME: Duration = micros(320);

const END_EVENT: u8 = 0x04;
const RETRY_LIMIT: u8 = 3;
const RANGING_FLAGS: u8 = 0x20;

/// What the demo does by itself. It always answers.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub struct Demo {
    /// Whom it ranges to every 126 ms, and how.
    pub asks: Option<(Address, Method)>,
}

/// A station that runs the demo on one radio of an [`Air`].
pub struct StockPeer {
    radio: RadioId,
    address: Address,
    demo: Demo,
    script: Script,
    resume_at: Time,
    exchanges: Exchanges,
    sending: Option<RangingFrame>,
    next_request: Time,
    next_recalibration: Option<Time>,
}

impl StockPeer {
    /// A station that boots when it is first polled.
    pub fn new(radio: RadioId, address: Address, demo: Demo) -> Self {
        let mut script = Script::default();
        script.boot();
        Self {
            radio,
            address,
            demo,
            script,
            resume_at: Time::ZERO,
            exchanges: Exchanges::default(),
            sending: None,
            next_request: Time::ZERO,
            next_recalibration: None,
        }
    }

    /// Does what is due at `now`, and says when to call again. It does not need the interrupt line.
    pub fn poll(&mut self, air: &mut Air, now: Time) -> Time {
        let mut bus = Bus { air, radio: self.radio, now };
        while now >= self.resume_at {
            match self.script.next() {
                Some(instruction) => self.perform(instruction, &mut bus),
                None => self.main_loop(&mut bus),
            }
        }
        self.resume_at
    }

    /// The results since the last call.
    pub fn take_reports(&mut self) -> Vec<Report> {
        self.exchanges.take_reports()
    }

    fn main_loop(&mut self, bus: &mut Bus) {
        let now = bus.now;
        let [sent, received] = bus.read(0x10).map(|events| events & END_EVENT != 0);
        if sent {
            self.script.write(0x10, &[0x3F]).wait(UNTIL_ACK_TIMING_READ).then(Instruction::Confirm);
        } else if self.sending.is_some() {
            self.script.wait(MAIN_LOOP);
        } else if received {
            self.script.wait(UNTIL_RECEIVER_RESTART).then(Instruction::Collect);
        } else if now >= *self.next_recalibration.get_or_insert(now + RECALIBRATION_PERIOD) {
            // Even in the middle of an exchange.
            self.next_recalibration = None;
            self.script.recalibrate();
        } else if let Some((peer, method)) = self.demo.asks
            && now >= self.next_request
            && self.exchanges.is_idle()
        {
            self.next_request = now + REQUEST_PERIOD;
            let request = self.exchanges.initiate(peer, method);
            self.send(Some(request), UNTIL_NEXT_FRAME);
        } else {
            self.exchanges.check_timeout(now);
            self.script.wait(MAIN_LOOP);
        }
    }

    fn perform(&mut self, instruction: Instruction, bus: &mut Bus) {
        match instruction {
            Instruction::Reset(held) => bus.air.set_reset(self.radio, bus.now, held),
            Instruction::Write(address, bytes) => bus.write(address, &bytes),
            Instruction::Wait(time) => self.resume_at = bus.now + time,
            Instruction::JudgeFilter(caps) => {
                match bus.read::<1>(0x27)[0] {
                    ..39 if caps < 15 => self.script.measure_filter(caps + 1),
                    44.. if caps > 0 => self.script.measure_filter(caps - 1),
                    _ => self.script.finish_boot(caps, self.address.0),
                };
            }
            // The vendor's demo has never been seen to send during its own acknowledgement.
            Instruction::StartSend if bus.read::<1>(0x7E)[0] >> 4 != 0 => {
                self.script.wait(MAIN_LOOP).then(Instruction::StartSend);
            }
            Instruction::StartSend => bus.write(0x55, &[0x0E]),
            Instruction::Collect => self.collect(bus),
            Instruction::Answer(frame) => {
                let answer = self.exchanges.received(&frame, bus.read(0x2A), bus.now);
                self.send(answer, UNTIL_ANSWER);
            }
            Instruction::Confirm => {
                let [retries] = bus.read(0x3C);
                let timing = (retries & 0x0F <= RETRY_LIMIT).then(|| bus.read(0x2A));
                let next = self.sending.take().and_then(|sent| self.exchanges.sent(&sent, timing, bus.now));
                self.send(next, UNTIL_NEXT_FRAME);
            }
        }
    }

    /// Like the vendor's driver, it checks no length, and reads the timing only after the restart.
    fn collect(&mut self, bus: &mut Bus) {
        let peer = Address(bus.read(0xB0));
        let [_, flags] = bus.read(0xB8);
        bus.write(0x0E, &[0x02]);
        let frame = RangingFrame { peer, payload: bus.read(0x80) };
        self.script
            .write(0x0E, &[0x00])
            .write(0x11, &[0x7F])
            .write(0x56, &[0x0E])
            .wait(UNTIL_FRAME_TIMING_READ);
        if flags == RANGING_FLAGS {
            self.script.then(Instruction::Answer(frame));
        }
    }

    fn send(&mut self, frame: Option<RangingFrame>, delay: Duration) {
        self.sending = frame;
        if let Some(RangingFrame { peer, payload }) = frame {
            self.script.wait(delay).send_ranging_frame(peer.0, &payload);
        }
    }
}

/// Transfers that take no time; the script's waits stand for them.
struct Bus<'a> {
    air: &'a mut Air,
    radio: RadioId,
    now: Time,
}

impl Bus<'_> {
    fn write(&mut self, address: u8, bytes: &[u8]) {
        self.air.write(self.radio, self.now, address, bytes);
    }

    fn read<const N: usize>(&mut self, address: u8) -> [u8; N] {
        let mut bytes = [0; N];
        self.air.read(self.radio, self.now, address, &mut bytes);
        bytes
    }
}
