//! `nanoloc locate`.

mod network;

use std::io::{self, IsTerminal};
use std::path::{Path, PathBuf};

use color_eyre::eyre::bail;
use color_eyre::{Result, Section};

use super::connect::report_losses;
use super::exit::Usage;
use super::guard::Product;
use super::input::{self, InputArgs, has_piped_input};
use super::output::OutputArgs;
use super::slips::what_was_meant;
use crate::formats::anchors::AnchorList;
use crate::formats::foreign::Firmware;
use crate::formats::log::{self, LogOptions, LogReader, Record};
use crate::formats::truth::Truth;
use crate::interrupt;
use crate::locate::Method;
use crate::positioning::{Locator, Replay};
use crate::report::position_rows::{self, RESIDUAL_COLUMNS};
use crate::report::positions::{Outputs, PositionReport};
use crate::report::{Format, Rows, live, warn};
pub use network::NetworkArgs;
use network::needs_anchors;

const EXAMPLES: &str = "\
Examples:
  nanoloc locate --sim                                 Watch a simulated tag on a live map
  nanoloc locate --anchors site.toml --log ranges.csv  Locate live, and keep the raw ranges
  nanoloc locate --anchors site.toml ranges.csv        The same positions again, from the log
  nanoloc locate --anchors anchors.csv --smooth --plot map.svg ranges.csv
  nanoloc locate --anchors anchors.csv --method least-squares --truth truth.csv ranges.csv
  nanoloc locate dwm1001.txt                           A log that carries its own anchors";

/// Turn ranges into positions: live, from a log, or from a pipe
///
/// Once a tag has a fix, each time at which it has ranges gives a row: time_s,tag,x,y,z,sigma_m,anchors. A fix
/// uses only earlier ranges, and appears as soon as its round is complete. sigma_m is the expected horizontal
/// error. z is solved for when the anchors' heights differ enough, and is otherwise empty.
///
/// On a terminal, ranges that arrive live or through a pipe are shown as a map, and the run ends with a table of
/// how each anchor's ranges fit.
#[derive(clap::Args)]
#[command(after_help = EXAMPLES)]
pub struct Args {
    /// A range log, or - for standard input [default: what is piped in, or else the live network]
    #[arg(value_name = "LOG")]
    #[arg(conflicts_with_all = ["log", "baud", "mode", "channel", "frequency", "power", "fec", "retries", "timing"])]
    source: Option<PathBuf>,

    /// Use later ranges too for every fix: more accurate, but rows appear late, in large batches
    #[arg(long)]
    smooth: bool,

    /// Add the velocity, the horizontal covariance and the dilution of precision: vx,vy,vz,var_x,var_y,cov_xy,hdop
    #[arg(long)]
    detail: bool,

    /// Write each range with its residual, and whether it was judged NLOS
    #[arg(long, value_name = "FILE")]
    residuals: Option<PathBuf>,

    /// Report the error against true positions (time_s,tag,x,y,z)
    #[arg(long, value_name = "FILE")]
    truth: Option<PathBuf>,

    /// At the end, draw the anchors and the tags' paths
    #[arg(long, value_name = "FILE.svg")]
    plot: Option<PathBuf>,

    /// Record the raw ranges of a live run; replaying them gives the same positions
    #[arg(long, value_name = "FILE")]
    log: Option<PathBuf>,

    #[command(flatten)]
    network: NetworkArgs,
    #[command(flatten)]
    input: InputArgs,
    #[command(flatten)]
    output: OutputArgs,
}

const STANDARD_STREAM: &str = "-";

pub fn run(args: Args) -> Result<()> {
    if let Some(path) = args.source.as_deref().filter(|_| args.network.connect.target.is_given()) {
        let advice = what_was_meant(path, "locate");
        bail!(Usage(format!("a log is read without --port and --sim; {advice}")));
    }
    if args.smooth && args.network.method() != Method::Tracker {
        bail!(Usage("least squares solves each round alone, so it has nothing to smooth; leave out --smooth or --method".into()));
    }
    let is_live = args.network.connect.target.is_given() || args.log.is_some() || !has_piped_input();
    let log = args.source.as_deref().or((!is_live).then_some(Path::new(STANDARD_STREAM)));
    args.check_files(log)?;
    match log {
        Some(path) => from_log(&args, path),
        None => from_network(&args),
    }
}

fn from_network(args: &Args) -> Result<()> {
    let truth = args.read_truth()?;
    let (mut ranging, anchors) = args.network.open(&args.input, args.network.stream.pace())?;
    let log = args.log.as_deref().map(|path| args.output.rows_to(path, Format::Csv, &log::COLUMNS));
    let mut log = log.transpose()?;
    let mut locator = args.locator(&anchors);
    let mut report = args.report(truth, &mut locator, &anchors, true)?;
    let outcome = report.follow_network(&mut ranging, &mut locator, log.as_mut());
    let losses = ranging.client().losses();
    // Smoothing can take a while, and the nodes need not go on meanwhile.
    drop(ranging);
    // A run that ends with a pulled cable still gets its smoothed fixes and its plot.
    outcome.and(report.finish(locator))?;
    report_losses(losses);
    Ok(log.map_or(Ok(()), Rows::finish)?)
}

fn from_log(args: &Args, path: &Path) -> Result<()> {
    let listed = args.network.read_anchors(&args.input)?;
    let log = open_log(args, path, listed.as_ref())?;
    if listed.is_none() && log.has_begun() && log.firmware() != Some(Firmware::Dwm1001) {
        return Err(needs_anchors());
    }
    let anchors = listed.unwrap_or_default();
    let mut locator = args.locator(&anchors);
    // A map would take the keyboard from someone who is typing or pasting the log.
    let is_typed = path == Path::new(STANDARD_STREAM) && io::stdin().is_terminal();
    let mut report = args.report(args.read_truth()?, &mut locator, &anchors, log.is_stream() && !is_typed)?;
    if log.is_stream() {
        // Ctrl-C is how a stream ends. On a file it is a change of mind, and simply ends the process.
        interrupt::catch();
    }
    let has_anchor = |record: &Record| {
        if anchors.anchors.is_empty() && record.anchor_position.is_none() {
            Err(needs_anchors())
        } else {
            Ok(())
        }
    };
    match report.follow_log(Replay::new(log, args.network.stream.limit()), &mut locator, has_anchor) {
        Ok(()) => report.finish(locator),
        Err(fault) => Err(report.abandon(fault)),
    }
}

fn open_log(args: &Args, path: &Path, listed: Option<&AnchorList>) -> Result<LogReader> {
    if args.network.from.len() > 1 {
        bail!(Usage("with a log, --from is the tag of lines that name none, so it takes one name".into()));
    }
    let options = LogOptions {
        interval_s: args.network.ranging.interval.map(|interval| interval.as_secs_f64()),
        tag: args.network.from.first().cloned(),
        ..args.input.log_options()
    };
    let names: Vec<_> =
        listed.iter().flat_map(|list| &list.anchors).map(|anchor| anchor.name.clone()).collect();
    let log = args.input.open_log(path, options, &names);
    if (args.output.csv || args.output.json) && !path.exists() {
        return log.suggestion("--csv and --json take no file; to write one, use -o FILE");
    }
    log
}

impl Args {
    /// Refuses before any file is touched, so that a mistake costs nothing.
    fn check_files(&self, log: Option<&Path>) -> Result<()> {
        let standard = Path::new(STANDARD_STREAM);
        let sim_site = self.network.connect.target.site_path();
        let read = [log, self.network.anchors.as_deref(), self.truth.as_deref(), sim_site];
        let written = [
            self.output.file().or(Some(standard)),
            self.plot.as_deref(),
            self.log.as_deref(),
            self.residuals.as_deref(),
        ];
        let is_shared =
            |paths: &[Option<&Path>]| paths.iter().filter(|path| **path == Some(standard)).count() > 1;
        if is_shared(&read) {
            bail!(Usage("only one file can come from standard input".into()));
        }
        if is_shared(&written) {
            bail!(Usage("only one output can go to standard output; send the positions away with -o".into()));
        }
        let products = [
            Product::Rows(position_rows::columns(self.detail)),
            Product::Plot,
            Product::RawLog,
            Product::Rows(&RESIDUAL_COLUMNS),
        ];
        self.output.check(&read, &Vec::from_iter(written.into_iter().zip(products)))
    }

    /// Ranges that are `arriving` as they are measured get a live map, if there is a terminal for it.
    fn report(
        &self,
        truth: Option<Truth>,
        locator: &mut Locator,
        anchors: &AnchorList,
        arriving: bool,
    ) -> Result<PositionReport> {
        let terminal_taken = [&self.plot, &self.log, &self.residuals]
            .iter()
            .any(|path| path.as_deref() == Some(Path::new(STANDARD_STREAM)));
        let live = arriving
            && !self.smooth
            && !terminal_taken
            && self.output.terminal_is_free()
            && live::available();
        let has_rows = !live || self.output.file().is_some();
        let rows = has_rows.then(|| self.output.rows(position_rows::columns(self.detail))).transpose()?;
        let plot = self.plot.as_deref().map(|path| self.output.create(path, Product::Plot)).transpose()?;
        let residuals = self
            .residuals
            .as_deref()
            .map(|path| self.output.rows_to(path, Format::of_file(path), &RESIDUAL_COLUMNS));
        let anchor_table = io::stderr().is_terminal();
        let outputs = Outputs {
            rows,
            detail: self.detail,
            residuals: residuals.transpose()?,
            plot,
            truth,
            anchor_table,
        };
        PositionReport::start(outputs, locator, anchors, live)
    }

    fn read_truth(&self) -> Result<Option<Truth>> {
        let read = |path| Truth::read(input::open(path)?, &self.input.options(), warn);
        Ok(self.truth.as_deref().map(read).transpose()?)
    }

    fn locator(&self, anchors: &AnchorList) -> Locator {
        if self.smooth {
            Locator::smoothing(self.network.settings(), anchors)
        } else {
            self.network.locator(anchors)
        }
    }
}
