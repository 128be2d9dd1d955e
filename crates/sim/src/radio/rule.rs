//! What a driver must not do.

/// Something that the chip's documents forbid and the vendor's firmware does not do.
#[derive(Clone, Copy, Debug, PartialEq, Eq, thiserror::Error)]
#[non_exhaustive]
#[allow(missing_docs, reason = "each variant's message describes it")]
pub enum Rule {
    #[error("a transfer followed a reset pulse that was shorter than 5 µs")]
    ShortReset,
    #[error("a transfer began during reset, or less than 400 µs after it")]
    TransferTooSoonAfterReset,
    #[error("a transfer began while the chip was powered down")]
    TransferWhileAsleep,
    #[error("a transfer had more or fewer bytes than its first byte announced")]
    WrongTransferLength,
    #[error("a transfer ran past address 7F or FF")]
    TransferPastEnd,
    #[error("address {0:02X} was used while the baseband had no clock or was in reset")]
    BasebandOff(u8),
    #[error("the baseband clock was started less than 5 ms after the crystal")]
    CrystalNotSettled,
    #[error("unassigned bits were set in register {0:02X}")]
    UnassignedBits(u8),
    #[error("register {0:02X} was given a value that is not allowed")]
    ForbiddenValue(u8),
    #[error("page {0:02X} has no memory at the address used")]
    NoSuchMemory(u8),
    #[error("the chirp table was written while the sequencer had no clock")]
    SequencerUnclocked,
    #[error("the radio was started without the chirp and correlator tables of its mode")]
    WrongWaveform,
    #[error("a filter measurement was started before its clock ran, or read before it ended")]
    FilterMeasurementRushed,
    #[error("the oscillator was tuned without bits 0 and 1 of register 42 set throughout")]
    OscillatorOffWhileTuning,
    #[error("the oscillator was tuned while the receiver was on or the chip was sending")]
    TuningWhileBusy,
    #[error("the radio was started while its oscillator was untuned or being tuned")]
    Untuned,
    #[error("a send was started while another was under way")]
    SendWhileSending,
    #[error("a frame was sent with no payload")]
    EmptyFrame,
    #[error("a broadcast or beacon was sent with the wait for an acknowledgement on")]
    AckWaitOnBroadcast,
    #[error("a half of the transmit buffer was written while the chip had it")]
    BufferInUse,
    #[error("the buffers were swapped during a send")]
    SwapWhileSending,
    #[error("the receiver was started while it was on")]
    ReceiverAlreadyOn,
    #[error("the real-time clock was read or set while the receiver was on or the chip was sending")]
    ClockWhileBusy,
    #[error("the real-time clock was used before its last command had finished")]
    ClockRushed,
    #[error("the chip was powered down while the receiver was on, or lost its clock while sending")]
    PowerDownWhileBusy,
    #[error("a test signal was started while the receiver was on or the chip was sending")]
    TestSignalWhileBusy,
    /// Not a fault of the driver's, but from here on the model is no guide to the chip.
    #[error("the model does not have {0}")]
    Unmodelled(&'static str),
}
