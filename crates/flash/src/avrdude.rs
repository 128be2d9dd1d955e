//! Every other programmer, through avrdude.
//!
//! avrdude erases the chip before it parses its file, and misreads some files without a word. So it only
//! ever sees files that are written here, from an image that has been checked. This is the only module
//! that starts a process.

use std::ffi::{OsStr, OsString};
use std::fs;
use std::io::ErrorKind;
use std::ops::Range;
use std::path::Path;
use std::process::{Command, Stdio};

use tempfile::TempDir;

use crate::chip::{BOARD_HZ, ERASED, Memory, Signature};
use crate::error::Error;
use crate::fuses::{Fuse, Fuses};
use crate::hex;
use crate::image::Image;
use crate::programmer::{Programmer, Progress, Supply};

/// Periods of the programming clock in microseconds: for a factory chip, and for 7.3728 MHz.
const SLOW_CLOCK: &str = "8";
const FAST_CLOCK: &str = "2";

/// These talk to a bootloader, which makes up fuse values.
const BOOTLOADERS: [&str; 2] = ["arduino", "urclock"];

/// avrdude, and the programmer that it is to use.
#[derive(Debug)]
pub struct Avrdude {
    programmer: String,
    connection: Vec<OsString>,
    clock: &'static str,
    scratch: TempDir,
    /// avrdude reads only whole memories, so each is read once.
    already_read: Vec<Image>,
}

impl Avrdude {
    /// Uses the programmer that avrdude knows by this name. Without a port, avrdude takes its default.
    pub fn new(programmer: &str, port: Option<&OsStr>, baud: Option<u32>) -> Result<Self, Error> {
        let port = port.map(|port| ["-P".into(), port.into()]);
        let baud = baud.map(|baud| ["-b".into(), baud.to_string().into()]);
        Ok(Self {
            programmer: programmer.into(),
            connection: port.into_iter().chain(baud).flatten().collect(),
            clock: SLOW_CLOCK,
            scratch: tempfile::Builder::new().prefix("nanoloc").tempdir().map_err(Error::AvrdudeNotRun)?,
            already_read: Vec::new(),
        })
    }

    fn run(&self, arguments: impl IntoIterator<Item = OsString>) -> Result<(), Error> {
        let mut command = Command::new("avrdude");
        command.args(["-p", "m128", "-c", &self.programmer]).args(&self.connection);
        command.args(["-B", self.clock]).args(arguments).stdin(Stdio::null());
        // Ctrl-C must not reach avrdude, which would die with the chip in programming mode.
        #[cfg(unix)]
        std::os::unix::process::CommandExt::process_group(&mut command, 0);
        match command.output() {
            Ok(output) if output.status.success() => Ok(()),
            Ok(output) => Err(diagnose(&String::from_utf8_lossy(&output.stderr))),
            Err(error) if error.kind() == ErrorKind::NotFound => Err(Error::AvrdudeMissing),
            Err(error) => Err(Error::AvrdudeNotRun(error)),
        }
    }

    /// The arguments that read (`r`), write (`w`) or verify (`v`) a memory, with a file in the scratch
    /// directory: Intel HEX if its name says so, or else raw bytes.
    fn update(&self, memory: &str, operation: char, file: &str) -> [OsString; 2] {
        let mut argument = OsString::from(format!("{memory}:{operation}:"));
        argument.push(self.scratch.path().join(file));
        argument.push(if Path::new(file).extension().is_some() { ":i" } else { ":r" });
        ["-U".into(), argument]
    }

    /// Writes and verifies, without the erase that avrdude would add.
    fn write(&self, memory: &str, file: &str, content: &[u8]) -> Result<(), Error> {
        fs::write(self.scratch.path().join(file), content).map_err(Error::AvrdudeNotRun)?;
        self.run(["-D".into()].into_iter().chain(self.update(memory, 'w', file)))
    }

    fn result(&self, file: &str) -> Option<Vec<u8>> {
        fs::read(self.scratch.path().join(file)).ok()
    }

    fn read_whole(&self, memory: Memory) -> Result<Image, Error> {
        let (name, noun) = if memory == Memory::Flash { ("flash", "flash") } else { ("eeprom", "EEPROM") };
        self.run(self.update(name, 'r', name))?;
        let bytes = self.result(name).filter(|bytes| bytes.len() <= memory.size());
        let bytes = bytes.ok_or(Error::Unreadable(noun))?;
        // A second reading guards the backup. avrdude leaves off the erased end, and rejects an empty file.
        if bytes.iter().any(|&byte| byte != ERASED) {
            self.run(self.update(name, 'v', name))?;
        }
        Ok(Image::from_bytes(memory, &bytes))
    }
}

fn fuse_name(fuse: Fuse) -> &'static str {
    match fuse {
        Fuse::Low => "lfuse",
        Fuse::High => "hfuse",
        Fuse::Extended => "efuse",
    }
}

/// Picks the failures that have advice of their own out of avrdude's messages.
fn diagnose(output: &str) -> Error {
    let lower_case = output.to_ascii_lowercase();
    match signature_in(&lower_case) {
        Some(signature) if !signature.is_from_a_chip() => Error::NoContact(Some(signature)),
        Some(signature) if signature != Signature::ATMEGA128 => Error::WrongChip(signature),
        None if lower_case.contains("initialization failed") => Error::NoContact(None),
        _ => Error::Avrdude { output: output.into() },
    }
}

/// Version 7 prints `device signature = 0x1e9702`; spaces between the bytes are accepted too.
fn signature_in(lower_case: &str) -> Option<Signature> {
    let (_, rest) = lower_case.rsplit_once("device signature = ")?;
    let digits: String = rest.trim_start_matches("0x").chars().filter(|&c| c != ' ').take(6).collect();
    let [_, bytes @ ..] = u32::from_str_radix(&digits, 16).ok()?.to_be_bytes();
    Some(Signature(bytes))
}

impl Programmer for Avrdude {
    fn supply(&mut self) -> Result<Supply, Error> {
        Ok(Supply::Unchecked)
    }

    fn enter(&mut self) -> Result<Option<Fuses>, Error> {
        // avrdude checks the signature on every run.
        self.clock = SLOW_CLOCK;
        self.already_read.clear();
        if BOOTLOADERS.contains(&self.programmer.as_str()) {
            return self.run([]).map(|()| None);
        }
        let [low, high, extended] = Fuse::ALL.map(fuse_name);
        let names = [low, high, extended, "lock"];
        self.run(names.iter().flat_map(|name| self.update(name, 'r', name)))?;
        let values = names.map(|name| self.result(name)?.first().copied());
        let [Some(low), Some(high), Some(extended), Some(lock)] = values else { return Ok(None) };
        let fuses = Fuses::new(low, high, extended, lock);
        if fuses.clock().hz_on_the_board() == Some(BOARD_HZ) {
            self.clock = FAST_CLOCK;
        }
        Ok(Some(fuses))
    }

    fn read(&mut self, memory: Memory, range: Range<usize>, progress: Progress) -> Result<Vec<u8>, Error> {
        let Some(image) = self.already_read.iter().find(|image| image.memory() == memory) else {
            self.already_read.push(self.read_whole(memory)?);
            return self.read(memory, range, progress);
        };
        progress(range.len())?;
        Ok(image.bytes()[range].to_vec())
    }

    fn erase(&mut self) -> Result<(), Error> {
        self.already_read.clear();
        self.run(["-e".into()])
    }

    fn write_eeprom(&mut self, bytes: &[u8], progress: Progress) -> Result<(), Error> {
        self.write("eeprom", "new-eeprom", bytes)?;
        progress(bytes.len())
    }

    fn write_flash(&mut self, program: &Image, progress: Progress) -> Result<(), Error> {
        if program.used_bytes() > 0 {
            self.write("flash", "program.hex", hex::to_text(program).as_bytes())?;
        }
        progress(program.used_bytes())
    }

    /// avrdude has verified what it wrote.
    fn verify_flash(&mut self, program: &Image, progress: Progress) -> Result<(), Error> {
        progress(program.used_bytes())
    }

    fn write_fuse(&mut self, fuse: Fuse, value: u8) -> Result<(), Error> {
        // Each run leaves programming mode, which puts a new, perhaps slower, clock in force.
        self.clock = SLOW_CLOCK;
        self.run(["-U".into(), format!("{}:w:{value:#04x}:m", fuse_name(fuse)).into()])
    }

    /// Every run of avrdude has done so.
    fn leave(&mut self) -> Result<(), Error> {
        Ok(())
    }
}
