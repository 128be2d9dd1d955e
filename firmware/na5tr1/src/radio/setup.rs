//! What start-up and the settings write, with the vendor's values. It may use `parameters`.
//!
//! The ranging constants belong to exactly this receiver set-up, also where the chip's guide advises another.

use super::parameters::Parameters;
use crate::chip::Chip;
use crate::config::{Backoff, Config, Mode};
use crate::port::Port;
use crate::registers::{
    Analog, BackoffSeed, Baseband, CLEAR_EVENTS, Clocks, Coding, ControlPower, DataPower, GainPreset, Gate,
    InputTrim, Interrupts, Page, PulseDelay, Resets, RetryLimit, RxEventMask, RxEvents, RxFilter, RxMac,
    SYNC_WORD, Sequencer, SlicerI, SlicerQ, Symbol, TX_CODING, TuningMode, TxEventMask, TxEvents, header,
};
use crate::tables::Layout;

fn write_slicers(chip: &mut Chip<impl Port>, mode: Mode) {
    let level = if mode == Mode::Narrow4us { 15 } else { 14 };
    chip.write(SlicerI(level));
    chip.write(SlicerQ(level));
}

pub fn start_crystal(chip: &mut Chip<impl Port>, mode: Mode) {
    write_slicers(chip, mode);
    chip.write(Resets::CLOCK_GATE | Resets::RADIO);
    chip.write(Clocks::CRYSTAL);
}

pub fn start_baseband(chip: &mut Chip<impl Port>, mode: Mode) {
    chip.write(Resets::RADIO);
    chip.write(Clocks::CRYSTAL | Clocks::BASEBAND);
    // The radio controller's reset acts only while it has a clock.
    chip.write(Resets::RADIO);
    chip.write(Resets(0));

    chip.write(Sequencer::FROM_RAM);
    chip.write(Analog::NORMAL);
    chip.write(InputTrim::RESET);
    write_slicers(chip, mode);
    // No cipher; the scrambler on, with its usual seed.
    chip.write_block(TX_CODING, &[0x00, 0xFF, 0x00, 0x00]);
    chip.write(TuningMode::FAST);
}

/// While the chip is still on its 22 MHz reset setting, in which the sequencer needs no oscillator.
pub fn load_tables(chip: &mut Chip<impl Port>, mode: Mode, scratch: &mut [u8]) {
    let Layout { start, pattern_length, column_length, .. } = Layout::of(mode);
    chip.write_table(Page::CORRELATOR_I, start, pattern_length, scratch);
    chip.write_table(Page::CORRELATOR_Q, start + pattern_length, pattern_length, scratch);
    write_thresholds(chip, mode);
    for column in 0..3 {
        let page = Page(Page::SEQUENCER.0 + column);
        chip.select(page);
        chip.write(Sequencer::FROM_RAM | Sequencer::REWIND);
        chip.write_table(
            page,
            start + 2 * pattern_length + usize::from(column) * column_length,
            column_length,
            scratch,
        );
    }
    chip.select(Page::HEADER);
}

pub fn write_thresholds(chip: &mut Chip<impl Port>, mode: Mode) {
    let threshold = Layout::of(mode).threshold;
    chip.write_page(Page::THRESHOLDS, 0, &[0, threshold, threshold, threshold, threshold]);
}

pub fn write_detector(chip: &mut Chip<impl Port>, mode: Mode) {
    let narrow = mode == Mode::Narrow4us;
    chip.write(PulseDelay(if narrow { 2 } else { 4 }));
    chip.write(if narrow { GainPreset::HELD_22_MHZ } else { GainPreset::HELD_80_MHZ });
}

pub fn select_mode(chip: &mut Chip<impl Port>, mode: Mode) {
    chip.write_frame_defaults(if mode == Mode::Narrow4us { Baseband::NARROW } else { Baseband(0) });
    write_detector(chip, mode);
    chip.write(InputTrim::STOCK);
    chip.write(if mode == Mode::Wide1us { Symbol::ONE_US } else { Symbol::FOUR_US });
    chip.write(Gate::NINE_SLOTS);
    chip.write_block(CLEAR_EVENTS, &[TxEvents::ALL.0, RxEvents::ALL.0]);
    chip.write(TxEventMask::END);
    chip.write(RxEventMask::END);
    // The vendor enables the timer's interrupt too. We never clear that event, so it could hold the line low.
    chip.write(Interrupts::TX | Interrupts::RX);
}

/// With the receiver stopped.
pub fn apply_config(chip: &mut Chip<impl Port>, config: &Config) {
    let Parameters { kind, mac, retry_limit, .. } = Parameters::of(config);
    chip.write_block(SYNC_WORD, &config.sync_word.0);
    chip.write(RetryLimit(retry_limit << 4));
    chip.write(DataPower(config.power.code()));
    chip.write(ControlPower(config.power.code()));
    chip.write(Coding(config.checksum as u8) | if config.fec { Coding::FEC } else { Coding(0) });
    chip.force_mac(kind, mac);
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
}
