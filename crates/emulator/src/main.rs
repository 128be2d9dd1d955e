//! The `nanoloc-emulator` command.

use std::collections::BTreeMap;
use std::io::{self, Write};
use std::path::PathBuf;
use std::process::ExitCode;
use std::sync::atomic::{AtomicBool, Ordering};
use std::time::Duration;

use clap::error::ErrorKind;
use clap::{CommandFactory, Parser};
use color_eyre::Result;
use color_eyre::eyre::{WrapErr, ensure};
use nanoloc_emulator::{Emulator, Program, RealTime, gdb, load_eeprom};
use nanoloc_formats::site::{Chip, Site, SiteFile};
use nanoloc_protocol::Address;

const EXAMPLES: &str = "\
Examples:
  nanoloc sim --print-site > site.toml
  # The nanoloc image on all five boards
  nanoloc-emulator site.toml --dir kit
  # Use one of them from another terminal
  nanoloc range --port kit/node-1
  # Your own program on node 17
  nanoloc-emulator site.toml --dir kit --image 17=app.hex
  nanoloc-emulator site.toml --dir kit --image 17=app.elf --gdb 17
  # Step through it
  avr-gdb app.elf -ex 'target remote :1234'";

/// After this many, incidents are only counted.
const MAX_INCIDENTS_SHOWN: usize = 20;
const WAITING_FOR_GDB: Duration = Duration::from_millis(20);

static INTERRUPTED: AtomicBool = AtomicBool::new(false);

/// Run ATmega128 images in simavr, on nanoloc's simulated radios and air
///
/// Each node of the site is a DK board with the site's settings in its EEPROM. Its serial port is
/// DIR/node-ADDRESS, and `ready` is printed once the ports exist. Ctrl-C ends the run, and prints each node's
/// use of RAM. The exit status is 1 if a program crashed, was reset by its watchdog or misused its radio.
#[derive(Parser)]
#[command(version, after_help = EXAMPLES, max_term_width = 80)]
struct Args {
    /// The site file; `nanoloc sim --print-site` prints one
    site: PathBuf,

    /// Where to put the links to the serial ports
    #[arg(long)]
    dir: PathBuf,

    /// Run this hex or ELF file on a node, and not the nanoloc image
    #[arg(long, value_name = "ADDRESS=FILE", value_parser = node_file)]
    image: Vec<(Address, PathBuf)>,

    /// Start a node with this EEPROM, as a hex file or raw bytes, and not the site's settings
    #[arg(long, value_name = "ADDRESS=FILE", value_parser = node_file)]
    eeprom: Vec<(Address, PathBuf)>,

    /// Wait at reset for gdb to attach to a node [default: the site's first]
    #[arg(long, value_name = "ADDRESS")]
    gdb: Option<Option<Address>>,

    /// The TCP port for gdb, on 127.0.0.1; 0 takes any free one
    #[arg(long, value_name = "PORT", default_value_t = 1234, requires = "gdb")]
    gdb_port: u16,

    /// Garble a serial line while its two ends are set to different speeds, as a real one does
    #[arg(long)]
    check_baud: bool,

    /// Seed for noise, loss and crystal errors
    #[arg(long, value_name = "N", default_value_t = 0)]
    seed: u64,
}

fn node_file(text: &str) -> Result<(Address, PathBuf), String> {
    let (address, file) = text.split_once('=').ok_or("give a node's address and a file, as in 17=app.hex")?;
    Ok((address.parse().map_err(|error| format!("{error}"))?, file.into()))
}

fn main() -> ExitCode {
    match run(&Args::parse()) {
        Ok(()) => ExitCode::SUCCESS,
        Err(error) => {
            note(format_args!("error: {error:#}"));
            ExitCode::FAILURE
        }
    }
}

fn run(args: &Args) -> Result<()> {
    let SiteFile { site, chip, .. } = SiteFile::load(&args.site)?;
    let debugged = args.gdb.map(|node| node.unwrap_or(site.nodes[0].address));
    check_addresses(args, &site, debugged);
    let emulator = power_up(args, site, chip)?;
    let debugger =
        debugged.map(|node| gdb::Server::listen(node, args.gdb_port)).transpose().wrap_err_with(|| {
            format!("cannot listen on port {}; choose another with --gdb-port", args.gdb_port)
        })?;

    ctrlc::set_handler(|| INTERRUPTED.store(true, Ordering::Relaxed))?;
    let mut site = RealTime::new(emulator, &args.dir, args.check_baud)?;
    note(format_args!("The serial ports are {}/node-*. Ctrl-C stops the emulator.", args.dir.display()));
    if let Some(debugger) = &debugger {
        note(format_args!("Waiting for gdb: target remote {}", debugger.address()?));
    }
    writeln!(io::stdout(), "ready")?;

    let incidents = serve(&mut site, debugger.as_ref())?;
    for board in site.emulator().boards() {
        let (node, ram) = (board.address(), board.ram_use());
        note(format_args!(
            "node {node} used {} bytes of RAM, {} of them for its stack",
            ram.total(),
            ram.stack
        ));
    }
    ensure!(incidents == 0, "the programs went wrong {incidents} time(s); see the warnings above");
    Ok(())
}

/// Ends the process, as for any wrong usage, if a flag names a node twice or one that is not in the site.
fn check_addresses(args: &Args, site: &Site, debugged: Option<Address>) {
    let nodes = |files: &[(Address, PathBuf)]| files.iter().map(|&(node, _)| node).collect::<Vec<_>>();
    let named = [
        ("--image", nodes(&args.image)),
        ("--eeprom", nodes(&args.eeprom)),
        ("--gdb", Vec::from_iter(debugged)),
    ];
    for (flag, nodes) in named {
        for (index, &node) in nodes.iter().enumerate() {
            let problem = if site.node(node).is_none() {
                let known: Vec<_> = site.nodes.iter().map(|node| node.address.to_string()).collect();
                format!("{flag} names node {node}, but {} has only {}", args.site.display(), known.join(", "))
            } else if nodes[..index].contains(&node) {
                format!("{flag} names node {node} twice")
            } else {
                continue;
            };
            Args::command().error(ErrorKind::ValueValidation, problem).exit();
        }
    }
}

fn power_up(args: &Args, mut site: Site, chip: Chip) -> Result<Emulator> {
    let mut programs = BTreeMap::new();
    for (node, file) in &args.image {
        programs.insert(*node, Program::load(file)?);
    }
    site.nodes.iter_mut().for_each(|node| node.stock_demo &= !programs.contains_key(&node.address));
    let nanoloc = Program::committed();
    let mut emulator =
        Emulator::with_programs(&site, args.seed, |node| programs.get(&node.address).unwrap_or(&nanoloc));
    emulator.set_chip(chip);
    for (node, file) in &args.eeprom {
        emulator[*node].eeprom().copy_from_slice(&load_eeprom(file)?);
    }
    Ok(emulator)
}

/// Runs the site until Ctrl-C, and returns the number of incidents.
fn serve(site: &mut RealTime, debugger: Option<&gdb::Server>) -> Result<usize> {
    let keep_going = || !INTERRUPTED.load(Ordering::Relaxed);
    let mut held_at_reset = debugger.is_some();
    let mut incidents = 0;
    while keep_going() {
        if let Some(debugger) = debugger {
            held_at_reset &= !debugger.serve_caller(site, keep_going)?;
        }
        if held_at_reset {
            std::thread::sleep(WAITING_FOR_GDB);
            continue;
        }
        site.serve()?;
        for incident in site.emulator().take_incidents() {
            incidents += 1;
            if incidents <= MAX_INCIDENTS_SHOWN {
                note(format_args!("warning: {incident}"));
            }
        }
    }
    Ok(incidents)
}

/// A closed standard error is no reason to stop.
fn note(text: std::fmt::Arguments<'_>) {
    _ = writeln!(io::stderr(), "{text}");
}
