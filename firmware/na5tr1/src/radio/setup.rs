//! What start-up and the settings write, in the vendor's order and with its values.
//!
//! The ranging constants belong to exactly this receiver set-up, also where the chip's guide advises another.

use super::Radio;
use super::procedure::Direction;
use crate::ranging::{Mark, Scale, StepFrame};
use crate::registers::{
    Analog, BackoffSeed, Baseband, CLEAR_EVENTS, Clocks, Coding, ControlPower, DataPower, GainPreset, Gate,
    InputTrim, Interrupts, Page, PulseDelay, Resets, RetryLimit, RxEventMask, RxEvents, RxFilter, RxMac,
    SYNC_WORD, Sequencer, SlicerI, SlicerQ, Symbol, TX_CODING, Tuning, TxEventMask, TxEvents, TxKind, TxMac,
    header,
};
use crate::tables::Layout;
use crate::{Backoff, Config, MAX_PAYLOAD, Micros, Mode, Port, Source};

/// What follows from the settings that the chip holds, worked out once.
pub struct Derived {
    pub kind: TxKind,
    pub mac: TxMac,
    pub retry_limit: u8,
    pub matching: bool,
    pub can_range: bool,
    pub ack_time: Micros,
    pub ranging_leg: Micros,
    pub longest_leg: Micros,
}

impl Derived {
    pub const fn of(config: &Config) -> Self {
        let (wait_for_ack, retry_limit) = match config.retries.limit() {
            Some(limit) => (TxMac::WAIT_FOR_ACK.0, limit),
            None => (0, 0),
        };
        let backoff = if matches!(config.backoff, Backoff::Off) { 0 } else { TxMac::BACKOFF.0 };
        Self {
            kind: if matches!(config.source, Source::Second) { TxKind::SECOND_SOURCE } else { TxKind(0) },
            mac: TxMac(wait_for_ack | backoff | (config.carrier_sense as u8) << 1),
            retry_limit,
            matching: config.address_matching,
            can_range: config.can_range(),
            // An acknowledgement is shorter than a frame with no payload.
            ack_time: Micros(config.leg_time(0).0 / 2),
            ranging_leg: config.leg_time((StepFrame::LENGTH + Mark::LENGTH) as u8),
            longest_leg: config.leg_time(MAX_PAYLOAD as u8),
        }
    }

    pub fn backs_off(&self) -> bool {
        self.mac.0 & TxMac::BACKOFF.0 != 0
    }
}

/// The oscillator's target, which is (MHz − 1920) × 51.2, rounded down.
pub fn tuning_target(config: &Config, direction: Direction) -> u16 {
    match (config.frequency.number(), direction, config.mode) {
        (0, Direction::Transmit, _) => 0x6859,
        (0, Direction::Receive, Mode::Wide1us) => 0x686F,
        (0, Direction::Receive, _) => 0x685C,
        (channel, ..) => 0x6166 + 256 * u16::from(channel),
    }
}

impl<P: Port> Radio<P> {
    pub(super) fn is_narrow(&self) -> bool {
        self.config.mode == Mode::Narrow4us
    }

    fn write_slicers(&mut self) {
        let level = if self.is_narrow() { 15 } else { 14 };
        self.chip.write(SlicerI(level));
        self.chip.write(SlicerQ(level));
    }

    pub(super) fn start_crystal(&mut self) {
        self.write_slicers();
        self.chip.write(Resets::CLOCK_GATE | Resets::RADIO);
        self.chip.write(Clocks::CRYSTAL);
    }

    pub(super) fn start_baseband(&mut self) {
        self.chip.write(Resets::RADIO);
        self.chip.write(Clocks::CRYSTAL | Clocks::BASEBAND);
        // The radio controller's reset acts only while it has a clock.
        self.chip.write(Resets::RADIO);
        self.chip.write(Resets(0));

        self.chip.write(Sequencer::FROM_RAM);
        self.chip.write(Analog::NORMAL);
        self.chip.write(InputTrim::RESET);
        self.write_slicers();
        // No cipher; the scrambler on, with its usual seed.
        self.chip.write_block(TX_CODING, &[0x00, 0xFF, 0x00, 0x00]);
        self.chip.write(Tuning::FAST);
    }

    /// While the chip is still on its 22 MHz reset setting, in which the sequencer needs no oscillator.
    pub(super) fn load_tables(&mut self) {
        let Layout { start, pattern_length, column_length, .. } = Layout::of(self.config.mode);
        self.load_table(Page::CORRELATOR_I, start, pattern_length);
        self.load_table(Page::CORRELATOR_Q, start + pattern_length, pattern_length);
        self.write_thresholds();
        for column in 0..3 {
            let page = Page(Page::SEQUENCER.0 + column);
            self.chip.select(page);
            self.chip.write(Sequencer::FROM_RAM | Sequencer::REWIND);
            self.load_table(
                page,
                start + 2 * pattern_length + usize::from(column) * column_length,
                column_length,
            );
        }
        self.chip.select(Page::HEADER);
    }

    /// The sequencer keeps its own pointer, so every piece of a long column goes to the start of the page.
    #[inline(never)]
    fn load_table(&mut self, page: Page, start: usize, length: usize) {
        let mut offsets = start..start + length;
        while !offsets.is_empty() {
            // The inbox is idle during start-up, and saves as much stack.
            let piece = self.inbox.scratch(offsets.len());
            piece
                .iter_mut()
                .zip(&mut offsets)
                .for_each(|(place, offset)| *place = self.chip.port.byte(offset));
            self.chip.write_page(page, 0, piece);
        }
    }

    pub(super) fn write_thresholds(&mut self) {
        let threshold = Layout::of(self.config.mode).threshold;
        self.chip.write_page(Page::THRESHOLDS, 0, &[0, threshold, threshold, threshold, threshold]);
    }

    pub(super) fn write_detector(&mut self) {
        let narrow = self.is_narrow();
        self.chip.write(PulseDelay(if narrow { 2 } else { 4 }));
        self.chip.write(if narrow { GainPreset::HELD_22_MHZ } else { GainPreset::HELD_80_MHZ });
    }

    pub(super) fn select_mode(&mut self) {
        self.chip.write_frame_defaults(if self.is_narrow() { Baseband::NARROW } else { Baseband(0) });
        self.write_detector();
        self.chip.write(InputTrim::STOCK);
        self.chip.write(if self.config.mode == Mode::Wide1us { Symbol::ONE_US } else { Symbol::FOUR_US });
        self.chip.write(Gate::NINE_SLOTS);
        self.chip.write_block(CLEAR_EVENTS, &[TxEvents::ALL.0, RxEvents::ALL.0]);
        self.chip.write(TxEventMask::END);
        self.chip.write(RxEventMask::END);
        self.chip.write(Interrupts::TX | Interrupts::RX | Interrupts::TIMER);
    }

    /// With the receiver stopped.
    pub(super) fn apply_config(&mut self) {
        let config = &self.config;
        self.derived = Derived::of(config);
        let chip = &mut self.chip;
        chip.write_block(SYNC_WORD, &config.sync_word.0);
        chip.write(RetryLimit(self.derived.retry_limit << 4));
        chip.write(DataPower(config.power.code()));
        chip.write(ControlPower(config.power.code()));
        chip.write(Coding(config.checksum as u8) | if config.fec { Coding::FEC } else { Coding(0) });
        chip.force_mac(self.derived.kind, self.derived.mac);
        chip.write(BackoffSeed(if let Backoff::Random(seed) = config.backoff { seed.get() } else { 0 }));
        chip.write(
            RxMac::DROP_BAD | if config.retries.limit().is_some() { RxMac::ACKNOWLEDGE } else { RxMac(0) },
        );
        chip.write(
            RxFilter::EVERY_TYPE | if config.address_matching { RxFilter::BY_ADDRESS } else { RxFilter(0) },
        );
        chip.select(Page::HEADER);
        // The RAM has no known reset value, so both addresses are written.
        for (block, address) in header::OWN_ADDRESSES.into_iter().zip(&config.addresses) {
            chip.write_block(block, &address.0);
        }
        self.set_scale(Scale::of(config.mode, config.fec));
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::{Address, Frequency};

    #[test]
    fn targets_follow_the_formula() {
        for frequency in (0..=13).filter_map(Frequency::new) {
            let config = Config { frequency, ..Config::new(Address::default()) };
            let formula = (frequency.kilohertz() - 1_920_000) * 512 / 10_000;
            assert_eq!(u32::from(tuning_target(&config, Direction::Transmit)), formula, "{frequency:?}");
        }
    }
}
