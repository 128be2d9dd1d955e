//! The clock of the ISP cable (SCK), and the steps in which it is lowered. It needs only `chip`.

use std::fmt;
use std::str::FromStr;

use crate::chip::FACTORY_HZ;

/// The ISP clock must stay below a quarter of the chip's. An eighth leaves room for its RC oscillator.
const CHIP_CLOCK_RATIO: u32 = 8;

/// For a chip at 1 MHz, at 128 kHz and at 32 kHz, and then the slowest that an STK500 gives.
const STEPS: [IspClock; 4] = [IspClock::INITIAL, IspClock(28_000), IspClock(7_000), IspClock(1_200)];

/// A frequency of the ISP clock, from 1 kHz to 2 MHz.
///
/// ```
/// let clock: nanoloc_flash::IspClock = "16k".parse()?;
/// assert_eq!((clock.hz(), clock.to_string().as_str()), (16_000, "16 kHz"));
/// # Ok::<(), &str>(())
/// ```
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub struct IspClock(u32);

impl IspClock {
    /// Where the search for a chip starts: it suits a new one.
    pub const INITIAL: Self = Self::for_chip(FACTORY_HZ);

    pub(crate) const fn from_hz(hz: u32) -> Self {
        Self(hz)
    }

    pub(crate) const fn for_chip(chip_hz: u32) -> Self {
        Self(chip_hz / CHIP_CLOCK_RATIO)
    }

    /// The frequency in hertz.
    pub fn hz(self) -> u32 {
        self.0
    }

    /// What to try if no chip answers at this.
    pub(crate) fn slower(self) -> Option<Self> {
        STEPS.into_iter().find(|&step| step < self)
    }
}

impl fmt::Display for IspClock {
    fn fmt(&self, f: &mut fmt::Formatter) -> fmt::Result {
        write!(f, "{} kHz", (f64::from(self.0) / 100.0).round() / 10.0)
    }
}

impl FromStr for IspClock {
    type Err = &'static str;

    fn from_str(text: &str) -> Result<Self, Self::Err> {
        let text = text.trim().to_ascii_lowercase().replace(',', ".");
        let text = text.strip_suffix("hz").unwrap_or(&text);
        let scaled = |prefix, scale| Some((text.strip_suffix(prefix)?, scale));
        let (number, scale) = scaled('k', 1e3).or(scaled('m', 1e6)).unwrap_or((text, 1.0));
        match number.trim().parse::<f64>().map(|number| number * scale) {
            Ok(hz) if (1e3..=2e6).contains(&hz) => Ok(Self(hz.round() as u32)),
            _ => Err("expected a frequency from 1kHz to 2MHz, such as 16kHz"),
        }
    }
}

/// What is known of the ISP clock that a programmer last used.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub enum ClockSetting {
    /// It has not been set, or there is none, as with a bootloader.
    #[default]
    Unknown,
    /// The programmer does not let it be changed.
    Fixed,
    /// The programmer was set to this.
    Set(IspClock),
}
