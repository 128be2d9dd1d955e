//! Register access, with copies of the registers that change from frame to frame, so that none is written twice.

use crate::registers::{
    Baseband, Page, ReadBlock, Readable, RxCommand, RxEvents, TxKind, TxMac, WINDOW, Writable, WriteBlock,
    header,
};
use crate::{Address, Flags, Port};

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
}

#[derive(Debug)]
pub struct Chip<P> {
    copies: Copies,
    /// The receiver has been started and has not delivered a frame since.
    pub listening: bool,
    pub loaded: Loaded,
    /// Kept until the next poll reports it, so that a sequence of transfers needs one check.
    pub bus_failed: bool,
    pub port: P,
}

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
        Self { copies, listening: false, loaded: Loaded::Other, bus_failed: false, port }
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
        self.listening = false;
        self.loaded = Loaded::Other;
    }

    #[inline(always)]
    pub fn interrupt(&mut self) -> bool {
        let outcome = self.port.interrupt();
        self.note(outcome)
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

    /// Only when it is off: a start given twice could re-arm it over an unread frame.
    #[inline(never)]
    pub fn start_receiver(&mut self) {
        self.listening = true;
        self.write(RxEvents::ALL);
        self.write(RxCommand::START);
    }

    pub fn kind(&self) -> TxKind {
        TxKind(self.copies.kind)
    }

    pub fn mac(&self) -> TxMac {
        TxMac(self.copies.mac)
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
