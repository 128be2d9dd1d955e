//! Small programs and sites.

use std::fs;
use std::path::PathBuf;
use std::process::Command;
use std::time::Duration;

use nanoloc_emulator::{Emulator, Program};
use nanoloc_formats::site::{Chip, Site};
use nanoloc_protocol::Address;
use tempfile::TempDir;

pub const NODE: Address = Address([1, 0, 0, 0, 0, 0]);
pub const ONE_NODE: &str = "[[node]]\naddress = 1\nrole = \"base\"\n";

pub fn millis(count: u64) -> Duration {
    Duration::from_millis(count)
}

pub fn site(text: &str) -> Site {
    Site::parse(text, "the test's site").unwrap()
}

/// Every quirk at once, with each of the two answers to a send during an acknowledgement.
pub fn least_friendly() -> [Chip; 2] {
    ["send_cuts_ack", "send_lost_in_ack"]
        .map(|other| Chip::with_quirks(Chip::quirk_names().filter(|name| *name != other)).unwrap())
}

/// Assembles a program that starts at `main`, into `program.elf` in `dir`. `$` separates instructions.
pub fn assemble(dir: &TempDir, source: &str) -> PathBuf {
    const PRELUDE: &str = "
        #define __SFR_OFFSET 0
        #include <avr/io.h>
        .macro put register, value $ ldi r16, \\value $ out \\register, r16 $ .endm
        .macro store register, value $ ldi r16, \\value $ sts \\register, r16 $ .endm
        .global main
        main:";
    let (input, output) = (dir.path().join("program.S"), dir.path().join("program.elf"));
    fs::write(&input, format!("{PRELUDE}\n{source}\n").replace(" $ ", "\n")).unwrap();
    let status = Command::new("avr-gcc").arg("-mmcu=atmega128").arg(&input).arg("-o").arg(&output).status();
    assert!(status.expect("avr-gcc is installed").success());
    output
}

/// One node that runs `source`.
pub fn running(source: &str) -> Emulator {
    let program = Program::load(&assemble(&TempDir::new().unwrap(), source)).unwrap();
    Emulator::new(&site(ONE_NODE), 0, &program)
}
