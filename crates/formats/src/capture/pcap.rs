//! The packets in a classic pcap file, through `pcap-file`. It knows nothing of what they hold.

use std::io::Read;
use std::time::Duration;

use pcap_file::pcap::{PcapReadError, PcapReader, PcapTsResolution};

use super::packet::{Damage, Packet};

pub struct Pcap<R: Read>(PcapReader<R>);

impl<R: Read> Pcap<R> {
    pub fn new(input: R) -> Result<Self, Damage> {
        PcapReader::new(input).map(Self).map_err(damage)
    }

    pub fn next_packet(&mut self) -> Result<Option<Packet>, Damage> {
        let header = self.0.header();
        let Some(packet) = self.0.next_raw_packet().transpose().map_err(damage)? else { return Ok(None) };
        let fraction = match header.ts_resolution {
            PcapTsResolution::MicroSecond => Duration::from_micros(packet.ts_frac.into()),
            PcapTsResolution::NanoSecond => Duration::from_nanos(packet.ts_frac.into()),
        };
        Ok(Some(Packet {
            link_type: header.datalink.into(),
            time: Some(Duration::from_secs(packet.ts_sec.into()) + fraction),
            data: packet.data.into_owned(),
            full_length: packet.orig_len,
            dropped_before: 0,
        }))
    }
}

fn damage(error: PcapReadError) -> Damage {
    if let PcapReadError::Io(cause) = error { Damage::Io(cause) } else { Damage::Content }
}
