//! The flags that choose a programmer, which `flash` and `fuses` share.

use std::ffi::OsStr;
use std::io::{self, IsTerminal};

use color_eyre::Result;
use color_eyre::eyre::{OptionExt, bail};
use nanoloc_flash::avrdude::Avrdude;
use nanoloc_flash::fuses::{Fuses, Obstacle};
use nanoloc_flash::simulated::{Model, VirtualChip, VirtualPort, VirtualStk500};
use nanoloc_flash::stk500::{Kind, Probe, Stk500};
use nanoloc_flash::{Error, Port, Programmer, Session, Voltage, firmware};
use nanoloc_formats::site::Site;

use super::advice;
use super::progress::Bars;
use crate::cli::connect::{Target, TargetArgs};
use crate::cli::exit::Usage;
use crate::report::{note, warn};
use crate::{interrupt, link};

const HEADING: &str = "Programmer";

/// The speed at which a port is opened; detection then tries the others.
const FIRST_BAUD: u32 = 115_200;

/// avrdude's names for programmers on a serial port. It finds the others, on USB, by itself.
const ON_A_SERIAL_PORT: [&str; 9] =
    ["jtag1", "jtag1slow", "jtagmkI", "arduino", "urclock", "avrisp", "avrispv2", "stk500v1", "stk500v2"];

#[derive(clap::Args)]
pub struct ProgrammerArgs {
    #[command(flatten)]
    target: TargetArgs,

    /// auto, stk500v2, stk500v1 or arduino-as-isp; any other name, such as jtag1, goes to avrdude
    #[arg(short = 'c', long, value_name = "NAME", value_parser = choice, help_heading = HEADING)]
    programmer: Option<Choice>,

    /// The programmer's baud rate [default: 115200, or 19200 for Arduino-as-ISP]
    #[arg(long, value_name = "RATE", value_parser = clap::value_parser!(u32).range(1200..), help_heading = HEADING)]
    baud: Option<u32>,

    /// Set the programmer's supply, to 3.0 V at most; do this with the board unplugged
    #[arg(long, value_name = "VOLTS", num_args = 0..=1, default_missing_value = "3.0")]
    #[arg(value_parser = safe_voltage, help_heading = HEADING)]
    set_voltage: Option<Voltage>,

    /// Go ahead whatever voltage the programmer reports: for a self-powered board, or Arduino-as-ISP
    #[arg(long, help_heading = HEADING)]
    ignore_voltage: bool,
}

#[derive(Clone)]
struct Choice {
    /// As it was typed.
    name: String,
    route: Route,
}

#[derive(Clone)]
enum Route {
    Native(Option<Kind>),
    Avrdude(String),
}

fn choice(name: &str) -> Result<Choice, &'static str> {
    let route = match name.to_ascii_lowercase().replace('_', "-").as_str() {
        "auto" | "stk500" => Route::Native(None),
        "stk500v2" => Route::Native(Some(Kind::V2)),
        "stk500v1" => Route::Native(Some(Kind::V1)),
        "arduino-as-isp" => Route::Native(Some(Kind::ArduinoIsp)),
        _ => {
            let id = name.strip_prefix("avrdude:").unwrap_or(name);
            let is_plain = |c: char| c.is_ascii_alphanumeric() || "_-.".contains(c);
            if !id.starts_with(|c: char| c.is_ascii_alphanumeric()) || !id.chars().all(is_plain) {
                return Err("a programmer's name holds only letters, digits, `_`, `-` and `.`");
            }
            Route::Avrdude(id.into())
        }
    };
    Ok(Choice { name: name.into(), route })
}

fn safe_voltage(text: &str) -> Result<Voltage, String> {
    match text.parse()? {
        voltage if voltage > Voltage::LIMIT => {
            Err(format!("more than {} can damage the board", Voltage::LIMIT))
        }
        voltage => Ok(voltage),
    }
}

impl ProgrammerArgs {
    pub fn sets_voltage(&self) -> bool {
        self.set_voltage.is_some()
    }

    /// Settles which programmer is meant, without opening it. It may ask the user for a port.
    pub fn choose(&self) -> Result<Connection<'_>> {
        let route = self.programmer.as_ref().map_or(Route::Native(None), |choice| choice.route.clone());
        let target = match &route {
            Route::Avrdude(id) if self.target.sim.is_some() => {
                bail!(Usage(format!(
                    "--sim has no `{id}`; run `nanoloc sim` to try avrdude on its programmer"
                )))
            }
            Route::Avrdude(id) if self.sets_voltage() => {
                bail!(Usage(format!("--set-voltage works with an STK500, not with `{id}` through avrdude")))
            }
            Route::Avrdude(id) if !self.target.is_given() && !ON_A_SERIAL_PORT.contains(&id.as_str()) => None,
            _ => Some(self.target.choose()?),
        };
        Ok(Connection { args: self, route, target })
    }
}

/// A programmer that has been chosen.
pub struct Connection<'a> {
    args: &'a ProgrammerArgs,
    route: Route,
    target: Option<Target>,
}

impl Connection<'_> {
    pub fn port(&self) -> Option<&str> {
        match &self.target {
            Some(Target::Port(path)) => Some(path),
            _ => None,
        }
    }

    pub fn has_set_voltage(&self) -> bool {
        self.args.sets_voltage()
    }

    /// Opens the programmer for one session. Errors come back with their advice.
    pub fn with_session<T>(&self, work: impl FnOnce(Session) -> Result<T, Error>) -> Result<T> {
        let outcome = match (&self.route, &self.target) {
            (&Route::Native(kind), Some(Target::Sim { site, .. })) => {
                // Nobody watches a pipe, so only a terminal gets the programmer's real pace.
                let mut port = VirtualPort::new(simulated(site, kind)?).paced(io::stderr().is_terminal());
                self.natively(&mut port, kind, work)
            }
            (&Route::Native(kind), _) => {
                let path = self.port().ok_or_eyre("name the programmer's port with --port")?;
                self.natively(&mut link::port::open(path, self.args.baud.unwrap_or(FIRST_BAUD))?, kind, work)
            }
            (Route::Avrdude(id), _) => Avrdude::new(id, self.port().map(OsStr::new), self.args.baud)
                .and_then(|mut avrdude| self.run(&mut avrdude, work)),
        };
        outcome.map_err(|error| advice::explain(error, self))
    }

    fn natively<T>(
        &self,
        port: &mut dyn Port,
        kind: Option<Kind>,
        work: impl FnOnce(Session) -> Result<T, Error>,
    ) -> Result<T, Error> {
        let mut stk500 = Stk500::detect(port, Probe { kind, baud: self.args.baud })?;
        let place = self.port().map_or("(simulated)".into(), |port| format!("on {port}"));
        note(format_args!("Programmer: {} {place}", stk500.kind()));
        if let Some(voltage) = self.args.set_voltage {
            stk500.set_voltage(voltage)?;
            note(format_args!("The programmer now supplies {voltage}."));
        }
        self.run(&mut stk500, work)
    }

    fn run<T>(&self, programmer: &mut dyn Programmer, work: impl FnOnce(Session) -> T) -> T {
        interrupt::catch();
        let mut bars = Bars::new(self.flags());
        work(Session::new(programmer, &mut bars).ignoring_voltage(self.args.ignore_voltage))
    }

    /// The flags that reach this programmer again, each after a space.
    pub fn flags(&self) -> String {
        let args = self.args;
        let flags = [
            self.port().map(|port| format!(" --port {}", quoted(port))),
            matches!(self.target, Some(Target::Sim { .. })).then(|| " --sim".into()),
            args.programmer.as_ref().map(|choice| format!(" --programmer {}", choice.name)),
            args.baud.map(|baud| format!(" --baud {baud}")),
            args.ignore_voltage.then(|| " --ignore-voltage".into()),
        ];
        flags.into_iter().flatten().collect()
    }

    /// The command that turns `present` into `wanted`.
    pub fn fuses_command(&self, present: Fuses, wanted: Fuses) -> String {
        let changes = present.changes_to(wanted).into_iter();
        let values: String =
            changes.map(|(fuse, value)| format!(" --{} {value:#04X}", fuse.name())).collect();
        format!("nanoloc fuses{values}{}", self.flags())
    }

    /// Warns of fuses that stop the program, with the command that mends them.
    pub fn warn_of(&self, present: Fuses, obstacles: &[Obstacle]) {
        if !obstacles.is_empty() {
            let list: String = obstacles.iter().map(|obstacle| format!("\n  - {obstacle}")).collect();
            let command = self.fuses_command(present, present.mended(obstacles));
            warn(format_args!(
                "the fuses keep the program from running:{list}\nTo mend them, run:\n  {command}"
            ));
        }
    }
}

/// A programmer wired to the site's first board.
fn simulated(site: &Site, kind: Option<Kind>) -> Result<VirtualStk500> {
    let mut chip = VirtualChip::default();
    chip.flash.copy_from_slice(firmware::built_in().bytes());
    *chip.eeprom = nanoloc_sim::setup::eeprom(site.nodes.first().ok_or_eyre("the site has no node")?);
    let model = match kind {
        None | Some(Kind::V2) => Model::V2,
        Some(Kind::V1) => Model::V1,
        Some(Kind::ArduinoIsp) => Model::ArduinoIsp,
    };
    Ok(VirtualStk500::new(model, chip))
}

/// One word for the user's shell.
pub fn quoted(word: &str) -> String {
    let is_plain = |c: char| c.is_alphanumeric() || "/._-:+@".contains(c) || (cfg!(windows) && c == '\\');
    match word {
        _ if word.chars().all(is_plain) => word.into(),
        _ if cfg!(windows) => format!("\"{word}\""),
        _ => format!("'{}'", word.replace('\'', r"'\''")),
    }
}
