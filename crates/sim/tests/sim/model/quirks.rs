//! Each quirk catches a scripted driver that bets against it, and spares one that does not.

use nanoloc_formats::site::Chip;
use nanoloc_sim::air::{Conditions, Frame, FrameKind};
use nanoloc_sim::radio::Rule;

use super::{Bench, END, station};

/// From the start command to the end of a one-byte frame, in µs, and on to the end of its acknowledgement.
const FRAME: u64 = 24 + 266;
const ACK: u64 = 11 + 178;
/// The preamble and the sync word.
const SYNC: u64 = 30 + 64;
const VALID: u8 = 0x80;

/// What `driver` finds on a listening pair of friendly chips, and on a pair with the quirk.
fn without_and_with<T>(quirk: &str, driver: impl Fn(&mut Bench) -> T) -> [T; 2] {
    [Chip::default(), Chip::with_quirks([quirk]).unwrap()].map(|chip| {
        let mut bench = Bench::pair();
        bench.radios.iter().for_each(|&radio| bench.air.set_chip(radio, chip));
        let found = driver(&mut bench);
        assert_eq!(bench.broken_rules(), []);
        found
    })
}

impl Bench {
    /// Whether its send is over, and if so whether it was acknowledged.
    fn outcome(&mut self, radio: usize) -> Option<bool> {
        (self.byte(radio, 0x10) & END != 0).then(|| self.byte(radio, 0x3C) & 0x0F <= 3)
    }

    /// Radio 1 answers a frame this many µs after its end. Gives the outcome at each end.
    fn answer_after(&mut self, micros: u64) -> [Option<bool>; 2] {
        self.send(0, 1, b"?").wait(FRAME + micros).send(1, 0, b"!").wait(5000);
        [self.outcome(0), self.outcome(1)]
    }

    fn power_down(&mut self, wake_up: u8) -> &mut Self {
        self.stop(0).write(0, 0x07, &[0x02, 0x00]).write(0, 0x06, &[wake_up]).write(0, 0x07, &[0x03])
    }
}

#[test]
fn send_cuts_ack() {
    for micros in [1, 100, ACK - 1] {
        let [friendly, quirky] = without_and_with("send_cuts_ack", |bench| bench.answer_after(micros)[0]);
        assert_eq!((friendly, quirky), (Some(true), Some(false)), "{micros} µs");
    }
    assert_eq!(without_and_with("send_cuts_ack", |bench| bench.answer_after(ACK + 1)), [[Some(true); 2]; 2]);
}

#[test]
fn send_lost_in_ack() {
    for micros in [1, 100, ACK - 1] {
        let outcomes = without_and_with("send_lost_in_ack", |bench| bench.answer_after(micros));
        assert_eq!(outcomes, [[Some(true); 2], [Some(true), None]], "{micros} µs");
    }
    assert_eq!(
        without_and_with("send_lost_in_ack", |bench| bench.answer_after(ACK + 1)),
        [[Some(true); 2]; 2]
    );
}

#[test]
fn timing_lost_at_sync_clears_an_acknowledgements_values_when_the_answer_begins() {
    let [friendly, quirky] = without_and_with("timing_lost_at_sync", |bench| {
        bench.send(0, 1, b"?").wait(FRAME + ACK + 1).send(1, 0, b"!").wait(24 + SYNC - 1);
        [bench.read::<5>(0, 0x2A), bench.wait(2).read(0, 0x2A)]
    });
    assert!(friendly[0][1] & VALID != 0);
    assert_eq!(friendly, [friendly[0]; 2]);
    assert_eq!(quirky, [friendly[0], [0; 5]]);
}

#[test]
fn timing_lost_at_sync_clears_a_frames_values_on_any_frame_that_the_receiver_hears() {
    for (kind, restarted) in [(FrameKind::DATA, true), (FrameKind::ACK, true), (FrameKind::DATA, false)] {
        let valid = without_and_with("timing_lost_at_sync", |bench| {
            bench.send(0, 1, b"?").wait(FRAME + ACK + 50);
            if restarted {
                bench.listen(1).wait(10);
            }
            let foreign = Frame { kind, ..Frame::data(station(8), station(9), b"x") };
            bench.air.inject(bench.radios[1], bench.now, foreign);
            bench.wait(SYNC + 1).byte(1, 0x30) & VALID != 0
        });
        assert_eq!(valid, [true, !restarted], "{kind:?}");
    }
}

#[test]
fn ack_needs_receiver() {
    let stopped = |bench: &mut Bench| bench.stop(0).send(0, 1, b"?").listen(0).wait(5000).outcome(0);
    assert_eq!(without_and_with("ack_needs_receiver", stopped), [Some(true), Some(false)]);
    let listening = |bench: &mut Bench| bench.send(0, 1, b"?").wait(5000).outcome(0);
    assert_eq!(without_and_with("ack_needs_receiver", listening), [Some(true); 2]);
}

#[test]
fn reset_does_not_wake() {
    for pad_mode in [0x00, 0x80] {
        let version =
            |bench: &mut Bench| bench.power_down(pad_mode).pulse_reset(1000).wait(1000).byte(0, 0x01);
        assert_eq!(without_and_with("reset_does_not_wake", version), [5, 0xFF]);
    }
}

#[test]
fn the_clock_wakes_a_chip_that_reset_does_not() {
    let asleep = without_and_with("reset_does_not_wake", |bench| {
        // 128 steps of the clock are one second.
        bench.write(0, 0x01, &[128]).write(0, 0x02, &[0x02]).write(0, 0x02, &[0x00]);
        bench.power_down(0x11).pulse_reset(1000);
        [900_000, 200_000].map(|micros| {
            bench.wait(micros);
            bench.air.radio(bench.radios[0]).is_asleep()
        })
    });
    assert_eq!(asleep, [[false, false], [true, false]]);
}

#[test]
fn no_identity_burst() {
    let [friendly, quirky] = without_and_with("no_identity_burst", |bench| bench.read::<2>(0, 0x01));
    assert!(friendly == [5, 1] && quirky[0] != 5 && quirky[1] != 1, "{quirky:?}");
    let singly = |bench: &mut Bench| [bench.byte(0, 0x01), bench.byte(0, 0x02)];
    assert_eq!(without_and_with("no_identity_burst", singly), [[5, 1]; 2]);
}

#[test]
fn undefined_bits_set() {
    let read = |bench: &mut Bench| [0x01, 0x08, 0x10, 0x11, 0x3C].map(|address| bench.byte(0, address));
    assert_eq!(
        without_and_with("undefined_bits_set", read),
        [[5, 0x03, 0, 0, 0], [5, 0x0B, 0xC0, 0x80, 0xF0]]
    );
}

#[test]
fn undefined_bits_may_be_written_back_to_the_event_registers_only() {
    let mut bench = Bench::ready(Conditions::default(), &[0.0]);
    bench.air.set_chip(bench.radios[0], Chip::with_quirks(["undefined_bits_set"]).unwrap());
    let events = bench.read::<2>(0, 0x10);
    assert_eq!(bench.write(0, 0x10, &events).broken_rules(), []);
    let page = bench.read::<1>(0, 0x0E);
    assert_eq!(bench.write(0, 0x0E, &page).broken_rules(), [Rule::UnassignedBits(0x0E)]);
}

#[test]
fn irq_dead() {
    let line_and_event = without_and_with("irq_dead", |bench| {
        bench.send(0, 1, b"?").wait(FRAME + 1);
        (bench.air.radio(bench.radios[1]).interrupt_is_low(), bench.has_frame(1))
    });
    assert_eq!(line_and_event, [(true, true), (false, true)]);
}
