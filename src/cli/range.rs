//! `nanoloc range`.

use std::path::{Path, PathBuf};

use color_eyre::Result;
use color_eyre::eyre::bail;
use nanoloc_link::{Client, Error, Plan};
use nanoloc_protocol::Address;

use super::connect::{self, ConnectArgs, RangingArgs, StreamArgs};
use super::exit::Usage;
use super::guard::Product;
use super::input::InputArgs;
use super::output::OutputArgs;
use super::slips::StrayFile;
use crate::formats::log::{self, DEFAULT_ANCHOR, DEFAULT_TAG, LogOptions};
use crate::interrupt;
use crate::report::ranges::RangeReport;
use crate::report::{live, note, warn};
use crate::vendor::VendorDemo;

const EXAMPLES: &str = "\
Examples:
  nanoloc range --sim                              Watch simulated boards range
  nanoloc range --to 2 --count 100 --plot two.svg  Measure one distance, and draw its spread
  nanoloc range --to 2 --interval 0 -o fast.csv    Log at full speed until Ctrl-C
  nanoloc range --from 17 --to 1,2,3,4 --json      Have tag 17 range, through the attached board
  nanoloc range --read capture.txt -o ranges.csv   Convert a log from other firmware";

/// Measure distances between nodes
///
/// Each round gives a row for each responder: time_s,tag,anchor,distance_m,status. The tag is the initiator and
/// the anchor the responder; the status is `ok` or the cause of a failure. On a terminal, a live table shows each pair's
/// figures instead.
///
/// A board that still runs the vendor's ranging demo is recognised, and its lines are logged. The radio flags
/// hold for this run only, on every node that takes part.
#[derive(clap::Args)]
#[command(after_help = EXAMPLES)]
pub struct Args {
    /// The responders, or the anchor of log lines that name none [default: all in reach]
    #[arg(long, value_name = "A,B", value_delimiter = ',')]
    to: Vec<String>,

    /// The initiators, or the tag of log lines that name none [default: the attached node]
    #[arg(long, value_name = "T,U", value_delimiter = ',')]
    from: Vec<String>,

    /// Convert a log, ours or from the vendor's demo, a swarm bee or a DWM1001; - is standard input
    #[arg(long, value_name = "LOG")]
    #[arg(conflicts_with_all = ["port", "sim", "baud", "mode", "channel", "frequency", "power", "fec", "retries", "timing"])]
    read: Option<PathBuf>,

    /// At the end, draw each pair's distances over time and as a histogram
    #[arg(long, value_name = "FILE.svg")]
    plot: Option<PathBuf>,

    #[command(flatten)]
    ranging: RangingArgs,
    #[command(flatten)]
    connect: ConnectArgs,
    #[command(flatten)]
    stream: StreamArgs,
    #[command(flatten)]
    stray: StrayFile,
    #[command(flatten)]
    input: InputArgs,
    #[command(flatten)]
    output: OutputArgs,
}

pub fn run(args: Args) -> Result<()> {
    let written = [(args.output.file(), Product::Rows(&log::COLUMNS)), (args.plot.as_deref(), Product::Plot)];
    // Without --force, the site is refused as any file that exists is.
    let site = args.connect.target.site_path().filter(|_| args.output.force);
    args.output.check(&[args.read.as_deref(), site], &written)?;
    if args.plot.as_deref() == Some(Path::new("-")) && args.output.file().is_none() {
        bail!(Usage("the plot and the rows cannot share standard output; send the rows away with -o".into()));
    }
    if let Some(log) = &args.read {
        return convert(&args, log);
    }
    // A name that is no address may still label the lines of the vendor's demo.
    let plan = addresses("--from", &args.from)
        .and_then(|initiators| Ok(Plan::measuring(initiators, addresses("--to", &args.to)?)));
    match args.connect.open_stream(&args.stream) {
        Ok(client) => measure(&args, client, plan?),
        Err(report) => match report.downcast_ref() {
            Some(Error::VendorDemo { .. }) if args.connect.target.sim.is_some() => {
                bail!("the site's first node runs the vendor's demo; to log it, use `nanoloc sim` and --port")
            }
            Some(Error::VendorDemo { port }) => log_vendor_demo(&args, port),
            _ => Err(plan.err().unwrap_or(report)),
        },
    }
}

fn measure(args: &Args, client: Client, mut plan: Plan) -> Result<()> {
    plan.limit = args.stream.limit();
    let mut ranging = args.ranging.start_in_reach(client, plan)?;
    with_report(args, true, |report| report.follow_network(&mut ranging))?;
    connect::report_losses(ranging.client().losses());
    Ok(())
}

fn log_vendor_demo(args: &Args, port: &str) -> Result<()> {
    let tag = one_name("--from", &args.from)?.unwrap_or(DEFAULT_TAG);
    let unnamed_anchor = one_name("--to", &args.to)?.unwrap_or(DEFAULT_ANCHOR);
    let mut demo = VendorDemo::open(port, !args.stream.no_reconnect)?;
    interrupt::catch();
    note(format_args!(
        "the board on {port} runs the vendor's ranging demo, which chooses its own peer, mode, pace and radio \
         settings; logging its lines"
    ));
    let limit = args.stream.limit();
    let damaged =
        with_report(args, true, |report| report.follow_vendor_demo(&mut demo, limit, tag, unnamed_anchor))?;
    if damaged > 0 {
        warn(format_args!("{damaged} of the board's lines were damaged, and skipped"));
    }
    Ok(())
}

fn convert(args: &Args, path: &Path) -> Result<()> {
    let options = LogOptions {
        interval_s: args.ranging.interval.map(|interval| interval.as_secs_f64()),
        tag: one_name("--from", &args.from)?.map(Into::into),
        anchor: one_name("--to", &args.to)?.map(Into::into),
        ..args.input.log_options()
    };
    let mut log = args.input.open_log(path, options, &args.to)?;
    interrupt::catch();
    with_report(args, false, |report| report.follow_log(&mut log, args.stream.limit()))
}

fn addresses(flag: &str, names: &[String]) -> Result<Vec<Address>> {
    let parse = |name: &String| connect::nodes(name).map_err(|why| Usage(format!("{flag} {name:?}: {why}")));
    Ok(names.iter().map(parse).collect::<Result<Vec<_>, _>>()?.concat())
}

fn one_name<'a>(flag: &str, names: &'a [String]) -> Result<Option<&'a str>> {
    if names.len() > 1 {
        bail!(Usage(format!("here {flag} is the name for lines that carry none, so it takes only one")));
    }
    Ok(names.first().map(String::as_str))
}

/// Opens the outputs, lets `source` fill them, and closes them. A source that fails still gets its plot.
fn with_report<T>(
    args: &Args,
    may_be_live: bool,
    source: impl FnOnce(&mut RangeReport) -> Result<T>,
) -> Result<T> {
    let plot_takes_terminal = args.plot.as_deref() == Some(Path::new("-"));
    let is_live = may_be_live && args.output.terminal_is_free() && live::available() && !plot_takes_terminal;
    let has_rows = !(is_live && args.output.is_for_people());
    let rows = has_rows.then(|| args.output.rows(&log::COLUMNS)).transpose()?;
    let plot = args.plot.as_deref().map(|path| args.output.create(path, Product::Plot)).transpose()?;
    let mut report = RangeReport::start(rows, plot, is_live)?;
    let (outcome, finished) = (source(&mut report), report.finish());
    outcome.and_then(|value| finished.map(|()| value))
}
