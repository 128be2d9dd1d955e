//! Who hears whom.

use std::time::Duration;

use nanoloc_sim::Time;
use nanoloc_sim::air::{Conditions, Track, Wall};

use super::Bench;

fn line(places_m: &[f64]) -> Bench {
    let mut bench = Bench::ready(Conditions::default(), places_m);
    for radio in 0..places_m.len() {
        bench.write(radio, 0x3C, &[0x00]);
    }
    bench
}

#[test]
fn the_range_ends_near_the_sensitivity() {
    // Free space takes 89 dB over 275 m, and the lowest power is 33 dB down.
    assert!(line(&[0.0, 150.0]).reaches(0, 1));
    assert!(!line(&[0.0, 500.0]).reaches(0, 1));
    assert!(line(&[0.0, 3.0]).write(0, 0x44, &[0]).reaches(0, 1));
    assert!(!line(&[0.0, 12.0]).write(0, 0x44, &[0]).reaches(0, 1));
}

#[test]
fn only_a_wall_in_the_way_weakens_the_signal() {
    for (from_y, passes) in [(-1.0, false), (0.5, true)] {
        let walls = vec![Wall { from: [5.0, from_y], to: [5.0, 1.0], extra_m: 0.0, loss_db: 40.0 }];
        let mut bench = Bench::ready(Conditions { walls, ..Conditions::default() }, &[0.0, 10.0]);
        assert_eq!(bench.reaches(0, 1), passes);
    }
}

#[test]
fn three_wrong_bits_in_the_sync_word_are_tolerated_and_four_are_not() {
    assert!(Bench::pair().write(1, 0x2A, &[0xAB ^ 0x07]).reaches(0, 1));
    assert!(!Bench::pair().write(1, 0x2A, &[0xAB ^ 0x0F]).reaches(0, 1));
}

#[test]
fn a_receiver_tuned_elsewhere_hears_nothing() {
    let mut bench = Bench::pair();
    bench.stop(1).write(1, 0x42, &[0x17]).write(1, 0x1C, &[0x99]).write(1, 0x1D, &[0x66, 0x69]).wait(6000);
    assert!(!bench.reaches(0, 1));
    assert!(bench.reaches(1, 0));
}

#[test]
fn frames_that_overlap_are_lost_unless_one_is_much_stronger() {
    for (other_m, survives) in [(12.0, false), (50.0, true)] {
        let mut bench = line(&[0.0, 10.0, other_m]);
        bench.send(1, 0, b"first").wait(100).send(2, 0, b"second").wait(2000);
        assert_eq!(bench.has_frame(0), survives, "{other_m} m");
    }
}

#[test]
fn carrier_sense_waits_for_a_frame_and_its_acknowledgement() {
    let mut bench = line(&[0.0, 10.0, 12.0, 2.0]);
    bench.write(2, 0x4E, &[0x12]).send(1, 0, b"first").wait(100).send(2, 3, b"second").wait(2000);
    assert!(bench.has_frame(0) && bench.has_frame(3));
    assert_eq!((bench.byte(1, 0x3C), bench.byte(2, 0x3C)), (0, 0));
    let frames = bench.air.take_frames();
    assert_eq!(frames[2].start - frames[1].end, Duration::from_micros(24));
}

#[test]
fn the_backoff_register_is_a_fixed_delay_unless_backoff_is_random() {
    let slots = |access: u8| {
        let mut bench = line(&[0.0, 10.0]);
        bench.write(0, 0x4E, &[access, 5]);
        [(); 8].map(|()| {
            let start = bench.now;
            assert!(bench.reaches(0, 1));
            (bench.air.take_frames()[0].start - start).as_micros() / 24 - 1
        })
    };
    assert_eq!(slots(0x10), [5; 8]);
    let random = slots(0x50);
    assert!(random.iter().all(|&n| n < 8) && random.iter().any(|&n| n != random[0]), "{random:?}");
}

#[test]
fn loss_strikes_frames_and_acknowledgements_alike() {
    let mut bench = line(&[0.0, 10.0]);
    bench.air.conditions_mut().loss = 0.2;
    let (mut delivered, mut acknowledged) = (0, 0);
    for _ in 0..2000 {
        delivered += u32::from(bench.reaches(0, 1));
        acknowledged += u32::from(bench.byte(0, 0x3C) == 0);
    }
    assert!(delivered.abs_diff(1600) < 60 && acknowledged.abs_diff(1280) < 70, "{delivered} {acknowledged}");
}

#[test]
fn a_walk_goes_round_its_corners_and_starts_again() {
    let track = Track::walk([0.0; 3], &[[3.0, 0.0, 0.0], [3.0, 4.0, 0.0]], 2.0);
    let at = |seconds| track.at(Time::ZERO + Duration::from_secs_f64(seconds));
    assert_eq!(
        [at(1.0), at(2.5), at(4.75), at(7.0)],
        [[2.0, 0.0, 0.0], [3.0, 2.0, 0.0], [1.5, 2.0, 0.0], at(1.0)]
    );
}
