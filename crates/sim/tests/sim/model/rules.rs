//! Each rule fires on the least that breaks it, and alone.

use nanoloc_sim::Time;
use nanoloc_sim::air::{Conditions, Frame, FrameKind};
use nanoloc_sim::radio::{Failure, Rule};
use proptest::prelude::*;
use proptest::test_runner::RngSeed;

use super::{Bench, station};

/// Runs `misuse` on a listening pair.
#[track_caller]
fn assert_breaks(rule: Rule, misuse: impl FnOnce(&mut Bench) -> &mut Bench) {
    let mut bench = Bench::pair();
    assert_eq!(bench.broken_rules(), []);
    let mut rules = misuse(&mut bench).broken_rules();
    rules.dedup();
    assert_eq!(rules, [rule]);
}

impl Bench {
    fn raw(&mut self, bytes: &[u8]) -> &mut Self {
        self.air.transfer(self.radios[0], self.now, &mut bytes.to_vec());
        self
    }
}

#[test]
fn reset_and_clocks() {
    assert_breaks(Rule::ShortReset, |b| b.pulse_reset(4).wait(400).write(0, 0x00, &[0x42]));
    assert_breaks(Rule::TransferTooSoonAfterReset, |b| b.pulse_reset(5).wait(399).write(0, 0x00, &[0x42]));
    assert_breaks(Rule::BasebandOff(0x3C), |b| b.pulse_reset(5).wait(400).write(0, 0x3C, &[0x30]));
    assert_breaks(Rule::CrystalNotSettled, |b| {
        b.pulse_reset(5).wait(400).write(0, 0x07, &[0x06, 0x01]).wait(4999).write(0, 0x07, &[0x04, 0x03])
    });
    assert_breaks(Rule::PowerDownWhileBusy, |b| b.write(0, 0x07, &[0x02]));
    assert_breaks(Rule::TransferWhileAsleep, |b| b.stop(0).write(0, 0x07, &[0x03]).write(0, 0x0E, &[0]));
}

#[test]
fn a_short_reset_pulse_does_no_harm_when_a_full_one_follows() {
    let mut bench = Bench::pair();
    bench.pulse_reset(1).wait(20).pulse_reset(100).wait(400).write(0, 0x00, &[0x42]);
    assert_eq!(bench.broken_rules(), []);
}

#[test]
fn a_baseband_reset_keeps_the_ram_and_the_reset_line_does_not() {
    let mut bench = Bench::pair();
    bench.write(0, 0x07, &[0x04]).write(0, 0x07, &[0x00]);
    assert_eq!(bench.air.radio(bench.radios[0]).register(0x48), 0x73);
    assert_eq!(bench.read(0, 0x80), station(0));

    bench.pulse_reset(5).wait(400).write(0, 0x07, &[0x06, 0x01]).wait(5000).write(0, 0x07, &[0x00, 0x03]);
    assert_ne!(bench.read(0, 0x80), station(0));
    assert_eq!(bench.broken_rules(), []);
}

#[test]
fn transfers_and_values() {
    assert_breaks(Rule::WrongTransferLength, |b| b.raw(&[0x82, 0x44, 0x3F]));
    assert_breaks(Rule::WrongTransferLength, |b| b.raw(&[0x81, 0x44, 0x3F, 0x3F]));
    assert_breaks(Rule::TransferPastEnd, |b| b.write(0, 0x7F, &[0, 0]));
    assert_breaks(Rule::TransferPastEnd, |b| b.write(0, 0x81, &[0; 128]));
    assert_breaks(Rule::UnassignedBits(0x44), |b| b.write(0, 0x44, &[0x40]));
    assert_breaks(Rule::NoSuchMemory(0x32), |b| b.write(0, 0x0E, &[0x32]).write(0, 0x80, &[0; 6]));
    assert_breaks(Rule::Unmodelled("encryption"), |b| b.write(0, 0x50, &[0x10]));
    for (address, value) in
        [(0x00, 0x02), (0x1C, 0x09), (0x3C, 0xF0), (0x48, 0x31), (0x51, 0x80), (0x54, 0x01)]
    {
        assert_breaks(Rule::ForbiddenValue(address), |b| b.write(0, address, &[value]));
    }
}

#[test]
fn tables_and_calibration() {
    assert_breaks(Rule::SequencerUnclocked, |b| b.write(0, 0x0E, &[0x20]).write(0, 0x80, &[0]));
    assert_breaks(Rule::WrongWaveform, |b| b.write(0, 0x0E, &[0x30]).write(0, 0x80, &[0xAA]).listen(0));
    assert_breaks(Rule::WrongWaveform, |b| b.write(0, 0x48, &[0x73]).send(0, 1, b"x").wait(100));
    assert_breaks(Rule::FilterMeasurementRushed, |b| b.write(0, 0x27, &[0x37]));
    assert_breaks(Rule::FilterMeasurementRushed, |b| {
        b.write(0, 0x27, &[0x17]).write(0, 0x27, &[0x37]).wait(14).raw(&[0x01, 0x27, 0xFF])
    });
    let target = &[0x59, 0x68];
    assert_breaks(Rule::OscillatorOffWhileTuning, |b| b.stop(0).write(0, 0x1D, target));
    assert_breaks(Rule::OscillatorOffWhileTuning, |b| {
        b.stop(0).write(0, 0x42, &[0x17]).write(0, 0x1D, target).wait(5999).write(0, 0x42, &[0x14])
    });
    assert_breaks(Rule::TuningWhileBusy, |b| b.write(0, 0x42, &[0x17]).write(0, 0x1D, target));
    assert_breaks(Rule::TuningWhileBusy, |b| {
        b.send(1, 0, b"x").wait(350).stop(0).write(0, 0x42, &[0x17]).write(0, 0x1D, target)
    });
    assert_breaks(Rule::Untuned, |b| b.stop(0).write(0, 0x42, &[0x17]).write(0, 0x1D, target).listen(0));
}

#[test]
fn sending_and_receiving() {
    assert_breaks(Rule::SendWhileSending, |b| b.send(0, 1, b"x").wait(100).write(0, 0x55, &[0x0E]));
    assert_breaks(Rule::EmptyFrame, |b| b.write(0, 0x98, &[0, 0]).write(0, 0x55, &[0x0E]));
    assert_breaks(Rule::AckWaitOnBroadcast, |b| b.write(0, 0x54, &[0x03]).send(0, 1, b"x"));
    assert_breaks(Rule::BufferInUse, |b| b.send(0, 1, b"x").write(0, 0x0E, &[0x03]).write(0, 0x80, b"y"));
    assert_breaks(Rule::SwapWhileSending, |b| b.send(0, 1, b"x").write(0, 0x4A, &[0x01]));
    assert_breaks(Rule::ReceiverAlreadyOn, |b| b.write(0, 0x56, &[0x0E]));
    assert_breaks(Rule::TestSignalWhileBusy, |b| b.write(0, 0x27, &[0x87]).write(0, 0x42, &[0x37]));
}

#[test]
fn the_real_time_clock() {
    assert_breaks(Rule::ClockWhileBusy, |b| b.write(0, 0x62, &[0x02]));
    assert_breaks(Rule::ClockRushed, |b| b.stop(0).write(0, 0x62, &[0x02]).wait(30).raw(&[0x01, 0xF0, 0xFF]));
    assert_breaks(Rule::ClockRushed, |b| b.stop(0).write(0, 0x62, &[0x01]).wait(61).write(0, 0x62, &[0x02]));
}

#[derive(Clone, Debug)]
enum Abuse {
    Raw(Vec<u8>),
    Register(u8, u8),
    Send(usize),
    Listen,
    Wait(u64),
    Inject(u8, usize),
    Fail(Option<Failure>),
}

fn abuse() -> impl Strategy<Value = Abuse> {
    prop_oneof![
        2 => prop::collection::vec(any::<u8>(), 0..12).prop_map(Abuse::Raw),
        8 => (0x0E..0x66u8, any::<u8>()).prop_map(|(address, value)| Abuse::Register(address, value)),
        8 => (1..=128usize).prop_map(Abuse::Send),
        8 => Just(Abuse::Listen),
        16 => (0..900u64).prop_map(Abuse::Wait),
        4 => (0..5u8, 0..300usize).prop_map(|(kind, length)| Abuse::Inject(kind, length)),
        1 => prop::sample::select(vec![None, Some(Failure::Stalled)]).prop_map(Abuse::Fail),
    ]
}

proptest! {
    #![proptest_config(ProptestConfig { rng_seed: RngSeed::Fixed(1), ..ProptestConfig::default() })]

    /// The emulator runs anybody's image on this model.
    #[test]
    fn a_reset_cures_any_abuse(steps in prop::collection::vec((0..2usize, abuse()), 0..150)) {
        let mut bench = Bench::ready(Conditions::default(), &[0.0, 5.0]);
        for (radio, step) in steps {
            let (id, now): (_, Time) = (bench.radios[radio], bench.now);
            match step {
                Abuse::Raw(mut bytes) => bench.air.transfer(id, now, &mut bytes),
                Abuse::Register(address, value) => _ = bench.write(radio, address, &[value]),
                Abuse::Send(length) => _ = bench.send(radio, 1 - radio, &vec![7; length]),
                Abuse::Listen => _ = bench.listen(radio),
                Abuse::Wait(micros) => _ = bench.wait(micros),
                Abuse::Inject(kind, length) => {
                    let frame = Frame::data(station(9), station(radio), &vec![1; length]);
                    bench.air.inject(id, now, Frame { kind: FrameKind(kind), ..frame });
                }
                Abuse::Fail(failure) => bench.air.set_failure(id, now, failure),
            }
        }
        bench.wait(100_000).boot();
        prop_assert!(bench.reaches(0, 1) && bench.reaches(1, 0));
    }
}
