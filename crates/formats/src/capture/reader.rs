//! Reading a capture: ours, or one that Wireshark has saved again as pcapng or pcap.

use std::io::{Chain, Cursor, ErrorKind, Read};
use std::time::Duration;

use pcap_file::pcap::PcapReader;
use pcap_file::pcapng::blocks::enhanced_packet::{EnhancedPacketBlock, EnhancedPacketOption};
use pcap_file::pcapng::blocks::interface_description::{
    InterfaceDescriptionBlock, InterfaceDescriptionOption,
};
use pcap_file::pcapng::{Block, PcapNgReader};
use pcap_file::{PcapError, TsResolution};

use super::{Frame, LINK_TYPE};
use crate::Error;

const NANOS_PER_SECOND: u128 = 1_000_000_000;

/// The input, with the bytes that told its format put back in front.
type Rewound<R> = Chain<Cursor<Vec<u8>>, R>;

enum Format<R: Read> {
    Pcapng(PcapNgReader<Rewound<R>>),
    Pcap(PcapReader<Rewound<R>>),
}

/// Reads the frames of a capture one by one, in bounded memory.
pub struct Reader<R: Read> {
    format: Format<R>,
    origin: String,
    packets: u64,
    foreign: u64,
}

impl<R: Read> Reader<R> {
    /// Reads the start of a capture, which messages call `origin`.
    pub fn new(mut input: R, origin: &str) -> Result<Self, Error> {
        let mut magic = Vec::new();
        input.by_ref().take(4).read_to_end(&mut magic).map_err(|cause| Error::io(origin, cause))?;
        let rewound = Cursor::new(magic.clone()).chain(input);
        let refuse = |message| Err(Error::new(origin, None, message));
        let format = match magic[..] {
            [0x0A, 0x0D, 0x0D, 0x0A] => PcapNgReader::new(rewound).map(Format::Pcapng),
            [0xA1, 0xB2, _, _] | [_, _, 0xB2, 0xA1] => PcapReader::new(rewound).map(Format::Pcap),
            [] => return refuse("is empty; `nanoloc sniff --pcap FILE` makes a capture"),
            [0x1F, 0x8B, ..] => return refuse("is compressed; unpack it first, with gunzip"),
            _ => return refuse("is neither pcapng nor pcap; `nanoloc sniff --pcap FILE` makes a capture"),
        };
        let format = format.map_err(|cause| damaged(origin, 0, cause))?;
        Ok(Self { format, origin: origin.to_owned(), packets: 0, foreign: 0 })
    }

    /// The next frame, or `None` at the end. Packets of other kinds are skipped.
    pub fn next_frame(&mut self) -> Result<Option<Frame>, Error> {
        loop {
            let packet = match &mut self.format {
                Format::Pcapng(reader) => next_in_pcapng(reader),
                Format::Pcap(reader) => next_in_pcap(reader),
            };
            let Some(packet) = packet else { break };
            let frame = packet.map_err(|cause| damaged(&self.origin, self.packets, cause))?;
            self.packets += 1;
            match frame {
                Some(frame) => return Ok(Some(frame)),
                None => self.foreign += 1,
            }
        }
        if self.foreign > 0 && self.foreign == self.packets {
            let message = "holds no nanoLOC frames, only packets of other kinds; open it in Wireshark";
            return Err(Error::new(&self.origin, None, message));
        }
        Ok(None)
    }

    /// How many packets so far were not nanoLOC frames.
    pub fn skipped(&self) -> u64 {
        self.foreign
    }
}

/// The next packet, if there is one, and the frame in it, if it is ours.
type Packet = Option<Result<Option<Frame>, PcapError>>;

fn next_in_pcapng(reader: &mut PcapNgReader<impl Read>) -> Packet {
    loop {
        match reader.next_block()? {
            Ok(Block::EnhancedPacket(packet)) => {
                let packet = packet.into_owned();
                let interface = reader.packet_interface(&packet);
                return Some(Ok(interface.and_then(|interface| frame_in(&packet, interface))));
            }
            Ok(Block::Packet(_) | Block::SimplePacket(_)) => return Some(Ok(None)),
            Ok(_) => {}
            Err(cause) => return Some(Err(cause)),
        }
    }
}

fn frame_in(packet: &EnhancedPacketBlock, interface: &InterfaceDescriptionBlock) -> Option<Frame> {
    let mut ticks_per_second = 1_000_000;
    let mut offset_s = 0;
    for option in &interface.options {
        match *option {
            InterfaceDescriptionOption::IfTsResol(power) => {
                let base: u128 = if power & 0x80 == 0 { 10 } else { 2 };
                ticks_per_second = base.checked_pow((power & 0x7F).into())?;
            }
            InterfaceDescriptionOption::IfTsOffset(seconds) => offset_s = seconds as i64,
            _ => {}
        }
    }
    // `pcap_file` takes every time stamp for nanoseconds, whatever its interface says.
    let nanos = packet.timestamp.as_nanos() * NANOS_PER_SECOND / ticks_per_second;
    let nanos = nanos.checked_add_signed(i128::from(offset_s) * NANOS_PER_SECOND as i128)?;
    let time = Duration::from_nanos(nanos.try_into().ok()?);

    let mut frame = Frame::from_packet(time, &packet.data, packet.original_len)?;
    for option in &packet.options {
        if let EnhancedPacketOption::DropCount(count) = *option {
            frame.dropped_before = count;
        }
    }
    (interface.linktype == LINK_TYPE).then_some(frame)
}

fn next_in_pcap(reader: &mut PcapReader<impl Read>) -> Packet {
    let header = reader.header();
    let packet = reader.next_raw_packet()?;
    Some(packet.map(|packet| {
        let fraction = match header.ts_resolution {
            TsResolution::MicroSecond => Duration::from_micros(packet.ts_frac.into()),
            TsResolution::NanoSecond => Duration::from_nanos(packet.ts_frac.into()),
        };
        let time = Duration::from_secs(packet.ts_sec.into()) + fraction;
        Frame::from_packet(time, &packet.data, packet.orig_len).filter(|_| header.datalink == LINK_TYPE)
    }))
}

fn damaged(origin: &str, packets: u64, cause: PcapError) -> Error {
    let fault = match cause {
        PcapError::IoError(cause) if cause.kind() != ErrorKind::UnexpectedEof => {
            return Error::io(origin, cause);
        }
        PcapError::IoError(_) | PcapError::IncompleteBuffer => "is cut short",
        _ => "is damaged",
    };
    let message = match packets {
        0 => format!("{fault} before its first packet; copy or capture it again"),
        _ => format!("{fault} after packet {packets}; the packets up to there are sound"),
    };
    Error::new(origin, None, message)
}
