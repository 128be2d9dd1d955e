//! The flags that choose a programmer, which `flash` and `fuses` share.

use std::io::{self, IsTerminal};

use color_eyre::Result;
use color_eyre::eyre::bail;
use nanoloc_flash::fuses::{Fuses, Obstacle};
use nanoloc_flash::{IspClock, Session, Voltage};

use super::advice::Adviser;
use super::progress::ProgressBars;
use crate::cli::connect::{Target, TargetArgs};
use crate::cli::exit::Usage;
use crate::cli::shell::quoted;
use crate::report::{note, warn};
use crate::setup::flashing::{Connection, ConnectionError, Endpoint, Route, SessionError};

const HEADING: &str = "Programmer";

#[derive(clap::Args)]
pub struct ProgrammerArgs {
    #[command(flatten)]
    target: TargetArgs,

    /// auto, stk500v2, stk500v1, avrisp or arduino-as-isp; any other name, such as jtag1, goes to avrdude
    #[arg(short = 'c', long, value_name = "NAME", value_parser = choice, help_heading = HEADING)]
    programmer: Option<Choice>,

    /// The programmer's baud rate [default: 115200, or 19200 for Arduino-as-ISP]
    #[arg(long, value_name = "RATE", value_parser = clap::value_parser!(u32).range(1200..), help_heading = HEADING)]
    baud: Option<u32>,

    /// The fastest ISP clock to use, such as 16kHz; it must be below a quarter of the chip's clock [default: the
    /// fastest that the chip follows]
    #[arg(long, value_name = "FREQUENCY", help_heading = HEADING)]
    isp_clock: Option<IspClock>,

    /// Set the programmer's supply, to 3.0 V at most; do this with the board unplugged
    #[arg(long, value_name = "VOLTS", num_args = 0..=1, default_missing_value = "3.0")]
    #[arg(value_parser = safe_voltage, help_heading = HEADING)]
    set_voltage: Option<Voltage>,

    /// Go ahead whatever voltage the programmer reports: for a self-powered board, or a programmer that reports none
    #[arg(long, help_heading = HEADING)]
    ignore_voltage: bool,
}

#[derive(Clone)]
struct Choice {
    /// As it was typed.
    name: String,
    route: Route,
}

fn choice(name: &str) -> Result<Choice, &'static str> {
    Ok(Choice { name: name.into(), route: name.parse()? })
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
    pub fn choose(&self) -> Result<ChosenProgrammer> {
        let route = self.programmer.as_ref().map_or(Route::Native(None), |choice| choice.route.clone());
        let asks_for_avrdude =
            self.programmer.as_ref().is_some_and(|choice| choice.name.starts_with("avrdude:"));
        if asks_for_avrdude && route.family().is_none() {
            note("avrdude may use the wrong EEPROM addresses here, so nanoloc does the work.");
        }
        let endpoint = match &route {
            Route::Avrdude(id) if self.target.sim.is_some() => {
                bail!(Usage(format!(
                    "--sim has no `{id}`; run `nanoloc sim` to try avrdude on its programmer"
                )))
            }
            Route::Avrdude(id) if self.sets_voltage() => {
                bail!(Usage(format!("--set-voltage works with an STK500, not with `{id}` through avrdude")))
            }
            _ if !self.target.is_given() && !route.needs_a_port() => Endpoint::Usb,
            _ => match self.target.choose()? {
                Target::Port(path) => Endpoint::Port(path),
                // Nobody watches a pipe, so only a terminal gets the programmer's real pace.
                Target::Sim { site, .. } => {
                    Endpoint::Simulated { site, real_time: io::stderr().is_terminal() }
                }
            },
        };
        let connection = Connection {
            route,
            endpoint,
            baud: self.baud,
            isp_clock: self.isp_clock,
            new_voltage: self.set_voltage,
            ignore_voltage: self.ignore_voltage,
        };
        Ok(ChosenProgrammer { flags: self.flags(&connection), connection })
    }

    fn flags(&self, connection: &Connection) -> String {
        let flags = [
            connection.port().map(|port| format!(" --port {}", quoted(port))),
            self.target.sim.is_some().then(|| " --sim".into()),
            self.programmer.as_ref().map(|choice| format!(" --programmer {}", choice.name)),
            self.baud.map(|baud| format!(" --baud {baud}")),
            self.isp_clock.map(|clock| format!(" --isp-clock {}Hz", clock.hz())),
            self.ignore_voltage.then(|| " --ignore-voltage".into()),
        ];
        flags.into_iter().flatten().collect()
    }
}

/// A connection whose progress is shown, and whose errors come with their advice.
pub struct ChosenProgrammer {
    connection: Connection,
    /// The flags that reach this programmer again, each after a space.
    flags: String,
}

impl ChosenProgrammer {
    pub fn port(&self) -> Option<&str> {
        self.connection.port()
    }

    pub fn with_session<T>(&self, work: impl FnOnce(Session) -> Result<T, SessionError>) -> Result<T> {
        let (connection, flags) = (&self.connection, self.flags.as_str());
        let outcome = connection.with_session(&mut ProgressBars::new(connection, flags), work);
        outcome.map_err(|error| match error {
            ConnectionError::Session(error) => Adviser { connection, flags }.explain(error),
            other => other.into(),
        })
    }

    /// The command that turns `present` into `wanted`.
    pub fn fuses_command(&self, present: Fuses, wanted: Fuses) -> String {
        let changes = present.changes_to(wanted).into_iter();
        let values: String =
            changes.map(|(fuse, value)| format!(" --{} {value:#04X}", fuse.name())).collect();
        format!("nanoloc fuses{values}{}", self.flags)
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
