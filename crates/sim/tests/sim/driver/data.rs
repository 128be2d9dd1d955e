//! Sending and receiving, under each setting.

use std::num::NonZeroU8;
use std::time::Duration;

use na5tr1::{
    Address, Backoff, CarrierSense, Checksum, ClockTicks, Config, Confirm, Destination, Event, Flags,
    FrameKind, Frequency, LogicalChannel, Mode, Power, Retries, Source, SyncWord, TestSignal,
};
use nanoloc_sim::air::{self, Damage, Frame};

use super::{Rig, address};

/// A setting that both ends must share: apart they lose contact, and together they have it again.
#[track_caller]
fn assert_must_agree(rig: &mut Rig, change: impl Fn(&mut Config)) {
    rig.configure(0, &change);
    assert!(!rig.reaches(0, 1) && !rig.reaches(1, 0), "{:?}", rig[0].driver.config());
    rig.configure(1, &change);
    assert!(rig.reaches(0, 1) && rig.reaches(1, 0), "{:?}", rig[0].driver.config());
}

#[test]
fn every_length_arrives_whole_in_both_directions() {
    let mut rig = Rig::pair();
    for length in 1..=128 {
        let payload: Vec<u8> = (0..length).map(|index| index ^ length).collect();
        for (from, to) in [(0, 1), (1, 0)] {
            assert_eq!(rig.send(from, address(to), &payload), Confirm { delivered: true, retries: 0 });
            let [(header, received)] = &std::mem::take(&mut rig[to].frames)[..] else {
                panic!("not one frame")
            };
            assert_eq!((header.source, header.destination, received), (address(from), address(to), &payload));
        }
    }
}

#[test]
fn broadcasts_and_beacons_reach_everyone_unacknowledged() {
    let mut rig = Rig::new(&[0.0, 5.0, 10.0], |_| {});
    let time = ClockTicks::new(0x1234_5678_9ABC);
    assert!(rig.send(0, Destination::Broadcast(Address::from(99)), b"all").delivered);
    assert!(rig.send(0, Destination::Beacon(time), b"now").delivered);
    assert_eq!(rig.air(|air, _| air.take_frames()).len(), 2);
    for station in 1..=2 {
        let [(broadcast, _), (beacon, payload)] = &rig[station].frames[..] else { panic!("not two frames") };
        assert_eq!((broadcast.kind, broadcast.destination), (FrameKind::Broadcast, Address::from(99)));
        assert_eq!((beacon.beacon_time(), &payload[..]), (Some(time), &b"now"[..]));
    }
    assert!(rig.reaches(0, 1));
}

#[test]
fn each_retry_limit_gives_that_many_repeats() {
    let mut rig = Rig::pair();
    for limit in 0..=14 {
        rig.configure(0, |config| config.retries = Retries::new(limit).unwrap());
        assert_eq!(rig.send(0, address(7), b"x"), Confirm { delivered: false, retries: limit });
        assert_eq!(rig.air(|air, _| air.take_frames()).len(), usize::from(limit) + 1);
    }
    (0..2).for_each(|station| rig.configure(station, |config| config.retries = Retries::OFF));
    assert!(rig.reaches(0, 1));
    assert_eq!(rig.air(|air, _| air.take_frames()).len(), 1);
}

#[test]
fn channels_and_frequencies_keep_stations_apart() {
    let mut rig = Rig::pair();
    for channel in [1, 2, 3, 0] {
        assert_must_agree(&mut rig, |config| {
            config.set_logical_channel(LogicalChannel::new(channel).unwrap())
        });
    }
    assert_must_agree(&mut rig, |config| config.mode = Mode::Wide4us);
    for frequency in (1..=13).chain([0]).filter_map(Frequency::new) {
        assert_must_agree(&mut rig, |config| (config.mode, config.frequency) = (Mode::Narrow4us, frequency));
    }
}

#[test]
fn coding_and_sync_word_must_agree() {
    let mut rig = Rig::pair();
    assert_must_agree(&mut rig, |config| config.fec = true);
    assert_must_agree(&mut rig, |config| config.sync_word = SyncWord(*b"a secret"));
    for checksum in [Checksum::Iec60870, Checksum::Ccitt32, Checksum::Iso3309] {
        assert_must_agree(&mut rig, |config| config.checksum = checksum);
    }
}

#[test]
fn less_power_shortens_the_reach_of_frames_and_acknowledgements() {
    let mut rig = Rig::new(&[0.0, 50.0], |_| {});
    rig.configure(0, |config| config.power = Power::nearest(-10.0));
    assert!(rig.reaches(0, 1));
    rig.configure(0, |config| config.power = Power::nearest(-33.0));
    assert!(!rig.reaches(0, 1));
    assert!(rig.reaches(1, 0) && !rig[1].driver.confirm().delivered);
}

#[test]
fn a_station_has_two_addresses_and_sends_from_either() {
    let mut rig = Rig::pair();
    let second = Address::from(200);
    rig.configure(0, |config| (config.addresses[1], config.source) = (second, Source::Second));
    assert!(rig.reaches(1, 0) && rig.send(1, second, b"x").delivered);
    assert_eq!(rig[0].frames[0].0.destination, second);
    assert!(rig.send(0, address(1), b"x").delivered);
    assert_eq!(rig[1].frames[0].0.source, second);
}

#[test]
fn without_address_matching_others_frames_are_heard_and_not_answered() {
    let mut rig = Rig::pair();
    rig.configure(1, |config| config.address_matching = false);
    assert!(!rig.send(0, address(7), b"x").delivered);
    assert_eq!(
        rig[1].frames.iter().map(|(header, _)| header.destination).collect::<Vec<_>>(),
        [address(7); 4]
    );
}

#[test]
fn carrier_sense_and_backoff_let_two_senders_share_the_air() {
    for careful in [false, true] {
        let mut rig = Rig::new(&[0.0, 10.0, -10.0], |config| {
            if careful {
                config.carrier_sense = CarrierSense::Chirps;
                config.backoff = Backoff::Random(NonZeroU8::new(config.addresses[0].0[0]).unwrap());
            }
        });
        for station in 1..=2 {
            rig.request(station, |driver, now| driver.send(now, &address(0).into(), Flags::DATA, &[1; 100]));
        }
        rig.run_ms(30);
        assert_eq!([1, 2].map(|station| rig[station].driver.confirm().delivered), [careful; 2]);
    }
}

#[test]
fn a_channel_that_never_falls_free_delays_a_frame_but_does_not_stop_it() {
    let mut rig = Rig::new(&[0.0, 1.0, 100.0], |config| config.carrier_sense = CarrierSense::Chirps);
    rig[2].driver.send_test_signal(TestSignal::Chirps).unwrap();
    rig.run_ms(5);
    let start = rig.now();
    assert!(rig.reaches(0, 1));
    assert!(rig.now() - start > Duration::from_millis(5));
}

#[test]
fn a_preloaded_payload_does_not_leak_into_the_repeats_of_the_frame_before() {
    let mut rig = Rig::pair();
    rig[0].driver.set_receiver(false);
    rig.set_loss(0.3);
    rig.request(0, |driver, _| driver.preload(&[0; 128]));
    for number in 0..50 {
        rig.request(0, |driver, now| driver.send_preloaded(now, &address(1).into(), Flags::DATA));
        rig[0].driver.preload(&[number + 1; 128]).unwrap();
        rig.wait_for(0, Event::Sent);
        let frames = rig.air(|air, _| air.take_frames());
        assert!(
            frames
                .iter()
                .all(|sent| sent.frame.kind == air::FrameKind::ACK || sent.frame.payload == [number; 128])
        );
    }
}

#[test]
fn malformed_frames_are_dropped_and_the_receiver_goes_on() {
    let mut rig = Rig::pair();
    let frame = |payload: &[u8]| Frame::data(address(7).0, address(0).0, payload);
    for malformed in [
        frame(&[]),
        frame(&[1; 129]),
        frame(&[1; 8191]),
        Frame { damage: Some(Damage::Payload), ..frame(b"x") },
        Frame { kind: air::FrameKind(7), ..frame(b"x") },
        Frame { flags: 1, ..frame(&[0; 3]) },
        Frame { flags: 1, ..frame(&[0xFF; 12]) },
    ] {
        rig.air(|air, now| air.inject(rig[0].chip, now, malformed));
        rig.run_ms(70);
        assert!(rig[0].frames.is_empty() && rig.reaches(1, 0));
    }
}

#[test]
fn an_acknowledged_frame_is_not_lost_to_a_recalibration() {
    let mut rig = Rig::pair();
    // The stop of the receiver is moved across the end of the frame.
    for delay_us in (250..400).step_by(2) {
        rig.request(0, |driver, now| driver.send(now, &address(1).into(), Flags::DATA, b"x"));
        rig.run_until(Duration::from_micros(delay_us), |_| false);
        rig[1].driver.recalibrate();
        rig.wait_for(0, Event::Sent);
        rig.settle();
        let received = std::mem::take(&mut rig[1].frames).len();
        assert_eq!(received, usize::from(rig[0].driver.confirm().delivered), "after {delay_us} µs");
    }
}
