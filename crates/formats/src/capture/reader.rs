//! Reading a capture: ours, or one that Wireshark has saved again as pcapng or pcap.

use std::io::{Chain, Cursor, ErrorKind, Read};
use std::time::Duration;

use super::frame::{Frame, LINK_TYPE};
use super::packet::{Damage, Packet};
use super::pcap::Pcap;
use super::pcapng::Pcapng;
use crate::error::Error;

/// The input, with the bytes that told its format put back in front.
type Rewound<R> = Chain<Cursor<Vec<u8>>, R>;

enum Format<R: Read> {
    Pcapng(Pcapng<Rewound<R>>),
    Pcap(Pcap<Rewound<R>>),
}

/// Reads the frames of a capture one by one, in bounded memory.
pub struct Reader<R: Read> {
    format: Format<R>,
    origin: String,
    packets: u64,
    foreign: u64,
    /// That of the last packet that had one. It stands in for a packet that has none.
    time: Duration,
}

impl<R: Read> Reader<R> {
    /// Reads the start of a capture, which messages call `origin`.
    pub fn new(mut input: R, origin: &str) -> Result<Self, Error> {
        let mut magic = Vec::new();
        input.by_ref().take(4).read_to_end(&mut magic).map_err(|cause| Error::io(origin, cause))?;
        let rewound = Cursor::new(magic.clone()).chain(input);
        let refuse = |message| Err(Error::new(origin, None, message));
        let format = match magic[..] {
            [0x0A, 0x0D, 0x0D, 0x0A] => Pcapng::new(rewound).map(Format::Pcapng),
            [0xA1, 0xB2, 0xC3, 0xD4]
            | [0xD4, 0xC3, 0xB2, 0xA1]
            | [0xA1, 0xB2, 0x3C, 0x4D]
            | [0x4D, 0x3C, 0xB2, 0xA1] => Pcap::new(rewound).map(Format::Pcap),
            [0xA1, 0xB2, _, _] | [_, _, 0xB2, 0xA1] => {
                return refuse("is a vendor's variant of pcap; convert it with `editcap -F pcapng`");
            }
            [] => return refuse("is empty; `nanoloc sniff --pcap FILE` makes a capture"),
            [0x1F, 0x8B, ..] => return refuse("is compressed; unpack it first, with gunzip"),
            _ => return refuse("is neither pcapng nor pcap; `nanoloc sniff --pcap FILE` makes a capture"),
        };
        let format = format.map_err(|cause| damaged(origin, 0, cause))?;
        Ok(Self { format, origin: origin.to_owned(), packets: 0, foreign: 0, time: Duration::ZERO })
    }

    /// The next frame, or `None` at the end. Packets of other kinds are skipped.
    pub fn next_frame(&mut self) -> Result<Option<Frame>, Error> {
        loop {
            let packet = match &mut self.format {
                Format::Pcapng(reader) => reader.next_packet(),
                Format::Pcap(reader) => reader.next_packet(),
            };
            let Some(packet) = packet.map_err(|cause| damaged(&self.origin, self.packets, cause))? else {
                break;
            };
            self.packets += 1;
            self.time = packet.time.unwrap_or(self.time);
            match frame_in(&packet, self.time) {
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

fn frame_in(packet: &Packet, time: Duration) -> Option<Frame> {
    // A time that cannot be written again, in 64 bits of nanoseconds, is no time of ours.
    if packet.link_type != u32::from(LINK_TYPE) || u64::try_from(time.as_nanos()).is_err() {
        return None;
    }
    let frame = Frame::from_packet(time, &packet.data, packet.full_length)?;
    Some(Frame { dropped_before: packet.dropped_before, ..frame })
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
