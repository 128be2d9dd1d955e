//! `nanoloc locate`.

pub(super) mod browser;
mod network;
mod outputs;

use std::io::{self, IsTerminal};
use std::path::{Path, PathBuf};

use color_eyre::eyre::bail;
use color_eyre::{Result, Section};

use super::connect::report_losses;
use super::exit::Usage;
use super::input::{self, InputArgs, has_piped_input};
use super::output::OutputArgs;
use super::slips::what_was_meant;
use crate::formats::anchors::AnchorList;
use crate::formats::foreign::Firmware;
use crate::formats::log::{self, Hints, LogOptions, LogReader, Record};
use crate::formats::truth::Truth;
use crate::interrupt;
use crate::locate::Method;
use crate::positioning::{Locator, Replay};
use crate::report::{Format, Rows, warn};
use crate::simulated::Pace;
use browser::WebArgs;
pub use network::NetworkArgs;
use network::needs_anchors;

const EXAMPLES: &str = "\
Examples:
  nanoloc locate --sim                                 Watch a simulated tag on a live map
  nanoloc locate --sim --web                           The same map in a browser
  nanoloc locate --anchors site.toml --log ranges.csv  Locate live, and keep the raw ranges
  nanoloc locate --anchors site.toml ranges.csv        The same positions again, from the log
  nanoloc locate --anchors site.toml --smooth --plot map.svg ranges.csv  Smooth the paths, and draw them
  nanoloc locate --anchors site.toml --truth truth.csv ranges.csv        Compare with the true positions
  nanoloc locate --anchors site.toml --method least-squares ranges.csv   Solve each round alone
  nanoloc locate --anchors site.toml --html run.html ranges.csv          Make a replay for a browser
  nanoloc locate dwm1001.txt                           Read a log that carries its own anchors";

/// Turn ranges into positions: live, from a log, or from a pipe
///
/// Once a tag has a fix, each time at which it has ranges gives a row: time_s,tag,x,y,z,sigma_m,anchors. A fix
/// uses only earlier ranges, and appears as soon as its round is complete. sigma_m is the expected horizontal
/// error. z is solved for when the anchors' heights differ enough, and is otherwise empty. A site that is tied
/// to the globe adds latitude,longitude.
///
/// On a terminal, ranges that arrive live or through a pipe are shown as a map, and the run ends with a table of
/// how each anchor's ranges fit.
#[derive(clap::Args)]
#[command(after_help = EXAMPLES)]
pub struct Args {
    /// A range log, or - for standard input [default: what is piped in, or else the live network]
    #[arg(value_name = "LOG")]
    #[arg(conflicts_with_all = ["log", "per_round", "baud", "mode", "channel", "frequency", "power", "fec", "retries", "timing"])]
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

    /// At the end, write a replay of the run: one page, which any browser opens
    #[arg(long, value_name = "FILE")]
    html: Option<PathBuf>,

    /// Write one tag's fixes as NMEA sentences (GGA, RMC and GST) instead of rows; --from chooses the tag
    #[arg(long, conflicts_with_all = ["csv", "json", "detail"])]
    nmea: bool,

    /// Record the raw ranges of a live run; replaying them gives the same positions
    #[arg(long, value_name = "FILE")]
    log: Option<PathBuf>,

    #[command(flatten)]
    web: WebArgs,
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
    if args.nmea && args.network.from.len() > 1 {
        bail!(Usage("NMEA describes one tag; give --from one name".into()));
    }
    let is_stored = |path: &Path| {
        if path == Path::new(STANDARD_STREAM) { Path::new("/dev/stdin") } else { path }.is_file()
    };
    if args.web.is_given() && (args.smooth || log.is_some_and(is_stored)) {
        bail!(Usage(
            "--web shows ranges as they arrive, live or from a pipe; for a log or --smooth, write a replay with --html FILE".into()
        ));
    }
    args.check_files(log, None)?;
    match log {
        Some(path) => from_log(&args, path),
        None => from_network(&args),
    }
}

fn from_network(args: &Args) -> Result<()> {
    let truth = args.read_truth()?;
    let listener = args.web.bind()?;
    let pace = if args.web.is_given() { Pace::RealTime } else { args.network.stream.pace() };
    let (mut ranging, site) = args.network.open(&args.input, pace)?;
    let extras = args.prepare(&site, listener)?;
    let log = args.log.as_deref().map(|path| args.output.rows_to(path, Format::Csv, &log::COLUMNS));
    let mut log = log.transpose()?;
    let mut locator = args.locator(&site.list);
    let mut report = args.report(truth, &mut locator, &site, extras, true)?;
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
    let (is_listed, site) = (listed.is_some(), listed.unwrap_or_default());
    // A pipe may be silent for long, and the map shows the site meanwhile.
    let extras = args.prepare(&site, args.web.bind()?)?;
    let log = open_log(args, path, &site.list)?;
    if !is_listed && log.has_begun() && log.firmware() != Some(Firmware::Dwm1001) {
        return Err(needs_anchors());
    }
    let mut locator = args.locator(&site.list);
    // A map would take the keyboard from someone who is typing or pasting the log.
    let is_typed = path == Path::new(STANDARD_STREAM) && io::stdin().is_terminal();
    let mut report =
        args.report(args.read_truth()?, &mut locator, &site, extras, log.is_stream() && !is_typed)?;
    if log.is_stream() {
        // Ctrl-C is how a stream ends. On a file it is a change of mind, and simply ends the process.
        interrupt::catch();
    }
    let has_anchor = |record: &Record| {
        if site.list.anchors.is_empty() && record.anchor_position.is_none() {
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

fn open_log(args: &Args, path: &Path, listed: &AnchorList) -> Result<LogReader> {
    if args.network.from.len() > 1 {
        bail!(Usage("with a log, --from is the tag of lines that name none, so it takes one name".into()));
    }
    let options = LogOptions {
        interval_s: args.network.ranging.interval.map(|interval| interval.as_secs_f64()),
        tag: args.network.from.first().cloned(),
        ..args.input.log_options()
    };
    let mut hints = Hints::default();
    hints.anchors = listed.anchors.iter().map(|anchor| anchor.name.clone()).collect();
    hints.tag_is_a_choice = args.nmea;
    let log = args.input.open_hinted_log(path, options, hints);
    if (args.output.csv || args.output.json) && !path.exists() {
        return log.suggestion("--csv and --json take no file; to write one, use -o FILE");
    }
    log
}

impl Args {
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
