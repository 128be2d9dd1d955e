//! Sending frames, for the caller and for both ends of an exchange.

use super::{Event, Radio};
use crate::chip::Loaded;
use crate::ranging::{AckTiming, Mark, StepFrame};
use crate::registers::{ACK_TIMING, EVENTS, Page, RetryCount, TxCommand, TxEvents, TxKind, TxMac, header};
use crate::{Confirm, Destination, Error, Flags, FrameKind, Instant, MAX_PAYLOAD, Port, Refused};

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
    /// The last acknowledgement's timing, read into memory for the same reason as a frame's.
    ack_registers: [u8; 5],
}

impl Transmitter {
    pub const IDLE: Self = Self {
        sender: Sender::Nobody,
        restarted: false,
        started: Instant(0),
        confirm: Confirm { delivered: false, retries: 0 },
        preloaded: 0,
        ack_registers: [0; 5],
    };

    #[inline(always)]
    pub fn abandon(&mut self, sender: Sender) {
        if self.sender == sender {
            self.sender = Sender::Abandoned;
        }
    }

    #[inline(always)]
    pub fn drop_preloaded(&mut self) {
        self.preloaded = 0;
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
        self.chip.read_block_into(ACK_TIMING, &mut self.tx.ack_registers);
        AckTiming::from_registers(&self.tx.ack_registers)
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
}
