//! The files that `flash` takes and makes.

use std::fs::{self, File};
use std::path::Path;

use nanoloc::flash::simulated::{Model, VirtualChip};
use nanoloc::flash::{firmware, hex};

use super::{Desk, assert_says, at_home, foreign_chip};
use crate::support::{stderr_of, stdout_of};

const SAMPLES: &str = concat!(env!("CARGO_MANIFEST_DIR"), "/crates/flash/tests/hex");

#[test]
fn a_bad_file_is_refused_by_line_before_the_port_is_opened() {
    let refusal = |name| stderr_of(at_home(Path::new(SAMPLES)).args(["flash", name, "--port", "missing"]), 1);
    assert_says(&refusal("bad-checksum.hex"), &["bad-checksum.hex: line 5", "F0", "F3", "Suggestion"]);
    assert_says(&refusal("bad-html-page.hex"), &["line 1", "HTML", "raw file"]);
    assert_says(&refusal("/dev/zero"), &["larger than 8 MiB"]);
    assert_says(&refusal("absent.hex"), &["cannot read absent.hex"]);
    assert_says(&refusal("."), &["--restore"]);
    assert_says(&refusal("blink-crlf.hex"), &["port missing does not exist"]);
}

#[test]
fn other_memories_in_a_file_are_reported_and_not_written() {
    let desk = Desk::new(Model::V2, VirtualChip::default());
    let sample = Path::new(SAMPLES).join("eeprom-fuse-sections.hex");
    let said = stderr_of(desk.nanoloc("flash - --no-backup").stdin(File::open(&sample).unwrap()), 0);
    assert_says(&said, &["6 EEPROM bytes", "3 fuse bytes"]);
    let mut expected = VirtualChip::default();
    expected.flash.copy_from_slice(hex::parse(&fs::read(sample).unwrap()).unwrap().flash.bytes());
    assert!(desk.is_as(&expected));
}

#[test]
fn read_saves_the_flash_and_replaces_a_file_only_when_forced_and_successful() {
    let desk = Desk::new(Model::V2, foreign_chip());
    fs::write(desk.file("saved.hex"), "precious").unwrap();
    assert_says(&stderr_of(&mut desk.nanoloc("flash --read saved.hex"), 1), &["already exists", "--force"]);
    assert_says(&stderr_of(&mut desk.nanoloc("flash --read no/where.hex"), 1), &["no directory no"]);
    desk.wire.state().stk500.chip_mut().connected = false;
    stderr_of(&mut desk.nanoloc("flash --read saved.hex --force"), 1);
    assert_eq!(fs::read(desk.file("saved.hex")).unwrap(), b"precious");

    desk.wire.state().stk500.chip_mut().connected = true;
    stderr_of(&mut desk.nanoloc("flash --read saved.hex --force"), 0);
    assert!(desk.holds(&hex::parse(&fs::read(desk.file("saved.hex")).unwrap()).unwrap().flash));
    assert!(desk.is_as(&foreign_chip()));
}

#[test]
fn the_simulated_board_holds_the_built_in_image_and_a_pipe_gets_no_bar() {
    let home = tempfile::tempdir().unwrap();
    let saved = stdout_of(at_home(home.path()).args(["flash", "--sim", "--read", "-"]));
    assert!(hex::parse(saved.as_bytes()).unwrap().flash.bytes() == firmware::built_in().bytes());

    let said =
        stderr_of(at_home(home.path()).args(["flash", "--sim", "--role", "tag", "--address", "17"]), 0);
    assert_says(&said, &["Verifying flash\n", "node 17, with the role tag"]);
    assert!(!said.contains(['\r', '\x1b', '[']), "{said}");
    assert_eq!(fs::read_dir(home.path()).unwrap().count(), 0);
}

#[test]
fn wrong_usage_is_status_2() {
    for words in [
        "--address 0",
        "--address FF:FF:FF:FF:FF:FF",
        "--role captain",
        "--set-voltage 3.3",
        "--isp-clock 8",
        "--programmer=-e",
        "--programmer a;b",
        "--programmer jtag1",
        "--read a.hex --role tag",
        "--restore a b.hex",
    ] {
        stderr_of(at_home(Path::new("/")).args(["flash", "--sim"]).args(words.split(' ')), 2);
    }
}
