//! A [`Programmer`] that runs avrdude once for each step, through `process`, with files in a scratch directory.

use std::ffi::{OsStr, OsString};
use std::fs;
use std::io::{self, ErrorKind};
use std::ops::Range;
use std::path::{Path, PathBuf};
use std::process::Command;
use std::time::Duration;

use tempfile::TempDir;

use super::family::Family;
use super::output::{self, Version};
use super::process::{self, Ending, Limits};
use crate::chip::{BOARD_HZ, Memory, PAGE, is_erased};
use crate::error::Error;
use crate::fuses::{Fuse, Fuses};
use crate::hex;
use crate::image::Image;
use crate::isp_clock::{ClockSetting, IspClock};
use crate::programmer::{Programmer, Progress, Supply};

const PROGRAM: &str = "avrdude";

/// For a chip at 7.3728 MHz. It is one of the JTAG ICE's four clocks.
const BOARD_CLOCK: IspClock = IspClock::from_hz(500_000);

/// avrdude prints a mark for each 2% of a memory, which at the slowest ISP clock takes 70 s.
const STALL_TIMEOUT: Duration = Duration::from_secs(120);

/// What an erase, a fuse or a node's settings may take after Ctrl-C. They are over in a second or two.
const SHORT_STEP: Duration = Duration::from_secs(5);

/// avrdude, and the programmer that it is to use.
#[derive(Debug)]
pub struct Avrdude {
    name: String,
    family: Family,
    port: Option<PathBuf>,
    baud: Option<u32>,
    clock_limit: Option<IspClock>,
    clock: ClockSetting,
    is_cancelled: fn() -> bool,
    /// `None` until avrdude has been asked.
    version: Option<Option<Version>>,
    scratch: TempDir,
    /// avrdude reads only whole memories, so each is read once.
    already_read: Vec<Image>,
    has_made_contact: bool,
    /// A run that is cut off leaves the chip in programming mode.
    was_cut_off: bool,
    failed_command: Option<Vec<OsString>>,
}

impl Avrdude {
    /// Uses the programmer that avrdude knows by this name. Without a port, avrdude takes its default.
    pub fn new(programmer: &str, port: Option<&OsStr>, baud: Option<u32>) -> Result<Self, Error> {
        Ok(Self {
            name: programmer.into(),
            family: Family::of(programmer),
            port: port.map(PathBuf::from),
            baud,
            clock_limit: None,
            clock: ClockSetting::Unknown,
            is_cancelled: || false,
            version: None,
            scratch: tempfile::Builder::new().prefix("nanoloc").tempdir().map_err(Error::AvrdudeNotRun)?,
            already_read: Vec::new(),
            has_made_contact: false,
            was_cut_off: false,
            failed_command: None,
        })
    }

    /// Starts the search for the chip at this ISP clock, and never goes above it.
    #[must_use]
    pub fn limiting_isp_clock(self, limit: Option<IspClock>) -> Self {
        Self { clock_limit: limit, ..self }
    }

    /// Ends avrdude in the middle of a step once this returns `true`. An observer is asked only between steps.
    #[must_use]
    pub fn cancelled_by(self, is_cancelled: fn() -> bool) -> Self {
        Self { is_cancelled, ..self }
    }

    /// The version of avrdude, unless it does not say.
    pub fn version(&mut self) -> Result<Option<Version>, Error> {
        if self.version.is_none() {
            // Only recent versions have `--version`.
            self.version = match launch(&["-?".into()], self.limits(Duration::ZERO))? {
                (Ending::Cancelled, _) => return Err(Error::Interrupted),
                (_, usage) => Some(Version::in_usage(&usage)),
            };
        }
        Ok(self.version.flatten())
    }

    /// The words of the last command, if it failed.
    pub fn failed_command(&self) -> Option<&[OsString]> {
        self.failed_command.as_deref()
    }

    /// An avrdude that does not give its version is allowed to try.
    fn require(&mut self, needed: Version, job: &'static str) -> Result<(), Error> {
        match self.version()? {
            Some(found) if found < needed => {
                Err(Error::AvrdudeTooOld { found: found.to_string(), needed: needed.to_string(), job })
            }
            _ => Ok(()),
        }
    }

    fn check_eeprom_addressing(&self) -> Result<(), Error> {
        match self.family {
            Family::Stk500V1 => Err(Error::AvrdudeMisaddresses(self.name.clone())),
            _ => Ok(()),
        }
    }

    /// `-B` goes only to programmers that are sure to understand it: version 8 fails on an Arduino with it.
    fn first_clock(&self) -> ClockSetting {
        match self.family {
            Family::ArduinoIsp | Family::Stk500V1 => ClockSetting::Fixed,
            family if family.is_bootloader() => ClockSetting::Unknown,
            _ => ClockSetting::Set(self.clock_limit.unwrap_or(IspClock::INITIAL)),
        }
    }

    /// The JTAG ICE has nothing slower than the initial clock.
    fn slower_clock(&self) -> Option<IspClock> {
        let ClockSetting::Set(clock) = self.clock else { return None };
        clock.slower().filter(|&slower| self.family != Family::JtagIce || slower >= IspClock::INITIAL)
    }

    fn limits(&self, grace: Duration) -> Limits<'_> {
        Limits { port: self.port.as_deref(), is_cancelled: self.is_cancelled, grace, silence: STALL_TIMEOUT }
    }

    fn arguments(&self, operation: &[OsString]) -> Vec<OsString> {
        let period_us = match self.clock {
            ClockSetting::Set(clock) => Some(f64::from(10_000_000_u32.div_ceil(clock.hz())) / 10.0),
            _ => None,
        };
        let options = [
            ("-p", Some("m128".into())),
            ("-c", Some(self.name.as_str().into())),
            ("-P", self.port.clone().map(OsString::from)),
            ("-b", self.baud.map(|baud| baud.to_string().into())),
            ("-B", period_us.map(|period| period.to_string().into())),
        ];
        let given = options.into_iter().filter_map(|(flag, value)| Some([flag.into(), value?]));
        given.flatten().chain(operation.iter().cloned()).collect()
    }

    /// A run that finds no chip has done nothing, so it is repeated at ever slower clocks.
    fn run(&mut self, operation: &[OsString], grace: Duration) -> Result<(), Error> {
        loop {
            match (self.run_once(operation, grace), self.slower_clock()) {
                (Err(Error::NoContact(_)), Some(slower)) => self.clock = ClockSetting::Set(slower),
                (outcome, _) => return outcome,
            }
        }
    }

    fn run_once(&mut self, operation: &[OsString], grace: Duration) -> Result<(), Error> {
        let arguments = self.arguments(operation);
        let (ending, output) = launch(&arguments, self.limits(grace))?;
        if output::says_clock_is_fixed(&output) {
            self.clock = ClockSetting::Fixed;
        }
        self.was_cut_off = ending == Ending::Cancelled;
        let has_failed = !matches!(ending, Ending::Success | Ending::Cancelled);
        self.failed_command = has_failed.then(|| [vec![PROGRAM.into()], arguments].concat());
        let unplugged = || Error::Unplugged(io::Error::new(ErrorKind::NotFound, "port gone"));
        Err(match ending {
            Ending::Success => return Ok(()),
            Ending::PortLost => unplugged(),
            Ending::Failure if self.has_made_contact && output::says_port_did_not_open(&output) => {
                unplugged()
            }
            Ending::Failure => output::diagnose(&output),
            Ending::Cancelled => Error::Interrupted,
            Ending::Stalled => Error::NoAnswer,
        })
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
    fn write(&mut self, memory: &str, file: &str, content: &[u8], grace: Duration) -> Result<(), Error> {
        fs::write(self.scratch.path().join(file), content).map_err(Error::AvrdudeNotRun)?;
        self.run(&[&["-D".into()][..], &self.update(memory, 'w', file)].concat(), grace)
    }

    fn result(&self, file: &str) -> Option<Vec<u8>> {
        fs::read(self.scratch.path().join(file)).ok()
    }

    fn read_whole(&mut self, memory: Memory) -> Result<Image, Error> {
        let (name, noun) = match memory {
            Memory::Flash => ("flash", "flash"),
            Memory::Eeprom => self.check_eeprom_addressing().map(|()| ("eeprom", "EEPROM"))?,
        };
        self.run(&self.update(name, 'r', name), Duration::ZERO)?;
        let bytes = self.result(name).filter(|bytes| bytes.len() <= memory.size());
        let bytes = bytes.ok_or(Error::Unreadable(noun))?;
        // A second reading guards the backup. avrdude leaves off the erased end, and rejects an empty file.
        if !is_erased(&bytes) {
            self.run(&self.update(name, 'v', name), Duration::ZERO)?;
        }
        Ok(Image::from_bytes(memory, &bytes))
    }

    /// avrdude checks the signature on every run, so this makes contact even where it reads nothing.
    fn read_fuses(&mut self) -> Result<Option<Fuses>, Error> {
        if matches!(self.family, Family::V1Bootloader | Family::V2Bootloader) {
            return self.run(&[], Duration::ZERO).map(|()| None);
        }
        let [low, high, extended] = Fuse::ALL.map(fuse_name);
        let names = [low, high, extended, "lock"];
        self.run(names.map(|name| self.update(name, 'r', name)).as_flattened(), Duration::ZERO)?;
        let values = names.map(|name| self.result(name)?.first().copied());
        let [Some(low), Some(high), Some(extended), Some(lock)] = values else { return Ok(None) };
        Ok(Some(Fuses::new(low, high, extended, lock)))
    }
}

fn launch(arguments: &[OsString], limits: Limits) -> Result<(Ending, String), Error> {
    let mut command = Command::new(PROGRAM);
    command.args(arguments);
    process::run(command, limits).map_err(|error| match error.kind() {
        ErrorKind::NotFound => Error::AvrdudeMissing,
        _ => Error::AvrdudeNotRun(error),
    })
}

fn fuse_name(fuse: Fuse) -> &'static str {
    match fuse {
        Fuse::Low => "lfuse",
        Fuse::High => "hfuse",
        Fuse::Extended => "efuse",
    }
}

impl Programmer for Avrdude {
    fn supply(&mut self) -> Result<Supply, Error> {
        Ok(Supply::Unchecked)
    }

    fn enter(&mut self) -> Result<Option<Fuses>, Error> {
        if self.family == Family::ArduinoIsp {
            self.require(Version::new(7, 2), "drive `arduino_as_isp`")?;
        } else if self.name.eq_ignore_ascii_case("urclock") {
            self.require(Version::new(7, 1), "drive `urclock`")?;
        }
        self.clock = self.first_clock();
        self.already_read.clear();
        let fuses = self.read_fuses()?;
        self.has_made_contact = true;
        let is_fast = fuses.is_some_and(|fuses| fuses.clock().hz_on_the_board() == Some(BOARD_HZ));
        if is_fast && self.clock_limit.is_none() && self.clock == ClockSetting::Set(IspClock::INITIAL) {
            self.clock = ClockSetting::Set(BOARD_CLOCK);
        }
        Ok(fuses)
    }

    fn isp_clock(&self) -> ClockSetting {
        self.clock
    }

    fn is_bootloader(&self) -> bool {
        self.family.is_bootloader()
    }

    fn read(&mut self, memory: Memory, range: Range<usize>, progress: Progress) -> Result<Vec<u8>, Error> {
        let Some(image) = self.already_read.iter().find(|image| image.memory() == memory) else {
            let image = self.read_whole(memory)?;
            self.already_read.push(image);
            return self.read(memory, range, progress);
        };
        progress(range.len())?;
        Ok(image.bytes()[range].to_vec())
    }

    fn check_write(&mut self, program: &Image) -> Result<(), Error> {
        // Before 7.0, avrdude drops the blank end of a file, and the old program would stay there.
        if self.is_bootloader() && program.pages().last().is_some_and(|(_, page)| is_erased(page)) {
            self.require(Version::new(7, 0), "clear flash through a bootloader")?;
        }
        self.check_eeprom_addressing()
    }

    fn erase(&mut self) -> Result<(), Error> {
        self.already_read.clear();
        // It erases each page as it writes it.
        if self.family == Family::V2Bootloader {
            return Ok(());
        }
        self.run(&["-e".into()], SHORT_STEP)
    }

    fn write_eeprom(&mut self, bytes: &[u8], progress: Progress) -> Result<(), Error> {
        self.check_eeprom_addressing()?;
        let grace = if bytes.len() <= PAGE { SHORT_STEP } else { Duration::ZERO };
        self.write("eeprom", "new-eeprom", bytes, grace)?;
        progress(bytes.len())
    }

    fn write_flash(&mut self, program: &Image, progress: Progress) -> Result<(), Error> {
        if program.used_bytes() > 0 {
            self.write("flash", "program.hex", hex::to_text(program).as_bytes(), Duration::ZERO)?;
        }
        progress(program.used_bytes())
    }

    /// avrdude has verified what it wrote.
    fn verify_flash(&mut self, program: &Image, progress: Progress) -> Result<(), Error> {
        progress(program.used_bytes())
    }

    fn write_fuse(&mut self, fuse: Fuse, value: u8) -> Result<(), Error> {
        if self.family == Family::JtagIce {
            self.require(Version::new(7, 1), "write fuses through the JTAG ICE")?;
        }
        // Each run leaves programming mode, which puts a new, perhaps slower, clock in force.
        if let ClockSetting::Set(clock) = &mut self.clock {
            *clock = IspClock::INITIAL.min(*clock);
        }
        self.run(&["-U".into(), format!("{}:w:{value:#04x}:m", fuse_name(fuse)).into()], SHORT_STEP)
    }

    /// Every run of avrdude that reaches its end does so. After one that did not, an empty run does.
    fn leave(&mut self) -> Result<(), Error> {
        if !self.was_cut_off || !self.has_made_contact {
            return Ok(());
        }
        launch(&self.arguments(&[]), self.limits(SHORT_STEP)).map(drop)
    }
}
