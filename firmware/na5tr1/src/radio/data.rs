//! Sending and receiving frames.

use super::procedure::Phase;
use super::{Event, Radio};
use crate::ranging::{AckTiming, FrameTiming, Mark, Method, Step, StepFrame};
use crate::registers::{
    ACK_TIMING, FRAME_TIMING_AND_STATUS, Page, RetryCount, STATUS_PAYLOAD_OK, STATUS_SECOND_ADDRESS,
    STATUS_TYPE, TxCommand, TxEvents, TxKind, TxMac, header,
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
        bytes: [0; MAX_PAYLOAD],
    };

    pub fn scratch(&mut self, length: usize) -> &mut [u8] {
        &mut self.bytes[..length.min(MAX_PAYLOAD)]
    }

    #[inline(always)]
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
        self.chip.holds_blank_request = false;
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
        if self.phase != Phase::Running || self.chip.listening || self.frame_waiting {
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

    fn start_for_caller(&mut self, now: Instant, to: &Destination, flags: Flags, length: u8) {
        let kind = match to {
            Destination::Station(address) => return self.start(now, Sender::Caller, address, flags, length),
            Destination::Broadcast(group) => {
                self.chip.set_destination(group);
                FrameKind::Broadcast
            }
            Destination::Beacon(time) => {
                self.chip.select(Page::HEADER);
                self.chip.write_block(header::TX_BEACON_TIME, &time.0);
                FrameKind::Beacon
            }
        };
        self.chip.set_length(length, flags);
        let mac = TxMac(self.derived.mac.0 & !TxMac::WAIT_FOR_ACK.0);
        self.chip.set_mac(self.derived.kind | TxKind(kind as u8), mac);
        self.launch(now, Sender::Caller);
    }

    /// Sends the loaded payload to one station.
    pub(super) fn start(&mut self, now: Instant, sender: Sender, to: &Address, flags: Flags, length: u8) {
        self.chip.set_destination(to);
        self.chip.set_length(length, flags);
        self.chip.set_mac(self.derived.kind, self.derived.mac);
        self.launch(now, sender);
    }

    #[inline(always)]
    fn launch(&mut self, now: Instant, sender: Sender) {
        self.chip.write(TxCommand::START);
        self.tx.sender = sender;
        self.tx.restarted = false;
        self.tx.started = now;
    }

    /// Loads a ranging frame, and gives its length.
    #[inline(always)]
    pub(super) fn load_step(&mut self, frame: &StepFrame, mark: Option<Mark>, user_data: &[u8]) -> u8 {
        let mut head = [0; StepFrame::LENGTH + Mark::LENGTH];
        head[..StepFrame::LENGTH].copy_from_slice(&frame.emit());
        let mut length = StepFrame::LENGTH;
        if let Some(mark) = mark {
            head[StepFrame::LENGTH..].copy_from_slice(&mark.emit());
            length = head.len();
        }
        let page = self.chip.tx_page();
        self.chip.holds_blank_request = false;
        self.chip.write_page(page, 0, &head[..length]);
        if !user_data.is_empty() {
            let user_data = &user_data[..user_data.len().min(MAX_PAYLOAD - length)];
            self.chip.write_page(page, length as u8, user_data);
            length += user_data.len();
        }
        length as u8
    }

    #[inline(always)]
    pub(super) fn ack_timing(&mut self) -> Option<AckTiming> {
        AckTiming::from_registers(&self.chip.read_block(ACK_TIMING))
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
        if !overdue || self.chip.interrupt() {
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

    /// Takes a frame from the chip, which has stopped on it, and starts the receiver again.
    #[inline(always)]
    pub(super) fn collect(&mut self, now: Instant) {
        self.frame_waiting = false;
        self.tx.preloaded = 0;
        self.upkeep.last_frame = now;
        // The timing is read before the restart, as the next frame replaces it.
        let [timing @ .., status] = self.chip.read_block(FRAME_TIMING_AND_STATUS);
        if !self.read_header(status) {
            return self.chip.start_receiver();
        }
        let (page, length) = (self.chip.rx_page(), self.inbox.header.length);
        let swap = (length > READ_IN_PLACE || !self.derived.matching) && self.tx.sender == Sender::Nobody;
        if swap {
            self.chip.swap_buffers();
            self.chip.start_receiver();
        }
        self.chip.read_page(page, &mut self.inbox.bytes[..length.into()]);
        if !swap {
            self.chip.start_receiver();
        }

        self.inbox.start = 0;
        let header = &self.inbox.header;
        if header.flags == Flags::RANGING && header.kind == FrameKind::Data && self.derived.matching {
            self.take_step(now, FrameTiming::from_registers(&timing));
        } else {
            self.tell(Event::Received);
        }
    }

    /// Fills in the inbox's header, unless the frame is damaged or does not fit.
    #[inline(always)]
    fn read_header(&mut self, status: u8) -> bool {
        let Some(kind) = FrameKind::from_code(status & STATUS_TYPE) else { return false };
        self.chip.select(Page::HEADER);
        let [length, high] = self.chip.read_block(header::RX_LENGTH);
        if status & STATUS_PAYLOAD_OK == 0
            || high & 0x1F != 0
            || length == 0
            || usize::from(length) > MAX_PAYLOAD
        {
            return false;
        }
        let header = &mut self.inbox.header;
        (header.kind, header.length, header.flags) = (kind, length, Flags::new(high >> 5));
        self.chip.read_block_into(header::RX_SOURCE, &mut header.source.0);
        if kind == FrameKind::Data && self.derived.matching {
            header.destination = self.config.addresses[usize::from(status & STATUS_SECOND_ADDRESS != 0)];
        } else {
            let block =
                if kind == FrameKind::Beacon { header::RX_BEACON_TIME } else { header::RX_DESTINATION };
            self.chip.read_block_into(block, &mut header.destination.0);
        }
        true
    }

    #[inline(always)]
    fn take_step(&mut self, now: Instant, timing: Option<FrameTiming>) {
        let Some((frame, user_data)) = StepFrame::parse(self.inbox.payload()) else { return };
        let mark = if frame.method == Method::ThreeWayA { None } else { Mark::parse(user_data) };
        self.inbox.start = (StepFrame::LENGTH + if mark.is_some() { Mark::LENGTH } else { 0 }) as u8;
        if self.inbox.start < self.inbox.header.length {
            self.tell(Event::Received);
        }
        match (frame.step, frame.method) {
            (Step::Request, _) => self.take_request(&frame, mark, timing),
            (Step::Values, Method::ThreeWayB) => self.take_askers_values(&frame, mark),
            _ => self.take_answer(now, &frame, mark, timing),
        }
    }
}
