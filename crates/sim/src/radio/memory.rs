//! The baseband RAM, and the chirp and correlator tables.

use crc::{CRC_32_ISO_HDLC, Crc};
use rand::Rng;

use crate::phy::{Mode, Waveform};

/// The size of half a frame buffer.
pub(crate) const HALF: usize = 64;
const PAGE_SIZE: usize = 2 * HALF;

// Offsets into the header page.
pub const OWN_ADDRESSES: [usize; 2] = [0x00, 0x08];
pub const TX_DESTINATION: usize = 0x10;
pub const TX_LENGTH: usize = 0x18;
pub const RX_DESTINATION: usize = 0x28;
pub const RX_SOURCE: usize = 0x30;
pub const RX_LENGTH: usize = 0x38;
pub const BEACON_TX_TIME: usize = 0x60;
pub const BEACON_RX_TIME: usize = 0x68;
pub const RTC_VALUE: usize = 0x70;

const THRESHOLD_BYTES: usize = 5;
static CRC_32: Crc<u32> = Crc::<u32>::new(&CRC_32_ISO_HDLC);

/// The size and CRC-32 of the vendor's tables for one mode.
struct Tables {
    column_bytes: usize,
    sequencer_crc: u32,
    pattern_bytes: usize,
    correlator_crc: u32,
}

fn vendor_tables(mode: Mode) -> Option<Tables> {
    let (column_bytes, sequencer_crc, pattern_bytes, correlator_crc) = match (mode.narrow, mode.chirp_code) {
        (false, 0) => (61, 0x4119_C821, 8, 0x4A00_696B),
        (false, 1) => (61, 0x0988_1E6A, 16, 0x0DAA_0205),
        (false, 2) => (122, 0x1AE9_29EF, 31, 0x7ABE_1903),
        (false, 3) => (244, 0x262D_9840, 32, 0x13AC_FBAF),
        (true, 0) => (4, 0x3084_ED57, 2, 0xE4ED_6A80),
        (true, 1) => (8, 0x2245_1CB3, 4, 0x99A2_C0FE),
        (true, 2) => (16, 0x99A5_90BE, 8, 0x6638_F2DB),
        (true, 3) => (32, 0xC9FD_01DB, 16, 0xCD1F_C24A),
        (true, 4) => (64, 0x588E_BB39, 32, 0x4B04_CA8A),
        (true, 5) => (128, 0x81DC_ED5D, 32, 0x287E_300A),
        _ => return None,
    };
    Some(Tables { column_bytes, sequencer_crc, pattern_bytes, correlator_crc })
}

fn checksum<const N: usize>(parts: &[[u8; N]], bytes_each: usize) -> u32 {
    let mut digest = CRC_32.digest();
    parts.iter().for_each(|part| digest.update(&part[..bytes_each]));
    digest.finalize()
}

pub struct Memory {
    /// The header page, the cipher page and the two frame buffers.
    pages: [[u8; PAGE_SIZE]; 4],
    columns: [[u8; 256]; 3],
    /// The sequencer's own write pointer.
    pointer: u8,
    patterns: [[u8; 32]; 2],
    patterns_written: bool,
    thresholds: Option<[u8; THRESHOLD_BYTES]>,
    /// The last answer of `waveform`, which is asked for every frame.
    cached_waveform: Option<(Mode, bool, Option<Waveform>)>,
}

impl Memory {
    /// RAM as it is after a reset: nothing is known of it, so it holds rubbish.
    pub fn uninitialised(random: &mut impl Rng) -> Self {
        let mut pages = [[0; PAGE_SIZE]; 4];
        random.fill_bytes(pages.as_flattened_mut());
        Self {
            pages,
            columns: [[0; 256]; 3],
            pointer: random.next_u32() as u8 | 1,
            patterns: [[0; 32]; 2],
            patterns_written: false,
            thresholds: None,
            cached_waveform: None,
        }
    }

    /// Writes through the window, and says whether there is memory there.
    pub fn write(&mut self, page: u8, offset: usize, value: u8) -> bool {
        let index = usize::from(page & 3);
        match page {
            0x00..=0x03 => {
                self.pages[index][offset] = value;
                return true;
            }
            0x20..=0x22 => {
                self.columns[index][usize::from(self.pointer)] = value;
                self.pointer = self.pointer.wrapping_add(1);
            }
            0x30 | 0x31 if offset < self.patterns[index].len() => {
                self.patterns[index][offset] = value;
                self.patterns_written = true;
            }
            0x32 if offset < THRESHOLD_BYTES => self.thresholds.get_or_insert_default()[offset] = value,
            _ => return false,
        }
        self.cached_waveform = None;
        true
    }

    /// Reads through the window. The tables cannot be read back.
    pub fn read(&self, page: u8, offset: usize) -> Option<u8> {
        self.pages.get(usize::from(page)).map(|bytes| bytes[offset])
    }

    /// The frame buffer on page 2 or 3.
    pub fn buffer(&mut self, page: u8) -> &mut [u8; PAGE_SIZE] {
        &mut self.pages[usize::from(page)]
    }

    pub fn rewind_sequencer(&mut self) {
        self.pointer = 0;
    }

    pub fn thresholds(&self) -> Option<[u8; THRESHOLD_BYTES]> {
        self.thresholds
    }

    pub fn header<const N: usize>(&self, offset: usize) -> [u8; N] {
        std::array::from_fn(|index| self.pages[0][offset + index])
    }

    pub fn set_header(&mut self, offset: usize, bytes: &[u8]) {
        self.pages[0][offset..][..bytes.len()].copy_from_slice(bytes);
    }

    /// The chirp that the chip sends and looks for, if its tables suit `mode`.
    pub fn waveform(&mut self, mode: Mode, from_ram: bool) -> Option<Waveform> {
        match self.cached_waveform {
            Some((for_mode, for_ram, waveform)) if (for_mode, for_ram) == (mode, from_ram) => waveform,
            _ => self.cached_waveform.insert((mode, from_ram, self.identify(mode, from_ram))).2,
        }
    }

    fn identify(&self, mode: Mode, from_ram: bool) -> Option<Waveform> {
        if !from_ram {
            return (mode.narrow && mode.chirp_code == 3 && !self.patterns_written)
                .then_some(Waveform::BuiltIn);
        }
        let tables = vendor_tables(mode)?;
        let right = self.thresholds.is_some()
            && checksum(&self.columns, tables.column_bytes) == tables.sequencer_crc
            && checksum(&self.patterns, tables.pattern_bytes) == tables.correlator_crc;
        right.then_some(Waveform::Loaded)
    }
}
