//! How a frame is modulated: who can hear it, and how long it lasts.

use std::time::Duration;

use super::frame::{Frame, FrameKind};
use crate::time::micros;

/// From a start command, or the channel falling free, to the first chirp.
pub(crate) const LISTENING_GAP: Duration = micros(24);
/// From the end of a frame to its acknowledgement: 8 µs to turn round, and 3 µs inside the chips.
pub(crate) const ACK_GAP: Duration = micros(11);

const SYNC_SYMBOLS: u32 = 64;
const TAIL_SYMBOLS: u32 = 4;
const HEADER_BITS: u32 = 144;
const ACK_BITS: u32 = 80;
/// An assumption: the vendor's firmware works with its ends 0.43 MHz apart.
const FREQUENCY_TOLERANCE_MHZ: f64 = 1.0;

/// Bandwidth, chirp length and bit rate.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) struct Mode {
    /// 22 MHz rather than 80 MHz.
    pub narrow: bool,
    /// Codes 0 to 5 stand for 0.5 to 16 µs.
    pub chirp_code: u8,
    pub symbol: Duration,
}

/// Where the chirp's shape comes from. The two kinds are not known to understand each other.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Waveform {
    Loaded,
    BuiltIn,
}

/// All the settings of a transmitter or a receiver that show on the air.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Signal {
    pub mode: Mode,
    pub waveform: Waveform,
    pub centre_mhz: f64,
    pub sync_word: u64,
    pub fec: bool,
    pub checksum_type: u8,
}

impl Signal {
    /// Whether a receiver with these settings recognises the chirps of `sent`.
    pub fn detects(&self, sent: &Self) -> bool {
        self.mode == sent.mode
            && self.waveform == sent.waveform
            && (self.centre_mhz - sent.centre_mhz).abs() <= FREQUENCY_TOLERANCE_MHZ
    }

    /// Whether the two share any spectrum.
    pub fn overlaps(&self, other: &Self) -> bool {
        (self.centre_mhz - other.centre_mhz).abs() < (self.width_mhz() + other.width_mhz()) / 2.0
    }

    fn width_mhz(&self) -> f64 {
        if self.mode.narrow { 22.0 } else { 80.0 }
    }

    /// The level that gives one wrong bit in a thousand. The datasheet has it for 250 kbit/s only; other
    /// rates are scaled by the energy in a bit.
    pub fn sensitivity_dbm(&self) -> f64 {
        let at_250_kbit = if self.fec { -97.0 } else { -95.0 };
        at_250_kbit + 10.0 * (4e-6 / self.mode.symbol.as_secs_f64()).log10()
    }

    /// From the first chirp to the end of the sync word.
    pub fn time_to_sync(&self) -> Duration {
        self.time_to_bit(0)
    }

    /// From the first chirp to the end of the header and `bytes` of payload.
    pub fn time_to_payload_byte(&self, bytes: usize) -> Duration {
        self.time_to_bit(HEADER_BITS + 8 * bytes as u32)
    }

    /// From the first chirp of an acknowledgement to the end of its checksum.
    pub fn time_to_ack_checksum(&self) -> Duration {
        self.time_to_bit(ACK_BITS)
    }

    pub fn ack_time(&self) -> Duration {
        self.time_to_ack_checksum() + self.mode.symbol * TAIL_SYMBOLS
    }

    pub fn air_time(&self, frame: &Frame) -> Duration {
        if frame.kind == FrameKind::ACK {
            return self.ack_time();
        }
        let checksum_bytes = if self.checksum_type == 2 { 4 } else { 2 };
        self.time_to_payload_byte(frame.payload.len() + checksum_bytes) + self.mode.symbol * TAIL_SYMBOLS
    }

    fn time_to_bit(&self, bits: u32) -> Duration {
        let preamble = [50, 30, 20, 16, 14, 12][usize::from(self.mode.chirp_code)];
        let coded = if self.fec { bits * 7 / 4 } else { bits };
        self.mode.symbol * (preamble + SYNC_SYMBOLS + coded)
    }
}

/// The chance that `bits` bits all arrive right, `margin_db` above the receiver's sensitivity.
///
/// The curve is that of non-coherent binary signalling, put through the datasheet's one point.
pub(crate) fn chance_intact(margin_db: f64, bits: usize) -> f64 {
    if margin_db > 8.0 {
        return 1.0;
    }
    let bit_error = 0.5 * (-(500f64.ln()) * 10f64.powf(margin_db / 10.0)).exp();
    (1.0 - bit_error).powi(bits as i32)
}

/// The chance that the header of a frame arrives right.
pub(crate) fn chance_header_intact(margin_db: f64, kind: FrameKind) -> f64 {
    chance_intact(margin_db, if kind == FrameKind::ACK { ACK_BITS } else { HEADER_BITS } as usize)
}
