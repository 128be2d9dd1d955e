//! The programmers that people own: clones, Arduinos, and ports with something else on them.

use nanoloc::flash::Voltage;
use nanoloc::flash::simulated::{Model, Quirk, VirtualChip};

use super::{Desk, assert_fails, assert_says, at_home, foreign_chip};
use crate::rig::Rig;
use crate::support::{nanoloc, stderr_of};

fn desk(model: Model, quirk: Quirk) -> Desk {
    Desk::with_quirks(model, foreign_chip(), &[quirk])
}

#[test]
fn a_programmer_that_reports_0_v_needs_the_voltage_ignored() {
    let desk = desk(Model::V2, Quirk::NoVoltageReading);
    for command in ["flash", "fuses", "flash --read saved.hex"] {
        assert_fails(&mut desk.nanoloc(command), &["unknown", "0 V", "measure", "--ignore-voltage"]);
    }
    assert!(desk.is_as(&foreign_chip()));
    stderr_of(&mut desk.nanoloc("fuses --ignore-voltage"), 0);
}

#[test]
fn a_read_back_is_not_passed_off_as_the_supply() {
    let desk = desk(Model::V2, Quirk::NoRegulator);
    for command in ["flash --set-voltage", "fuses --set-voltage 3.0"] {
        let said = stderr_of(&mut desk.nanoloc(command), 0);
        assert_says(&said, &["reads back 3.0 V", "no regulator", "Measure", "before you connect a board"]);
        assert!(!said.contains("supplies"), "{said}");
    }
    assert_eq!(desk.wire.state().stk500.voltage(), Voltage(50));
}

#[test]
fn the_command_that_the_guard_suggests_gets_a_programmer_that_reads_high_past_it() {
    let desk = desk(Model::V2, Quirk::ReadsHigh);
    let refusal = assert_fails(&mut desk.nanoloc("fuses"), &["3.1 V"]);
    assert_says(&stderr_of(&mut desk.suggested(&refusal, "flash"), 0), &["for 2.9 V", "reads back 3.0 V"]);
    stderr_of(&mut desk.nanoloc("fuses"), 0);
}

#[test]
fn every_name_for_version_1_puts_the_settings_where_the_node_reads_them() {
    for name in ["avrisp", "AVRISP", "stk500v1", "avrdude:avrisp", "avrdude:stk500v1", "avrdude:stk500"] {
        let desk = Desk::new(Model::ArduinoIsp, VirtualChip::default());
        desk.program("program.hex", 300);
        let words = format!("flash program.hex --no-backup --ignore-voltage --address 17 -c {name}");
        let said = stderr_of(&mut desk.with_avrdude("exit 1", &words), 0);
        assert_eq!(desk.settings().unwrap().address, 17.into());
        assert_eq!(said.contains("nanoloc does the work"), name.starts_with("avrdude:"), "{said}");
    }
}

#[test]
fn an_arduino_that_restarts_is_waited_for() {
    let site = "[[node]]\naddress = 1\nrole = \"base\"\n";
    let rig = Rig::start(nanoloc().args(["sim", "--stk500", "arduino", "--stk500-quirks", "restarts"]), site);
    let mut fuses = at_home(&rig.file(""));
    fuses.args(["fuses", "-c", "arduino-as-isp", "--ignore-voltage", "--port"]).arg(rig.programmer());
    assert_says(&stderr_of(&mut fuses, 0), &["Arduino-as-ISP", "Chip: ATmega128"]);
}

#[test]
fn an_echo_at_only_one_of_the_speeds_is_still_an_echo() {
    let site = "[[node]]\naddress = 1\nrole = \"base\"\n";
    let rig = Rig::start(nanoloc().args(["sim", "--stk500-quirks", "echo"]), site);
    assert_fails(at_home(&rig.file("")).args(["fuses", "--port"]).arg(rig.programmer()), &["only echoes"]);
}

#[test]
fn a_slow_chip_is_found_or_the_fixed_clock_is_blamed() {
    let stk500 = desk(Model::V2, Quirk::SlowChip);
    assert_says(&stderr_of(&mut stk500.nanoloc("fuses"), 0), &["only at an ISP clock of 26 kHz"]);
    assert_says(&stderr_of(&mut stk500.nanoloc("fuses --isp-clock 16kHz"), 0), &["ISP clock: 15.5 kHz"]);

    let arduino = desk(Model::ArduinoIsp, Quirk::SlowChip);
    assert_fails(&mut arduino.nanoloc("fuses --ignore-voltage"), &["no contact", "ISP clock is fixed"]);
    let arduino = Desk::new(Model::ArduinoIsp, VirtualChip::default());
    let said = stderr_of(&mut arduino.nanoloc("fuses --ignore-voltage --isp-clock 16k"), 0);
    assert_says(&said, &["fixed, so --isp-clock has no effect"]);
}

#[test]
fn silence_garbage_and_an_echo_each_have_their_message() {
    std::thread::scope(|scope| {
        for (quirk, flags, phrases) in [
            (Quirk::Silent, "", ["silent at 115200 and 19200 baud", "jtag1"]),
            (Quirk::Garbled, "--baud 57600", ["garbled bytes come back at 57600 baud", "--baud"]),
            (Quirk::Echo, "-c arduino-as-isp", ["echoes what is sent at 19200 baud", "loop"]),
        ] {
            scope.spawn(move || {
                let desk = desk(Model::V2, quirk);
                let said = assert_fails(&mut desk.nanoloc(&format!("flash {flags}")), &phrases);
                assert_says(&said, &[&desk.wire.path, "no STK500 programmer"]);
            });
        }
    });
}
