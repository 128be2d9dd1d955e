//! Sending and receiving frames.

use super::{Event, Radio};
use crate::chip::Loaded;
use crate::ranging::{AckTiming, FrameTiming, Mark, Method, Step, StepFrame};
use crate::registers::{
    ACK_TIMING, EVENTS, FRAME_TIMING_AND_STATUS, Page, ReadBlock, RetryCount, STATUS_PAYLOAD_OK,
    STATUS_SECOND_ADDRESS, STATUS_TYPE, TxCommand, TxEvents, TxKind, TxMac, WINDOW, header,
};
use crate::{
    Address, Confirm, Destination, Error, Flags, FrameKind, Header, Instant, MAX_PAYLOAD, Port, Refused,
};

/// A payload up to this long is read before the receiver is restarted, within the acknowledgement's air time.
/// For a longer one the buffers are swapped first.
const READ_IN_PLACE: u8 = 16;

/// Whose frame the chip is sending.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Sender {
    Nobody,
    Caller,
    Asker,
    Responder,
    /// An exchange that has ended since.
    Abandoned,
}

pub struct Transmitter {
    pub sender: Sender,
    /// It was given up for a busy channel and started again, so copies may have gone out uncounted.
    restarted: bool,
    started: Instant,
    confirm: Confirm,
    /// The length of the payload waiting in the other buffer, or 0.
    preloaded: u8,
}

impl Transmitter {
    pub const IDLE: Self = Self {
        sender: Sender::Nobody,
        restarted: false,
        started: Instant(0),
        confirm: Confirm { delivered: false, retries: 0 },
        preloaded: 0,
    };

    #[inline(always)]
    pub fn abandon(&mut self, sender: Sender) {
        if self.sender == sender {
            self.sender = Sender::Abandoned;
        }
    }

    pub fn drop_preloaded(&mut self) {
        self.preloaded = 0;
    }
}

#[repr(C)]
pub struct Inbox {
    pub header: Header,
    /// Where the part for the caller starts.
    start: u8,
    /// The timing registers last read. In memory they are quicker to take apart than in an AVR's registers.
    frame_registers: [u8; 4],
    ack_registers: [u8; 5],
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
        ack_registers: [0; 5],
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

fn checked_length(payload: &[u8]) -> Result<u8, Refused> {
    if (1..=MAX_PAYLOAD).contains(&payload.len()) { Ok(payload.len() as u8) } else { Err(Refused::Length) }
}

impl<P: Port> Radio<P> {
    /// Starts sending 1 to 128 bytes. [`Event::Sent`] follows.
    ///
    /// A lost acknowledgement makes the chip repeat the frame, so the peer may get it twice.
    pub fn send(
        &mut self,
        now: Instant,
        to: &Destination,
        flags: Flags,
        payload: &[u8],
    ) -> Result<(), Refused> {
        let length = checked_length(payload)?;
        self.claim_transmitter()?;
        self.chip.loaded = Loaded::Other;
        self.chip.write_page(self.chip.tx_page(), 0, payload);
        self.start_for_caller(now, to, flags, length);
        Ok(())
    }

    /// Loads the next payload while a frame is still on the air, for [`Self::send_preloaded`].
    ///
    /// It goes into the receive buffer, so the receiver must be [off](Self::set_receiver).
    pub fn preload(&mut self, payload: &[u8]) -> Result<(), Refused> {
        let length = checked_length(payload)?;
        if self.upkeep.receiver_wanted {
            return Err(Refused::Unsupported);
        }
        if !self.is_running() || self.chip.listening || self.frame_waiting || self.restart_due {
            return Err(Refused::Busy);
        }
        self.chip.write_page(self.chip.rx_page(), 0, payload);
        self.tx.preloaded = length;
        Ok(())
    }

    /// Whether a payload waits for [`Self::send_preloaded`]. A restart of the chip or of the receiver loses it.
    pub fn is_preloaded(&self) -> bool {
        self.tx.preloaded != 0
    }

    /// Starts sending the payload given to [`Self::preload`].
    pub fn send_preloaded(&mut self, now: Instant, to: &Destination, flags: Flags) -> Result<(), Refused> {
        if !self.is_preloaded() {
            return Err(Refused::Length);
        }
        self.claim_transmitter()?;
        self.chip.swap_buffers();
        let length = core::mem::take(&mut self.tx.preloaded);
        self.start_for_caller(now, to, flags, length);
        Ok(())
    }

    /// How the last send ended.
    pub fn confirm(&self) -> Confirm {
        self.tx.confirm
    }

    /// The last frame received, and its payload or, of a ranging frame, its user data.
    pub fn received(&self) -> (&Header, &[u8]) {
        (&self.inbox.header, self.inbox.payload())
    }

    /// The caller's turn comes after exchanges, events and upkeep.
    #[inline(always)]
    pub(super) fn claim_transmitter(&self) -> Result<(), Refused> {
        if self.is_idle() && self.events == 0 { Ok(()) } else { Err(Refused::Busy) }
    }

    #[inline(never)]
    fn start_for_caller(&mut self, now: Instant, to: &Destination, flags: Flags, length: u8) {
        let (kind, address) = match to {
            Destination::Station(address) => (FrameKind::Data, Some(address)),
            Destination::Broadcast(group) => (FrameKind::Broadcast, Some(group)),
            Destination::Beacon(time) => {
                self.chip.select(Page::HEADER);
                self.chip.write_block(header::TX_BEACON_TIME, &time.0);
                (FrameKind::Beacon, None)
            }
        };
        if let Some(address) = address {
            self.chip.set_destination(address);
        }
        self.chip.set_length(length, flags);
        let unwanted = if kind == FrameKind::Data { 0 } else { TxMac::WAIT_FOR_ACK.0 };
        self.chip.set_mac(self.derived.kind | TxKind(kind as u8), TxMac(self.derived.mac.0 & !unwanted));
        self.launch(now, Sender::Caller);
        self.asker.still_aimed = false;
    }

    /// Sends the loaded ranging frame to the destination that is set.
    #[inline(always)]
    pub(super) fn start_step(&mut self, now: Instant, sender: Sender, length: u8) {
        self.chip.set_length(length, Flags::RANGING);
        self.chip.set_mac(self.derived.kind, self.derived.mac);
        self.launch(now, sender);
    }

    #[inline(always)]
    fn launch(&mut self, now: Instant, sender: Sender) {
        self.chip.write(TxCommand::START);
        self.tx.sender = sender;
        self.tx.restarted = false;
        self.tx.started = now;
        self.restart_receiver();
    }

    /// During a send the chip remembers this until it falls idle.
    #[inline(always)]
    pub(super) fn restart_receiver(&mut self) {
        if core::mem::take(&mut self.restart_due) {
            self.chip.start_receiver();
        }
    }

    /// Loads a ranging frame but for its first `skip` bytes, and gives its length.
    #[inline(always)]
    pub(super) fn load_step(
        &mut self,
        frame: &StepFrame,
        mark: Option<Mark>,
        skip: u8,
        user_data: &[u8],
    ) -> u8 {
        const MARKED: u8 = (StepFrame::LENGTH + Mark::LENGTH) as u8;
        let mut head = [0; MARKED as usize];
        frame.emit_into(&mut head);
        let mut length = StepFrame::LENGTH as u8;
        if let Some(mark) = mark {
            [head[StepFrame::LENGTH], head[StepFrame::LENGTH + 1]] = mark.emit();
            length = MARKED;
        }
        let page = self.chip.tx_page();
        self.chip.loaded = Loaded::Other;
        self.chip.write_page(page, skip, &head[skip.into()..length.into()]);
        if !user_data.is_empty() {
            let user_data = &user_data[..user_data.len().min(MAX_PAYLOAD - usize::from(length))];
            self.chip.write_page(page, length, user_data);
            length += user_data.len() as u8;
        }
        length
    }

    #[inline(always)]
    pub(super) fn ack_timing(&mut self) -> Option<AckTiming> {
        self.chip.read_block_into(ACK_TIMING, &mut self.inbox.ack_registers);
        AckTiming::from_registers(&self.inbox.ack_registers)
    }

    /// The end-of-send event comes after a failure too: only the retry count tells them apart.
    #[inline(always)]
    pub(super) fn end_send(&mut self, now: Instant) {
        let mut confirm = Confirm { delivered: true, retries: u8::from(self.tx.restarted) };
        if self.chip.mac().0 & TxMac::WAIT_FOR_ACK.0 != 0 {
            let count = self.chip.read::<RetryCount>().0 & 0x0F;
            confirm.delivered = count <= self.derived.retry_limit;
            confirm.retries += count.min(self.derived.retry_limit);
            self.upkeep.note_send(confirm.delivered);
        }
        match core::mem::replace(&mut self.tx.sender, Sender::Nobody) {
            Sender::Caller => {
                self.tx.confirm = confirm;
                self.tell(Event::Sent);
            }
            Sender::Asker => self.asker_sent(now, confirm),
            Sender::Responder => self.responder_sent(now, confirm),
            Sender::Nobody | Sender::Abandoned => {}
        }
    }

    /// The chip sets no limit on its wait for a free channel, so after ours the frame goes out regardless.
    pub(super) fn limit_send(&mut self, now: Instant) -> Result<(), Error> {
        let overdue = self.tx.sender != Sender::Nobody && now.since(self.tx.started) >= self.send_limit();
        if !overdue || self.chip.read_block(EVENTS)[0] & TxEvents::END.0 != 0 {
            return Ok(());
        }
        let mac = self.chip.mac();
        if mac.0 & TxMac::CARRIER_SENSE.0 == 0 {
            return Err(Error::SendTimeout);
        }
        self.chip.write(TxCommand::STOP);
        self.chip.write(TxEvents::ALL);
        self.chip.force_mac(self.chip.kind(), TxMac(mac.0 & !TxMac::CARRIER_SENSE.0));
        self.launch(now, self.tx.sender);
        self.tx.restarted = true;
        Ok(())
    }

    /// Takes a frame from the chip, which has stopped on it.
    #[inline(always)]
    pub(super) fn collect(&mut self, now: Instant) {
        // The timing is read before the restart, as the next frame replaces it.
        self.chip.read_block_into(FRAME_TIMING_AND_STATUS, &mut self.inbox.frame_registers);
        self.chip.select(Page::HEADER);
        let [length, high] = self.chip.read_block(header::RX_LENGTH);
        self.chip.read_block_into(header::RX_SOURCE, &mut self.inbox.header.source.0);
        (self.frame_waiting, self.restart_due, self.tx.preloaded) = (false, true, 0);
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
            && self.chip.read_block(ReadBlock(WINDOW + StepFrame::STEP_AT)) == [Step::Request as u8]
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
            (Step::Request, method) => self.take_request(method, mark),
            (Step::Values, Method::ThreeWayB) => self.take_askers_values(mark),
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
