//! The chirp and correlator tables, which the build script works out. It may use `config`.

use crate::config::Mode;

/// The length of [`IMAGE`].
pub const LENGTH: usize = 1139;

/// For each mode: the correlator's I and Q patterns, then the sequencer's three columns.
pub const IMAGE: [u8; LENGTH] = *include_bytes!(concat!(env!("OUT_DIR"), "/tables.bin"));

/// Where the driver finds [`IMAGE`].
///
/// An AVR copies constants to RAM, so its board keeps the image in program memory and implements this.
/// Every other target can use [`InMemory`].
pub trait Tables {
    /// The byte at `offset`, which is below [`LENGTH`].
    fn byte(&self, offset: usize) -> u8;
}

/// The tables as an ordinary constant.
#[derive(Clone, Copy, Debug, Default)]
pub struct InMemory;

impl Tables for InMemory {
    fn byte(&self, offset: usize) -> u8 {
        static STORED: [u8; LENGTH] = IMAGE;
        STORED[offset]
    }
}

/// One mode's part of the image.
pub(crate) struct Layout {
    pub start: usize,
    pub pattern_length: usize,
    pub column_length: usize,
    /// The detector's threshold, a tuning value with no known formula.
    pub threshold: u8,
}

impl Layout {
    pub const fn of(mode: Mode) -> Self {
        let (start, pattern_length, column_length, threshold) = match mode {
            Mode::Wide1us => (0, 16, 61, 54),
            Mode::Narrow4us => (215, 16, 32, 49),
            Mode::Wide4us => (343, 32, 244, 141),
        };
        Self { start, pattern_length, column_length, threshold }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_tables_equal_the_vendors() {
        let crc = crc::Crc::<u32>::new(&crc::CRC_32_ISO_HDLC);
        for (mode, correlator, sequencer) in [
            (Mode::Wide1us, 0x0DAA_0205, 0x0988_1E6A),
            (Mode::Narrow4us, 0xCD1F_C24A, 0xC9FD_01DB),
            (Mode::Wide4us, 0x13AC_FBAF, 0x262D_9840),
        ] {
            let layout = Layout::of(mode);
            let (patterns, columns) = IMAGE[layout.start..].split_at(2 * layout.pattern_length);
            assert_eq!(crc.checksum(patterns), correlator, "{mode:?}");
            assert_eq!(crc.checksum(&columns[..3 * layout.column_length]), sequencer, "{mode:?}");
        }
    }
}
