//! The `nanoloc-bench` command: speed, profiles and endurance of the nanoloc image, in emulated time.

mod inspect;
mod locating;
mod network;
mod ranges;
mod sites;
mod sniffing;
mod soak;
mod table;
mod workload;

use std::io::{self, Write};
use std::path::{Path, PathBuf};
use std::process::ExitCode;
use std::time::Duration;

use clap::{Parser, Subcommand};
use color_eyre::Result;
use nanoloc_emulator::{Program, Symbols};
use nanoloc_protocol::link::Baud;
use nanoloc_protocol::{Address, Timing};

use crate::network::Firmware;
use crate::workload::Workload;

const EXAMPLES: &str = "\
Examples:
  # The whole table
  nanoloc-bench
  # The same for the fast timing
  nanoloc-bench --timing fast
  # A quick look at one row
  nanoloc-bench table --seconds 2 3w-a
  # Where the responder's cycles go
  nanoloc-bench profile 3w-a --node 2
  # Every SPI transfer and frame of a few milliseconds
  nanoloc-bench trace 2w-pp
  # Ten emulated minutes of mixed work and faults
  nanoloc-bench soak";

const BUILT_ELF: &str =
    concat!(env!("CARGO_MANIFEST_DIR"), "/../../firmware/dk-board/target/avr-none/release/nanoloc-dk.elf");

/// Measure the nanoloc image in the emulator
#[derive(Parser)]
#[command(version, after_help = EXAMPLES, max_term_width = 80)]
struct Args {
    /// Run this hex or ELF file [default: the committed image; for `profile`, the last ELF file built]
    #[arg(long, global = true, value_name = "FILE")]
    image: Option<PathBuf>,

    /// The timing that every node has stored
    #[arg(long, global = true, value_name = "safe|fast", default_value_t, value_parser = timing)]
    timing: Timing,

    #[command(subcommand)]
    task: Option<Task>,
}

#[derive(Subcommand)]
enum Task {
    /// Print the rates, with flash and RAM use (the default)
    Table {
        /// Only these rows
        rows: Vec<Workload>,
        /// Emulated seconds for each figure [default: 60, or 20 with more than five nodes]
        #[arg(long, value_parser = seconds)]
        seconds: Option<Duration>,
    },
    /// Count one node's cycles by function
    Profile {
        #[command(flatten)]
        run: Run,
        /// Which node [default: the one that limits the rate]
        #[arg(long)]
        node: Option<Address>,
        /// List this function's instructions by address, to lay beside `avr-objdump -d`
        #[arg(long, value_name = "NAME")]
        function: Option<String>,
    },
    /// List SPI transfers, interrupts and frames in order of time
    Trace {
        #[command(flatten)]
        run: Run,
        /// Emulated milliseconds to list
        #[arg(long, default_value_t = 6)]
        millis: u16,
    },
    /// Run mixed work under faults and, in the safe timing, random quirks; fail on a hang, a wrong distance or too much RAM
    Soak {
        /// Emulated seconds
        #[arg(long, default_value = "600", value_parser = seconds)]
        seconds: Duration,
        /// Chooses the work, the faults and the quirks
        #[arg(long, default_value_t = 0)]
        seed: u64,
    },
}

#[derive(clap::Args)]
struct Run {
    /// What the nodes do
    workload: Workload,
    /// The speed of the host link: 115200, 230400 or 460800
    #[arg(long, default_value = "115200", value_parser = baud)]
    baud: Baud,
}

fn seconds(text: &str) -> Result<Duration, &'static str> {
    let seconds = text.parse().ok().filter(|seconds| (0.1..=1800.0).contains(seconds));
    seconds.map(Duration::from_secs_f64).ok_or("give a number from 0.1 to 1800")
}

fn baud(text: &str) -> Result<Baud, &'static str> {
    Baud::ALL.into_iter().find(|baud| text.parse() == Ok(baud.rate())).ok_or("the node has no such speed")
}

fn timing(text: &str) -> Result<Timing, &'static str> {
    Timing::ALL.into_iter().find(|timing| timing.name() == text).ok_or("give `safe` or `fast`")
}

fn main() -> ExitCode {
    match run(Args::parse()) {
        Ok(report) => {
            // A reader that has left has seen enough.
            _ = io::stdout().write_all(report.as_bytes());
            ExitCode::SUCCESS
        }
        Err(error) => {
            _ = writeln!(io::stderr(), "error: {error:#}");
            ExitCode::FAILURE
        }
    }
}

fn run(Args { image, timing, task }: Args) -> Result<String> {
    let load = |path: Option<&Path>| -> Result<Firmware> {
        Ok(Firmware { program: path.map_or_else(|| Ok(Program::committed()), Program::load)?, timing })
    };
    match task.unwrap_or(Task::Table { rows: Vec::new(), seconds: None }) {
        Task::Table { rows, seconds } => table::measure(&load(image.as_deref())?, &rows, seconds),
        Task::Profile { run, node, function } => {
            let elf = image.unwrap_or(BUILT_ELF.into());
            let network = run.workload.network(&load(Some(&elf))?, run.baud)?;
            let node = node.unwrap_or(run.workload.bottleneck());
            inspect::profile(run.workload, network, node, &Symbols::load(&elf)?, function.as_deref())
        }
        Task::Trace { run, millis } => {
            let network = run.workload.network(&load(image.as_deref())?, run.baud)?;
            inspect::trace(run.workload, network, Duration::from_millis(millis.into()))
        }
        Task::Soak { seconds, seed } => soak::run(&load(image.as_deref())?, seconds, seed),
    }
}
