//! `nanoloc doctor`.

mod findings;

use std::io::{self, Write};

use color_eyre::Result;
use color_eyre::eyre::eyre;
use nanoloc_link::{self as link, Client, Serial, Transport};
use nanoloc_protocol::air::Audience;

use super::connect::{Target, TargetArgs};
use super::output::OutputArgs;
use super::slips::StrayFile;
use crate::report::{Cell, colour_allowed, printable};
use crate::setup::health;
use crate::simulated::{Pace, Simulated};
use findings::{Finding, Verdict};

const COLUMNS: [&str; 4] = ["check", "status", "detail", "advice"];

const EXAMPLES: &str = "\
Examples:
  nanoloc doctor                             Check the attached board
  nanoloc doctor --port /dev/ttyUSB1 --json  The same, for a script
  nanoloc doctor --find-sensor               Find the light sensor, and store its pins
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
            examine(Simulated::new(&site, seed, Pace::Fast).with_chip(chip), args.find_sensor)
        }
        Target::Port(path) => match Serial::open(&path) {
            Ok(serial) => examine(serial, args.find_sensor),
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
fn examine(transport: impl Transport + 'static, find_sensor: bool) -> Vec<Finding> {
    let mut found = vec![findings::port(transport.name())];
    match Client::open(transport) {
        Ok(mut client) => {
            if let Err(error) = examine_node(&mut client, find_sensor, &mut found) {
                found.push(Finding::of_error("link", &error));
            }
        }
        Err(error) => found.push(Finding::of_error("firmware", &error)),
    }
    found
}

fn examine_node(client: &mut Client, find_sensor: bool, found: &mut Vec<Finding>) -> link::Result<()> {
    found.push(findings::firmware(client.identity()));
    let status = health::settled_status(client)?;
    found.push(findings::radio(&status));
    found.extend(status.radio_ready.then(|| findings::calibration(&status)));
    found.push(findings::reset(&status));
    found.push(findings::settings(client.settings(), &status));
    if find_sensor {
        let (idle_high, pins) = health::find_sensor(client)?;
        found.push(findings::sensor(idle_high, pins));
    }
    if status.radio_ready {
        found.push(findings::peers(&client.discover(Audience::Everyone)?, client.address()));
    }
    Ok(())
}

fn show(findings: &[Finding]) -> io::Result<()> {
    let mut out = io::stdout().lock();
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
        writeln!(out, "{word}  {check:<11}  {}", printable(detail))?;
        if !advice.is_empty() {
            writeln!(out, "{:<22}Next: {}", "", printable(advice))?;
        }
    }
    Ok(())
}
