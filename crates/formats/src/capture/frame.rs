//! A frame, and its bytes in a packet.

use std::time::Duration;

use na5tr1::{Address, Flags, FrameKind, Frequency, Header, LogicalChannel, MAX_PAYLOAD};
use pcap_file::DataLink;

pub(super) const LINK_TYPE: DataLink = DataLink::USER0;
const MAGIC: [u8; 2] = *b"nL";
pub(super) const HEADER_LENGTH: usize = 20;

/// What a sniffer's radio was listening to.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub struct Tuning {
    /// The logical channel.
    pub channel: LogicalChannel,
    /// The frequency channel.
    pub frequency: Frequency,
    /// Whether error correction was on.
    pub fec: bool,
}

/// A frame that a sniffer heard.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub struct Frame {
    /// When it ended, since the Unix epoch.
    pub time: Duration,
    /// Where it was heard.
    pub tuning: Tuning,
    /// Its header, with the length that the payload had on the air.
    pub header: Header,
    /// Its payload, or the start of it.
    pub payload: Vec<u8>,
    /// How many frames the sniffer lost since the one before.
    pub dropped_before: u64,
}

impl Frame {
    /// Whether the end of the payload is missing.
    pub fn is_cut(&self) -> bool {
        self.payload.len() < self.header.length.into()
    }

    pub(super) fn packet(&self) -> Vec<u8> {
        let (header, tuning) = (&self.header, &self.tuning);
        let fields = [
            HEADER_LENGTH as u8,
            header.kind as u8,
            header.flags.bits(),
            tuning.channel.number(),
            tuning.frequency.number(),
            tuning.fec.into(),
        ];
        [&MAGIC[..], &fields, &header.destination.0, &header.source.0, &self.payload].concat()
    }

    /// The frame in a packet that had `full_length` bytes before it was cut, if it is one of ours.
    pub(super) fn from_packet(time: Duration, packet: &[u8], full_length: u32) -> Option<Self> {
        let (&[header_length, kind, flags, channel, frequency, options], rest) =
            packet.strip_prefix(&MAGIC)?.split_first_chunk()?;
        let (&destination, rest) = rest.split_first_chunk()?;
        let (&source, rest) = rest.split_first_chunk()?;
        let payload = rest.get(usize::from(header_length).checked_sub(HEADER_LENGTH)?..)?;
        let length = u8::try_from(full_length.checked_sub(header_length.into())?).ok()?;
        (payload.len()..=MAX_PAYLOAD).contains(&length.into()).then_some(Self {
            time,
            tuning: Tuning {
                channel: LogicalChannel::new(channel)?,
                frequency: Frequency::new(frequency)?,
                fec: options & 1 != 0,
            },
            header: Header {
                kind: FrameKind::from_code(kind)?,
                flags: Flags::new(flags),
                source: Address(source),
                destination: Address(destination),
                length,
            },
            payload: payload.to_vec(),
            dropped_before: 0,
        })
    }
}
