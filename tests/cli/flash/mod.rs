//! `flash`, `fuses` and `doctor`.
#![cfg(unix)]

mod avrdude;
mod bootloaders;
mod children;
mod clones;
mod doctor;
mod files;
mod fuses;
mod nodes;
mod safety;
mod wire;

use std::fs;
use std::os::unix::fs::PermissionsExt;
use std::path::{Path, PathBuf};
use std::process::Command;

use nanoloc::flash::simulated::{Model, Quirk, VirtualChip, VirtualStk500};
use nanoloc::flash::{Image, Memory, hex};
use nanoloc::protocol::Settings;
use nanoloc::protocol::settings::Stored;
use rand::{Rng, SeedableRng};
use rand_chacha::ChaCha8Rng;
use tempfile::TempDir;

use crate::support::{nanoloc, stderr_of};
use wire::{Tamper, Wire};

/// Makes something wrong with a chip.
type Fault = fn(&mut VirtualChip);

/// A programmer with a chip behind it, and a user with an empty home directory.
struct Desk {
    wire: Wire,
    home: TempDir,
}

impl Desk {
    fn new(model: Model, chip: VirtualChip) -> Self {
        Self::with(VirtualStk500::new(model, chip), |_, _, _| true)
    }

    fn with_quirks(model: Model, chip: VirtualChip, quirks: &[Quirk]) -> Self {
        let mut stk500 = VirtualStk500::new(model, chip);
        quirks.iter().for_each(|&quirk| stk500.add_quirk(quirk));
        Self::with(stk500, |_, _, _| true)
    }

    fn with(stk500: VirtualStk500, tamper: impl Tamper) -> Self {
        Self { wire: Wire::new(stk500, tamper), home: TempDir::new().unwrap() }
    }

    /// Plugs the programmer in again, which also restarts the chip.
    fn replug(&mut self) {
        let (old, mut chip) = (self.chip(), VirtualChip::default());
        (chip.flash, chip.eeprom) = (old.flash, old.eeprom);
        self.wire = Wire::new(VirtualStk500::new(Model::V2, chip), |_, _, _| true);
    }

    /// `nanoloc WORDS --port PORT`, run in the home directory.
    fn nanoloc(&self, words: &str) -> Command {
        let mut command = at_home(self.home.path());
        command.args(words.split_whitespace()).args(["--port", &self.wire.path]);
        command
    }

    /// Makes a shell script the first avrdude on [`Self::search_path`]. `$PATH` in it is the system's.
    fn install_avrdude(&self, script: &str) {
        fs::write(self.file("avrdude"), format!("#!/bin/sh\nPATH=${{PATH#*:}}\n{script}\n")).unwrap();
        fs::set_permissions(self.file("avrdude"), fs::Permissions::from_mode(0o755)).unwrap();
    }

    fn search_path(&self) -> String {
        format!("{}:{}", self.home.path().display(), std::env::var("PATH").unwrap())
    }

    /// Like [`Self::nanoloc`], with a shell script for avrdude.
    fn with_avrdude(&self, script: &str, words: &str) -> Command {
        self.install_avrdude(script);
        let mut command = self.nanoloc(words);
        command.env("PATH", self.search_path());
        command
    }

    /// The `nanoloc` command that a message gives on a line of its own.
    fn suggested(&self, message: &str, subcommand: &str) -> Command {
        let start = format!("  nanoloc {subcommand} ");
        let line =
            message.lines().find(|line| line.starts_with(&start)).unwrap_or_else(|| panic!("{message}"));
        let mut command = at_home(self.home.path());
        command.args(line.split_whitespace().skip(1));
        command
    }

    fn chip(&self) -> VirtualChip {
        self.wire.state().stk500.chip().clone()
    }

    fn settings(&self) -> Option<Settings> {
        Stored::load(&self.chip().eeprom[..]).map(|stored| stored.settings)
    }

    fn holds(&self, image: &Image) -> bool {
        self.chip().flash[..] == *image.bytes()
    }

    fn is_as(&self, other: &VirtualChip) -> bool {
        let chip = self.chip();
        chip.flash == other.flash
            && chip.eeprom == other.eeprom
            && chip.fuses == other.fuses
            && !chip.is_in_reset()
    }

    fn file(&self, name: &str) -> PathBuf {
        self.home.path().join(name)
    }

    /// Saves a random program as `name`.
    fn program(&self, name: &str, length: usize) -> Image {
        let image = Image::from_bytes(Memory::Flash, &noise(length));
        fs::write(self.file(name), hex::to_text(&image)).unwrap();
        image
    }
}

fn at_home(home: &Path) -> Command {
    let mut command = nanoloc();
    command.current_dir(home).env("HOME", home).env("XDG_DATA_HOME", home.join("data"));
    command.env_remove("XDG_CACHE_HOME").env_remove("NANOLOC_BACKUP_DIR");
    command
}

fn noise(length: usize) -> Vec<u8> {
    let mut bytes = vec![0; length];
    ChaCha8Rng::seed_from_u64(length as u64).fill_bytes(&mut bytes);
    bytes
}

/// A board with somebody else's program, bootloader and EEPROM data.
fn foreign_chip() -> VirtualChip {
    let mut chip = VirtualChip::default();
    chip.flash[..2000].copy_from_slice(&noise(2000));
    chip.flash[0x1FE00..].copy_from_slice(&noise(512));
    chip.eeprom[300..330].copy_from_slice(&noise(30));
    chip
}

/// Whether the write of a program into a blank chip has got past its second page.
fn is_writing(stk500: &VirtualStk500) -> bool {
    stk500.chip().flash[256..512].iter().any(|&byte| byte != 0xFF)
}

/// Runs a command that must fail with these phrases, in lines that fit a terminal. Only a path, a command or
/// avrdude's own words may make one longer.
#[track_caller]
fn assert_fails(command: &mut Command, phrases: &[&str]) -> String {
    let said = stderr_of(command, 1);
    assert_says(&said, phrases);
    assert!(
        said.lines().all(|line| line.len() <= 80 || line.contains('/') || line.starts_with("  ")),
        "{said}"
    );
    said
}

#[track_caller]
fn assert_says(message: &str, phrases: &[&str]) {
    for phrase in phrases {
        assert!(message.contains(phrase), "no {phrase:?} in:\n{message}");
    }
}
