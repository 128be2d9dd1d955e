//! Frames as rows, and as lines for people.

use std::fmt::{self, Display, Formatter};
use std::io::{self, BufWriter, Write};

use nanoloc_formats::capture::Frame;
use nanoloc_formats::rows::Cell;
use nanoloc_protocol::Address;

use crate::demo::sniff::{FrameType, Summary};
use crate::report::rows::Rows;
use crate::report::wrap::hanging;

/// The columns of [`write_row`].
pub const COLUMNS: &[&str] = &["time_s", "source", "destination", "type", "length", "payload", "summary"];
const DUMP_WIDTH: usize = 16;

/// An address, with the broadcast address in the form that people know it by.
struct ShownAddress(Address);

impl Display for ShownAddress {
    fn fmt(&self, f: &mut Formatter) -> fmt::Result {
        if self.0.is_broadcast() { f.pad("FF:FF:FF:FF:FF:FF") } else { self.0.fmt(f) }
    }
}

struct Hex<'a>(&'a [u8]);

impl Display for Hex<'_> {
    fn fmt(&self, f: &mut Formatter) -> fmt::Result {
        self.0.iter().try_for_each(|byte| write!(f, "{byte:02x}"))
    }
}

/// Adds a frame to rows that have the [`COLUMNS`].
pub fn write_row(rows: &mut Rows, frame: &Frame) -> io::Result<()> {
    rows.write(&[
        Cell::Time(frame.time.as_secs_f64()),
        Cell::Shown(&ShownAddress(frame.header.source)),
        Cell::Shown(&ShownAddress(frame.header.destination)),
        Cell::Text(FrameType::of(frame).name()),
        Cell::Count(frame.header.length.into()),
        Cell::Shown(&Hex(&frame.payload)),
        Cell::Shown(&Summary(frame)),
    ])
}

/// A line for each frame. The payload, which is too wide for a column, can follow as a hex dump.
pub struct Listing<W: Write> {
    out: BufWriter<W>,
    dump: bool,
    /// The width of the time column, once the heading is written.
    time_width: Option<usize>,
}

impl<W: Write> Listing<W> {
    /// Nothing is written before the first frame.
    pub fn new(out: W, dump: bool) -> Self {
        Self { out: BufWriter::new(out), dump, time_width: None }
    }

    /// Adds a frame. It may be held back until [`Self::flush`].
    pub fn write(&mut self, frame: &Frame) -> io::Result<()> {
        let time = format!("{}.{:06}", frame.time.as_secs(), frame.time.subsec_micros());
        if self.time_width.is_none() {
            self.time_width = Some(time.len().max("1000.000000".len()));
            self.line([&"time_s", &"from", &"to", &"type", &"length", &"summary"])?;
        }
        let header = &frame.header;
        let to: &dyn Display = if header.destination.is_broadcast() { &"all" } else { &header.destination };
        self.line([
            &time,
            &header.source,
            to,
            &FrameType::of(frame).name(),
            &header.length,
            &Summary(frame),
        ])?;
        if self.dump { self.write_dump(&frame.payload) } else { Ok(()) }
    }

    fn line(&mut self, [time, from, to, kind, length, summary]: [&dyn Display; 6]) -> io::Result<()> {
        let width = self.time_width.unwrap_or_default();
        let columns = format!("{time:>width$}  {from:>4}  {to:>4}  {kind:<10} {length:>6}  ");
        writeln!(self.out, "{columns}{}", hanging(&summary.to_string(), columns.len()))
    }

    fn write_dump(&mut self, payload: &[u8]) -> io::Result<()> {
        for (line, bytes) in payload.chunks(DUMP_WIDTH).enumerate() {
            let hex: String = bytes.iter().map(|byte| format!("{byte:02x} ")).collect();
            let shown =
                |&byte: &u8| if byte.is_ascii_graphic() || byte == b' ' { char::from(byte) } else { '.' };
            let text: String = bytes.iter().map(shown).collect();
            writeln!(
                self.out,
                "    {:04x}  {hex:<width$} |{text}|",
                line * DUMP_WIDTH,
                width = 3 * DUMP_WIDTH
            )?;
        }
        Ok(())
    }

    /// Writes out every line so far.
    pub fn flush(&mut self) -> io::Result<()> {
        self.out.flush()
    }
}

#[cfg(test)]
mod tests {
    use na5tr1::{Flags, Header};
    use proptest::prelude::*;
    use proptest::test_runner::RngSeed;

    use super::*;

    proptest! {
        #![proptest_config(ProptestConfig { rng_seed: RngSeed::Fixed(1), ..ProptestConfig::default() })]

        #[test]
        fn no_frame_puts_a_control_character_in_a_listing(
            flags in 0..5u8, tag in 0..0x34u8, rest in prop::collection::vec(any::<u8>(), 0..128), snap in 0..200usize,
        ) {
            let payload = [&[tag], &rest[..]].concat();
            let header = Header { flags: Flags::new(flags), length: payload.len() as u8, ..Header::default() };
            let mut frame = Frame { header, payload, ..Frame::default() };
            frame.payload.truncate(snap);
            let mut text = Vec::new();
            Listing::new(&mut text, true).write(&frame).unwrap();
            prop_assert!(String::from_utf8(text).unwrap().chars().all(|c| c == '\n' || !c.is_control()));
        }
    }
}
