//! Writing a capture.

use std::io::{self, Write};

use na5tr1::MAX_PAYLOAD;
use pcap_file::Endianness;
use pcap_file::pcapng::PcapNgWriter;
use pcap_file::pcapng::blocks::enhanced_packet::{EnhancedPacketBlock, EnhancedPacketOption};
use pcap_file::pcapng::blocks::interface_description::{
    InterfaceDescriptionBlock, InterfaceDescriptionOption, InterfaceTsResolution,
};

use super::frame::{Frame, HEADER_LENGTH, LINK_TYPE};

/// Writes frames as pcapng, each in one piece and flushed, so that the file is whole at any moment.
pub struct Writer<W> {
    blocks: PcapNgWriter<Vec<u8>>,
    out: W,
}

impl<W: Write> Writer<W> {
    /// Writes the start of a capture.
    pub fn new(out: W) -> io::Result<Self> {
        let mut blocks =
            PcapNgWriter::with_endianness(Vec::new(), Endianness::Little).map_err(io::Error::other)?;
        let interface = InterfaceDescriptionBlock {
            linktype: LINK_TYPE,
            snaplen: (HEADER_LENGTH + MAX_PAYLOAD) as u32,
            options: vec![
                InterfaceDescriptionOption::IfName("nanoloc".into()),
                InterfaceDescriptionOption::IfTsResol(InterfaceTsResolution::NANO),
            ],
        };
        blocks.write_pcapng_block(interface).map_err(io::Error::other)?;
        let mut writer = Self { blocks, out };
        writer.flush()?;
        Ok(writer)
    }

    /// Adds a frame.
    pub fn write(&mut self, frame: &Frame) -> io::Result<()> {
        let dropped = (frame.dropped_before > 0).then_some(frame.dropped_before);
        let packet = EnhancedPacketBlock {
            interface_id: 0,
            timestamp: frame.time,
            original_len: HEADER_LENGTH as u32 + u32::from(frame.header.length),
            data: frame.packet().into(),
            options: dropped.map(EnhancedPacketOption::DropCount).into_iter().collect(),
        };
        self.blocks.write_pcapng_block(packet).map_err(io::Error::other)?;
        self.flush()
    }

    fn flush(&mut self) -> io::Result<()> {
        let pending = self.blocks.get_mut();
        self.out.write_all(pending)?;
        pending.clear();
        self.out.flush()
    }
}
