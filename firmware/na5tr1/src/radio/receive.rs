//! Collecting frames, and sorting them between the caller and the two ends of an exchange.

use super::send::Sender;
use super::{Event, Radio};
use crate::ranging::{ExchangeStep, FrameTiming, Mark, Method, StepFrame};
use crate::registers::{
    FRAME_TIMING_AND_STATUS, Page, ReadBlock, STATUS_PAYLOAD_OK, STATUS_SECOND_ADDRESS, STATUS_TYPE, WINDOW,
    header,
};
use crate::{Address, Flags, FrameKind, Header, Instant, MAX_PAYLOAD, Port};

/// A payload up to this long is read before the receiver is restarted, within the acknowledgement's air time.
/// For a longer one the buffers are swapped first.
const READ_IN_PLACE: u8 = 16;

#[repr(C)]
pub struct Inbox {
    pub header: Header,
    /// Where the part for the caller starts.
    start: u8,
    /// Its timing and status. In memory they are quicker to take apart than in an AVR's registers.
    frame_registers: [u8; 4],
    bytes: [u8; MAX_PAYLOAD],
}

impl Inbox {
    pub const EMPTY: Self = Self {
        header: Header {
            kind: FrameKind::Data,
            flags: Flags::DATA,
            source: Address([0; 6]),
            destination: Address([0; 6]),
            length: 0,
        },
        start: 0,
        frame_registers: [0; 4],
        bytes: [0; MAX_PAYLOAD],
    };

    pub fn scratch(&mut self, length: usize) -> &mut [u8] {
        &mut self.bytes[..length.min(MAX_PAYLOAD)]
    }

    /// The last frame as a step of an exchange, and the bytes after its first twelve.
    #[inline(always)]
    pub fn step(&self) -> Option<(StepFrame, &[u8])> {
        StepFrame::parse(&self.bytes)
    }

    fn payload(&self) -> &[u8] {
        self.bytes.get(self.start.into()..self.header.length.into()).unwrap_or_default()
    }
}

impl<P: Port> Radio<P> {
    /// The last frame received, and its payload or, of a ranging frame, its user data.
    pub fn received(&self) -> (&Header, &[u8]) {
        (&self.inbox.header, self.inbox.payload())
    }

    /// During a send the chip remembers this until it falls idle.
    #[inline(always)]
    pub(super) fn restart_receiver(&mut self) {
        if core::mem::take(&mut self.restart_due) {
            self.chip.start_receiver();
        }
    }

    /// Takes a frame from the chip, which has stopped on it.
    #[inline(always)]
    pub(super) fn collect(&mut self, now: Instant) {
        // The timing is read before the restart, as the next frame replaces it.
        self.chip.read_block_into(FRAME_TIMING_AND_STATUS, &mut self.inbox.frame_registers);
        self.chip.select(Page::HEADER);
        let [length, high] = self.chip.read_block(header::RX_LENGTH);
        self.chip.read_block_into(header::RX_SOURCE, &mut self.inbox.header.source.0);
        (self.frame_waiting, self.restart_due) = (false, true);
        self.tx.drop_preloaded();
        self.upkeep.last_frame = now;
        self.inbox.header.length = length;

        let bare_step = self.inbox.frame_registers[3] & (STATUS_PAYLOAD_OK | STATUS_TYPE)
            == STATUS_PAYLOAD_OK
            && high == Flags::RANGING.bits() << 5
            && (length == StepFrame::LENGTH as u8 || length == (StepFrame::LENGTH + Mark::LENGTH) as u8)
            && self.derived.matching;
        if bare_step {
            if length == StepFrame::LENGTH as u8 && !self.asker.is_active() && self.is_plain_request() {
                return self.take_request(Method::ThreeWayA, None);
            }
            self.chip.read_page(self.chip.rx_page(), &mut self.inbox.bytes[..length.into()]);
        } else if !self.collect_other(length, high) {
            return;
        }
        self.take_step(now);
    }

    /// Whether the frame is step 0 of 3W_A, of which only the method and the step mean anything.
    #[inline(always)]
    fn is_plain_request(&mut self) -> bool {
        self.chip.select(self.chip.rx_page());
        self.chip.read_block(ReadBlock(WINDOW)) == [Method::ThreeWayA as u8]
            && self.chip.read_block(ReadBlock(WINDOW + StepFrame::STEP_AT)) == [ExchangeStep::Request as u8]
    }

    /// Says whether it is a ranging frame all the same.
    #[inline(never)]
    fn collect_other(&mut self, length: u8, high: u8) -> bool {
        let status = self.inbox.frame_registers[3];
        let fits = high & 0x1F == 0 && (1..=MAX_PAYLOAD).contains(&length.into());
        let Some(kind) =
            FrameKind::from_code(status & STATUS_TYPE).filter(|_| fits && status & STATUS_PAYLOAD_OK != 0)
        else {
            return false;
        };
        let matched = kind == FrameKind::Data && self.derived.matching;
        if !matched {
            let block =
                if kind == FrameKind::Beacon { header::RX_BEACON_TIME } else { header::RX_DESTINATION };
            self.chip.read_block_into(block, &mut self.inbox.header.destination.0);
        }
        let page = self.chip.rx_page();
        if (length > READ_IN_PLACE || !matched) && self.tx.sender == Sender::Nobody {
            self.chip.swap_buffers();
            self.restart_receiver();
        }
        self.chip.read_page(page, &mut self.inbox.bytes[..length.into()]);
        self.restart_receiver();

        let flags = Flags::new(high >> 5);
        if matched && flags == Flags::RANGING {
            return usize::from(length) >= StepFrame::LENGTH;
        }
        self.pass_up(kind, flags, 0);
        false
    }

    #[inline(never)]
    fn pass_up(&mut self, kind: FrameKind, flags: Flags, start: u8) {
        let inbox = &mut self.inbox;
        (inbox.header.kind, inbox.header.flags, inbox.start) = (kind, flags, start);
        if kind == FrameKind::Data && self.derived.matching {
            let [first, second] = &self.config.addresses;
            inbox.header.destination =
                *if inbox.frame_registers[3] & STATUS_SECOND_ADDRESS == 0 { first } else { second };
        }
        self.tell(Event::Received);
    }

    #[inline(always)]
    fn take_step(&mut self, now: Instant) {
        let Some((frame, user_data)) = self.inbox.step() else { return };
        let mut start = StepFrame::LENGTH as u8;
        let mut mark = None;
        if self.inbox.header.length > start {
            if frame.method != Method::ThreeWayA && self.inbox.header.length > start + 1 {
                mark = Mark::parse(user_data);
            }
            start += if mark.is_some() { Mark::LENGTH as u8 } else { 0 };
            if self.inbox.header.length > start {
                self.pass_up(FrameKind::Data, Flags::RANGING, start);
            }
        }
        match (frame.step, frame.method) {
            (ExchangeStep::Request, method) => self.take_request(method, mark),
            (ExchangeStep::Values, Method::ThreeWayB) => self.take_askers_values(mark),
            _ => self.take_answer(now, &frame, mark),
        }
    }

    /// The timing of the frame just collected.
    #[inline(always)]
    pub(super) fn frame_timing(&self) -> Option<FrameTiming> {
        let [timing @ .., _] = &self.inbox.frame_registers;
        FrameTiming::from_registers(timing)
    }
}
