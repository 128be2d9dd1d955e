//! The ranging registers: the vendor's distance formula, run backwards.

use std::time::Duration;

use rand::RngExt;

use super::registers::{self as reg, Registers};
use super::resources::Resources;
use crate::phy::{ACK_GAP, AckTiming, Arrival, Signal};
use crate::time::Time;

const METRES_PER_MICROSECOND: f64 = 299.792_458;
/// The weight of one fine count, in µs, when 24 up and 24 down chirps are summed.
const FINE_COUNT: f64 = 2000.0 / 244_175.0 / 48.0;
const PULSES_SUMMED: [f64; 11] = [1.0, 2.0, 4.0, 8.0, 16.0, 24.0, 32.0, 40.0, 48.0, 56.0, 64.0];
/// The vendor's constant at 80 MHz, in µs, for chirps of 0.5 to 4 µs, without and with error correction. Its
/// figures for 1 and 4 µs with error correction seem to date from the five-slot window, so those two are inferred.
const CONSTANTS: [[f64; 2]; 4] = [
    [53.991_800, 68.929_336],
    [92.494_781_680, 122.4953],
    // The vendor's figures for 2 µs date from the five-slot window.
    [169.554_417_20 - NARROW_WINDOW_SHIFT, 229.554_470_462 - NARROW_WINDOW_SHIFT],
    [325.587_060_636, 445.5871],
];
/// The vendor measured the constant to be this much larger with a five-slot window in the frame than with
/// nine slots. Nothing is known of three and seven, which get the same.
const NARROW_WINDOW_SHIFT: f64 = 0.06;
const NINE_SLOTS_IN_FRAME: u8 = 0x30;
/// Where the phases are among the timing registers.
const PHASES: usize = 4;

pub fn flight_time(path_m: f64) -> Duration {
    Duration::try_from_secs_f64(path_m / METRES_PER_MICROSECOND / 1e6).unwrap_or_default()
}

/// Registers 2A to 30 as they read.
#[derive(Default)]
pub struct TimingRegisters([u8; 7]);

impl TimingRegisters {
    pub fn read(&self, address: u8) -> u8 {
        self.0[usize::from(address - reg::TIMING)]
    }

    /// Times a data frame that has just arrived: the wait for the next tick of a 4 MHz clock.
    pub fn time_frame(&mut self, chip: &mut Resources, now: Time) -> AckTiming {
        let wait = chip.random.random_range(0.0..0.25);
        let (phase, fine) = split(wait, &chip.registers);
        self.0[PHASES] = self.0[PHASES] & 0x0F | phase << 4;
        self.0[PHASES + 1..].copy_from_slice(&fine);
        let (clock_rate, delay_m) = (chip.tolerances.clock_rate(), chip.tolerances.delay_m);
        AckTiming { frame_end: now, wait, clock_rate, delay_m }
    }

    /// Times the acknowledgement of our frame that ended at `frame_end`.
    pub fn time_ack(&mut self, ack: &Arrival, peer: &AckTiming, frame_end: Time, chip: &Resources) {
        let flight = (ack.path_m + peer.delay_m + chip.tolerances.delay_m) / METRES_PER_MICROSECOND;
        // Not zero only if the acknowledgement answers another station that has our address.
        let mismatch = (peer.frame_end.as_nanos() as i64 - frame_end.as_nanos() as i64) as f64 / 1e3;
        let delay = (2.0 * constant(ack.signal, &chip.registers) + peer.wait) / peer.clock_rate;
        let elapsed = (delay + 2.0 * flight + mismatch) * chip.tolerances.clock_rate();
        let ticks = (4.0 * elapsed).ceil();
        let (phase, fine) = split(ticks / 4.0 - elapsed, &chip.registers);
        self.0[..2].copy_from_slice(&fine);
        self.0[2..PHASES].copy_from_slice(&(ticks as u16).to_le_bytes());
        self.0[PHASES] = self.0[PHASES] & 0xF0 | phase;
    }
}

/// Half the fixed part of a round trip, in µs.
fn constant(signal: &Signal, registers: &Registers) -> f64 {
    let chirp_code = signal.mode.chirp_code;
    let measured = !signal.mode.narrow && signal.mode.symbol.as_nanos() == 500 << chirp_code;
    let constant = match CONSTANTS.get(usize::from(chirp_code)) {
        Some(constants) if measured => constants[usize::from(signal.fec)],
        // The measured constants all lie within 0.15 µs of this.
        _ => (signal.time_to_ack_checksum() + ACK_GAP).as_secs_f64() * 1e6 / 2.0,
    };
    let nine_slots = registers.get(reg::GATES) & NINE_SLOTS_IN_FRAME == NINE_SLOTS_IN_FRAME;
    constant + if nine_slots { 0.0 } else { NARROW_WINDOW_SHIFT }
}

/// Up to 0.25 µs as a phase code, and a fine time with its valid bit.
fn split(time: f64, registers: &Registers) -> (u8, [u8; 2]) {
    let steps = ((32.0 * time) as u8).min(7);
    let pulses = PULSES_SUMMED[usize::from(registers.get(reg::RX_FILTER) >> 4).min(10)];
    let fine = ((time - f64::from(steps) / 32.0) / FINE_COUNT * pulses / 24.0).round() as u16;
    let valid = u16::from(!registers.has(reg::TRACK_IN_FRAME)) << 15;
    (if steps == 7 { 7 } else { 6 - steps }, (fine | valid).to_le_bytes())
}
