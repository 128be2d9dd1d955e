//! `nanoloc throughput`.

use std::io::{self, IsTerminal, Write};
use std::path::PathBuf;
use std::time::Duration;

use clap::ValueEnum;
use clap::builder::PossibleValue;
use color_eyre::eyre::bail;
use color_eyre::{Report, Result, Section};
use indicatif::{ProgressBar, ProgressFinish};
use na5tr1::MAX_PAYLOAD;
use nanoloc_link::Limit;
use nanoloc_protocol::{Address, RadioSettings};

use super::connect::{self, ConnectArgs, RadioArgs};
use super::demo::{Bench, REACH_ADVICE};
use super::exit::Usage;
use super::guard::Product;
use super::output::OutputArgs;
use super::slips::StrayFile;
use crate::demo::throughput::{Error, MAX_DURATION, Sweep, Test};
use crate::interrupt;
use crate::report::throughput::{columns, picture, write_row};
use crate::simulated::Pace;

const EXAMPLES: &str = "\
Examples:
  nanoloc throughput --sim                                   Test a simulated link
  nanoloc throughput --to 2 --no-ack --duration 10s          The raw packet error rate to node 2
  nanoloc throughput --to 2 --channel 1 --fec                Other settings, at both ends
  nanoloc throughput --to 2 --sweep power --plot power.svg   How low the power can go";

const DEFAULT_COUNT: u64 = 1000;
const DEFAULT_COUNT_IN_SWEEP: u64 = 250;

/// Measure goodput and packet error rate to another node
///
/// The attached node sends as fast as it can; the other checks and counts what arrives, and needs no PC. The
/// radio flags apply to both, and both go back to their stored settings afterwards, even if the link dies.
#[derive(clap::Args)]
#[command(after_help = EXAMPLES)]
pub struct Args {
    /// The receiver [default with --sim: the site's second node]
    #[arg(long, value_name = "ADDRESS", value_parser = connect::node)]
    to: Option<Address>,

    /// Bytes in each payload, 1 to 128
    #[arg(short, long, value_name = "BYTES", default_value_t = MAX_PAYLOAD as u8)]
    #[arg(value_parser = clap::value_parser!(u8).range(1..=MAX_PAYLOAD as i64))]
    size: u8,

    /// Send each payload once, without waiting for an acknowledgement
    #[arg(long)]
    no_ack: bool,

    /// Send N payloads [default: 1000, or 250 at each step of a sweep]
    #[arg(short = 'n', long, value_name = "N", value_parser = clap::value_parser!(u32).range(1..))]
    count: Option<u32>,

    /// Send for this long on the node's clock, at most 30 minutes
    #[arg(long, value_name = "TIME", value_parser = test_time)]
    duration: Option<Duration>,

    /// Test at each step of a setting
    #[arg(long, value_name = "SETTING", value_enum, ignore_case = true)]
    sweep: Option<Sweep>,

    /// Draw the results as SVG
    #[arg(long, value_name = "FILE.svg")]
    plot: Option<PathBuf>,

    #[command(flatten)]
    stray: StrayFile,
    #[command(flatten)]
    connect: ConnectArgs,
    #[command(flatten)]
    radio: RadioArgs,
    #[command(flatten)]
    output: OutputArgs,
}

impl ValueEnum for Sweep {
    fn value_variants<'a>() -> &'a [Self] {
        &[Self::Power, Self::Channel]
    }

    fn to_possible_value(&self) -> Option<PossibleValue> {
        Some(match self {
            Self::Power => PossibleValue::new("power").help("The 19 usable power codes, strongest first"),
            Self::Channel => PossibleValue::new("channel").help("The four logical channels"),
        })
    }
}

fn test_time(text: &str) -> Result<Duration, String> {
    Some(connect::duration(text)?)
        .filter(|time| (Duration::from_millis(1)..=MAX_DURATION).contains(time))
        .ok_or_else(|| format!("a test lasts from 1 ms to {} minutes", MAX_DURATION.as_secs() / 60))
}

impl Args {
    fn check(&self) -> Result<()> {
        let columns = columns(false);
        let written = [(self.output.file(), Product::Rows(&columns)), (self.plot.as_deref(), Product::Plot)];
        self.output.check(&[self.connect.target.site_path().filter(|_| self.output.force)], &written)?;
        let clash = match self.sweep {
            Some(Sweep::Power) if self.radio.power.is_some() => "--power",
            Some(Sweep::Channel) if self.radio.channel.is_some() => "--channel",
            Some(Sweep::Channel) if self.radio.frequency.is_some() => "--frequency",
            _ => return Ok(()),
        };
        bail!(Usage(format!("this sweep sets what {clash} does; leave one of them out")))
    }

    fn limit(&self) -> Limit {
        let usual = if self.sweep.is_some() { DEFAULT_COUNT_IN_SWEEP } else { DEFAULT_COUNT };
        let count = self.count.map(u64::from).or(self.duration.is_none().then_some(usual));
        Limit { count, duration: self.duration }
    }
}

pub fn run(args: Args) -> Result<()> {
    args.check()?;
    let pace = if io::stdout().is_terminal() { Pace::RealTime } else { Pace::Fast };
    let (mut bench, peer) = Bench::with_peer(&args.connect, args.to, pace)?;
    let plots_to_stdout = args.plot.as_ref().is_some_and(|path| path.as_os_str() == "-");
    let wants_rows = !plots_to_stdout || args.output.file().is_some();
    let is_for_people = args.output.is_for_people();
    let mut rows = wants_rows.then(|| args.output.rows(&columns(is_for_people))).transpose()?;

    args.radio.timing.apply(&mut bench.client)?;
    let base = args.radio.over(bench.client.settings().radio);
    let steps = args.sweep.map_or(vec![base], |sweep| sweep.steps(base));
    let spinner = ProgressBar::new_spinner().with_finish(ProgressFinish::AndClear);
    spinner.enable_steady_tick(Duration::from_millis(120));
    let first_number = bench.draw() as u16;
    let mut results = Vec::new();
    let outcome = (0..).zip(steps).take_while(|_| !interrupt::requested()).try_for_each(|(step, radio)| {
        spinner.set_message(format!(
            "sending to node {peer} on channel {} at {}",
            radio.channel.number(),
            power(&radio)
        ));
        let test = Test { peer, radio, size: args.size, acknowledged: !args.no_ack, limit: args.limit() };
        let result = test.run(&mut bench.client, first_number.wrapping_add(step)).map_err(advise)?;
        results.push(result);
        spinner
            .suspend(|| rows.iter_mut().try_for_each(|rows| write_row(rows, &result, is_for_people)))
            .map_err(Report::new)
    });
    // The steps before a failure are still worth their picture.
    if let Some(path) = args.plot.as_deref().filter(|_| !results.is_empty()) {
        let mut file = args.output.create(path, Product::Plot)?;
        file.write_all(picture(args.sweep, &results)?.as_bytes())?;
        file.flush()?;
    }
    outcome
}

fn advise(error: Error) -> Report {
    match error {
        Error::Absent(_) | Error::Gone(_) => Report::new(error).suggestion(REACH_ADVICE),
        _ => error.into(),
    }
}

fn power(radio: &RadioSettings) -> String {
    radio.power.dbm().map_or_else(|| format!("power code {}", radio.power.code()), |dbm| format!("{dbm} dBm"))
}
