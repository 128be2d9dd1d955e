//! The boards' serial lines, EEPROM, supply and light sensor.

use std::time::Duration;

use nanoloc_protocol::link::{Baud, Command, Reply, ResetCause};
use nanoloc_protocol::{Address, Role, Settings};
use nanoloc_sim::{Program, setup};

use super::{Network, millis};

fn booted() -> Network {
    let mut network = Network::pair(10.0, 0.0, "");
    network.host.rounds(millis(100));
    network
}

impl Network {
    fn settings(&mut self) -> Settings {
        let Some(Reply::Settings { settings }) = self.host.request(Command::ReadSettings) else {
            panic!("no settings")
        };
        settings
    }

    fn reset_cause(&mut self) -> Option<ResetCause> {
        let Reply::Status { status } = self.host.request(Command::Status)? else { panic!("no status") };
        Some(status.reset_cause)
    }

    /// How long a command takes behind 1000 bytes that the node passes over.
    fn time_behind_padding(&mut self) -> Duration {
        let start = self.simulation.now();
        self.host.port.write(&[0xFF; 999]);
        self.host.port.write(&[0]);
        assert!(self.host.request(Command::KeepAlive).is_some());
        self.simulation.now() - start
    }
}

#[test]
fn a_byte_takes_ten_bit_times_at_either_speed() {
    let mut network = booted();
    assert!((86_800..90_000).contains(&network.time_behind_padding().as_micros()));
    assert_eq!(network.host.request(Command::SetBaud { baud: Baud::B460800 }), Some(Reply::Done));
    network.host.port.set_baud(460_800);
    network.simulation.run_for(millis(5));
    assert!((21_700..23_000).contains(&network.time_behind_padding().as_micros()));
}

#[test]
fn a_host_at_the_wrong_speed_is_not_understood() {
    let mut network = booted();
    network.host.port.set_baud(38_400);
    assert_eq!(network.host.request(Command::Hello), None);
    network.host.port.set_baud(115_200);
    network.host.port.write(&[0]);
    assert!(network.host.request(Command::Hello).is_some());
}

#[test]
fn a_board_knows_why_it_started_and_is_silent_when_off_or_halted() {
    let mut network = booted();
    let board = network.board(1);
    assert_eq!(network.reset_cause(), Some(ResetCause::PowerOn));
    board.load(Program::Halted);
    assert_eq!(network.reset_cause(), None);
    board.load(Program::Nanoloc);
    assert_eq!(network.reset_cause(), Some(ResetCause::External));
    board.set_powered(false);
    assert_eq!(network.reset_cause(), None);
    board.set_powered(true);
    assert_eq!(network.reset_cause(), Some(ResetCause::PowerOn));
}

#[test]
fn a_power_cut_at_any_point_of_a_write_leaves_the_old_settings_or_the_new() {
    let new = Settings::new(Address::from(0x0102_0304), Role::Lamp);
    let mut outcomes = Vec::new();
    for cut_after_ms in (0..700).step_by(4) {
        let mut network = booted();
        let old = network.settings();
        network.host.send(Command::WriteSettings { settings: new });
        network.host.rounds(millis(cut_after_ms));
        network.board(1).set_powered(false);
        network.board(1).set_powered(true);
        network.host.port.write(&[0]);
        network.host.rounds(millis(20));
        let found = network.settings();
        assert!(found == old || found == new, "after {cut_after_ms} ms: {found:?}");
        outcomes.push(found == new);
    }
    assert!(outcomes.is_sorted() && !outcomes[10] && outcomes.last() == Some(&true), "{outcomes:?}");
}

#[test]
fn the_firmware_finds_the_light_sensor() {
    let Some(Reply::Sensor { pins, .. }) = booted().host.request(Command::FindSensor) else {
        panic!("no search")
    };
    assert_eq!(pins, Some(setup::SENSOR_PINS));
}

#[test]
fn a_switchs_key_and_its_darkness_each_light_its_lamp() {
    let lamp_and_switch = "[[node]]\naddress = 3\nrole = 'lamp'\n[[node]]\naddress = 4\nrole = 'switch'\npeer = 3\nposition = [5, 5]";
    let actions: [fn(&nanoloc_sim::Board); 2] = [|switch| switch.set_keys(1), |switch| switch.set_lux(1.0)];
    for action in actions {
        let network = Network::pair(10.0, 0.0, lamp_and_switch);
        network.simulation.run_for(millis(2000));
        assert_eq!(network.board(3).leds(), 0);
        action(&network.board(4));
        network.simulation.run_for(millis(2000));
        assert_ne!(network.board(3).leds(), 0);
    }
}
