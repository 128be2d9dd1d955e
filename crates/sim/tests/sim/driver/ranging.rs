//! Ranging between our own stations, whose crystals are 80 ppm apart.

use na5tr1::ranging::{Failure, Method};
use na5tr1::{Event, Mode, Retries};
use nanoloc_sim::air::Track;

use super::{METHODS, Rig, address, metres};

const TOLERANCE_M: f64 = 0.05;

impl Rig {
    /// Ranges `count` times, checks every distance at both ends, and returns how many the initiator got.
    #[track_caller]
    pub fn count_good(&mut self, method: Method, count: usize, true_m: f64) -> usize {
        let asked: Vec<_> = (0..count).filter_map(|_| self.range(0, 1, method).ok()).collect();
        let answered = std::mem::take(&mut self[1].answered);
        for distance in answered.iter().filter_map(|result| metres(result).ok()).chain(asked.iter().copied())
        {
            assert!((distance - true_m).abs() < TOLERANCE_M, "{method:?}: {distance} m for {true_m} m");
        }
        asked.len()
    }
}

#[test]
fn every_method_is_within_five_centimetres() {
    for true_m in [1.0, 37.5, 150.0] {
        let mut rig = Rig::new(&[0.0, true_m], |_| {});
        for (method, good) in METHODS.into_iter().zip([50, 50, 49]) {
            assert_eq!(rig.count_good(method, 50, true_m), good, "{method:?}");
        }
    }
}

#[test]
fn so_it_is_with_error_correction() {
    let mut rig = Rig::new(&[0.0, 37.5], |config| config.fec = true);
    for method in METHODS {
        assert!(rig.count_good(method, 10, 37.5) >= 9, "{method:?}");
    }
}

/// At 4 µs the legs are 0.2 m apart for each ppm, and the vendor's limit is 10 m.
#[test]
fn long_chirps_need_crystals_that_are_closer() {
    for fec in [false, true] {
        let mut rig = Rig::new(&[0.0, 10.0, 37.5], |config| (config.mode, config.fec) = (Mode::Wide4us, fec));
        assert_eq!(rig.range(0, 1, Method::ThreeWayA), Err(Failure::LegsDisagree));
        assert!((rig.range(0, 2, Method::ThreeWayA).unwrap() - 37.5).abs() < TOLERANCE_M);
    }
}

#[test]
fn lost_frames_never_give_a_wrong_distance() {
    for true_m in [1.0, 37.5, 150.0] {
        let mut rig = Rig::new(&[0.0, true_m], |_| {});
        rig.set_loss(0.2);
        for method in METHODS {
            let good = rig.count_good(method, 600, true_m);
            assert!(good > 60, "{method:?}: {good}");
        }
    }
}

#[test]
fn nor_do_they_when_either_end_is_slow_or_repeats_more() {
    for (slowness_us, retries) in
        [([1500, 20], [3, 3]), ([20, 1500], [3, 3]), ([700, 700], [1, 14]), ([300, 3000], [14, 0])]
    {
        let mut rig = Rig::pair();
        rig.set_loss(0.2);
        for station in 0..2 {
            rig.configure(station, |config| config.retries = Retries::new(retries[station]).unwrap());
            rig[station].slowness_us = slowness_us[station];
        }
        for method in METHODS {
            assert!(rig.count_good(method, 600, 10.0) > 0, "{method:?} {slowness_us:?}");
        }
    }
}

#[test]
fn stations_that_all_ask_at_once_get_no_wrong_distance() {
    let places_m = [0.0, 7.0, 30.0];
    let mut rig = Rig::new(&places_m, |_| {});
    rig.set_loss(0.1);
    rig[2].slowness_us = 400;
    let mut good = 0;
    for turn in 0..30_000 {
        let (station, now) = (turn % 3, rig.instant());
        let (peer, method) = ((station + 1 + turn / 700 % 2) % 3, METHODS[turn / 1000 % 3]);
        if rand::RngExt::random_bool(&mut rig.random, 0.1) {
            _ = rig[station].driver.range(now, &address(peer), method, &[]);
        }
        rig.run_until(std::time::Duration::from_micros(300), |_| false);
        let mut results = std::mem::take(&mut rig[station].answered);
        if std::mem::take(&mut rig[station].events).contains(&Event::Ranged) {
            results.push(*rig[station].driver.measurement());
        }
        for result in results {
            let true_m = (places_m[station] - places_m[usize::from(result.peer().0[0]) - 1]).abs();
            if let Ok(distance) = metres(&result) {
                assert!((distance - true_m).abs() < TOLERANCE_M, "turn {turn}: {distance} m for {true_m} m");
                good += 1;
            }
        }
    }
    assert!(good > 300, "{good}");
}

#[test]
fn ping_pong_keeps_each_peers_round_apart() {
    let mut rig = Rig::new(&[0.0, 5.0, 20.0], |_| {});
    assert_eq!([1, 2].map(|peer| rig.range(0, peer, Method::PingPong)), [Err(Failure::FirstRound); 2]);
    for (peer, true_m) in [(1, 5.0), (2, 20.0), (1, 5.0)] {
        assert!((rig.range(0, peer, Method::PingPong).unwrap() - true_m).abs() < TOLERANCE_M);
    }
}

#[test]
fn ping_pong_does_not_report_a_round_from_long_ago() {
    let mut rig = Rig::pair();
    assert_eq!(rig.count_good(Method::PingPong, 3, 10.0), 2);
    rig.run_ms(1000);
    rig.air(|air, _| air.set_track(rig[1].chip, Track::still([20.0, 0.0, 0.0])));
    assert_eq!(rig.count_good(Method::PingPong, 3, 20.0), 2);
}

#[test]
fn an_absent_peer_and_a_refusing_one_have_their_own_causes() {
    let mut rig = Rig::pair();
    rig[1].answer = None;
    for method in METHODS {
        assert_eq!(rig.range(0, 7, method), Err(Failure::NoAck));
        assert_eq!(rig.range(0, 1, method), Err(Failure::NoReply));
    }
}

#[test]
fn user_data_travels_both_ways() {
    let mut rig = Rig::pair();
    rig[1].answer = Some(b"from the responder");
    for method in METHODS {
        rig.request(0, |driver, now| driver.range(now, &address(1), method, &[7; 114]));
        rig.wait_for(0, Event::Ranged);
        rig.settle();
        let payloads =
            [0, 1].map(|station| rig[station].frames.drain(..).map(|frame| frame.1).collect::<Vec<_>>());
        assert_eq!(payloads, [[b"from the responder".to_vec()], [vec![7; 114]]], "{method:?}");
    }
}

#[test]
fn ping_pong_forgets_a_peer_that_is_left_out_while_others_keep_it_busy() {
    let mut rig = Rig::new(&[0.0, 5.0, 20.0], |_| {});
    for busy_ms in [130, 2100] {
        (0..2).for_each(|_| _ = rig.range(0, 2, Method::PingPong));
        let until = rig.now() + std::time::Duration::from_millis(busy_ms);
        while rig.now() < until {
            _ = rig.range(0, 1, Method::PingPong);
        }
        assert_eq!(rig.range(0, 2, Method::PingPong), Err(Failure::FirstRound));
    }
}

#[test]
fn changes_of_method_and_of_peer_in_any_order_never_pair_two_rounds() {
    let places_m = [0.0, 5.0, 20.0, 37.5, 9.0];
    for centre_initiates in [true, false] {
        let (mut rig, mut good) = (Rig::new(&places_m, |_| {}), 0);
        for turn in 0..4000 {
            let other = rand::RngExt::random_range(&mut rig.random, 1..places_m.len());
            let method = if turn % 20 == 0 { Method::ThreeWayA } else { Method::PingPong };
            let (from, to) = if centre_initiates { (0, other) } else { (other, 0) };
            if let Ok(distance) = rig.range(from, to, method) {
                assert!((distance - places_m[other]).abs() < TOLERANCE_M, "turn {turn}: {distance} m");
                good += 1;
            }
        }
        assert!(good > 2000, "{good}");
    }
}
