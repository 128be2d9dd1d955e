//! Reading a capture: ours, or one that Wireshark has saved again as pcapng or pcap.

use std::io::{self, Chain, Cursor, ErrorKind, Read};
use std::time::Duration;

use pcap_file::pcap::{PcapReadError, PcapReader, PcapTsResolution};
use pcap_file::pcapng::blocks::enhanced_packet::{EnhancedPacketBlock, EnhancedPacketOption};
use pcap_file::pcapng::{Block, PcapNgReadError, PcapNgReader};

use super::frame::{Frame, LINK_TYPE};
use crate::error::Error;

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
            [0x0A, 0x0D, 0x0D, 0x0A] => PcapNgReader::new(rewound).map(Format::Pcapng).map_err(Damage::from),
            [0xA1, 0xB2, _, _] | [_, _, 0xB2, 0xA1] => {
                PcapReader::new(rewound).map(Format::Pcap).map_err(Damage::from)
            }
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
type Packet = Option<Result<Option<Frame>, Damage>>;

/// Why the rest of a capture cannot be read.
enum Damage {
    Io(io::Error),
    Content,
}

impl From<PcapNgReadError> for Damage {
    fn from(error: PcapNgReadError) -> Self {
        if let PcapNgReadError::Io(cause) = error { Self::Io(cause) } else { Self::Content }
    }
}

impl From<PcapReadError> for Damage {
    fn from(error: PcapReadError) -> Self {
        if let PcapReadError::Io(cause) = error { Self::Io(cause) } else { Self::Content }
    }
}

fn next_in_pcapng(reader: &mut PcapNgReader<impl Read>) -> Packet {
    loop {
        match reader.next_block()? {
            Ok((Block::EnhancedPacket(packet), state)) => {
                let interface = state.interfaces().get(packet.interface_id as usize);
                let is_ours = interface.is_some_and(|interface| interface.linktype == LINK_TYPE);
                return Some(Ok(frame_in(&packet).filter(|_| is_ours)));
            }
            Ok((Block::Packet(_) | Block::SimplePacket(_), _)) => return Some(Ok(None)),
            Ok(_) => {}
            Err(cause) => return Some(Err(cause.into())),
        }
    }
}

fn frame_in(packet: &EnhancedPacketBlock) -> Option<Frame> {
    // A time that cannot be written again, in 64 bits of nanoseconds, is no time of ours.
    u64::try_from(packet.timestamp.as_nanos()).ok()?;
    let mut frame = Frame::from_packet(packet.timestamp, &packet.data, packet.original_len)?;
    for option in &packet.options {
        if let EnhancedPacketOption::DropCount(count) = *option {
            frame.dropped_before = count;
        }
    }
    Some(frame)
}

fn next_in_pcap(reader: &mut PcapReader<impl Read>) -> Packet {
    let header = reader.header();
    let packet = reader.next_raw_packet()?;
    Some(packet.map_err(Damage::from).map(|packet| {
        let fraction = match header.ts_resolution {
            PcapTsResolution::MicroSecond => Duration::from_micros(packet.ts_frac.into()),
            PcapTsResolution::NanoSecond => Duration::from_nanos(packet.ts_frac.into()),
        };
        let time = Duration::from_secs(packet.ts_sec.into()) + fraction;
        Frame::from_packet(time, &packet.data, packet.orig_len).filter(|_| header.datalink == LINK_TYPE)
    }))
}

fn damaged(origin: &str, packets: u64, cause: Damage) -> Error {
    let fault = match cause {
        Damage::Io(cause) if cause.kind() != ErrorKind::UnexpectedEof => {
            return Error::io(origin, cause);
        }
        Damage::Io(_) => "is cut short",
        Damage::Content => "is damaged",
    };
    let message = match packets {
        0 => format!("{fault} before its first packet; copy or capture it again"),
        _ => format!("{fault} after packet {packets}; the packets up to there are sound"),
    };
    Error::new(origin, None, message)
}
