//! `nanoloc doctor`.

mod findings;
mod pair;

use std::io::{self, Write};

use color_eyre::Result;
use color_eyre::eyre::eyre;
use nanoloc_link::{self as link, Client, Error, Serial, Transport};
use nanoloc_protocol::Address;
use nanoloc_protocol::air::Audience;
use nanoloc_protocol::link::Refusal;

use super::connect::{self, Target, TargetArgs, TimingArgs};
use super::output::OutputArgs;
use super::slips::StrayFile;
use crate::report::{Cell, colour_allowed, hanging, printable};
use crate::setup::health::{self, SensorSearch};
use crate::simulated::{Pace, Simulated};
use findings::{Finding, Verdict};

const COLUMNS: [&str; 4] = ["check", "status", "detail", "advice"];

const EXAMPLES: &str = "\
Examples:
  nanoloc doctor                             Check the attached board
  nanoloc doctor --port /dev/ttyUSB1 --json  The same, for a script
  nanoloc doctor --find-sensor               Find the light sensor, and store its pins
  nanoloc doctor --to 2                      Also probe the radio, with node 2's help
  nanoloc doctor --to 2 --store              The same, and store the timing that suits it
  nanoloc doctor --sim                       See what a healthy board looks like";

/// Check a board, from its port to the air
///
/// The checks are the port, the firmware, the radio and its calibration, the last reset, the settings, and
/// the nodes in reach. Each one that is not ok says what to do next. The exit status is 1 if any failed.
#[derive(clap::Args)]
#[command(after_help = EXAMPLES)]
pub struct Args {
    /// Search PORTA for the light sensor, and store its pins
    ///
    /// The board briefly pulls low each PORTA pin that idles high. One of them may control its RS-232
    /// link, so it lets go by itself.
    #[arg(long)]
    find_sensor: bool,

    /// With this second board, try each bet that the fast timing makes, and range in both timings
    ///
    /// A bet is a point on which the documents are silent, and it holds if the hardware gives the friendly answer.
    /// One of them takes the search of --find-sensor.
    #[arg(long, value_name = "A", value_parser = connect::node)]
    to: Option<Address>,

    /// Store the fast timing if every bet holds, and the safe one if the fast one fails
    #[arg(long, requires = "to")]
    store: bool,

    #[command(flatten)]
    timing: TimingArgs,

    #[command(flatten)]
    target: TargetArgs,

    #[command(flatten)]
    stray: StrayFile,

    #[command(flatten)]
    output: OutputArgs,
}

pub fn run(args: Args) -> Result<()> {
    let findings = match args.target.choose()? {
        Target::Sim { site, chip, seed } => {
            examine(Simulated::new(&site, seed, Pace::Fast).with_chip(chip), &args)
        }
        Target::Port(path) => match Serial::open(&path) {
            Ok(serial) => examine(serial, &args),
            Err(error) => vec![Finding::of_error("port", &error)],
        },
    };
    if args.output.is_for_people() {
        show(&findings)?;
    } else {
        let mut rows = args.output.rows(&COLUMNS)?;
        for Finding { check, verdict, detail, advice } in &findings {
            rows.write(&[check, verdict.word(), detail, advice].map(Cell::Text))?;
        }
        rows.finish()?;
    }
    match findings.iter().find(|finding| finding.verdict == Verdict::Failed) {
        None => Ok(()),
        Some(Finding { check, .. }) if args.output.is_for_people() => Err(eyre!("the {check} check failed")),
        // The rows went where the user may not be looking.
        Some(Finding { check, detail, advice, .. }) => {
            Err(eyre!("the {check} check failed: {}; {advice}", printable(detail)))
        }
    }
}

/// Goes on for as long as the node answers.
fn examine(transport: impl Transport + 'static, args: &Args) -> Vec<Finding> {
    let mut found = vec![findings::port(transport.name())];
    match Client::open(transport) {
        Ok(client) => match examine_node(client, args, &mut found) {
            Ok(()) => {}
            Err(error @ (Error::RadioDead { .. } | Error::Refused(Refusal::RadioDown))) => {
                found.push(Finding::of_error("radio", &error));
            }
            Err(error) => found.push(Finding::of_error("link", &error)),
        },
        Err(error) => found.push(Finding::of_error("firmware", &error)),
    }
    found
}

fn examine_node(mut client: Client, args: &Args, found: &mut Vec<Finding>) -> link::Result<()> {
    let has_timings = client.has_timings()?;
    found.push(findings::firmware(client.identity(), has_timings));
    args.timing.apply(&mut client)?;
    let status = health::settled_status(&mut client)?;
    found.push(findings::radio(&status));
    found.extend(status.radio_ready.then(|| findings::calibration(&status)));
    found.push(findings::reset(&status));
    found.push(findings::settings(client.settings(), &status));
    found.extend(findings::outdated_offset(client.settings()).filter(|_| has_timings));
    if args.find_sensor {
        let search = SensorSearch::run(&mut client)?;
        search.store(&mut client)?;
        found.push(findings::sensor(search));
    }
    if !status.radio_ready {
        return Ok(());
    }
    let (peers, shared) = (client.discover(Audience::Everyone)?, client.shared_addresses()?);
    found.push(findings::peers(&peers, client.address(), &shared));
    args.to.map_or(Ok(()), |peer| pair::examine(client, peer, args.store, found))
}

fn show(findings: &[Finding]) -> io::Result<()> {
    let mut out = io::stdout().lock();
    let width = findings.iter().map(|finding| finding.check.len()).max().unwrap_or(0);
    let indent = "warning  ".len() + width + "  ".len();
    for Finding { check, verdict, detail, advice } in findings {
        let colour = match verdict {
            Verdict::Ok => 32,
            Verdict::Warning => 33,
            Verdict::Failed => 31,
        };
        let mut word = format!("{:<7}", verdict.word());
        if colour_allowed(&out) {
            word = format!("\x1b[1;{colour}m{word}\x1b[0m");
        }
        writeln!(out, "{word}  {check:<width$}  {}", hanging(&printable(detail), indent))?;
        if !advice.is_empty() {
            writeln!(out, "{:indent$}{}", "", hanging(&format!("Next: {}", printable(advice)), indent))?;
        }
    }
    Ok(())
}
