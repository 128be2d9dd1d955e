//! Frames that are loaded ahead of their time.

use na5tr1::ranging::{Failure, Method};
use na5tr1::{Event, Flags, Refused};

use super::{METHODS, Rig, TIMEOUT, address, metres};

const PLACES_M: [f64; 7] = [0.0, 5.0, 20.0, 37.5, 9.0, 60.0, 14.0];

impl Rig {
    /// Has station 0 go round the others, preparing each exchange during the one before. It checks every distance
    /// at both ends, and gives how many the initiator got, and how many exchanges started as prepared.
    fn go_round(&mut self, method: Method, exchanges: usize) -> (usize, usize) {
        let peers = self.stations.len() - 1;
        let (mut good, mut prepared) = (0, 0);
        for turn in 0..exchanges {
            let (peer, next, now) = (1 + turn % peers, address(1 + (turn + 1) % peers), self.instant());
            if self[0].driver.range_prepared(now).is_ok() {
                prepared += 1;
            } else {
                self.request(0, |driver, now| driver.range(now, &address(peer), method, &[]));
            }
            assert!(self.run_until(TIMEOUT, |rig| {
                let is_over = rig[0].events.contains(&Event::Ranged);
                if !is_over && !rig[0].driver.is_prepared() {
                    _ = rig[0].driver.prepare_range(&next, method);
                }
                is_over
            }));
            self[0].events.clear();
            let own = *self[0].driver.measurement();
            assert_eq!(own.peer(), address(peer));
            good += usize::from(own.failure().is_none());
            for result in std::mem::take(&mut self[peer].answered).iter().chain([&own]) {
                let distance = metres(result).unwrap_or(PLACES_M[peer]);
                assert!((distance - PLACES_M[peer]).abs() < 0.05, "{method:?}: {distance} m to {peer}");
            }
        }
        (good, prepared)
    }
}

#[test]
fn prepared_exchanges_give_every_distance_with_up_to_six_peers() {
    for (method, good) in METHODS.into_iter().zip([60, 60, 54]) {
        assert_eq!(Rig::new(&PLACES_M, |_| {}).go_round(method, 60), (good, 59), "{method:?}");
    }
}

#[test]
fn they_give_no_wrong_one_when_frames_are_lost_and_stations_are_slow() {
    for slowness_us in [[20, 20, 20], [900, 20, 20], [20, 900, 300]] {
        let mut rig = Rig::new(&PLACES_M[..3], |_| {});
        rig.set_loss(0.2);
        (0..3).for_each(|station| rig[station].slowness_us = slowness_us[station]);
        for method in METHODS {
            // What is prepared for the method before must go.
            rig.send(0, address(1), b"next");
            let (good, prepared) = rig.go_round(method, 900);
            assert!(good > 50 && prepared > 100, "{good} and {prepared} in {method:?} at {slowness_us:?}");
        }
    }
}

#[test]
fn a_request_with_the_values_of_a_round_goes_out_of_date_with_it() {
    let mut rig = Rig::pair();
    assert_eq!(rig.range(0, 1, Method::PingPong), Err(Failure::FirstRound));
    rig.request(0, |driver, _| driver.prepare_range(&address(1), Method::PingPong));
    rig.run_ms(20);
    assert!(rig[0].driver.is_prepared());
    rig.run_ms(100);
    let now = rig.instant();
    assert_eq!(rig[0].driver.range_prepared(now), Err(Refused::Busy));
}

#[test]
fn a_prepared_frame_is_sent_once_with_its_late_bytes_and_outlasts_a_short_frame() {
    let mut rig = Rig::pair();
    rig.request(0, |driver, _| driver.prepare_send(&address(1).into(), Flags::DATA, b"at ?? m"));
    rig.send(1, address(0), &[7; 40]);
    rig.request(0, |driver, now| driver.send_prepared(now, 3, b"10"));
    rig.wait_for(0, Event::Sent);
    rig.run_ms(1);
    assert_eq!(rig[1].frames.pop().unwrap().1, b"at 10 m");
    assert_eq!(rig[0].frames.pop().unwrap().1, [7; 40]);
    let now = rig.instant();
    assert_eq!(rig[0].driver.send_prepared(now, 0, &[]), Err(Refused::Busy));
    assert_eq!(rig[0].driver.send_prepared(now, 127, b"10"), Err(Refused::Length));
}

#[test]
fn it_is_lost_to_an_answer_a_long_frame_and_a_recalibration() {
    let disturbances: [fn(&mut Rig); 3] = [
        |rig| assert!(rig.range(1, 0, Method::ThreeWayA).is_ok()),
        |rig| assert!(rig.send(1, address(0), &[7; 128]).delivered),
        |rig| rig[0].driver.recalibrate(),
    ];
    for disturb in disturbances {
        let mut rig = Rig::pair();
        rig.request(0, |driver, _| driver.prepare_send(&address(1).into(), Flags::DATA, b"hello"));
        disturb(&mut rig);
        rig.settle();
        let now = rig.instant();
        assert_eq!(rig[0].driver.send_prepared(now, 0, &[]), Err(Refused::Busy));
    }
}

#[test]
fn a_responder_that_expects_the_next_initiator_still_answers_and_asks_anyone() {
    for method in METHODS {
        let mut rig = Rig::new(&PLACES_M[..4], |_| {});
        (1..4).for_each(|initiator| _ = rig.range(initiator, 0, method));
        for initiator in [1, 2, 3, 1, 2, 2, 1, 3, 1, 2] {
            let distance = rig.range(initiator, 0, method).unwrap();
            assert!((distance - PLACES_M[initiator]).abs() < 0.05, "{method:?}: {distance} m");
        }
        rig.settle();
        let late = rig[0].driver.answered();
        let place_m = PLACES_M[late.peer().number() as usize - 1];
        assert!(metres(&late).map_or(true, |distance| (distance - place_m).abs() < 0.05), "{late:?}");
        assert!(rig.reaches(0, 2));
    }
}
