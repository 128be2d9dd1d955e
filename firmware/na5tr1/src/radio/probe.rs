//! Finding out whether the chip has a [`Quirk`]. It may use `parameters` and `sequence`.
//!
//! A probe does on purpose what the safe timing avoids, so it drives the chip by itself, and drops the frames
//! that come meanwhile. Those with a peer start an exchange in 3W_A, to which any station answers twice:
//!
//! | Quirk | Present if |
//! |---|---|
//! | `ack_needs_receiver` | A frame is not acknowledged with the receiver off, and is with it on |
//! | `timing_lost_at_sync` | The timing of step 0 is valid before step 1 arrives, and not after |
//! | `send_lost_in_ack` | A send that starts while step 2 is being acknowledged never ends |
//! | `send_cuts_ack` | After such a start the peer repeats step 2, or is too busy with that to acknowledge at once |

use super::parameters::Parameters;
use super::sequence::Next;
use crate::address::Address;
use crate::chip::{Chip, IDENTITY, Loaded};
use crate::frame::Flags;
use crate::port::Port;
use crate::quirk::{Finding, Quirk};
use crate::ranging::{AckTiming, ExchangeStep, StepFrame};
use crate::registers::{
    ACK_FINE_TIME, Clocks, EVENTS, Page, ReadBlock, RxEvents, TxCommand, TxEvents, VERSION_AND_REVISION,
    WINDOW, header,
};
use crate::time::{Instant, Micros};

/// The flags of a frame that is sent only to be acknowledged. The vendor's firmware drops it.
const FILLER: Flags = Flags::new(7);
/// No limit is shorter. Until then none is worked out, which keeps the polls quick while step 2 is due.
const SHORTEST_LIMIT: Micros = Micros::from_millis(4);

#[derive(Clone, Copy, PartialEq, Eq)]
enum Stage {
    Idle,
    Wanted,
    /// The radio sleeps, and its restart will tell.
    AwaitingRestart,
    SendingDeaf,
    SendingListening,
    Requesting,
    AwaitingReply,
    AwaitingValues,
    /// The send has just been started in the acknowledgement of step 2.
    Started,
    Overlapping,
    /// The peer's last frames, and any repeats, are passing.
    Draining,
}

pub struct Probe {
    stage: Stage,
    quirk: Quirk,
    peer: Address,
    finding: Finding,
    /// The start of this stage.
    since: Instant,
    /// The last poll that found no frame, so a frame found since has ended later.
    last_empty_poll: Instant,
}

fn present_if(symptom: bool) -> Finding {
    if symptom { Finding::Present } else { Finding::Absent }
}

impl Probe {
    pub const NONE: Self = Self {
        stage: Stage::Idle,
        quirk: Quirk::IrqDead,
        peer: Address([0; 6]),
        finding: Finding::Inconclusive,
        since: Instant(0),
        last_empty_poll: Instant(0),
    };

    pub fn finding(&self) -> Finding {
        self.finding
    }

    pub fn is_idle(&self) -> bool {
        self.stage == Stage::Idle
    }

    pub fn is_wanted(&self) -> bool {
        self.stage == Stage::Wanted
    }

    pub fn awaits_restart(&self) -> bool {
        self.stage == Stage::AwaitingRestart
    }

    /// Whether it must act within an acknowledgement's air time.
    #[inline(always)]
    pub fn is_urgent(&self) -> bool {
        matches!(self.stage, Stage::AwaitingValues | Stage::Started)
    }

    pub fn request(&mut self, quirk: Quirk, peer: &Address) {
        (self.stage, self.quirk, self.peer, self.finding) =
            (Stage::Wanted, quirk, *peer, Finding::Inconclusive);
    }

    pub fn cancel(&mut self) {
        self.stage = Stage::Idle;
    }

    pub fn take_restart(&mut self, reset_was_ignored: bool) {
        (self.stage, self.finding) = (Stage::Idle, present_if(reset_was_ignored));
    }

    /// Takes one step; the first needs the receiver stopped. When it is done the receiver may be on. It is also
    /// done once it [awaits a restart](Self::awaits_restart), which the caller brings about.
    #[inline(never)]
    pub fn step(&mut self, chip: &mut Chip<impl Port>, now: Instant, parameters: &Parameters) -> Next {
        let stage = if self.stage == Stage::Wanted {
            self.begin(chip, parameters)
        } else {
            self.go_on(chip, now, parameters)
        };
        if core::mem::replace(&mut self.stage, stage) != stage {
            self.since = now;
        }
        if matches!(stage, Stage::Idle | Stage::AwaitingRestart) { Next::Done } else { Next::AtOnce }
    }

    #[inline(never)]
    fn begin(&mut self, chip: &mut Chip<impl Port>, parameters: &Parameters) -> Stage {
        self.finding = present_if(match self.quirk {
            Quirk::IrqDead => chip.is_polled(),
            Quirk::NoIdentityBurst => chip.read_block(VERSION_AND_REVISION) != IDENTITY,
            Quirk::UndefinedBitsSet => {
                let [tx, rx] = chip.read_block(EVENTS);
                tx > TxEvents::ALL.0 || rx > RxEvents::ALL.0 || chip.read::<Clocks>() != Clocks::RUNNING
            }
            Quirk::ResetDoesNotWake => return Stage::AwaitingRestart,
            Quirk::AckNeedsReceiver | Quirk::TimingLostAtSync | Quirk::SendCutsAck | Quirk::SendLostInAck => {
                chip.set_destination(&self.peer);
                chip.set_mac(parameters.kind, parameters.mac);
                chip.stop_sensing_carrier();
                // Twelve zeros are step 0 of 3W_A.
                chip.set_loaded(Loaded::Other);
                chip.write_page(chip.tx_page(), 0, &[0; StepFrame::LENGTH]);
                let deaf = self.quirk == Quirk::AckNeedsReceiver;
                chip.set_length(StepFrame::LENGTH as u8, if deaf { FILLER } else { Flags::RANGING });
                if !deaf {
                    chip.start_receiver();
                }
                chip.write(TxCommand::START);
                return if deaf { Stage::SendingDeaf } else { Stage::Requesting };
            }
        });
        Stage::Idle
    }

    #[inline(always)]
    fn go_on(&mut self, chip: &mut Chip<impl Port>, now: Instant, parameters: &Parameters) -> Stage {
        if self.stage == Stage::Started {
            return self.judge_start(chip, now, parameters);
        }
        let events = chip.read_events();
        if events.bus_is_dead {
            // The poll after the probe reports that.
            self.finding = Finding::Inconclusive;
            Stage::Idle
        } else if events.received && self.stage == Stage::AwaitingValues {
            // Whose frame it is can be read afterwards.
            chip.start_receiver();
            chip.write(TxCommand::START);
            Stage::Started
        } else if events.sent {
            chip.write(TxEvents::ALL);
            self.take_confirm(chip, parameters)
        } else if events.received {
            self.take_frame(chip)
        } else {
            self.last_empty_poll = now;
            if now.since(self.since) >= SHORTEST_LIMIT {
                self.enforce_limit(chip, now, parameters)
            } else {
                self.stage
            }
        }
    }

    /// The quirk counts as absent until a symptom shows, but only if the send surely started in time.
    #[inline(never)]
    fn judge_start(&mut self, chip: &mut Chip<impl Port>, now: Instant, parameters: &Parameters) -> Stage {
        if self.has_step(chip, ExchangeStep::Values) && now.since(self.last_empty_poll) < parameters.ack_time
        {
            self.finding = Finding::Absent;
        }
        Stage::Overlapping
    }

    fn note_symptom(&mut self, of: Quirk) {
        if self.quirk == of && self.finding == Finding::Absent {
            self.finding = Finding::Present;
        }
    }

    #[inline(never)]
    fn take_confirm(&mut self, chip: &mut Chip<impl Port>, parameters: &Parameters) -> Stage {
        let retries = chip.retry_count();
        let acknowledged = retries <= parameters.retry_limit;
        match self.stage {
            Stage::SendingDeaf if acknowledged => self.finding = Finding::Absent,
            Stage::SendingDeaf => {
                chip.start_receiver();
                chip.write(TxCommand::START);
                return Stage::SendingListening;
            }
            Stage::SendingListening if acknowledged => self.finding = Finding::Present,
            Stage::Requesting
                if retries == 0 && (self.quirk != Quirk::TimingLostAtSync || has_ack_timing(chip)) =>
            {
                chip.set_length(1, FILLER);
                return Stage::AwaitingReply;
            }
            Stage::Overlapping if retries != 0 => self.note_symptom(Quirk::SendCutsAck),
            _ => {}
        }
        Stage::Draining
    }

    #[inline(never)]
    fn take_frame(&mut self, chip: &mut Chip<impl Port>) -> Stage {
        let mut next = self.stage;
        if self.stage == Stage::AwaitingReply && self.has_step(chip, ExchangeStep::Reply) {
            next = Stage::AwaitingValues;
            if self.quirk == Quirk::TimingLostAtSync {
                (self.finding, next) = (present_if(!has_ack_timing(chip)), Stage::Draining);
            }
        } else if self.has_step(chip, ExchangeStep::Values) {
            self.note_symptom(Quirk::SendCutsAck);
        }
        chip.start_receiver();
        next
    }

    #[inline(never)]
    fn enforce_limit(&mut self, chip: &mut Chip<impl Port>, now: Instant, parameters: &Parameters) -> Stage {
        let waited = now.since(self.since);
        if self.stage == Stage::Draining {
            return if waited >= parameters.two_frames_time() { Stage::Idle } else { Stage::Draining };
        } else if waited < parameters.answer_limit() {
            return self.stage;
        }
        if self.stage == Stage::Overlapping {
            self.note_symptom(Quirk::SendLostInAck);
        }
        chip.write(TxCommand::STOP);
        Stage::Draining
    }

    /// Whether the last frame is that step from the peer.
    fn has_step(&self, chip: &mut Chip<impl Port>, step: ExchangeStep) -> bool {
        chip.select(Page::HEADER);
        let [_, high] = chip.read_block(header::RX_LENGTH);
        let from_peer = Address(chip.read_block(header::RX_SOURCE)) == self.peer;
        chip.select(chip.rx_page());
        from_peer
            && high >> 5 == Flags::RANGING.bits()
            && chip.read_block(ReadBlock(WINDOW + StepFrame::STEP_AT)) == [step as u8]
    }
}

fn has_ack_timing(chip: &mut Chip<impl Port>) -> bool {
    let [fine_low, fine_high] = chip.read_block(ACK_FINE_TIME);
    AckTiming::from_registers(&[fine_low, fine_high, 0, 0, 0]).is_some()
}
