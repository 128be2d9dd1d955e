//! Collecting a frame from the chip, and telling what kind it is. It may use `parameters`.

use super::parameters::Parameters;
use crate::address::Address;
use crate::chip::Chip;
use crate::frame::{Flags, FrameKind, Header, MAX_PAYLOAD};
use crate::port::Port;
use crate::ranging::{ExchangeStep, FrameTiming, Mark, Method, StepFrame};
use crate::registers::{
    FRAME_FINE_TIME, FRAME_STATUS, FRAME_TIMING_AND_STATUS, PHASES, Page, ReadBlock, STATUS_PAYLOAD_OK,
    STATUS_SECOND_ADDRESS, STATUS_TYPE, WINDOW, header,
};

/// A payload up to this long is read before the receiver is restarted, within the acknowledgement's air time.
/// For a longer one the buffers are swapped first.
const READ_IN_PLACE: u8 = 16;
/// The same while a swap would cost a prepared frame, whose start the payload may well call for.
const READ_IN_PLACE_IF_PREPARED: u8 = 64;

/// What a collected frame has turned out to be.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Arrival {
    Malformed,
    /// For the caller.
    Data,
    /// Step 0 of 3W_A with no user data, in the fast timing. Its payload has not been read.
    PlainRequest,
    /// Any other ranging frame.
    Step,
}

#[repr(C)]
pub struct Inbox {
    header: Header,
    /// Where the part for the caller starts.
    start: u8,
    /// Registers 0x2E to 0x31. In memory they are quicker to take apart than in an AVR's registers.
    registers: [u8; 4],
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
        registers: [0; 4],
        bytes: [0; MAX_PAYLOAD],
    };

    /// The buffer is idle during start-up, and lending it saves as much stack.
    pub fn scratch(&mut self) -> &mut [u8] {
        &mut self.bytes
    }

    #[inline(always)]
    pub fn header(&self) -> &Header {
        &self.header
    }

    pub fn payload(&self) -> &[u8] {
        self.bytes.get(self.start.into()..self.header.length.into()).unwrap_or_default()
    }

    /// Whether the chip may have acknowledged the last frame.
    #[inline(always)]
    pub fn is_acknowledged(&self) -> bool {
        self.registers[3] & STATUS_TYPE == FrameKind::Data as u8
    }

    /// The timing of the last frame.
    #[inline(always)]
    pub fn timing(&self) -> Option<FrameTiming> {
        let [timing @ .., _] = &self.registers;
        FrameTiming::from_registers(timing)
    }

    /// The last frame as a step of an exchange.
    #[inline(always)]
    pub fn step(&self) -> Option<StepFrame> {
        StepFrame::parse(&self.bytes).map(|(frame, _)| frame)
    }

    /// The mark of that step, if it has one.
    #[inline(always)]
    pub fn mark(&self, method: Method) -> Option<Mark> {
        let has_room = self.header.length >= (StepFrame::LENGTH + Mark::LENGTH) as u8;
        if has_room && method != Method::ThreeWayA {
            Mark::parse(&self.bytes[StepFrame::LENGTH..])
        } else {
            None
        }
    }

    /// Makes that step's user data the payload, and says whether it has any.
    #[inline(always)]
    pub fn offer_user_data(&mut self, marked: bool, own: &[Address; 2]) -> bool {
        let start = (StepFrame::LENGTH + if marked { Mark::LENGTH } else { 0 }) as u8;
        let any = self.header.length > start;
        if any {
            self.offer(FrameKind::Data, Flags::RANGING, start, Some(own));
        }
        any
    }

    /// Takes a frame from the chip, which has stopped on it. The buffers are swapped only if `may_swap`.
    #[inline(always)]
    pub fn collect(
        &mut self,
        chip: &mut Chip<impl Port>,
        parameters: &Parameters,
        own: &[Address; 2],
        expects_answer: bool,
        may_swap: bool,
    ) -> Arrival {
        // The timing is read before the restart, as the next frame replaces it, and its valid bit last.
        if parameters.safe {
            self.read_registers_singly(chip);
        } else {
            chip.read_block_into(FRAME_TIMING_AND_STATUS, &mut self.registers);
        }
        chip.select(Page::HEADER);
        let [length, high] = chip.read_block(header::RX_LENGTH);
        chip.read_block_into(header::RX_SOURCE, &mut self.header.source.0);
        chip.frame_collected();
        self.header.length = length;

        let bare_step = self.registers[3] & (STATUS_PAYLOAD_OK | STATUS_TYPE) == STATUS_PAYLOAD_OK
            && high == Flags::RANGING.bits() << 5
            && (length == StepFrame::LENGTH as u8 || length == (StepFrame::LENGTH + Mark::LENGTH) as u8)
            && parameters.address_matching;
        if !bare_step {
            return self.collect_other(chip, high, parameters.address_matching.then_some(own), may_swap);
        }
        if !parameters.safe && length == StepFrame::LENGTH as u8 && !expects_answer && is_plain_request(chip)
        {
            return Arrival::PlainRequest;
        }
        chip.read_page(chip.rx_page(), &mut self.bytes[..length.into()]);
        Arrival::Step
    }

    /// The user guide does not allow bursts over these registers, so this reads them as the vendor's driver does.
    #[inline(never)]
    fn read_registers_singly(&mut self, chip: &mut Chip<impl Port>) {
        [self.registers[0]] = chip.read_block(PHASES);
        [self.registers[1], self.registers[2]] = chip.read_block(FRAME_FINE_TIME);
        [self.registers[3]] = chip.read_block(FRAME_STATUS);
    }

    /// `own` is this station's addresses, if the chip takes data frames for them only.
    #[inline(never)]
    fn collect_other(
        &mut self,
        chip: &mut Chip<impl Port>,
        high: u8,
        own: Option<&[Address; 2]>,
        may_swap: bool,
    ) -> Arrival {
        let (status, length) = (self.registers[3], self.header.length);
        let whole =
            high & 0x1F == 0 && (1..=MAX_PAYLOAD).contains(&length.into()) && status & STATUS_PAYLOAD_OK != 0;
        let Some(kind) = FrameKind::from_code(status & STATUS_TYPE).filter(|_| whole) else {
            return Arrival::Malformed;
        };
        let own = own.filter(|_| kind == FrameKind::Data);
        if own.is_none() {
            let block =
                if kind == FrameKind::Beacon { header::RX_BEACON_TIME } else { header::RX_DESTINATION };
            chip.read_block_into(block, &mut self.header.destination.0);
        }
        let page = chip.rx_page();
        // With no acknowledgement to fill the time, even a short payload keeps the receiver deaf for too long.
        let in_place = if chip.has_prepared_frame() { READ_IN_PLACE_IF_PREPARED } else { READ_IN_PLACE };
        if (length > in_place || own.is_none()) && may_swap {
            chip.swap_buffers();
            chip.restart_receiver();
        }
        chip.read_page(page, &mut self.bytes[..length.into()]);
        chip.restart_receiver();

        let flags = Flags::new(high >> 5);
        if own.is_some() && flags == Flags::RANGING {
            return if usize::from(length) >= StepFrame::LENGTH { Arrival::Step } else { Arrival::Malformed };
        }
        self.offer(kind, flags, 0, own);
        Arrival::Data
    }

    /// Completes the header for the caller. A status bit tells a matched destination, which saves reading it.
    #[inline(never)]
    fn offer(&mut self, kind: FrameKind, flags: Flags, start: u8, own: Option<&[Address; 2]>) {
        (self.header.kind, self.header.flags, self.start) = (kind, flags, start);
        if let Some([first, second]) = own {
            self.header.destination =
                *if self.registers[3] & STATUS_SECOND_ADDRESS == 0 { first } else { second };
        }
    }
}

/// Whether the frame is step 0 of 3W_A. Only its method and step mean anything, and two bytes are read sooner
/// than twelve.
#[inline(always)]
fn is_plain_request(chip: &mut Chip<impl Port>) -> bool {
    chip.select(chip.rx_page());
    chip.read_block(ReadBlock(WINDOW)) == [Method::ThreeWayA as u8]
        && chip.read_block(ReadBlock(WINDOW + StepFrame::STEP_AT)) == [ExchangeStep::Request as u8]
}
