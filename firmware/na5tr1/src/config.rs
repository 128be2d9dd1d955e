//! The radio's settings. Each type holds only values that the chip accepts. It uses only addresses and times.

use crate::address::Address;
use crate::time::Micros;

/// Bandwidth and chirp length.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Mode {
    /// 80 MHz, 1 µs: 1 Mbit/s.
    Wide1us,
    /// 22 MHz, 4 µs: 250 kbit/s. No ranging constant is known for it.
    Narrow4us,
    /// 80 MHz, 4 µs: 250 kbit/s.
    Wide4us,
}

/// One of the kit's four combinations of mode and frequency.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub struct LogicalChannel(u8);

impl LogicalChannel {
    /// Channel 0: 80 MHz wide, and the only one that can range.
    pub const WIDE: Self = Self(0);

    /// Channel 0 to 3.
    pub const fn new(number: u8) -> Option<Self> {
        if number <= 3 { Some(Self(number)) } else { None }
    }

    /// Its number.
    pub const fn number(self) -> u8 {
        self.0
    }

    /// Its mode.
    pub const fn mode(self) -> Mode {
        if self.0 == 0 { Mode::Wide1us } else { Mode::Narrow4us }
    }

    /// Its frequency channel: 0, 1, 7 or 13.
    pub const fn frequency(self) -> Frequency {
        Frequency(if self.0 == 0 { 0 } else { self.0 * 6 - 5 })
    }
}

/// A frequency channel: 0 is the middle of the band, and 1 to 13 run from 2412 MHz in steps of 5 MHz.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub struct Frequency(u8);

impl Frequency {
    /// Channel 0 to 13.
    pub const fn new(number: u8) -> Option<Self> {
        if number <= 13 { Some(Self(number)) } else { None }
    }

    /// Its number.
    pub const fn number(self) -> u8 {
        self.0
    }

    /// Its centre.
    pub const fn kilohertz(self) -> u32 {
        if self.0 == 0 { 2_441_750 } else { 2_407_000 + 5000 * self.0 as u32 }
    }

    /// Whether a signal in `mode` centred here stays between 2400 and 2483.5 MHz.
    pub const fn keeps_in_band(self, mode: Mode) -> bool {
        matches!(mode, Mode::Narrow4us) || self.0 == 0 || self.0 == 7
    }
}

/// A transmit power code, 0 to 63.
///
/// Only code 63 has a documented power, 0 dBm. The rest are estimates and may be several dB out.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Power(u8);

impl Power {
    /// 0 dBm.
    pub const FULL: Self = Self(63);

    /// The codes known to rise in step, each with its estimated power in half dBm.
    #[rustfmt::skip]
    const SCALE: [(u8, i8); 19] = [
        (0, -66), (1, -58), (2, -52), (3, -44), (4, -38), (5, -31), (21, -25), (22, -20), (23, -17), (39, -14),
        (40, -11), (41, -9), (57, -7), (58, -5), (59, -4), (60, -3), (61, -2), (62, -1), (63, 0),
    ];

    /// Code 0 to 63.
    pub const fn new(code: u8) -> Option<Self> {
        if code <= 63 { Some(Self(code)) } else { None }
    }

    /// Its code.
    pub const fn code(self) -> u8 {
        self.0
    }

    /// The codes with an estimated power, weakest first.
    pub fn usable() -> impl DoubleEndedIterator<Item = Self> {
        Self::SCALE.iter().map(|&(code, _)| Self(code))
    }

    /// The estimated power, for the [usable](Self::usable) codes.
    pub fn dbm(self) -> Option<f32> {
        Self::SCALE.iter().find(|&&(code, _)| code == self.0).map(|&(_, half)| f32::from(half) / 2.0)
    }

    /// The usable code whose estimated power is nearest.
    pub fn nearest(dbm: f32) -> Self {
        let miss = |half: i8| (f32::from(half) / 2.0 - dbm).abs();
        let nearest = Self::SCALE.iter().min_by(|a, b| miss(a.1).total_cmp(&miss(b.1)));
        nearest.map_or(Self::FULL, |&(code, _)| Self(code))
    }
}

/// Whether frames are acknowledged, and how often the chip repeats one that is not.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Retries(u8);

impl Retries {
    /// Neither wait for acknowledgements nor send them. Ranging needs both.
    pub const OFF: Self = Self(15);
    /// Three, as the vendor has it.
    pub const DEFAULT: Self = Self(3);

    /// Up to `limit` repeats, 0 to 14.
    pub const fn new(limit: u8) -> Option<Self> {
        if limit <= 14 { Some(Self(limit)) } else { None }
    }

    /// The most repeats, or `None` when acknowledgements are off.
    pub const fn limit(self) -> Option<u8> {
        if self.0 <= 14 { Some(self.0) } else { None }
    }
}

/// The payload's checksum. Both ends must agree.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Checksum {
    /// ISO/IEC 3309, 16 bits; the vendor's choice.
    Iso3309 = 0,
    /// IEC 60870-5-1, 16 bits.
    Iec60870 = 1,
    /// CCITT-32.
    Ccitt32 = 2,
}

/// What the chip listens for before it sends.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum CarrierSense {
    /// Send at once.
    Off = 0,
    /// Wait for other chirps to end.
    Chirps = 1,
    /// Wait for any energy to end. With the gain held as the vendor holds it, this probably never waits.
    Energy = 2,
    /// Wait for both.
    Both = 3,
}

/// The pause before each try.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Backoff {
    /// None.
    Off,
    /// A random number of slots, from this seed. Give each station its own.
    Random(core::num::NonZeroU8),
}

/// Which of a station's two addresses it sends from.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Source {
    /// The first.
    First = 0,
    /// The second.
    Second = 1,
}

/// The pattern that opens every frame. Stations hear only their own, so it acts as a network name.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct SyncWord(pub [u8; 8]);

impl SyncWord {
    /// What the vendor's firmware uses, which is the chip's reset value reversed.
    pub const STOCK: Self = Self([0xAB, 0x69, 0xCA, 0x94, 0x92, 0xD5, 0x2C, 0xAB]);
}

/// How far the driver trusts the chip where its documents are silent. Stations of either kind work together.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum Timing {
    /// Works on a chip with every [`Quirk`](crate::Quirk).
    #[default]
    Safe = 0,
    /// Answers at once, and sends with the receiver off. On a chip with a quirk it may fail, but it gives no
    /// wrong distance.
    Fast = 1,
}

impl Timing {
    /// Both, in the order of their codes.
    pub const ALL: [Self; 2] = [Self::Safe, Self::Fast];

    /// The timing with this code.
    pub const fn from_code(code: u8) -> Option<Self> {
        match code {
            0 => Some(Self::Safe),
            1 => Some(Self::Fast),
            _ => None,
        }
    }

    /// Its name in files and on the command line.
    pub const fn name(self) -> &'static str {
        match self {
            Self::Safe => "safe",
            Self::Fast => "fast",
        }
    }
}

impl core::fmt::Display for Timing {
    fn fmt(&self, f: &mut core::fmt::Formatter<'_>) -> core::fmt::Result {
        f.pad(self.name())
    }
}

/// Every setting of the radio.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Config {
    /// Bandwidth and chirp length.
    pub mode: Mode,
    /// Centre frequency.
    pub frequency: Frequency,
    /// Transmit power, for frames and acknowledgements alike.
    pub power: Power,
    /// Forward error correction. Both ends must agree.
    pub fec: bool,
    /// Acknowledgements and repeats.
    pub retries: Retries,
    /// The station's two addresses.
    pub addresses: [Address; 2],
    /// The one that it sends from.
    pub source: Source,
    /// Take only data frames sent to one of the two. Without it ranging frames are plain data.
    pub address_matching: bool,
    /// The network's sync word.
    pub sync_word: SyncWord,
    /// The payload's checksum.
    pub checksum: Checksum,
    /// Listening before sending.
    pub carrier_sense: CarrierSense,
    /// The pause before each try.
    pub backoff: Backoff,
    /// How often the oscillator is tuned again, if at all; at most ten minutes.
    pub recalibration: Option<Micros>,
    /// How far the driver trusts the chip.
    pub timing: Timing,
}

impl Config {
    /// The vendor's settings on logical channel 0, for a station with one address.
    pub const fn new(address: Address) -> Self {
        Self {
            mode: Mode::Wide1us,
            frequency: Frequency(0),
            power: Power::FULL,
            fec: false,
            retries: Retries::DEFAULT,
            addresses: [address; 2],
            source: Source::First,
            address_matching: true,
            sync_word: SyncWord::STOCK,
            checksum: Checksum::Iso3309,
            carrier_sense: CarrierSense::Off,
            backoff: Backoff::Off,
            recalibration: Some(Micros::from_millis(6000)),
            timing: Timing::Safe,
        }
    }

    /// Takes the mode and frequency of a logical channel.
    pub const fn set_logical_channel(&mut self, channel: LogicalChannel) {
        self.mode = channel.mode();
        self.frequency = channel.frequency();
    }

    /// The logical channel with this mode and frequency, if there is one.
    pub fn logical_channel(&self) -> Option<LogicalChannel> {
        (0..=3).map(LogicalChannel).find(|c| c.mode() == self.mode && c.frequency() == self.frequency)
    }

    /// Whether these settings allow ranging, which needs 80 MHz, acknowledgements and address matching.
    pub const fn can_range(&self) -> bool {
        !matches!(self.mode, Mode::Narrow4us) && self.retries.limit().is_some() && self.address_matching
    }

    /// From the end of a frame to the end of its acknowledgement, which is inferred.
    pub(crate) const fn ack_time(&self) -> Micros {
        const GAP: u32 = 11;
        Micros(
            GAP + match (self.mode, self.fec) {
                (Mode::Wide1us, false) => 178,
                (Mode::Wide1us, true) => 238,
                (_, false) => 656,
                (_, true) => 896,
            },
        )
    }

    /// One try of a frame of `length` bytes with its acknowledgement and the gaps around them.
    ///
    /// The frame layout behind this is inferred, so it serves for time limits and nothing finer.
    pub const fn leg_time(&self, length: u8) -> Micros {
        const GAP: u16 = 24;
        let (empty_frame, per_byte) = match (self.mode, self.fec) {
            (Mode::Wide1us, false) => (258, 8),
            (Mode::Wide1us, true) => (378, 14),
            (_, false) => (976, 32),
            (_, true) => (1456, 56),
        };
        Micros((GAP + empty_frame + per_byte * length as u16) as u32 + self.ack_time().0)
    }
}
