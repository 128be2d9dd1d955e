//! The steps of docs/internals/own-firmware.md: from source to the programmer, and to the emulator.
#![cfg(unix)]

use std::fs;
use std::path::Path;
use std::process::Command;

use crate::rig::{self, Rig};
use crate::support::{nanoloc, stdout_of};

const SITE: &str = "[air]\n[[node]]\naddress = 1\nrole = \"anchor\"\nposition = [0, 0]\n\
                    [[node]]\naddress = 17\nrole = \"tag\"\nposition = [3, 4]\n";

fn root() -> &'static Path {
    Path::new(env!("CARGO_MANIFEST_DIR"))
}

#[test]
fn the_manual_shows_the_example_as_it_is() {
    let [example, manual] = ["firmware/dk-board/examples/ruler.rs", "docs/internals/own-firmware.md"]
        .map(|file| fs::read_to_string(root().join(file)).unwrap());
    assert!(manual.contains(&example));
}

#[test]
#[ignore = "needs the AVR toolchain and the emulator"]
fn the_example_is_built_flashed_and_run() {
    let built = stdout_of(Command::new(root().join("firmware/dk-board/build")).args(["example", "ruler"]));

    let desk = Rig::simulator(SITE);
    let read_back = desk.file("read-back.hex");
    let flash = || {
        let mut command = nanoloc();
        command.arg("flash").arg("--port").arg(desk.programmer());
        command
    };
    stdout_of(flash().arg(built.trim_end()).arg("--no-backup"));
    stdout_of(flash().arg("--read").arg(&read_back));

    let rig = Rig::start(rig::emulator().arg("--image").arg(format!("17={}", read_back.display())), SITE);
    for line in rig.lines(17, 5) {
        let millimetres: i32 = line.strip_suffix(" mm").and_then(|number| number.parse().ok()).expect(&line);
        assert!(millimetres.abs_diff(5000) <= 50, "{line}");
    }
    rig.finish();
}
