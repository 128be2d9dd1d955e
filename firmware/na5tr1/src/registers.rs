//! The registers that the driver uses, each a type of its own. It uses no other module.
//!
//! Most read back as something other than what was written, so one address may have two types here, and
//! nothing is ever read, modified and written. Bits that the user guide leaves undefined may read as anything.

/// A one-byte register that can be written.
pub trait Writable: Copy {
    const ADDRESS: u8;

    fn bits(self) -> u8;
}

/// A one-byte register that can be read.
pub trait Readable {
    const ADDRESS: u8;

    fn from_bits(bits: u8) -> Self;
}

/// `N` bytes that are written in one transfer.
#[derive(Clone, Copy)]
pub struct WriteBlock<const N: usize>(pub u8);

/// `N` bytes that are read in one transfer.
#[derive(Clone, Copy)]
pub struct ReadBlock<const N: usize>(pub u8);

macro_rules! access {
    (write $name:ident $address:literal) => {
        impl Writable for $name {
            const ADDRESS: u8 = $address;

            fn bits(self) -> u8 {
                self.0
            }
        }
    };
    (read $name:ident $address:literal) => {
        impl Readable for $name {
            const ADDRESS: u8 = $address;

            fn from_bits(bits: u8) -> Self {
                Self(bits)
            }
        }
    };
}

macro_rules! registers {
    ($($(#[$doc:meta])* $address:literal $name:ident: $($access:ident)+ $({ $($bit:ident = $value:expr),+ })?;)*) => {$(
        $(#[$doc])*
        #[derive(Clone, Copy, PartialEq, Eq)]
        pub struct $name(pub u8);

        $(impl $name { $(pub const $bit: Self = Self($value);)+ })?

        impl core::ops::BitOr for $name {
            type Output = Self;

            fn bitor(self, other: Self) -> Self {
                Self(self.0 | other.0)
            }
        }

        $(access!($access $name $address);)+
    )*};
}

registers! {
    /// The value is its own mirror image, so that it works in either bit order.
    0x00 SpiSetup: write { LSB_FIRST_PUSH_PULL = 0x42 };
    0x01 Version: read;
    0x02 Revision: read;
    0x01 WakeTimeByte: write;
    /// Bits 1 to 3 store that byte as the low, middle or high byte of the wake-up time.
    0x02 WakeTimeLatch: write;
    /// A digital pin's setting, staged for `PinLatch`.
    0x04 PinSetup: write {
        OUTPUT = 0x01, HIGH = 0x02, ALARM_ON_RISING_EDGE = 0x0E, PULL_UP = 0x10, PULL_DOWN = 0x20
    };
    0x04 PinLevels: read;
    0x05 PinLatch: write;
    0x06 WakeSetup: write { ON_CLOCK = 0x01, ON_PIN = 0x02, SHORTEST_PULSE = 0x10, PAD_MODE = 0x80 };
    0x07 Resets: write { POWER_DOWN = 0x01, CLOCK_GATE = 0x02, RADIO = 0x04 };
    0x08 Clocks: read write { CRYSTAL = 0x01, BASEBAND = 0x02, RUNNING = 0x03 };
    /// What appears at addresses 0x80 to 0xFF.
    0x0E Page: write {
        HEADER = 0x00, BUFFER_A = 0x02, BUFFER_B = 0x03, SEQUENCER = 0x20,
        CORRELATOR_I = 0x30, CORRELATOR_Q = 0x31, THRESHOLDS = 0x32
    };
    0x0F Interrupts: write { TX = 0x01, RX = 0x02, TUNING = 0x08 };
    /// Writing a bit clears that event, here and in the next two.
    0x10 TxEvents: write { END = 0x04, ALL = 0x3F };
    0x11 RxEvents: read write { END = 0x04, ALL = 0x7F };
    0x12 TuningEvents: read write { TUNED = 0x02, ALL = 0x03 };
    0x13 TxEventMask: write { END = 0x04 };
    0x14 RxEventMask: write { END = 0x04 };
    0x15 TuningEventMask: write { TUNED = 0x02 };
    0x1C TuningMode: write { FAST = 0x19, RECEIVER = 0x80 };
    0x21 GainFreeze: write { RESET = 0x98, FOR_ENERGY = 0x07 };
    0x25 GainPreset: write { HELD_80_MHZ = 0xDE, HELD_22_MHZ = 0xE3, FREE = 0x3F };
    0x26 GainNow: read;
    /// The low four bits are the chirp filter's capacitor setting.
    0x27 Filter: write { CLOCK = 0x10, MEASURE = 0x20, FORCE_TRANSMITTER = 0x80 };
    0x27 FilterCount: read;
    /// In the high four bits.
    0x3C RetryLimit: write;
    /// In the low four bits.
    0x3C RetryCount: read;
    0x3D Sequencer: write { PHASE_SHIFT = 0x04, REWIND = 0x20, FROM_RAM = 0x40, TEST_RUN = 0x80 };
    /// The low six bits are a level.
    0x3E CarrierTest: write { LOAD_I = 0x40, LOAD_Q = 0x80 };
    /// `NORMAL` is the sequencer's clock and the external amplifier's pin.
    0x42 Analog: write { OSCILLATOR = 0x01, DIVIDER = 0x02, NORMAL = 0x14, FORCE_AMPLIFIER = 0x20 };
    0x43 InputTrim: write { RESET = 0x03, STOCK = 0x00 };
    0x44 DataPower: write;
    0x45 ControlPower: write;
    0x46 SlicerI: write;
    0x47 SlicerQ: write;
    0x48 Symbol: write { ONE_US = 0x11, FOUR_US = 0x73 };
    /// The low two bits are the checksum type.
    0x49 Coding: write { FEC = 0x04 };
    0x4A Baseband: write { SWAP_BUFFERS = 0x01, NARROW = 0x10 };
    /// Bits 2 and 1 are the carrier sense mode.
    0x4E TxMac: write { CARRIER_SENSE = 0x06, WAIT_FOR_ACK = 0x10, BACKOFF = 0x40 };
    /// With random backoff off this is a fixed delay before every frame.
    0x4F BackoffSeed: write;
    /// The low four bits are the frame type.
    0x54 TxKind: write { SECOND_SOURCE = 0x80 };
    /// `START` also hands over both halves of the buffer, here and in the next.
    0x55 TxCommand: write { STOP = 0x01, START = 0x0E };
    0x56 RxCommand: write { STOP = 0x0D, START = 0x0E };
    0x5A RxMac: write { DROP_BAD = 0x02, ACKNOWLEDGE = 0x08 };
    /// `EVERY_TYPE` also keeps the 24 ranging pulses.
    0x5B RxFilter: write { EVERY_TYPE = 0x57, BY_ADDRESS = 0x08 };
    0x5C PulseDelay: write;
    /// The ranging constants hold for these detection windows only.
    0x5E Gate: write { NINE_SLOTS = 0x7F };
    0x62 ClockCommand: write { LOAD = 0x01, CAPTURE = 0x02 };
    0x64 GainOffset: write { RESET = 0x0A, FOR_ENERGY = 0x05 };
}

/// Only for the probe: the user guide does not allow this burst.
pub const VERSION_AND_REVISION: ReadBlock<2> = ReadBlock(0x01);
/// `TxEvents` and `RxEvents`.
pub const EVENTS: ReadBlock<2> = ReadBlock(0x10);
pub const CLEAR_EVENTS: WriteBlock<2> = WriteBlock(0x10);
/// Writing its upper byte starts the tuning.
pub const TUNING_TARGET: WriteBlock<2> = WriteBlock(0x1D);
pub const SYNC_WORD: WriteBlock<8> = WriteBlock(0x2A);
/// With the valid bit of the acknowledgement's timing.
pub const ACK_FINE_TIME: ReadBlock<2> = ReadBlock(0x2A);
pub const ACK_ROUND_TRIP: ReadBlock<2> = ReadBlock(0x2C);
/// Of the acknowledgement and of the frame.
pub const PHASES: ReadBlock<1> = ReadBlock(0x2E);
/// With the valid bit of the frame's timing.
pub const FRAME_FINE_TIME: ReadBlock<2> = ReadBlock(0x2F);
/// The frame's type and checks.
pub const FRAME_STATUS: ReadBlock<1> = ReadBlock(0x31);
/// The fast timing's bursts over those.
pub const ACK_ROUND_TRIP_AND_PHASES: ReadBlock<3> = ReadBlock(0x2C);
pub const FRAME_TIMING_AND_STATUS: ReadBlock<4> = ReadBlock(0x2E);
pub const STATUS_TYPE: u8 = 0x0F;
pub const STATUS_SECOND_ADDRESS: u8 = 0x20;
pub const STATUS_PAYLOAD_OK: u8 = 0x80;
/// Cipher, scrambler, and the raw mode's length.
pub const TX_CODING: WriteBlock<4> = WriteBlock(0x50);

/// The start of the page that `Page` selects.
pub const WINDOW: u8 = 0x80;

/// The header page.
pub mod header {
    use super::{ReadBlock, WriteBlock};

    pub const OWN_ADDRESSES: [WriteBlock<6>; 2] = [WriteBlock(0x80), WriteBlock(0x88)];
    pub const TX_DESTINATION: WriteBlock<6> = WriteBlock(0x90);
    /// Thirteen bits of length, then the flags.
    pub const TX_LENGTH: WriteBlock<2> = WriteBlock(0x98);
    pub const RX_DESTINATION: ReadBlock<6> = ReadBlock(0xA8);
    pub const RX_SOURCE: ReadBlock<6> = ReadBlock(0xB0);
    pub const RX_LENGTH: ReadBlock<2> = ReadBlock(0xB8);
    pub const TX_BEACON_TIME: WriteBlock<6> = WriteBlock(0xE0);
    pub const RX_BEACON_TIME: ReadBlock<6> = ReadBlock(0xE8);
    pub const CLOCK_TO_LOAD: WriteBlock<6> = WriteBlock(0xF0);
    pub const CLOCK_CAPTURED: ReadBlock<6> = ReadBlock(0xF0);
}
