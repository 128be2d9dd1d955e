//! The clock, sleep, pins, energy, test signals, upkeep and recovery.

use std::time::Duration;

use na5tr1::ranging::Method;
use na5tr1::{
    ClockTicks, DigitalPin, Error, Event, LogicalChannel, Micros, PinMode, PowerDown, TestSignal, Wake,
};
use nanoloc_sim::radio::{self, Failure, Radio};

use super::{Rig, TIMEOUT, address};

#[test]
fn the_clock_is_set_and_counts_on() {
    let mut rig = Rig::pair();
    rig[0].driver.set_clock(ClockTicks::new(1 << 40)).unwrap();
    rig.run_ms(500);
    rig[0].driver.read_clock().unwrap();
    rig.wait_for(0, Event::Clock);
    let ticks = rig[0].driver.clock().count() - (1 << 40);
    assert!(ticks.abs_diff(16_384) < 10, "{ticks}");
    assert!(rig.reaches(0, 1) && rig.reaches(1, 0));
}

#[test]
fn a_timed_power_down_ends_by_itself() {
    for depth in [PowerDown::Full, PowerDown::Pad] {
        let mut rig = Rig::pair();
        // The wake-up time wraps during the sleep.
        rig[0].driver.set_clock(ClockTicks::new(0xFFFF_F000)).unwrap();
        rig.request(0, |driver, _| driver.power_down(depth, Wake::After(Micros::from_millis(300))));
        assert!(!rig.reaches(1, 0));
        rig.run_ms(290);
        assert!(rig.chip(0, Radio::is_asleep));
        let before = rig.now();
        rig.wait_for(0, Event::Ready);
        assert!(rig.now() - before < Duration::from_millis(70));
        rig.settle();
        assert!(rig.reaches(1, 0) && rig.reaches(0, 1));
    }
}

#[test]
fn an_open_ended_power_down_ends_on_a_pin_or_a_restart() {
    for (wake, woken_by_pin) in [(Wake::Never, false), (Wake::OnPin(DigitalPin::D2), true)] {
        let mut rig = Rig::pair();
        rig[0].driver.power_down(PowerDown::Pad, wake).unwrap();
        rig.run_ms(1000);
        assert!(rig.chip(0, Radio::is_asleep));
        rig.air(|air, now| air.drive_pin(rig[0].chip, now, 2, Some(true)));
        assert_eq!(rig.chip(0, Radio::is_asleep), !woken_by_pin);
        rig[0].driver.restart();
        rig.settle();
        assert!(rig.reaches(1, 0));
    }
}

#[test]
fn pins_are_driven_and_read_and_outlast_a_restart() {
    let mut rig = Rig::pair();
    let pins = [DigitalPin::D0, DigitalPin::D1, DigitalPin::D2, DigitalPin::D3];
    let modes = [PinMode::High, PinMode::Low, PinMode::PullUp, PinMode::PullDown];
    assert_eq!(pins.map(|pin| rig[0].driver.pin_mode(pin)), [None; 4]);
    for (pin, mode) in pins.into_iter().zip(modes) {
        rig[0].driver.set_pin(pin, mode);
    }
    rig[0].driver.restart();
    rig.settle();
    assert_eq!(
        rig.chip(0, |chip| [0, 1, 2, 3].map(|pin| chip.pin_output(pin))),
        [Some(true), Some(false), None, None]
    );
    assert_eq!(pins.map(|pin| rig[0].driver.pin_mode(pin)), modes.map(Some));
    assert_eq!(pins.map(|pin| rig[0].driver.pin_is_high(pin).unwrap()), [true, false, true, false]);
    rig.air(|air, now| air.drive_pin(rig[0].chip, now, 2, Some(false)));
    assert_eq!(rig[0].driver.pin_is_high(DigitalPin::D2), Ok(false));
}

impl Rig {
    fn channel_is_busy(&mut self, station: usize) -> bool {
        self[station].driver.measure_energy().unwrap();
        self.wait_for(station, Event::Energy);
        self[station].driver.energy().is_busy()
    }

    fn set_channel(&mut self, station: usize, channel: u8) {
        self.configure(station, |config| config.set_logical_channel(LogicalChannel::new(channel).unwrap()));
    }
}

#[test]
fn a_test_signal_shows_as_energy_on_its_own_channel_until_the_restart() {
    let signals =
        [(TestSignal::Chirps, radio::TestSignal::Chirps), (TestSignal::Carrier, radio::TestSignal::Carrier)];
    for (asked, sent) in signals {
        let mut rig = Rig::new(&[0.0, 3.0, 4.0], |_| {});
        [1, 1, 3].into_iter().enumerate().for_each(|(station, channel)| rig.set_channel(station, channel));
        assert!(!rig.channel_is_busy(1));
        rig[0].driver.send_test_signal(asked).unwrap();
        // Past the break for recalibration.
        rig.run_ms(7000);
        assert_eq!(rig.chip(0, Radio::test_signal), Some(sent));
        assert!(rig.channel_is_busy(1) && !rig.channel_is_busy(2));
        rig[0].driver.restart();
        rig.settle();
        assert!(!rig.channel_is_busy(1));
        assert!(rig.reaches(0, 1));
    }
}

#[test]
fn an_energy_measurement_leaves_the_receiver_as_it_was() {
    let state = |chip: &Radio| {
        let registers =
            [0x21, 0x25, 0x2A, 0x31, 0x42, 0x49, 0x5C, 0x64].map(|address| chip.register(address));
        (registers, chip.thresholds(), chip.is_listening())
    };
    let mut rig = Rig::new(&[0.0], |config| config.fec = true);
    let before = rig.chip(0, state);
    rig.channel_is_busy(0);
    rig.settle();
    assert_eq!(rig.chip(0, state), before);
}

#[test]
fn the_oscillator_is_tuned_again_within_six_seconds_unless_that_is_turned_off() {
    let mut rig = Rig::pair();
    let deaf = |rig: &mut Rig| !rig.chip(0, Radio::is_listening);
    assert!(rig.run_until(Duration::from_secs(6), deaf));
    rig.configure(0, |config| config.recalibration = None);
    assert!(!rig.run_until(Duration::from_secs(20), deaf));
}

#[test]
fn a_radio_that_fails_while_idle_is_reported_and_comes_back() {
    for failure in [Failure::Hung, Failure::Stalled] {
        let mut rig = Rig::pair();
        rig.air(|air, now| air.set_failure(rig[0].chip, now, Some(failure)));
        rig.run_ms(7000);
        assert_eq!(rig[0].errors.len(), 1, "{failure:?}");
        assert!(rig.reaches(1, 0), "{failure:?}");
    }
}

#[test]
fn a_radio_that_fails_at_any_point_of_an_exchange_comes_back() {
    for (failure, station) in [Failure::Hung, Failure::Stalled].into_iter().flat_map(|f| [(f, 0), (f, 1)]) {
        let mut rig = Rig::pair();
        for delay_us in (0..2000).step_by(250) {
            rig.request(0, |driver, now| driver.range(now, &address(1), Method::ThreeWayA, &[]));
            rig.run_until(Duration::from_micros(delay_us), |_| false);
            rig.air(|air, now| air.set_failure(rig[station].chip, now, Some(failure)));
            assert!(rig.run_until(4 * TIMEOUT, |rig| rig.chip(station, Radio::failure).is_none()));
            rig.settle();
            rig[0].events.clear();
            assert!((rig.range(0, 1, Method::ThreeWayA).unwrap() - 10.0).abs() < 0.05);
        }
    }
}

#[test]
fn a_dead_radio_is_tried_until_it_answers() {
    let mut rig = Rig::pair();
    rig.air(|air, now| air.set_failure(rig[0].chip, now, Some(Failure::Dead)));
    rig.run_ms(1000);
    assert_eq!(rig[0].errors.last(), Some(&Error::WrongIdentity { version: 0xFF, revision: 0xFF }));
    rig.air(|air, now| air.set_failure(rig[0].chip, now, None));
    rig.wait_for(0, Event::Ready);
    assert!(rig.reaches(0, 1));
}
