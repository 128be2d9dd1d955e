//! Sending frames, for the caller and for both ends of an exchange. It may use `parameters`.
//!
//! This is where the two timings differ most. `fast` starts a frame as soon as it is loaded, and the receiver
//! after it. `safe` loads it just as soon, but defers the start until the receiver is on and the *hold* is over:
//! the time that our own acknowledgement needs, and that a slow peer needs to read its timing values.

use super::parameters::Parameters;
use crate::chip::{Chip, Loaded};
use crate::error::{Error, Refused};
use crate::frame::{Confirm, Destination, Flags, FrameKind, MAX_PAYLOAD};
use crate::port::Port;
use crate::ranging::{AckTiming, Mark, StepFrame};
use crate::registers::{
    ACK_FINE_TIME, ACK_ROUND_TRIP, ACK_ROUND_TRIP_AND_PHASES, PHASES, Page, TxCommand, TxEvents, TxKind,
    TxMac, header,
};
use crate::time::{Instant, Micros};

/// Whose frame the transmitter has.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Sender {
    Nobody,
    Caller,
    Initiator,
    Responder,
    /// An exchange that does not care how the frame fares, or has ended since.
    Detached,
}

#[repr(C)]
pub struct Transmitter {
    sender: Sender,
    /// The frame is loaded, and not yet started.
    deferred: bool,
    held: bool,
    /// It was given up and started again, so copies may have gone out uncounted.
    restarted: bool,
    /// The length of the payload waiting in the other buffer, or 0.
    preloaded: u8,
    started: Instant,
    hold_end: Instant,
    /// Registers 0x2C to 0x2E. In memory they are quicker to take apart than in an AVR's registers.
    ack_registers: [u8; 3],
    parameters: Parameters,
}

pub fn checked_length(payload: &[u8]) -> Result<u8, Refused> {
    if (1..=MAX_PAYLOAD).contains(&payload.len()) { Ok(payload.len() as u8) } else { Err(Refused::Length) }
}

impl Transmitter {
    pub const fn new(parameters: Parameters) -> Self {
        Self {
            sender: Sender::Nobody,
            deferred: false,
            held: false,
            restarted: false,
            preloaded: 0,
            started: Instant(0),
            hold_end: Instant(0),
            ack_registers: [0; 3],
            parameters,
        }
    }

    /// Those of the settings that the chip holds.
    #[inline(always)]
    pub fn parameters(&self) -> &Parameters {
        &self.parameters
    }

    pub fn set_parameters(&mut self, parameters: Parameters) {
        self.parameters = parameters;
    }

    pub fn reset(&mut self) {
        (self.sender, self.deferred, self.held, self.preloaded) = (Sender::Nobody, false, false, 0);
    }

    #[inline(always)]
    pub fn is_free(&self) -> bool {
        self.sender == Sender::Nobody
    }

    /// `sender`'s exchange is over. Its frame is dropped if it has not started, and left to run out if it has.
    #[inline(always)]
    pub fn abandon(&mut self, sender: Sender) {
        if self.sender == sender {
            self.sender = if core::mem::take(&mut self.deferred) { Sender::Nobody } else { Sender::Detached };
        }
    }

    /// In the safe timing, starts no frame for this long.
    #[inline(always)]
    pub fn hold(&mut self, now: Instant, time: impl FnOnce(&Parameters) -> Micros) {
        if self.parameters.safe {
            (self.held, self.hold_end) = (true, now + time(&self.parameters));
        }
    }

    /// Whether there is a hold, as of the last [`Self::expire_hold`].
    #[inline(always)]
    pub fn is_held(&self) -> bool {
        self.held
    }

    #[inline(always)]
    pub fn expire_hold(&mut self, now: Instant) {
        if self.held && now.has_reached(self.hold_end) {
            self.held = false;
        }
    }

    #[inline(always)]
    pub fn hold_end(&self) -> Instant {
        self.hold_end
    }

    #[inline(always)]
    pub fn is_deferred(&self) -> bool {
        self.deferred
    }

    #[inline(always)]
    pub fn is_preloaded(&self) -> bool {
        self.preloaded != 0
    }

    /// Says whether there was a preloaded payload.
    #[inline(always)]
    pub fn drop_preloaded(&mut self) -> bool {
        core::mem::take(&mut self.preloaded) != 0
    }

    /// Writes a payload of `length` bytes to the receive buffer.
    pub fn preload(&mut self, chip: &mut Chip<impl Port>, payload: &[u8], length: u8) {
        chip.write_page(chip.rx_page(), 0, payload);
        self.preloaded = length;
    }

    #[inline(always)]
    pub fn send_preloaded(
        &mut self,
        chip: &mut Chip<impl Port>,
        now: Instant,
        to: &Destination,
        flags: Flags,
    ) {
        chip.swap_buffers();
        let length = core::mem::take(&mut self.preloaded);
        self.send_loaded(chip, now, to, flags, length);
    }

    /// Sends the caller's payload, which is in the transmit buffer.
    #[inline(never)]
    pub fn send_loaded(
        &mut self,
        chip: &mut Chip<impl Port>,
        now: Instant,
        to: &Destination,
        flags: Flags,
        length: u8,
    ) {
        self.set_header(chip, to, flags, length);
        self.launch(chip, now, Sender::Caller);
    }

    #[inline(always)]
    pub fn set_header(&self, chip: &mut Chip<impl Port>, to: &Destination, flags: Flags, length: u8) {
        let (kind, address) = match to {
            Destination::Station(address) => (FrameKind::Data, Some(address)),
            Destination::Broadcast(group) => (FrameKind::Broadcast, Some(group)),
            Destination::Beacon(time) => {
                chip.select(Page::HEADER);
                chip.write_block(header::TX_BEACON_TIME, &time.0);
                (FrameKind::Beacon, None)
            }
        };
        if let Some(address) = address {
            chip.set_destination(address);
        }
        chip.set_length(length, flags);
        let unwanted = if kind == FrameKind::Data { 0 } else { TxMac::WAIT_FOR_ACK.0 };
        chip.set_mac(self.parameters.kind | TxKind(kind as u8), TxMac(self.parameters.mac.0 & !unwanted));
    }

    /// Sends the loaded ranging frame to the destination that is set.
    #[inline(always)]
    pub fn send_step(&mut self, chip: &mut Chip<impl Port>, now: Instant, sender: Sender, length: u8) {
        self.set_step_header(chip, length);
        self.launch(chip, now, sender);
    }

    #[inline(always)]
    pub fn set_step_header(&self, chip: &mut Chip<impl Port>, length: u8) {
        chip.set_length(length, Flags::RANGING);
        chip.set_mac(self.parameters.kind, self.parameters.mac);
    }

    /// Sends the frame that is loaded, with the header that is set.
    #[inline(always)]
    pub fn launch(&mut self, chip: &mut Chip<impl Port>, now: Instant, sender: Sender) {
        if self.parameters.safe {
            self.start_safely(chip, now);
        } else {
            chip.write(TxCommand::START);
            self.started = now;
            // The chip remembers this until the send is over.
            chip.restart_receiver();
        }
        (self.sender, self.restarted) = (sender, false);
    }

    /// Starts the loaded frame as the vendor's driver does, with the receiver on and no acknowledgement of ours
    /// under way, or defers it.
    #[inline(never)]
    pub fn start_safely(&mut self, chip: &mut Chip<impl Port>, now: Instant) {
        chip.restart_receiver();
        self.expire_hold(now);
        // A frame that has arrived since the last look is being acknowledged now.
        self.deferred = self.held || chip.look_for_frame();
        if !self.deferred {
            if !chip.is_listening() && chip.awaits_acks() {
                chip.start_receiver();
            }
            chip.write(TxCommand::START);
            self.started = now;
        }
    }

    /// The end-of-send event comes after a failure too: only the retry count tells them apart.
    #[inline(always)]
    pub fn end_send(&mut self, chip: &mut Chip<impl Port>) -> (Sender, Confirm) {
        let mut confirm = Confirm { delivered: true, retries: u8::from(self.restarted) };
        if chip.awaits_acks() {
            let count = chip.retry_count();
            confirm.delivered = count <= self.parameters.retry_limit;
            confirm.retries += count.min(self.parameters.retry_limit);
        }
        self.deferred = false;
        (core::mem::replace(&mut self.sender, Sender::Nobody), confirm)
    }

    /// Stops a receiver that was on only for an acknowledgement. Any frame that it began to take went into the
    /// buffer with the preloaded payload.
    #[inline(always)]
    pub fn stop_ack_receiver(&mut self, chip: &mut Chip<impl Port>) {
        if !chip.keeps_listening() && chip.is_listening() && chip.stop_receiver() && !chip.has_frame() {
            self.preloaded = 0;
        }
    }

    /// The timing of the last acknowledgement, if it is valid.
    ///
    /// The next frame's sync word may clear these registers, even in the middle of a read. So the one with the
    /// valid bit is read last. The safe timing also reads no more at once than the vendor's driver does.
    #[inline(always)]
    pub fn ack_timing(&mut self, chip: &mut Chip<impl Port>) -> Option<AckTiming> {
        if self.parameters.safe {
            [self.ack_registers[0], self.ack_registers[1]] = chip.read_block(ACK_ROUND_TRIP);
            [self.ack_registers[2]] = chip.read_block(PHASES);
        } else {
            chip.read_block_into(ACK_ROUND_TRIP_AND_PHASES, &mut self.ack_registers);
        }
        let [fine_low, fine_high] = chip.read_block(ACK_FINE_TIME);
        let [trip_low, trip_high, phases] = self.ack_registers;
        AckTiming::from_registers(&[fine_low, fine_high, trip_low, trip_high, phases])
    }

    /// Gives an overdue send one more start, with no carrier sense: the chip sets no limit on its wait for a
    /// free channel, and may have ignored a start that came just as it began an acknowledgement.
    pub fn enforce_limit(&mut self, chip: &mut Chip<impl Port>, now: Instant) -> Result<(), Error> {
        let overdue =
            !self.is_free() && !self.deferred && now.since(self.started) >= self.parameters.send_limit();
        if !overdue || chip.check_interrupt_line().sent {
            return Ok(());
        }
        if self.restarted {
            return Err(Error::SendTimeout);
        }
        chip.write(TxCommand::STOP);
        chip.write(TxEvents::ALL);
        chip.stop_sensing_carrier();
        self.launch(chip, now, self.sender);
        self.restarted = true;
        Ok(())
    }
}

/// Loads a ranging frame but for its first `skip` bytes, and gives its length.
#[inline(always)]
pub fn load_step(
    chip: &mut Chip<impl Port>,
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
    let page = chip.tx_page();
    chip.set_loaded(Loaded::Other);
    chip.write_page(page, skip, &head[skip.into()..length.into()]);
    if !user_data.is_empty() {
        let user_data = &user_data[..user_data.len().min(MAX_PAYLOAD - usize::from(length))];
        chip.write_page(page, length, user_data);
        length += user_data.len() as u8;
    }
    length
}
