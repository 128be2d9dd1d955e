//! The packets in a pcapng file. It knows nothing of what they hold.
//!
//! `pcap-file` decodes every field and option, and refuses a file for any that it dislikes, though Wireshark
//! reads it. Here only what a packet needs is looked at, so the rest can be anything.

use std::io::{self, BufRead, BufReader, ErrorKind, Read};
use std::time::Duration;

use super::packet::{Damage, Packet};

const SECTION_HEADER: u32 = 0x0A0D_0D0A;
const INTERFACE_DESCRIPTION: u32 = 1;
const OBSOLETE_PACKET: u32 = 2;
const SIMPLE_PACKET: u32 = 3;
const ENHANCED_PACKET: u32 = 6;

const BYTE_ORDER_MAGIC: u32 = 0x1A2B_3C4D;
const MAJOR_VERSION: u16 = 1;

const END_OF_OPTIONS: u16 = 0;
const EPB_DROPCOUNT: u16 = 4;
const IF_TSRESOL: u16 = 9;
const IF_TSOFFSET: u16 = 14;

/// A block's type, and its length at either end.
const FRAMING_BYTES: u64 = 12;
/// No more of a block is held. Only packets of other kinds are longer.
const MAX_BODY_BYTES: u64 = 1 << 20;
const MAX_INTERFACES: usize = 1 << 16;
const NANOS_PER_SECOND: u128 = 1_000_000_000;

pub struct Pcapng<R> {
    input: BufReader<R>,
    is_big_endian: bool,
    /// Those of the present section.
    interfaces: Vec<Interface>,
}

impl<R: Read> Pcapng<R> {
    /// Reads the first block, which the caller has seen to be a section header.
    pub fn new(input: R) -> Result<Self, Damage> {
        let mut reader = Self { input: BufReader::new(input), is_big_endian: false, interfaces: Vec::new() };
        reader.read_block()?;
        Ok(reader)
    }

    pub fn next_packet(&mut self) -> Result<Option<Packet>, Damage> {
        while !self.input.fill_buf()?.is_empty() {
            if let Some(packet) = self.read_block()? {
                return Ok(Some(packet));
            }
        }
        Ok(None)
    }

    fn read_block(&mut self) -> Result<Option<Packet>, Damage> {
        let (kind, body) = self.read_framed()?;
        let fields = self.fields(&body);
        let packet = match kind {
            SECTION_HEADER => self.start_section(fields).map(|()| None),
            INTERFACE_DESCRIPTION => self.add_interface(fields).map(|()| None),
            ENHANCED_PACKET | OBSOLETE_PACKET => self.timed_packet(kind, fields).map(Some),
            SIMPLE_PACKET => self.simple_packet(fields).map(Some),
            _ => Some(None),
        };
        packet.ok_or(Damage::Content)
    }

    /// A block's type and body.
    fn read_framed(&mut self) -> Result<(u32, Vec<u8>), Damage> {
        let (kind, length) = (self.read_word()?, self.read_word()?);
        let mut body = Vec::new();
        // This type reads the same in both byte orders, and the word after the length tells them apart.
        if self.decode(kind) == SECTION_HEADER {
            let magic = self.read_word()?;
            self.is_big_endian = magic == BYTE_ORDER_MAGIC.to_be_bytes();
            if self.decode(magic) != BYTE_ORDER_MAGIC {
                return Err(Damage::Content);
            }
            body.extend(magic);
        }
        let length = self.padded_length(length);
        let left = length.checked_sub(FRAMING_BYTES + body.len() as u64).ok_or(Damage::Content)?;
        let mut rest = self.input.by_ref().take(left);
        rest.by_ref().take(MAX_BODY_BYTES).read_to_end(&mut body)?;
        if rest.limit() > 0 {
            io::copy(&mut rest, &mut io::sink())?;
        }
        if rest.limit() > 0 {
            return Err(Damage::Io(ErrorKind::UnexpectedEof.into()));
        }
        let trailer = self.read_word()?;
        if self.padded_length(trailer) == length {
            Ok((self.decode(kind), body))
        } else {
            Err(Damage::Content)
        }
    }

    fn read_word(&mut self) -> io::Result<[u8; 4]> {
        let mut word = [0; 4];
        self.input.read_exact(&mut word).map(|()| word)
    }

    fn decode(&self, word: [u8; 4]) -> u32 {
        if self.is_big_endian { u32::from_be_bytes(word) } else { u32::from_le_bytes(word) }
    }

    /// Some writers leave the padding out of a block's length.
    fn padded_length(&self, word: [u8; 4]) -> u64 {
        u64::from(self.decode(word)).next_multiple_of(4)
    }

    fn fields<'a>(&self, bytes: &'a [u8]) -> Fields<'a> {
        Fields { bytes, is_big_endian: self.is_big_endian }
    }

    fn start_section(&mut self, mut fields: Fields) -> Option<()> {
        let (_magic, major) = (fields.u32()?, fields.u16()?);
        (major == MAJOR_VERSION).then(|| self.interfaces.clear())
    }

    fn add_interface(&mut self, fields: Fields) -> Option<()> {
        let interface = Interface::parse(fields)?;
        (self.interfaces.len() < MAX_INTERFACES).then(|| self.interfaces.push(interface))
    }

    fn timed_packet(&self, kind: u32, mut fields: Fields) -> Option<Packet> {
        let (index, dropped) = match kind {
            // The largest count stands for an unknown one.
            OBSOLETE_PACKET => (fields.u16()?.into(), Some(fields.u16()?).filter(|&count| count != u16::MAX)),
            _ => (fields.u32()?, None),
        };
        let interface = self.interfaces.get(index as usize)?;
        let ticks = u64::from(fields.u32()?) << 32 | u64::from(fields.u32()?);
        let (length, full_length) = (fields.u32()?, fields.u32()?);
        let data = fields.packet_data(length)?;
        let counted = fields.option(EPB_DROPCOUNT).and_then(|mut value| value.u64());
        Some(Packet {
            link_type: interface.link_type,
            time: Some(interface.time(ticks)),
            data,
            full_length,
            dropped_before: counted.or(dropped.map(u64::from)).unwrap_or(0),
        })
    }

    fn simple_packet(&self, mut fields: Fields) -> Option<Packet> {
        let interface = self.interfaces.first()?;
        let full_length = fields.u32()?;
        let data = fields.packet_data(full_length.min(interface.snap_length))?;
        Some(Packet { link_type: interface.link_type, time: None, data, full_length, dropped_before: 0 })
    }
}

struct Interface {
    link_type: u32,
    snap_length: u32,
    ticks_per_second: u128,
    offset_s: i64,
}

impl Interface {
    fn parse(mut fields: Fields) -> Option<Self> {
        let (link_type, _reserved, snap_length) = (fields.u16()?, fields.u16()?, fields.u32()?);
        let ticks_per_second = match fields.option(IF_TSRESOL).and_then(|mut value| value.take()) {
            None => 1_000_000,
            Some([power @ ..0x80]) => 10_u128.saturating_pow(power.into()),
            Some([power]) => 1 << (power & 0x7F),
        };
        Some(Self {
            link_type: link_type.into(),
            snap_length: if snap_length == 0 { u32::MAX } else { snap_length },
            ticks_per_second,
            offset_s: fields.option(IF_TSOFFSET).and_then(|mut value| value.u64()).unwrap_or(0).cast_signed(),
        })
    }

    fn time(&self, ticks: u64) -> Duration {
        let nanos = u128::from(ticks) * NANOS_PER_SECOND / self.ticks_per_second;
        let time = Duration::new((nanos / NANOS_PER_SECOND) as u64, (nanos % NANOS_PER_SECOND) as u32);
        let offset = Duration::from_secs(self.offset_s.unsigned_abs());
        if self.offset_s < 0 { time.saturating_sub(offset) } else { time.saturating_add(offset) }
    }
}

/// What is left of a block's body. Each read gives `None` past its end.
#[derive(Clone, Copy)]
struct Fields<'a> {
    bytes: &'a [u8],
    is_big_endian: bool,
}

impl Fields<'_> {
    /// A number's bytes, least significant first.
    fn take<const N: usize>(&mut self) -> Option<[u8; N]> {
        let mut bytes = *self.bytes.split_off(..N)?.first_chunk()?;
        if self.is_big_endian {
            bytes.reverse();
        }
        Some(bytes)
    }

    fn u16(&mut self) -> Option<u16> {
        self.take().map(u16::from_le_bytes)
    }

    fn u32(&mut self) -> Option<u32> {
        self.take().map(u32::from_le_bytes)
    }

    fn u64(&mut self) -> Option<u64> {
        self.take().map(u64::from_le_bytes)
    }

    fn padded(&mut self, length: usize) -> Option<Self> {
        let bytes = self.bytes.split_off(..length.next_multiple_of(4))?;
        Some(Self { bytes: &bytes[..length], ..*self })
    }

    /// Nothing, for a packet too long to have been held.
    fn packet_data(&mut self, length: u32) -> Option<Vec<u8>> {
        if u64::from(length) > MAX_BODY_BYTES / 2 {
            self.bytes = &[];
            return Some(Vec::new());
        }
        Some(self.padded(length as usize)?.bytes.to_vec())
    }

    /// The value of an option, if the rest is a list of them. The list may end without its marker.
    fn option(mut self, wanted: u16) -> Option<Self> {
        loop {
            let (code, length) = (self.u16().filter(|&code| code != END_OF_OPTIONS)?, self.u16()?);
            let value = self.padded(length.into())?;
            if code == wanted {
                return Some(value);
            }
        }
    }
}
