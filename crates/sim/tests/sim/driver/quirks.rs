//! The two timings and the probes, on chips that give the unfriendly answers.

use std::num::NonZeroU8;
use std::time::Duration;

use na5tr1::ranging::{Failure, Method};
use na5tr1::{
    Backoff, CarrierSense, Config, Confirm, Event, Finding, Flags, Micros, Mode, PowerDown, Quirk, Timing,
    Wake,
};
use nanoloc_formats::site::Chip;
use nanoloc_sim::air::{FrameKind, Sent};
use nanoloc_sim::radio::{self, Radio};
use nanoloc_sim::stock::Demo;

use super::{METHODS, Rig, address, metres};
use crate::chips;

const TRUE_M: f64 = 37.5;
const MODES: [(Mode, bool); 6] = [
    (Mode::Wide1us, false),
    (Mode::Wide1us, true),
    (Mode::Wide4us, false),
    (Mode::Wide4us, true),
    (Mode::Narrow4us, false),
    (Mode::Narrow4us, true),
];

impl Rig {
    fn pair_with(chip: Chip, timings: [Timing; 2]) -> Self {
        Self::with_quirks(&[0.0, TRUE_M], chip, |config| {
            config.timing = timings[usize::from(config.addresses[0] == address(1))];
        })
    }

    fn probe(&mut self, quirk: Quirk, peer: usize) -> Finding {
        self.request(0, |driver, _| driver.probe(quirk, &address(peer)));
        self.wait_for(0, Event::Probed);
        self[0].driver.finding()
    }

    #[track_caller]
    fn assert_no_errors(&self) {
        assert!(self.stations.iter().all(|station| station.errors.is_empty()), "{:?}", self.quirks);
    }
}

#[test]
fn safe_loses_no_exchange_on_any_chip() {
    for chip in chips::all() {
        let mut rig = Rig::pair_with(chip, [Timing::Safe; 2]);
        for (method, good) in METHODS.into_iter().zip([30, 30, 29]) {
            assert_eq!(rig.count_good(method, 30, TRUE_M), good, "{method:?} on {chip:?}");
        }
        rig.assert_no_errors();
    }
}

#[test]
fn safe_ranges_and_answers_data_at_the_first_try_in_every_mode() {
    for (chip, (mode, fec)) in
        chips::least_friendly().into_iter().flat_map(|chip| MODES.map(|mode| (chip, mode)))
    {
        // Stations 0 and 2 have like crystals, as ranging at 4 µs needs.
        let mut rig =
            Rig::with_quirks(&[0.0, 5.0, TRUE_M], chip, |config| (config.mode, config.fec) = (mode, fec));
        rig.request(0, |driver, now| driver.send(now, &address(2).into(), Flags::DATA, b"ping"));
        assert!(rig.run_until(Duration::from_millis(10), |rig| !rig[2].frames.is_empty()));
        let at_once = Confirm { delivered: true, retries: 0 };
        assert_eq!(rig.send(2, address(0), b"pong"), at_once, "{mode:?}");
        assert_eq!(rig[0].driver.confirm(), at_once, "{mode:?}");

        for method in METHODS.into_iter().filter(|_| mode != Mode::Narrow4us) {
            let distances: Vec<_> = (0..4).map(|_| rig.range(0, 2, method)).collect();
            assert!(
                distances[1..].iter().all(|m| m.is_ok_and(|m| (m - TRUE_M).abs() < 0.05)),
                "{distances:?}"
            );
        }
        rig.assert_no_errors();
    }
}

#[test]
fn safe_leaves_half_an_acknowledgements_time_after_its_own() {
    for (mode, fec) in MODES {
        let mut rig = Rig::new(&[0.0, 5.0], |config| (config.mode, config.fec) = (mode, fec));
        rig.request(0, |driver, now| driver.send(now, &address(1).into(), Flags::DATA, b"ping"));
        assert!(rig.run_until(Duration::from_millis(10), |rig| !rig[1].frames.is_empty()));
        rig.send(1, address(0), b"pong");
        let [_, Sent { start, end, frame, .. }, answer, _] = &rig.air(|air, _| air.take_frames())[..] else {
            panic!("not two frames and their acknowledgements")
        };
        assert_eq!(frame.kind, FrameKind::ACK);
        assert!(answer.start - *end > (*end - *start) / 2, "{mode:?}");
    }
}

#[test]
fn safe_ranges_with_the_vendors_firmware_in_both_directions_on_any_chip() {
    for chip in chips::all() {
        let mut rig = Rig::with_quirks(&[0.0], chip, |_| {});
        rig.add_stock(TRUE_M, Demo::default());
        let mut distances: Vec<_> = (0..20).map(|_| rig.range(0, 1, Method::ThreeWayA).unwrap()).collect();
        for method in [Method::ThreeWayB, Method::PingPong] {
            for _ in 0..5 {
                assert_eq!(rig.range(0, 1, method), Err(Failure::StockPeer), "{method:?} on {chip:?}");
                rig.run_ms(2);
            }
            let theirs = rig.stock_distances();
            assert!(theirs.len() >= 4, "{method:?} on {chip:?}");
            distances.extend(theirs);
        }
        for method in METHODS {
            let mut rig = Rig::with_quirks(&[0.0], chip, |_| {});
            rig.add_stock(TRUE_M, Demo { asks: Some((address(0), method)) });
            rig.run_ms(600);
            let ours = rig[0].answered.iter().filter_map(|result| metres(result).ok()).collect();
            let found = if method == Method::ThreeWayA { rig.stock_distances() } else { ours };
            assert!(found.len() >= 4, "{method:?} on {chip:?}");
            distances.extend(found);
        }
        assert!(distances.iter().all(|m| (m - TRUE_M).abs() < 0.05), "{distances:?} on {chip:?}");
    }
}

#[test]
fn stations_with_different_timings_lose_no_exchange() {
    for timings in [[Timing::Safe, Timing::Fast], [Timing::Fast, Timing::Safe], [Timing::Fast; 2]] {
        let mut rig = Rig::pair_with(Chip::default(), timings);
        for (method, good) in METHODS.into_iter().zip([30, 30, 29]) {
            assert_eq!(rig.count_good(method, 30, TRUE_M), good, "{method:?} with {timings:?}");
        }
    }
}

#[test]
fn no_timing_gives_a_wrong_distance_on_any_chip_however_slow_or_lossy() {
    let timings = Timing::ALL.into_iter().flat_map(|first| Timing::ALL.map(|second| [first, second]));
    for (chip, timings) in timings.flat_map(|timings| chips::all().map(move |chip| (chip, timings))) {
        let mut rig = Rig::pair_with(chip, timings);
        for (slowness_us, loss) in [([150, 20], 0.0), ([20, 150], 0.2), ([500, 500], 0.1)] {
            (rig[0].slowness_us, rig[1].slowness_us) = slowness_us.into();
            rig.set_loss(loss);
            let good: usize = METHODS.into_iter().map(|method| rig.count_good(method, 25, TRUE_M)).sum();
            assert!(good > 0 || timings.contains(&Timing::Fast), "{chip:?}");
        }
    }
}

#[test]
fn timing_that_clears_in_the_middle_of_a_read_is_not_used() {
    let chip = Chip::with_quirks(["timing_lost_at_sync"]).unwrap();
    for (timing, late) in Timing::ALL.into_iter().flat_map(|timing| [(timing, 0), (timing, 1)]) {
        let mut timings = [Timing::Fast; 2];
        timings[late] = timing;
        let mut rig = Rig::pair_with(chip, timings);
        let mut outcomes = Vec::new();
        // One end is kept from polling, so that the next frame's sync word moves across each of its reads.
        for busy_us in (0..700).step_by(3) {
            for method in METHODS {
                _ = rig.range(0, 1, method);
                rig.request(0, |driver, now| driver.range(now, &address(1), method, &[]));
                rig.run_until(Duration::from_micros(if late == 0 { 500 } else { 1000 }), |_| false);
                rig[late].free_at = rig.now() + Duration::from_micros(busy_us);
                rig.wait_for(0, Event::Ranged);
                outcomes.push(metres(rig[0].driver.measurement()));
                outcomes.push(rig.range(0, 1, method));
            }
        }
        assert!(outcomes.iter().flatten().all(|m| (m - TRUE_M).abs() < 0.05), "{timings:?}");
        assert!(outcomes.iter().any(Result::is_ok) && outcomes.iter().any(Result::is_err), "{timings:?}");
    }
}

#[test]
fn a_send_that_starts_just_as_a_frame_ends_goes_out_all_the_same() {
    for chip in chips::least_friendly() {
        let mut rig = Rig::pair_with(chip, [Timing::Safe; 2]);
        for delay_us in (240..320).step_by(2) {
            rig.request(0, |driver, now| driver.send(now, &address(1).into(), Flags::DATA, b"x"));
            rig.run_until(Duration::from_micros(delay_us), |_| false);
            rig.send(1, address(0), b"longer than the other");
            rig.wait_for(0, Event::Sent);
            rig.settle();
        }
        rig.assert_no_errors();
    }
}

#[test]
fn safe_hears_acknowledgements_with_its_receiver_off_and_sends_no_payload_that_a_frame_overwrote() {
    let sensing = |config: &mut Config| {
        config.carrier_sense = CarrierSense::Chirps;
        config.backoff = Backoff::Random(NonZeroU8::new(config.addresses[0].0[0]).unwrap());
    };
    let mut rig = Rig::with_quirks(&[0.0, 10.0, 20.0], chips::least_friendly()[0], sensing);
    rig[0].driver.set_receiver(false);
    let (mut delivered, mut overwritten) = (0, 0);
    for number in 0..100 {
        if !rig[0].driver.is_preloaded() {
            overwritten += 1;
            rig.request(0, |driver, _| driver.preload(&[number; 100]));
        }
        if number % 3 == 0 {
            rig.request(2, |driver, now| driver.send(now, &address(0).into(), Flags::DATA, &[0xEE; 100]));
        }
        rig.request(0, |driver, now| driver.send_preloaded(now, &address(1).into(), Flags::DATA));
        rig[0].driver.preload(&[number + 1; 100]).unwrap();
        rig.wait_for(0, Event::Sent);
        delivered += usize::from(rig[0].driver.confirm().delivered);
        rig.settle();
        assert!(!rig.chip(0, Radio::is_listening));
        assert!(rig[1].frames.drain(..).all(|(_, payload)| payload == [number; 100]));
    }
    assert!(delivered > 90 && overwritten > 3, "{delivered}, {overwritten}");
}

#[test]
fn a_restart_during_a_timed_power_down_waits_for_a_chip_that_sleeps_on() {
    let chip = Chip::with_quirks(["reset_does_not_wake"]).unwrap();
    for (chip, restart_ms, ready_ms) in
        [(Chip::default(), 50, 80..110), (chip, 50, 330..370), (chip, 305, 330..370)]
    {
        let mut rig = Rig::pair_with(chip, [Timing::Safe; 2]);
        let start = rig.now();
        rig[0].driver.power_down(PowerDown::Full, Wake::After(Micros::from_millis(300))).unwrap();
        rig.run_ms(restart_ms);
        rig[0].driver.restart();
        rig.wait_for(0, Event::Ready);
        assert!(ready_ms.contains(&(rig.now() - start).as_millis()), "{:?}", rig.now() - start);
        assert!(rig.reaches(0, 1));
        rig.assert_no_errors();
    }
}

#[test]
fn an_interrupt_line_that_dies_after_start_up_is_given_up() {
    for station in 0..2 {
        let mut rig = Rig::pair();
        rig.air(|air, _| air.set_chip(rig[station].chip, Chip::with_quirks(["irq_dead"]).unwrap()));
        _ = rig.range(0, 1, Method::ThreeWayA);
        rig.run_ms(300);
        assert_eq!(rig.count_good(Method::ThreeWayA, 10, 10.0), 10);
        rig.assert_no_errors();
    }
}

#[test]
fn the_timers_interrupt_is_off() {
    assert_eq!(Rig::pair().chip(0, |chip| chip.register(0x0F)), 0x03);
}

#[test]
fn each_probe_finds_its_own_quirk_and_no_other() {
    for (chip, fec) in chips::all().flat_map(|chip| [(chip, false), (chip, true)]) {
        let mut rig = Rig::with_quirks(&[0.0, TRUE_M], chip, |config| config.fec = fec);
        for &quirk in Quirk::ALL {
            let expected = if chip.has(quirk) { Finding::Present } else { Finding::Absent };
            assert_eq!([(); 2].map(|()| rig.probe(quirk, 1)), [expected; 2], "{quirk:?} on {chip:?}");
        }
        assert_eq!(rig.count_good(Method::ThreeWayA, 3, TRUE_M), 3);
        rig.assert_no_errors();
    }
}

#[test]
fn so_it_does_with_a_peer_on_the_vendors_firmware() {
    for chip in chips::all() {
        let mut rig = Rig::with_quirks(&[0.0], chip, |_| {});
        rig.add_stock(TRUE_M, Demo::default());
        for &quirk in Quirk::ALL.iter().filter(|quirk| quirk.needs_peer()) {
            let expected = if chip.has(quirk) { Finding::Present } else { Finding::Absent };
            assert_eq!(rig.probe(quirk, 1), expected, "{quirk:?} on {chip:?}");
        }
    }
}

#[test]
fn a_probe_with_no_peer_is_inconclusive() {
    let mut rig = Rig::pair();
    for &quirk in Quirk::ALL.iter().filter(|quirk| quirk.needs_peer()) {
        assert_eq!(rig.probe(quirk, 7), Finding::Inconclusive, "{quirk:?}");
    }
}

#[test]
fn a_radio_that_fails_at_any_point_of_a_probe_comes_back() {
    for failure in [radio::Failure::Hung, radio::Failure::Stalled] {
        let mut rig = Rig::pair();
        for delay_us in (0..5000).step_by(250) {
            rig.request(0, |driver, _| driver.probe(Quirk::SendCutsAck, &address(1)));
            rig.run_until(Duration::from_micros(delay_us), |_| false);
            rig.air(|air, now| air.set_failure(rig[0].chip, now, Some(failure)));
            assert!(rig.run_until(Duration::from_secs(8), |rig| rig.chip(0, Radio::failure).is_none()));
            rig.settle();
        }
        rig[0].events.clear();
        assert_eq!(rig.probe(Quirk::SendCutsAck, 1), Finding::Absent);
    }
}

#[test]
fn neither_a_slow_cpu_nor_lost_frames_make_a_quirk_look_absent() {
    for chip in chips::least_friendly() {
        let mut rig = Rig::pair_with(chip, [Timing::Safe; 2]);
        for (slowness_us, loss) in [(400, 0.0), (20, 0.2)] {
            rig[0].slowness_us = slowness_us;
            rig.set_loss(loss);
            for &quirk in Quirk::ALL.iter().filter(|quirk| quirk.needs_peer() && chip.has(**quirk)) {
                assert!((0..40).all(|_| rig.probe(quirk, 1) != Finding::Absent), "{quirk:?} on {chip:?}");
            }
        }
    }
}
