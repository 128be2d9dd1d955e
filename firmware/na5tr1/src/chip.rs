//! Register access, and what the driver knows of the chip's state. It may use `registers` and `port`.
//!
//! It keeps copies of the registers that change from frame to frame, so that none is written twice.

use crate::address::Address;
use crate::error::Error;
use crate::frame::Flags;
use crate::port::Port;
use crate::registers::{
    Baseband, Clocks, EVENTS, Interrupts, Page, ReadBlock, Readable, RetryCount, RxCommand, RxEvents,
    TuningEventMask, TxEvents, TxKind, TxMac, Version, WINDOW, Writable, WriteBlock, header,
};

/// The version and revision of an NA5TR1.
pub const IDENTITY: [u8; 2] = [5, 1];

const WRITE: u8 = 0x80;
/// A length of 128 goes as 0.
const LENGTH: u8 = 0x7F;

/// What the chip holds. A reset leaves it unknown, so start-up writes each of these.
#[derive(Debug)]
struct Copies {
    page: u8,
    baseband: u8,
    mac: u8,
    kind: u8,
    length_and_flags: [u8; 2],
    destination: Address,
}

/// What is left in the transmit buffer, and so need not be written again.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Loaded {
    Other,
    /// Step 0 of 3W_A, in which no value counts.
    BlankRequest,
    /// Step 1 or 2 of 3W_A.
    Answer,
    /// A frame that waits for its start, with its header in place: step 0 of an exchange, or the caller's.
    PreparedRequest,
    PreparedSend,
}

/// The chip stops receiving after each frame, and a start given twice could re-arm it over an unread one.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
enum Receiver {
    Off,
    Listening,
    /// It has stopped on a frame that is not yet collected.
    HasFrame,
    /// That has been collected. The restart is a step of its own, so that a fast answer can start first.
    RestartDue,
}

/// The ends that the event registers show.
pub struct ChipEvents {
    pub sent: bool,
    pub received: bool,
    /// Every bit read as one, even those of features that are off.
    pub bus_is_dead: bool,
}

#[derive(Debug)]
pub struct Chip<P> {
    copies: Copies,
    receiver: Receiver,
    /// The receiver is restarted after each frame.
    keeps_listening: bool,
    /// The interrupt line does not follow the events, so they are read at every poll.
    polled: bool,
    loaded: Loaded,
    /// Kept until the next poll reports it, so that a sequence of transfers needs one check.
    bus_failed: bool,
    port: P,
}

/// Transfers.
impl<P: Port> Chip<P> {
    pub const fn new(port: P) -> Self {
        let copies = Copies {
            page: 0,
            baseband: 0,
            mac: 0,
            kind: 0,
            length_and_flags: [0; 2],
            destination: Address([0; 6]),
        };
        Self {
            copies,
            receiver: Receiver::Off,
            keeps_listening: true,
            polled: false,
            loaded: Loaded::Other,
            bus_failed: false,
            port,
        }
    }

    pub fn release(self) -> P {
        self.port
    }

    #[inline(always)]
    pub fn bus_failed(&self) -> bool {
        self.bus_failed
    }

    pub fn forget_bus_failure(&mut self) {
        self.bus_failed = false;
    }

    #[inline(always)]
    fn note<T: Default, E>(&mut self, outcome: Result<T, E>) -> T {
        outcome.unwrap_or_else(|_| {
            self.bus_failed = true;
            T::default()
        })
    }

    // Transfers of one and two bytes have functions of their own, so that their data stays in registers.
    #[inline(never)]
    fn write_byte(&mut self, address: u8, byte: u8) {
        let outcome = self.port.write([WRITE | 1, address], &[byte]);
        self.note(outcome);
    }

    #[inline(never)]
    fn write_pair(&mut self, address: u8, first: u8, second: u8) {
        let outcome = self.port.write([WRITE | 2, address], &[first, second]);
        self.note(outcome);
    }

    #[inline(never)]
    fn read_short<const N: usize>(&mut self, address: u8) -> [u8; N] {
        let mut bytes = [0; N];
        let outcome = self.port.read([N as u8, address], &mut bytes);
        self.note(outcome);
        bytes
    }

    #[inline(never)]
    fn write_bytes(&mut self, address: u8, bytes: &[u8]) {
        let outcome = self.port.write([WRITE | bytes.len() as u8, address], bytes);
        self.note(outcome);
    }

    #[inline(never)]
    fn read_bytes(&mut self, address: u8, bytes: &mut [u8]) {
        let outcome = self.port.read([bytes.len() as u8 & LENGTH, address], bytes);
        self.note(outcome);
    }

    #[inline(always)]
    pub fn write<R: Writable>(&mut self, value: R) {
        self.write_byte(R::ADDRESS, value.bits());
    }

    #[inline(always)]
    pub fn read<R: Readable>(&mut self) -> R {
        let [bits] = self.read_block(ReadBlock(R::ADDRESS));
        R::from_bits(bits)
    }

    #[inline(always)]
    pub fn write_block<const N: usize>(&mut self, block: WriteBlock<N>, bytes: &[u8; N]) {
        match bytes[..] {
            [first, second] => self.write_pair(block.0, first, second),
            _ => self.write_bytes(block.0, bytes),
        }
    }

    #[inline(always)]
    pub fn read_block<const N: usize>(&mut self, block: ReadBlock<N>) -> [u8; N] {
        if N <= 2 {
            return self.read_short(block.0);
        }
        let mut bytes = [0; N];
        self.read_block_into(block, &mut bytes);
        bytes
    }

    #[inline(always)]
    pub fn read_block_into<const N: usize>(&mut self, block: ReadBlock<N>, bytes: &mut [u8; N]) {
        self.read_bytes(block.0, bytes);
    }

    /// Writes 1 to 128 bytes, `offset` bytes into a page.
    #[inline(always)]
    pub fn write_page(&mut self, page: Page, offset: u8, bytes: &[u8]) {
        self.select(page);
        self.write_bytes(WINDOW + offset, bytes);
    }

    /// Reads 1 to 128 bytes from the start of a page.
    #[inline(always)]
    pub fn read_page(&mut self, page: Page, bytes: &mut [u8]) {
        self.select(page);
        self.read_bytes(WINDOW, bytes);
    }

    /// Writes `length` bytes of the chirp tables, from `start`, by way of `scratch`. The sequencer keeps its own
    /// pointer, so every piece of a long column goes to the start of the page.
    #[inline(never)]
    pub fn write_table(&mut self, page: Page, start: usize, length: usize, scratch: &mut [u8]) {
        let mut offsets = start..start + length;
        while !offsets.is_empty() {
            let piece_length = offsets.len().min(scratch.len());
            let piece = &mut scratch[..piece_length];
            piece.iter_mut().zip(&mut offsets).for_each(|(place, offset)| *place = self.port.byte(offset));
            self.write_page(page, 0, piece);
        }
    }

    #[inline(always)]
    pub fn select(&mut self, page: Page) {
        if self.copies.page != page.0 {
            self.copies.page = page.0;
            self.write(page);
        }
    }

    pub fn set_reset(&mut self, held: bool) {
        let outcome = self.port.set_reset(held);
        self.note(outcome);
        self.copies.page = Page::HEADER.0;
        self.loaded = Loaded::Other;
    }

    /// A chip that has lost power no longer shows its clocks as running, and a dead bus shows no version.
    pub fn check_health(&mut self) -> Result<(), Error> {
        let running = self.read::<Clocks>().0 & Clocks::RUNNING.0 == Clocks::RUNNING.0;
        if running && self.read::<Version>().0 == IDENTITY[0] { Ok(()) } else { Err(Error::Unresponsive) }
    }
}

/// Events, and the interrupt line.
impl<P: Port> Chip<P> {
    #[inline(always)]
    fn line_is_asserted(&mut self) -> bool {
        let outcome = self.port.interrupt();
        self.note(outcome)
    }

    #[inline(always)]
    pub fn is_polled(&self) -> bool {
        self.polled
    }

    /// Whether the events are worth reading.
    #[inline(always)]
    pub fn may_have_event(&mut self) -> bool {
        self.line_is_asserted() || self.polled
    }

    /// Whether there surely is one.
    #[inline(always)]
    pub fn signals_event(&mut self) -> bool {
        self.line_is_asserted() && !self.polled
    }

    /// Reads the events without clearing them, and notes a frame.
    #[inline(always)]
    pub fn read_events(&mut self) -> ChipEvents {
        let [tx, rx] = self.read_block(EVENTS);
        if rx & RxEvents::END.0 != 0 && self.is_listening() {
            self.receiver = Receiver::HasFrame;
        }
        ChipEvents {
            sent: tx & TxEvents::END.0 != 0,
            received: self.has_frame(),
            bus_is_dead: tx & rx == 0xFF,
        }
    }

    /// Has the event of the last tuning, which is still set, drive the line. One that does not follow is not
    /// used until the next start-up.
    pub fn test_interrupt_line(&mut self) {
        let stuck = self.line_is_asserted();
        self.write(TuningEventMask::TUNED);
        self.write(Interrupts::TX | Interrupts::RX | Interrupts::TUNING);
        // This gives the line time to fall.
        self.read::<Version>();
        self.polled = stuck || !self.line_is_asserted();
        self.write(Interrupts::TX | Interrupts::RX);
        self.write(TuningEventMask(0));
    }

    /// Reads the events, and gives up on the line if it hides one.
    #[inline(never)]
    pub fn check_interrupt_line(&mut self) -> ChipEvents {
        let events = self.read_events();
        self.polled |= (events.sent || events.received) && !self.line_is_asserted();
        events
    }
}

/// The receiver.
impl<P: Port> Chip<P> {
    #[inline(always)]
    pub fn is_listening(&self) -> bool {
        self.receiver == Receiver::Listening
    }

    #[inline(always)]
    pub fn has_frame(&self) -> bool {
        self.receiver == Receiver::HasFrame
    }

    /// The same, after a fresh look.
    #[inline(always)]
    pub fn look_for_frame(&mut self) -> bool {
        if self.is_listening() && self.may_have_event() {
            self.read_events();
        }
        self.has_frame()
    }

    #[inline(always)]
    pub fn receiver_needs_service(&self) -> bool {
        matches!(self.receiver, Receiver::HasFrame | Receiver::RestartDue)
    }

    #[inline(always)]
    pub fn keeps_listening(&self) -> bool {
        self.keeps_listening
    }

    pub fn set_keep_listening(&mut self, keep: bool) {
        self.keeps_listening = keep;
    }

    #[inline(always)]
    pub fn frame_collected(&mut self) {
        self.receiver = Receiver::RestartDue;
        if !self.keeps_listening {
            self.receiver = Receiver::Off;
            self.write(RxEvents::ALL);
        }
    }

    /// Only while it is not listening. This also clears the last frame's events.
    #[inline(never)]
    pub fn start_receiver(&mut self) {
        self.receiver = Receiver::Listening;
        self.write(RxEvents::ALL);
        self.write(RxCommand::START);
    }

    /// Starts it if that is due.
    #[inline(always)]
    pub fn restart_receiver(&mut self) {
        if self.receiver == Receiver::RestartDue {
            self.start_receiver();
        }
    }

    /// Says whether a frame had begun to arrive. If it had ended too, the chip now [has it](Self::has_frame).
    #[inline(never)]
    pub fn stop_receiver(&mut self) -> bool {
        self.write(RxCommand::STOP);
        let events = self.read::<RxEvents>().0 & RxEvents::ALL.0;
        self.receiver = if events & RxEvents::END.0 != 0 { Receiver::HasFrame } else { Receiver::Off };
        if events != 0 {
            self.write(RxEvents::ALL);
        }
        events != 0
    }

    /// The chip has failed, or is about to be reset.
    pub fn forget_receiver(&mut self) {
        self.receiver = Receiver::Off;
    }
}

/// The next frame.
impl<P: Port> Chip<P> {
    #[inline(always)]
    pub fn loaded(&self) -> Loaded {
        self.loaded
    }

    #[inline(always)]
    pub fn set_loaded(&mut self, loaded: Loaded) {
        self.loaded = loaded;
    }

    #[inline(always)]
    pub fn has_prepared_frame(&self) -> bool {
        matches!(self.loaded, Loaded::PreparedRequest | Loaded::PreparedSend)
    }

    /// Brings the chip into step with the copies, after a reset.
    pub fn write_frame_defaults(&mut self, baseband: Baseband) {
        self.set_baseband(baseband);
        self.select(Page::HEADER);
        let Copies { destination, length_and_flags, .. } = self.copies;
        self.write_block(header::TX_DESTINATION, &destination.0);
        self.write_block(header::TX_LENGTH, &length_and_flags);
    }

    pub fn set_baseband(&mut self, baseband: Baseband) {
        self.copies.baseband = baseband.0;
        self.write(baseband);
    }

    /// Never during a send.
    #[inline(always)]
    pub fn swap_buffers(&mut self) {
        self.loaded = Loaded::Other;
        self.set_baseband(Baseband(self.copies.baseband ^ Baseband::SWAP_BUFFERS.0));
    }

    #[inline(always)]
    pub fn rx_page(&self) -> Page {
        Page(Page::BUFFER_A.0 ^ self.copies.baseband & Baseband::SWAP_BUFFERS.0)
    }

    #[inline(always)]
    pub fn tx_page(&self) -> Page {
        Page(Page::BUFFER_B.0 ^ self.copies.baseband & Baseband::SWAP_BUFFERS.0)
    }

    #[inline(always)]
    pub fn awaits_acks(&self) -> bool {
        self.copies.mac & TxMac::WAIT_FOR_ACK.0 != 0
    }

    /// Of the last send. Above the limit it means that no acknowledgement came.
    #[inline(always)]
    pub fn retry_count(&mut self) -> u8 {
        self.read::<RetryCount>().0 & 0x0F
    }

    /// Until the next [`Self::set_mac`].
    pub fn stop_sensing_carrier(&mut self) {
        self.force_mac(TxKind(self.copies.kind), TxMac(self.copies.mac & !TxMac::CARRIER_SENSE.0));
    }

    pub fn force_mac(&mut self, kind: TxKind, mac: TxMac) {
        (self.copies.kind, self.copies.mac) = (kind.0, mac.0);
        self.write(kind);
        self.write(mac);
    }

    #[inline(always)]
    pub fn set_mac(&mut self, kind: TxKind, mac: TxMac) {
        if self.copies.kind != kind.0 || self.copies.mac != mac.0 {
            self.force_mac(kind, mac);
        }
    }

    #[inline(always)]
    pub fn destination(&self) -> &Address {
        &self.copies.destination
    }

    #[inline(always)]
    pub fn set_destination(&mut self, destination: &Address) {
        if !self.copies.destination.is(destination) {
            self.write_destination(destination);
        }
    }

    #[inline(never)]
    fn write_destination(&mut self, destination: &Address) {
        self.select(Page::HEADER);
        self.write_block(header::TX_DESTINATION, &destination.0);
        self.copies.destination = *destination;
    }

    #[inline(always)]
    pub fn set_length(&mut self, length: u8, flags: Flags) {
        let bytes = [length, flags.bits() << 5];
        if self.copies.length_and_flags[0] != bytes[0] || self.copies.length_and_flags[1] != bytes[1] {
            self.copies.length_and_flags = bytes;
            self.select(Page::HEADER);
            self.write_block(header::TX_LENGTH, &bytes);
        }
    }
}
