//! `nanoloc sim`.

use std::io::{self, Write};
use std::path::PathBuf;

use clap::builder::{PossibleValuesParser, TypedValueParser};
use color_eyre::Result;
use nanoloc_flash::Voltage;
use nanoloc_flash::simulated::{Model, Quirk};
use nanoloc_formats::site::SiteFile;
use nanoloc_sim::setup;

const EXAMPLES: &str = "\
Examples:
  nanoloc sim --dir kit                     Run the kit's five boards
  nanoloc range --port kit/node-1           Use one of them from another terminal
  nanoloc sim --print-site > site.toml      Start a site of your own
  nanoloc sim site.toml --dir kit           Run it";

/// Run simulated boards in real time, behind pseudo-terminals
///
/// Each node of the site runs the real firmware on a model of the radio. Its serial port is DIR/node-ADDRESS,
/// and DIR/stk500 is a programmer wired to the first node. `ready` is printed once they exist. Ctrl-C ends the
/// simulation and removes them.
#[derive(clap::Args)]
#[command(after_help = EXAMPLES)]
pub struct Args {
    /// The site file [default: the kit's five boards]
    #[arg(value_hint = clap::ValueHint::FilePath)]
    site: Option<PathBuf>,

    /// Where to put the links to the serial ports
    #[arg(long, required_unless_present = "print_site", value_hint = clap::ValueHint::DirPath)]
    dir: Option<PathBuf>,

    /// Print the default site file, and simulate nothing
    #[arg(long, conflicts_with_all = ["site", "dir"])]
    print_site: bool,

    /// Seed for noise, loss and crystal errors
    #[arg(long, value_name = "N", default_value_t = setup::DEFAULT_SEED)]
    seed: u64,

    /// The kind of programmer behind DIR/stk500
    #[arg(long, value_name = "KIND", value_enum, default_value_t = Programmer::Both)]
    stk500: Programmer,

    /// The voltage that the programmer is set to at first [default: 3.0]
    #[arg(long, value_name = "VOLTS")]
    stk500_voltage: Option<Voltage>,

    /// Make the programmer depart from an STK500, as clones, Arduinos and bootloaders do
    #[arg(long, value_name = "QUIRKS", value_delimiter = ',')]
    #[arg(value_parser = PossibleValuesParser::new(Quirk::names()).try_map(|name| name.parse::<Quirk>()))]
    stk500_quirks: Vec<Quirk>,
}

#[derive(Clone, Copy, clap::ValueEnum)]
enum Programmer {
    /// An STK500 that answers either protocol version
    Both,
    /// An STK500 with firmware 2.x
    V2,
    /// An STK500 with firmware 1.x
    V1,
    /// An Arduino used as a programmer
    Arduino,
}

impl From<Programmer> for Model {
    fn from(programmer: Programmer) -> Self {
        match programmer {
            Programmer::Both => Self::Both,
            Programmer::V2 => Self::V2,
            Programmer::V1 => Self::V1,
            Programmer::Arduino => Self::ArduinoIsp,
        }
    }
}

pub fn run(args: Args) -> Result<()> {
    let Some(directory) = &args.dir else {
        return Ok(io::stdout().write_all(setup::DEFAULT_SITE.as_bytes())?);
    };
    let file =
        args.site.as_deref().map_or_else(|| Ok(setup::default_site().into()), setup::load_site_file)?;
    serve(&file, directory, &args)
}

#[cfg(unix)]
fn serve(file: &SiteFile, directory: &std::path::Path, args: &Args) -> Result<()> {
    use color_eyre::Section;
    use nanoloc_sim::Simulation;
    use nanoloc_sim::terminals::{Error, Kit, Notice, Terminals};

    use crate::interrupt;
    use crate::report::{note, warn};

    interrupt::catch();
    let simulation = Simulation::new(&file.site, args.seed);
    simulation.set_chip(file.chip);
    let mut kit = Kit::new(simulation, args.stk500.into());
    if let Some(voltage) = args.stk500_voltage {
        kit.programmer_mut().set_voltage(voltage);
    }
    for &quirk in &args.stk500_quirks {
        kit.programmer_mut().add_quirk(quirk);
    }
    let names = kit.port_names();
    let mut terminals = match Terminals::create(directory, names.clone()) {
        Err(error @ Error::Create(..)) => {
            Err(error).suggestion("give --dir a new or empty directory of your own")?
        }
        other => other?,
    };
    note(format_args!("In {}: {}. Ctrl-C stops the simulation.", directory.display(), names.join(", ")));
    writeln!(io::stdout(), "ready")?;

    while !interrupt::requested() {
        terminals.serve(&mut kit)?;
        for notice in kit.take_notices() {
            warn(match notice {
                Notice::ForeignProgram(node) => format!(
                    "node {node} no longer holds nanoloc's firmware, and is silent until it is flashed again; \
                     nanoloc-emulator runs other programs"
                ),
                Notice::WrongFuses(node) => format!("node {node} is silent: its fuses stop the firmware"),
                Notice::Violation(node, violation) => format!("node {node} misused its radio {violation}"),
            });
        }
    }
    Ok(())
}

#[cfg(not(unix))]
fn serve(_: &SiteFile, _: &std::path::Path, _: &Args) -> Result<()> {
    color_eyre::eyre::bail!(
        "this system has no pseudo-terminals; give --sim to the command that you want to try"
    )
}
