//! A bench to test on: a virtual programmer, a line that can be tampered with, and a record of the session.

use std::io;
use std::time::{Duration, Instant};

use nanoloc_flash::simulated::{Model, Quirk, VirtualChip, VirtualPort, VirtualStk500};
use nanoloc_flash::stk500::{Probe, Stk500};
use nanoloc_flash::*;
use nanoloc_protocol::Settings;
use nanoloc_protocol::settings::{AREA, Stored};
use proptest::test_runner::{Config, RngSeed};

pub const MODELS: [Model; 3] = [Model::V2, Model::V1, Model::ArduinoIsp];

/// Called with each answer's number, from 1, and its bytes. An error is a pulled cable.
type Tamper = Box<dyn FnMut(usize, &mut Vec<u8>, &mut VirtualStk500) -> io::Result<()>>;

pub struct Line {
    pub port: VirtualPort,
    pub sent: Vec<Vec<u8>>,
    pub answers: usize,
    tamper: Option<Tamper>,
    is_cut: bool,
}

impl Port for Line {
    fn send(&mut self, bytes: &[u8]) -> io::Result<()> {
        if self.is_cut {
            return Err(io::ErrorKind::BrokenPipe.into());
        }
        self.sent.push(bytes.to_vec());
        self.port.send(bytes)
    }

    fn receive(&mut self, buffer: &mut [u8], limit: Duration) -> io::Result<usize> {
        let length = self.port.receive(buffer, limit)?;
        let mut answer = buffer[..length].to_vec();
        if length == 0 {
            return Ok(0);
        }
        self.answers += 1;
        if let Some(tamper) = &mut self.tamper {
            tamper(self.answers, &mut answer, &mut self.port.stk500).inspect_err(|_| self.is_cut = true)?;
        }
        answer.truncate(buffer.len());
        buffer[..answer.len()].copy_from_slice(&answer);
        Ok(answer.len())
    }

    fn set_baud(&mut self, baud: u32) -> io::Result<()> {
        self.port.set_baud(baud)
    }

    fn now(&self) -> Instant {
        self.port.now()
    }

    fn pause(&mut self, duration: Duration) {
        self.port.pause(duration);
    }
}

#[derive(Default)]
pub struct Log {
    pub steps: Vec<FlashStep>,
    pub notices: Vec<Notice>,
    pub isp_clock: ClockSetting,
    /// The user presses Ctrl-C as this step begins.
    pub cancel_at: Option<FlashStep>,
}

impl Observer for Log {
    fn begin(&mut self, step: FlashStep, _: usize) {
        self.steps.push(step);
    }

    fn notice(&mut self, notice: Notice) {
        self.notices.push(notice);
    }

    fn isp_clock(&mut self, setting: ClockSetting) {
        self.isp_clock = setting;
    }

    fn is_cancelled(&self) -> bool {
        self.cancel_at.is_some_and(|step| self.steps.contains(&step))
    }
}

pub struct Bench {
    pub line: Line,
    pub log: Log,
    pub ignore_voltage: bool,
    pub isp_clock: Option<IspClock>,
}

impl Bench {
    pub fn new(model: Model, chip: VirtualChip) -> Self {
        let port = VirtualPort::new(VirtualStk500::new(model, chip));
        let line = Line { port, sent: Vec::new(), answers: 0, tamper: None, is_cut: false };
        Self { line, log: Log::default(), ignore_voltage: model == Model::ArduinoIsp, isp_clock: None }
    }

    pub fn with_quirks(mut self, quirks: &[Quirk]) -> Self {
        quirks.iter().for_each(|&quirk| self.line.port.stk500.add_quirk(quirk));
        self
    }

    pub fn tamper(
        &mut self,
        tamper: impl FnMut(usize, &mut Vec<u8>, &mut VirtualStk500) -> io::Result<()> + 'static,
    ) {
        self.line.tamper = Some(Box::new(tamper));
    }

    /// Plugs everything back in, for a second run.
    pub fn mend(&mut self) {
        (self.line.tamper, self.line.is_cut, self.log) = (None, false, Log::default());
        self.line.port.stk500.chip_mut().connected = true;
    }

    pub fn chip(&self) -> &VirtualChip {
        self.line.port.stk500.chip()
    }

    pub fn settings(&self) -> Option<Settings> {
        Stored::load(&self.chip().eeprom[..]).map(|stored| stored.settings)
    }

    pub fn session<T>(&mut self, work: impl FnOnce(Session) -> T) -> Result<T, Error> {
        let mut programmer =
            Stk500::connect(&mut self.line, Probe::default())?.limiting_isp_clock(self.isp_clock);
        Ok(work(Session::new(&mut programmer, &mut self.log).ignoring_voltage(self.ignore_voltage)))
    }

    pub fn flash(&mut self, job: &Job) -> Result<Flashed, Failure> {
        self.session(|session| session.flash(job))
            .map_err(|error| Failure { error, state: ChipState::Untouched })?
    }

    pub fn write(&mut self, program: &Image) -> Result<Flashed, Failure> {
        self.flash(&Job::without_backup(Contents::program(program.clone())))
    }

    /// Runs a job that must fail before it changes anything.
    #[track_caller]
    pub fn refuses(&mut self, job: &Job) -> Error {
        let before = self.chip().clone();
        let failure = self.flash(job).expect_err("the job is refused");
        assert_eq!(failure.state, ChipState::Untouched);
        assert!(self.chip().flash == before.flash && self.chip().eeprom == before.eeprom);
        assert!(!self.chip().is_in_reset());
        failure.error
    }

    pub fn holds(&self, program: &Image) -> bool {
        self.chip().flash[..] == *program.bytes()
    }
}

/// Bytes of every value, with no period that a page could hide behind.
pub fn noise(seed: u32, length: usize) -> Vec<u8> {
    let states =
        std::iter::successors(Some(seed), |s| Some(s.wrapping_mul(1_664_525).wrapping_add(1_013_904_223)));
    states.skip(1).take(length).map(|state| (state >> 24) as u8).collect()
}

pub fn program(seed: u32, length: usize) -> Image {
    Image::from_bytes(Memory::Flash, &noise(seed, length))
}

/// Some version of the node firmware.
pub fn node_firmware(seed: u32) -> Image {
    Image::from_bytes(Memory::Flash, &[&noise(seed, 140)[..], firmware::MARK, &noise(seed, 900)].concat())
}

/// A board with somebody else's program, bootloader and EEPROM data.
pub fn foreign_chip() -> VirtualChip {
    let mut chip = VirtualChip::default();
    chip.flash[..3000].copy_from_slice(&noise(1, 3000));
    chip.flash[0x1FC00..].copy_from_slice(&noise(2, 1024));
    chip.eeprom[..40].copy_from_slice(&noise(3, 40));
    chip.eeprom[4090..].copy_from_slice(&noise(4, 6));
    chip
}

pub fn node_chip(settings: Settings) -> VirtualChip {
    let mut chip = VirtualChip::default();
    chip.flash.copy_from_slice(node_firmware(5).bytes());
    settings.store(chip.eeprom.first_chunk_mut::<AREA>().expect("the settings fit"));
    chip
}

/// The same cases on every run. `PROPTEST_CASES` asks for more.
pub fn seeded(cases: u32) -> Config {
    let cases = std::env::var("PROPTEST_CASES").ok().and_then(|n| n.parse().ok()).unwrap_or(cases);
    Config { cases, rng_seed: RngSeed::Fixed(128), failure_persistence: None, ..Config::default() }
}
