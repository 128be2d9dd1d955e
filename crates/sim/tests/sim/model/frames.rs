//! One chip's behaviour: SPI, events, acknowledgements, retries and buffers.

use nanoloc_sim::air::{Conditions, Damage, Frame, FrameKind};
use nanoloc_sim::radio::{BitOrder, Failure};

use super::{Bench, END, station};

impl Bench {
    /// Each frame since the last call, as its start after `self.now` was `origin`, and its length, in µs.
    fn timeline(&mut self, origin: nanoloc_sim::Time) -> Vec<(u128, u128)> {
        let frames = self.air.take_frames();
        frames
            .iter()
            .map(|sent| ((sent.start - origin).as_micros(), (sent.end - sent.start).as_micros()))
            .collect()
    }

    fn inject(&mut self, frame: Frame) -> &mut Self {
        self.air.inject(self.radios[0], self.now, frame);
        self.wait(3000)
    }
}

#[test]
fn the_first_write_works_in_either_bit_order() {
    let mut bench = Bench::fresh(Conditions::default(), &[0.0]);
    let (radio, now) = (bench.radios[0], bench.now);
    let mut transfer = |bytes: [u8; 3]| {
        bench.air.set_selected(radio, now, true);
        let answer = bytes.map(|byte| bench.air.exchange(radio, now, byte, BitOrder::MsbFirst));
        bench.air.set_selected(radio, now, false);
        answer
    };
    assert_eq!(transfer([0x80, 0x80, 0xFF]), [0xFF, 0xFF, 5u8.reverse_bits()]);
    transfer([0x81, 0x00, 0xC3]);
    assert_eq!(transfer([0x01, 0x01, 0xFF]), [0xFF, 0xFF, 5]);
    assert_eq!(bench.broken_rules(), []);
}

#[test]
fn a_frame_and_its_acknowledgement_take_the_stated_times() {
    let mut bench = Bench::pair();
    let origin = bench.now;
    assert!(!bench.send(0, 1, &[9; 12]).wait(377).has_frame(1));
    assert!(bench.wait(1).has_frame(1));
    assert!(bench.air.radio(bench.radios[1]).interrupt_is_low());
    assert_eq!(bench.wait(189).byte(0, 0x10) & END, 0);
    assert_eq!(bench.wait(1).byte(0, 0x10) & END, END);
    assert_eq!(bench.timeline(origin), [(24, 354), (389, 178)]);

    assert_eq!((bench.byte(0, 0x3C), bench.byte(1, 0x31)), (0, 0xD0));
    assert_eq!((bench.read(1, 0xB0), bench.read(1, 0xB8)), (station(0), [12, 0]));
    assert_eq!(bench.write(1, 0x0E, &[0x02]).read(1, 0x80), [9; 12]);
    assert!(!bench.has_frame(0), "an acknowledgement is not delivered");
}

#[test]
fn error_correction_lengthens_frames_and_both_ends_need_it() {
    let mut bench = Bench::pair();
    assert!(!bench.write(0, 0x49, &[0x04]).reaches(0, 1));
    bench.air.take_frames();
    let origin = bench.now;
    bench.write(1, 0x49, &[0x04]).send(0, 1, &[0; 12]).wait(1000);
    assert_eq!(bench.timeline(origin), [(24, 546), (581, 238)]);
}

#[test]
fn a_receiver_is_deaf_after_a_frame_so_the_sender_uses_up_its_retries() {
    let mut bench = Bench::pair();
    assert!(bench.reaches(0, 1));
    bench.air.take_frames();
    let origin = bench.now;
    bench.send(0, 1, &[0; 12]).wait(5000);
    assert_eq!(bench.timeline(origin), [(24, 354), (591, 354), (1158, 354), (1725, 354)]);
    assert_eq!((bench.byte(0, 0x10) & END, bench.byte(0, 0x3C)), (END, 4));
}

#[test]
fn a_retry_sends_what_the_buffer_holds_by_then() {
    let mut bench = Bench::pair();
    assert_eq!(bench.stop(1).send(0, 1, b"old").wait(400).byte(0, 0x10), 0x01);
    bench.write(0, 0x0E, &[0x03]).write(0, 0x80, b"new").listen(1).wait(1000);
    assert_eq!(&bench.write(1, 0x0E, &[0x02]).read(1, 0x80), b"new");
    assert_eq!((bench.byte(0, 0x3C), bench.broken_rules()), (1, vec![]));
}

#[test]
fn a_send_waits_for_the_chips_own_acknowledgement() {
    let mut bench = Bench::pair();
    let origin = bench.now;
    bench.send(0, 1, &[0; 12]).wait(380).send(1, 0, &[0; 12]).wait(1000);
    assert_eq!(bench.timeline(origin)[1..3], [(389, 178), (591, 354)]);
    assert!(bench.has_frame(0));
}

#[test]
fn swapped_buffers_change_places() {
    let mut bench = Bench::pair();
    assert!(bench.write(1, 0x4A, &[0x01]).reaches(0, 1));
    assert_eq!(&bench.write(1, 0x0E, &[0x03]).read(1, 0x80), b"hello");
}

#[test]
fn a_long_frame_passes_through_the_buffer_halves() {
    let payload: Vec<u8> = (0..320u32).map(|n| (n * 7 % 251) as u8).collect();
    let mut bench = Bench::pair();
    bench.load(0, 1, &payload[..128]).write(0, 0x98, &320u16.to_le_bytes()).write(0, 0x55, &[0x0E]);
    bench.write(0, 0x0E, &[0x03]).write(1, 0x0E, &[0x02]).wait(300);
    for (index, expected) in payload.chunks(64).enumerate() {
        let (bit, address) = (1 << (index % 2), 0x80 + 64 * (index as u8 % 2));
        assert_eq!((bench.wait(512).byte(0, 0x10) & 0x0B, bench.byte(1, 0x11) & 0x13), (bit, bit));
        assert_eq!(bench.read::<64>(1, address), expected);
        bench.write(0, 0x10, &[bit]).write(1, 0x11, &[bit]).write(1, 0x56, &[bit << 2]);
        if let Some(next) = payload.chunks(64).nth(index + 2) {
            bench.write(0, address, next).write(0, 0x55, &[bit << 2]);
        }
    }
    assert!(bench.has_frame(1));
    assert_eq!(bench.broken_rules(), []);
}

#[test]
fn a_frame_too_long_for_the_buffer_overflows_and_is_not_acknowledged() {
    let mut bench = Bench::pair();
    assert_eq!(bench.inject(Frame::data(station(5), station(0), &[1; 129])).byte(0, 0x11) & 0x14, 0x10);
    assert_eq!(bench.air.take_frames().len(), 1);
    assert!(bench.send(1, 0, b"x").wait(1000).has_frame(0), "it goes on listening");
}

#[test]
fn filters_and_checksums_decide_what_is_delivered() {
    let mut bench = Bench::pair();
    let ours = Frame::data(station(5), station(0), b"payload");
    let theirs = Frame::data(station(5), station(6), b"payload");
    let damaged = |damage| Frame { damage: Some(damage), ..ours.clone() };
    let unknown_kind = Frame { kind: FrameKind(9), ..ours.clone() };
    for frame in [theirs.clone(), damaged(Damage::Header), damaged(Damage::Payload), unknown_kind] {
        assert!(!bench.inject(frame).has_frame(0));
    }
    assert!(bench.write(0, 0x5B, &[0x57]).inject(theirs).has_frame(0));
    assert_eq!(bench.read(0, 0xA8), station(6));
    assert!(bench.write(0, 0x5A, &[0x08]).listen(0).wait(10).inject(damaged(Damage::Payload)).has_frame(0));
    assert_eq!(bench.byte(0, 0x31) & 0x80, 0);
    assert!(bench.air.take_frames().iter().all(|sent| sent.frame.kind != FrameKind::ACK));
}

#[test]
fn the_timer_counts_once_and_clearing_halts_it() {
    let mut bench = Bench::pair();
    assert_eq!(bench.write(0, 0x28, &[100, 0]).wait(99).byte(0, 0x0F), 0x07);
    assert_eq!(bench.wait(1).byte(0, 0x0F), 0x47);
    assert!(bench.air.radio(bench.radios[0]).interrupt_is_low());
    assert_eq!(bench.write(0, 0x28, &[100, 0]).write(0, 0x12, &[0x80]).wait(200).byte(0, 0x0F), 0x07);
}

#[test]
fn pad_power_down_keeps_the_set_up_and_full_power_down_loses_it() {
    for (wake_up, keeps) in [(0x91, true), (0x11, false)] {
        let mut bench = Bench::pair();
        // One second after the clock began, which was at the reset.
        bench.stop(0).write(0, 0x01, &[128, 0x02]).write(0, 0x02, &[0]);
        bench.write(0, 0x07, &[0x02, 0x00]).write(0, 0x06, &[wake_up, 0x03]).wait(950_000);
        assert!(bench.air.radio(bench.radios[0]).is_asleep());
        bench.wait(50_000).write(0, 0x08, &[0x01]).wait(5000).write(0, 0x07, &[0x00, 0x03]);
        assert_eq!(bench.broken_rules(), []);
        assert_eq!(bench.reaches(1, 0), keeps);
    }
}

#[test]
fn a_pin_wakes_the_chip_on_the_chosen_edge() {
    let mut bench = Bench::pair();
    let radio = bench.radios[0];
    bench.stop(0).write(0, 0x04, &[0x0E, 0x04]).write(0, 0x05, &[0x00, 0x92]).write(0, 0x07, &[0x03]);
    bench.air.drive_pin(radio, bench.now, 1, Some(true));
    assert!(bench.air.radio(radio).is_asleep());
    bench.air.drive_pin(radio, bench.now, 2, Some(true));
    assert_eq!(bench.byte(0, 0x04), 0b0110);
}

#[test]
fn a_reset_cures_a_hung_radio_but_not_a_dead_one() {
    for (failure, version_after) in [(Failure::Hung, 5), (Failure::Dead, 0xFF)] {
        let mut bench = Bench::pair();
        let radio = bench.radios[0];
        bench.air.set_failure(radio, bench.now, Some(failure));
        assert_eq!(bench.byte(0, 0x01), 0xFF);
        bench.air.set_reset(radio, bench.now, true);
        bench.wait(10);
        bench.air.set_reset(radio, bench.now, false);
        assert_eq!(bench.wait(400).byte(0, 0x01), version_after);
    }
}
