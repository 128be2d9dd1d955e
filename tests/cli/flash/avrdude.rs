//! avrdude, as a check on the virtual programmer and as the way to other programmers.

use std::fs;
use std::process::Command;

use nanoloc::flash::avrdude::Avrdude;
use nanoloc::flash::fuses::{Fuse, Fuses};
use nanoloc::flash::simulated::{Model, Quirk, VirtualChip};
use nanoloc::flash::{Error, Image, Memory, Programmer, Signature, firmware, hex};

use super::{Desk, Fault, assert_fails, assert_says, foreign_chip, noise};
use crate::rig::Rig;
use crate::support::stderr_of;

fn avrdude(desk: &Desk, port: &str, words: &str) -> Command {
    let mut command = Command::new("avrdude");
    command.current_dir(desk.home.path()).args(["-p", "m128", "-P", port]).args(words.split(' '));
    command
}

#[test]
#[ignore = "needs avrdude"]
fn avrdude_writes_verifies_and_reads_the_virtual_programmer_in_both_versions() {
    for (model, name) in [(Model::V2, "stk500v2"), (Model::V1, "stk500v1")] {
        let desk = Desk::new(model, foreign_chip());
        let run =
            |words: &str| stderr_of(&mut avrdude(&desk, &desk.wire.path, &format!("-c {name} {words}")), 0);
        let program = desk.program("program.hex", 128 * 1024);
        fs::write(desk.file("eeprom"), noise(40)).unwrap();
        assert_says(&run("-U flash:w:program.hex:i -U eeprom:w:eeprom:r -U lfuse:w:0xBF:m"), &["verified"]);
        assert!(desk.holds(&program) && desk.chip().eeprom[..40] == noise(40));
        assert_eq!(desk.chip().fuses, Fuses::KIT.with(Fuse::Low, 0xBF));

        run("-U flash:r:back.hex:i -U eeprom:r:back:r");
        assert_eq!(hex::parse(&fs::read(desk.file("back.hex")).unwrap()).unwrap().flash, program);
        assert_eq!(fs::read(desk.file("back")).unwrap(), desk.chip().eeprom[..]);
    }
}

#[test]
#[ignore = "needs avrdude"]
fn avrdude_meets_the_limits_of_a_real_chip() {
    let desk = Desk::new(Model::V2, foreign_chip());
    let fails = |words| stderr_of(&mut avrdude(&desk, &desk.wire.path, words), 1);
    desk.program("program.hex", 300);
    assert_says(&fails("-c stk500v2 -D -U flash:w:program.hex:i"), &["mismatch"]);
    desk.wire.state().stk500.chip_mut().fuses = Fuses::FACTORY;
    assert_says(&fails("-c stk500v2 -B 2"), &["initialization failed"]);
}

#[test]
#[ignore = "needs avrdude"]
fn the_simulators_programmer_serves_avrdude_in_both_versions_on_one_port() {
    let rig = Rig::simulator("[[node]]\naddress = 1\nrole = \"base\"\n");
    let desk = Desk::new(Model::V2, VirtualChip::default());
    for (length, name) in [(600, "stk500v1"), (700, "stk500v2"), (800, "stk500v1")] {
        desk.program("program.hex", length);
        let words = format!("-c {name} -U flash:w:program.hex:i");
        assert_says(
            &stderr_of(&mut avrdude(&desk, rig.programmer().to_str().unwrap(), &words), 0),
            &["verified"],
        );
    }
}

#[test]
#[ignore = "needs avrdude"]
fn through_avrdude_a_board_is_backed_up_flashed_and_restored() {
    let desk = Desk::new(Model::V2, foreign_chip());
    let said = stderr_of(&mut desk.nanoloc("flash --programmer avrispv2 --role tag --address 17"), 0);
    assert_says(&said, &["avrispv2 through avrdude ", "warning: avrdude does not check", "node 17"]);
    assert!(desk.holds(&firmware::built_in()));
    assert_says(&stderr_of(&mut desk.nanoloc("flash -c avrdude:stk500v2"), 0), &["no backup", "node 17"]);
    assert_eq!(desk.settings().unwrap().address, 17.into());

    stderr_of(&mut desk.suggested(&said, "flash"), 0);
    assert!(desk.is_as(&foreign_chip()));
    stderr_of(&mut desk.nanoloc("fuses -c avrispv2 --extended 0xFD --low 0xE1"), 0);
    assert_eq!(desk.chip().fuses, Fuses::FACTORY);
}

#[test]
#[ignore = "needs avrdude"]
fn through_avrdude_failures_keep_their_messages() {
    let faults: [(Fault, &str); 4] = [
        (|chip| chip.connected = false, "no contact"),
        (|chip| chip.signature = Signature([0x1E, 0x95, 0x0F]), "wrong chip"),
        (|chip| chip.fuses = chip.fuses.with_lock(0xFC), "locked against reading"),
        (|chip| chip.worn_address = Some(0x2A7), "2a7"),
    ];
    for (prepare, phrase) in faults {
        let desk = Desk::new(Model::V2, VirtualChip::default());
        desk.program("program.hex", 1000);
        prepare(desk.wire.state().stk500.chip_mut());
        assert_says(&stderr_of(&mut desk.nanoloc("flash program.hex -c avrispv2"), 1), &[phrase]);
    }
}

#[test]
fn a_missing_avrdude_is_explained() {
    let desk = Desk::new(Model::V2, VirtualChip::default());
    let said = stderr_of(desk.nanoloc("flash --programmer jtag1").env("PATH", desk.home.path()), 1);
    assert_says(&said, &["needs avrdude", "apt install avrdude"]);
}

#[test]
fn avrdude_gets_an_argument_list_and_a_rewritten_flash_only_file() {
    const RECORDER: &str = r#"
printf '[%s]' "$@" >> arguments
for word; do case $word in flash:w:*) file=${word#flash:w:}; cp "${file%:i}" given.hex;; esac; done
"#;
    let desk = Desk::new(Model::V2, VirtualChip::default());
    desk.install_avrdude(RECORDER);
    let sample = include_str!("../../../crates/flash/tests/hex/eeprom-fuse-sections.hex");
    fs::write(desk.file("a b;$(c).hex"), format!("\u{FEFF}{sample}")).unwrap();

    let mut command = super::at_home(desk.home.path());
    command.args(["flash", "a b;$(c).hex", "--no-backup", "--programmer", "jtag1", "--port", "odd port; x"]);
    stderr_of(command.env("PATH", desk.search_path()), 0);
    assert_says(
        &fs::read_to_string(desk.file("arguments")).unwrap(),
        &["[-p][m128][-c][jtag1][-P][odd port; x]"],
    );
    let given = fs::read_to_string(desk.file("given.hex")).unwrap();
    assert_eq!(given, hex::to_text(&hex::parse(sample.as_bytes()).unwrap().flash));
}

#[test]
#[ignore = "needs avrdude"]
fn avrdude_misplaces_the_eeprom_on_an_arduino_so_it_is_never_asked_to_write_it() {
    let desk = Desk::new(Model::ArduinoIsp, VirtualChip::default());
    fs::write(desk.file("eeprom"), noise(16)).unwrap();
    stderr_of(&mut avrdude(&desk, &desk.wire.path, "-c stk500v1 -b 19200 -U eeprom:w:eeprom:r"), 0);
    assert_eq!(desk.chip().eeprom[16..24], noise(16)[8..]);

    let mut direct = Avrdude::new("avrisp", None, None).unwrap();
    assert!(matches!(direct.check_write(&Image::blank(Memory::Flash)), Err(Error::AvrdudeMisaddresses(_))));
}

#[test]
#[ignore = "needs avrdude"]
fn through_avrdude_the_isp_clock_steps_down_too() {
    // At 1 MHz the chip answers at first, but not at the clock that its fuses promise.
    for (crystal_hz, phrase) in [(128_000, "only at an ISP clock of 28 kHz"), (1_000_000, "verified")] {
        let mut chip = VirtualChip::default();
        chip.crystal_hz = crystal_hz;
        let desk = Desk::new(Model::V2, chip);
        let program = desk.program("program.hex", 300);
        assert_says(&stderr_of(&mut desk.nanoloc("flash program.hex --no-backup -c avrispv2"), 0), &[phrase]);
        assert!(desk.holds(&program));
    }
}

#[test]
#[ignore = "needs avrdude"]
fn a_silent_jtag_ice_gets_the_command_line_and_its_own_advice() {
    let desk = Desk::with_quirks(Model::V2, VirtualChip::default(), &[Quirk::Silent]);
    let command = format!("avrdude -p m128 -c jtag1 -P {} -B 8 -U lfuse:r:", desk.wire.path);
    assert_fails(
        &mut desk.nanoloc("fuses -c jtag1"),
        &[&command, "avrdude said", "power-cycle", "jtag1slow"],
    );
}

/// An avrdude of this version that notes its arguments, and reads every memory as `FF`.
fn recorder(version: &str) -> String {
    format!(
        r#"echo "$*" >> arguments
[ "$1" = '-?' ] && echo 'avrdude version {version}, URL: <https://example.org>' >&2
for word; do case $word in *:r:*) file=${{word#*:r:}}; printf '\377' > "${{file%:r}}";; esac; done"#
    )
}

#[test]
fn only_a_programmer_with_a_clock_to_set_is_given_one() {
    for (flags, clock) in [
        ("-c avrdude:arduino_as_isp", None),
        ("-c avrdude:arduino_as_isp --isp-clock 16k", None),
        ("-c arduino", None),
        ("-c usbasp", Some("8")),
        ("-c usbasp --isp-clock 16k", Some("62.5")),
    ] {
        let desk = Desk::new(Model::V2, VirtualChip::default());
        let said =
            stderr_of(&mut desk.with_avrdude(&recorder("8.0"), &format!("flash --no-backup {flags}")), 0);
        assert_says(&said, &["through avrdude 8.0"]);
        let arguments = fs::read_to_string(desk.file("arguments")).unwrap();
        assert_eq!(
            arguments.split_whitespace().skip_while(|&word| word != "-B").nth(1),
            clock,
            "{arguments}"
        );
    }
}

#[test]
fn an_avrdude_that_is_too_old_for_the_job_is_not_given_it() {
    for (old, needed, words) in [
        ("7.1", "7.2", "flash --no-backup -c avrdude:arduino_as_isp"),
        ("7.0", "7.1", "flash --no-backup -c urclock"),
        ("6.3", "7.1", "fuses --low BF -c jtag1"),
        ("6.3", "7.0", "flash blank-end.hex --no-backup -c arduino"),
    ] {
        let desk = Desk::new(Model::V2, VirtualChip::default());
        fs::write(desk.file("blank-end.hex"), ":02000000FFCF30\n:01010000FFFF\n:00000001FF\n").unwrap();
        assert_fails(&mut desk.with_avrdude(&recorder(old), words), &[&format!("{old} is too old"), needed]);
        assert!(!fs::read_to_string(desk.file("arguments")).unwrap().contains(":w:"));
        stderr_of(&mut desk.with_avrdude(&recorder(needed), words), 0);
    }
}
