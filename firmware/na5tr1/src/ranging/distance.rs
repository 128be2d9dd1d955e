//! From timing registers to a distance, in 32-bit integers, as an AVR has no floating point. It may use `failure`.

use super::failure::Failure;
use crate::config::Mode;

/// A distance. It is signed, since noise at close range can take it below zero.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, PartialOrd, Ord)]
pub struct Millimetres(pub i32);

impl Millimetres {
    /// The same distance in metres.
    pub fn metres(self) -> f64 {
        f64::from(self.0) / 1000.0
    }
}

/// What the sender of a frame measures on its acknowledgement.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub struct AckTiming {
    /// Code for the phase of the 32 MHz clock at its arrival, 0 to 7.
    pub phase: u8,
    /// Fine arrival time, 13 bits.
    pub fine: u16,
    /// Round trip in quarters of a microsecond.
    pub round_trip: u16,
}

/// What the receiver of a frame measures on it.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub struct FrameTiming {
    /// Code for the phase of the 32 MHz clock at its arrival, 0 to 7.
    pub phase: u8,
    /// Fine arrival time, 13 bits.
    pub fine: u16,
}

const VALID: u16 = 0x8000;
const FINE_MASK: u16 = 0x1FFF;

impl AckTiming {
    /// From registers 0x2A to 0x2E, if the chip marks them valid.
    #[inline(always)]
    pub fn from_registers(&[fine_low, fine_high, trip_low, trip_high, phases]: &[u8; 5]) -> Option<Self> {
        let fine = u16::from_le_bytes([fine_low, fine_high]);
        (fine & VALID != 0).then_some(Self {
            phase: phases & 7,
            fine: fine & FINE_MASK,
            round_trip: u16::from_le_bytes([trip_low, trip_high]),
        })
    }
}

impl FrameTiming {
    /// From registers 0x2E to 0x30, if the chip marks them valid.
    #[inline(always)]
    pub fn from_registers(&[phases, fine_low, fine_high]: &[u8; 3]) -> Option<Self> {
        let fine = u16::from_le_bytes([fine_low, fine_high]);
        (fine & VALID != 0).then_some(Self { phase: phases >> 4 & 7, fine: fine & FINE_MASK })
    }
}

/// Both ends' measurements of one frame and its acknowledgement.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Leg {
    /// The sender's.
    pub sender: AckTiming,
    /// The receiver's.
    pub receiver: FrameTiming,
}

impl Leg {
    pub(crate) const EMPTY: Self = Self {
        sender: AckTiming { phase: 0, fine: 0, round_trip: 0 },
        receiver: FrameTiming { phase: 0, fine: 0 },
    };
}

/// The fixed delay of a leg in one radio mode, which is taken off the round trip.
///
/// Without error correction these are the vendor's constants for its exact receiver settings. Its two with
/// error correction seem to date from other settings, and to be 18.4 m out. So here they are those without, plus
/// what error correction adds in an earlier release: 122.4953 and 445.5871 µs, which is inferred.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Scale {
    whole_ticks: u16,
    remainder_um: i32,
}

/// Half the way that light goes in one period of the 32 MHz clock.
const PHASE_UM: i32 = 4_684_257;
/// The same for one count of a fine time.
const FINE_UM: i32 = 25_579;
/// Further from the fixed delay than this, a leg does not fit in 32 bits.
const MOST_TICKS: i16 = 40;
const MOST_DISAGREEMENT_UM: u32 = 10_000_000;

impl Scale {
    /// The scale of a mode, if one is known.
    pub const fn of(mode: Mode, fec: bool) -> Option<Self> {
        let (whole_ticks, remainder_um) = match (mode, fec) {
            (Mode::Wide1us, false) => (739, 35_909_644),
            (Mode::Wide1us, true) => (979, 36_065_033),
            (Mode::Wide4us, false) => (2604, 26_100_122),
            (Mode::Wide4us, true) => (3564, 26_111_923),
            (Mode::Narrow4us, _) => return None,
        };
        Some(Self { whole_ticks, remainder_um })
    }

    /// The length of one leg in micrometres.
    pub fn micrometres(&self, leg: &Leg) -> Result<i32, Failure> {
        let ticks = leg.sender.round_trip.wrapping_sub(self.whole_ticks) as i16;
        if !(-MOST_TICKS..=MOST_TICKS).contains(&ticks) {
            return Err(Failure::OutOfRange);
        }
        // Code 7 counts 7, and the others count down from 6.
        let periods = |phase: u8| i16::from(6u8.wrapping_sub(phase) & 7);
        let coarse = 8 * ticks - periods(leg.sender.phase) - periods(leg.receiver.phase);
        let fine = (leg.sender.fine & FINE_MASK) + (leg.receiver.fine & FINE_MASK);
        Ok(i32::from(coarse) * PHASE_UM - i32::from(fine) * FINE_UM - self.remainder_um)
    }

    /// The mean of two legs in opposite directions.
    pub fn distance(&self, out: &Leg, back: &Leg) -> Result<Millimetres, Failure> {
        let (out, back) = (self.micrometres(out)?, self.micrometres(back)?);
        if out.abs_diff(back) > MOST_DISAGREEMENT_UM {
            return Err(Failure::LegsDisagree);
        }
        let mean = (out >> 1) + (back >> 1);
        let millimetres = thousandths(mean.unsigned_abs()) as i32;
        Ok(Millimetres(if mean < 0 { -millimetres } else { millimetres }))
    }
}

/// `value / 1000`, rounded. A 32-bit division takes an AVR as long as a fifth of a frame.
fn thousandths(value: u32) -> u32 {
    let value = value + 500;
    // 65 536 is 65.536 thousands, and 35 127 / 65 536 is just under 0.536.
    let high = value >> 16;
    let mut quotient = high * 65 + ((high * 35_127) >> 16) + u32::from(value as u16 >> 10);
    let mut rest = (value as u16).wrapping_sub((quotient as u16).wrapping_mul(1000));
    while rest >= 1000 {
        rest -= 1000;
        quotient += 1;
    }
    quotient
}

#[cfg(test)]
mod tests {
    use super::*;

    type Registers = ([u8; 5], [u8; 3]);

    fn leg((sender, receiver): Registers) -> Leg {
        Leg {
            sender: AckTiming::from_registers(&sender).unwrap(),
            receiver: FrameTiming::from_registers(&receiver).unwrap(),
        }
    }

    /// Register values, and the metres that the vendor's routine gives for each leg and for both.
    #[rustfmt::skip]
    const EXAMPLES: [(Mode, bool, Registers, Registers, [f64; 3]); 9] = [
        (Mode::Wide1us, false, ([0x40, 0x81, 0xE6, 2, 3], [0x20, 0x18, 0x81]), ([0x72, 0x81, 0xE5, 2, 5], [0x60, 0x96, 0x80]), [28.3755, 21.0533, 24.7144]),
        (Mode::Wide1us, false, ([0xD3, 0x80, 0xE5, 2, 0], [0x60, 0xAD, 0x80]), ([0x53, 0x80, 0xE5, 2, 4], [0x10, 0x7E, 0x80]), [1.1107, 0.9027, 1.0067]),
        (Mode::Wide1us, false, ([0x35, 0x83, 0xE7, 2, 7], [0x70, 0xA1, 0x82]), ([0x5A, 0x80, 0xE6, 2, 7], [0x00, 0x89, 0x80]), [10.1924, 9.8108, 10.0016]),
        (Mode::Wide1us, false, ([0xBB, 0x80, 0xEC, 2, 1], [0x20, 0x99, 0x80]), ([0xE0, 0x80, 0xEB, 2, 6], [0x60, 0x52, 0x81]), [250.5018, 249.5076, 250.0047]),
        (Mode::Wide1us, true, ([0x5B, 0x80, 0xD6, 3, 2], [0x50, 0x4B, 0x80]), ([0x4C, 0x82, 0xD7, 3, 3], [0x30, 0x73, 0x83]), [30.2994, 29.7091, 30.0042]),
        (Mode::Wide4us, false, ([0x92, 0x81, 0x31, 10, 4], [0x70, 0x4A, 0x81]), ([0xE8, 0x80, 0x31, 10, 0], [0x20, 0x5C, 0x81]), [100.3882, 99.5920, 99.9901]),
        (Mode::Wide4us, true, ([0x4A, 0x83, 0xEF, 13, 6], [0x10, 0xB1, 0x82]), ([0x90, 0x81, 0xEF, 13, 5], [0x70, 0x5A, 0x82]), [5.2601, 4.7384, 4.9992]),
        (Mode::Wide1us, false, ([0x0E, 0x83, 0xE6, 2, 3], [0x30, 0x81, 0x82]), ([0x4E, 0x81, 0xE6, 2, 2], [0x40, 0xF7, 0x81]), [12.0085, 26.9976, 19.5031]),
        (Mode::Wide1us, false, ([0x26, 0x82, 0xE5, 2, 5], [0x40, 0xC2, 0x81]), ([0xD3, 0x81, 0xE6, 2, 1], [0x10, 0xBD, 0x82]), [-0.5930, -0.2060, -0.3995]),
    ];

    #[test]
    fn the_vendors_results_are_matched_to_a_millimetre_but_for_its_constants_with_fec() {
        for (mode, fec, out, back, [out_m, back_m, mean_m]) in EXAMPLES {
            let (scale, out, back) = (Scale::of(mode, fec).unwrap(), leg(out), leg(back));
            // With error correction the vendor's constant is larger than ours, by this many microseconds.
            let excess_us = match (mode, fec) {
                (_, false) => 0.0,
                (Mode::Wide1us, true) => 122.556_643_61 - 122.4953,
                (_, true) => 445.648_702_415 - 445.5871,
            };
            let [out_m, back_m, mean_m] =
                [out_m, back_m, mean_m].map(|metres| metres + excess_us * 299.792_458);
            for (leg, metres) in [(out, out_m), (back, back_m)] {
                assert!(
                    (f64::from(scale.micrometres(&leg).unwrap()) / 1e6 - metres).abs() < 0.001,
                    "{metres}"
                );
            }
            match scale.distance(&out, &back) {
                Ok(distance) => assert!((distance.metres() - mean_m).abs() < 0.001, "{distance:?} {mean_m}"),
                Err(failure) => assert_eq!((failure, mean_m), (Failure::LegsDisagree, 19.5031)),
            }
        }
    }

    #[test]
    fn legs_fifteen_metres_apart_are_refused() {
        let (mode, fec, out, back, _) = EXAMPLES[7];
        assert_eq!(Scale::of(mode, fec).unwrap().distance(&leg(out), &leg(back)), Err(Failure::LegsDisagree));
    }

    #[test]
    fn empty_registers_are_refused() {
        let empty = leg(([0, 0x80, 0, 0, 0], [0, 0, 0x80]));
        assert_eq!(
            Scale::of(Mode::Wide1us, false).unwrap().distance(&empty, &empty),
            Err(Failure::OutOfRange)
        );
        assert_eq!(AckTiming::from_registers(&[0; 5]), None);
        assert_eq!(FrameTiming::from_registers(&[0; 3]), None);
    }

    #[test]
    fn no_values_overflow() {
        let scale = Scale::of(Mode::Wide1us, false).unwrap();
        for round_trip in 0..=u16::MAX {
            for (phase, fine) in [(6, 0), (0xFF, 0xFFFF)] {
                let leg = Leg {
                    sender: AckTiming { phase, fine, round_trip },
                    receiver: FrameTiming { phase, fine },
                };
                assert_eq!(scale.distance(&leg, &leg).is_ok(), round_trip.abs_diff(739) <= 40);
            }
        }
    }

    #[test]
    fn the_quick_division_is_exact() {
        for value in (0..=i32::MAX as u32).step_by(997).chain(0..200_000) {
            assert_eq!(thousandths(value), (value + 500) / 1000);
        }
    }
}
