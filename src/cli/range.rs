//! `nanoloc range`.

use std::io::Write;
use std::path::{Path, PathBuf};
use std::time::{Duration, Instant};

use color_eyre::{Result, eyre::bail};
use nanoloc_protocol::{Address, Cause};

use super::connect::{self, ConnectArgs, RangingArgs, StreamArgs};
use super::exit::Usage;
use super::input::{self, InputArgs};
use super::output::{OutputArgs, StrayFile, keep_apart};
use crate::formats::Source;
use crate::formats::log::{DEFAULT_ANCHOR, DEFAULT_TAG, LogOptions, LogReader, Record};
use crate::link::{Client, Error, Plan, Printed, Round, Step, Time, VendorDemo};
use crate::report::digest::RangeStats;
use crate::report::live::{self, Watch};
use crate::report::{Destination, Rows, note, plot, range_log, warn};
use crate::{interrupt, positioning};

const EXAMPLES: &str = "\
Examples:
  nanoloc range --sim                              Watch simulated boards range
  nanoloc range --to 2 --count 100 --plot two.svg  Measure one distance, and draw its spread
  nanoloc range --to 2 --interval 0 -o fast.csv    Log at full speed until Ctrl-C
  nanoloc range --from 17 --to 1,2,3,4 --json      Have tag 17 ask, through the attached board
  nanoloc range --read capture.txt -o ranges.csv   Convert a log from other firmware";

/// Measure distances between nodes
///
/// Each round gives a row for each peer: time_s,tag,anchor,distance_m,status. The tag asked and the anchor
/// answered; the status is `ok` or the cause of a failure. On a terminal, a live table shows each pair's
/// figures instead.
///
/// A board that still runs the vendor's ranging demo is recognised, and its lines are logged. The radio flags
/// hold for this run only, on every node that takes part.
#[derive(clap::Args)]
#[command(after_help = EXAMPLES)]
pub struct Args {
    /// The nodes to range to, or the peer of log lines that name none [default: all in reach]
    #[arg(long, value_name = "A,B", value_delimiter = ',')]
    to: Vec<String>,

    /// The nodes that ask, or the tag of log lines that name none [default: the attached node]
    #[arg(long, value_name = "T,U", value_delimiter = ',')]
    from: Vec<String>,

    /// Convert a log, ours or from the vendor's demo, a swarm bee or a DWM1001; - is standard input
    #[arg(long, value_name = "LOG")]
    #[arg(conflicts_with_all = ["port", "sim", "baud", "mode", "channel", "frequency", "power", "fec", "retries"])]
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
    if let Some(plot) = &args.plot {
        args.output.protect(plot)?;
        args.output.check_plot(plot)?;
        if plot == Path::new("-") && args.output.file().is_none() {
            bail!(Usage(
                "the plot and the rows cannot share standard output; send the rows away with -o".into()
            ));
        }
    }
    if let Some(log) = &args.read {
        return convert(&args, log);
    }
    args.output.file().map(|file| args.output.check_rows(file)).transpose()?;
    // A name that is no address may still label the lines of the vendor's demo.
    let plan = addresses("--from", &args.from)
        .and_then(|askers| Ok(Plan::measuring(askers, addresses("--to", &args.to)?)));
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
    let mut causes = Vec::new();
    let outcome = Sink::fill(args, true, |sink| {
        for step in &mut ranging {
            match step? {
                Step::Round(round) => {
                    sink.take_round(&round)?;
                    explain_failures(&round, &mut causes, &sink.watch);
                }
                Step::Notice(notice) => sink.watch.note(notice),
            }
        }
        Ok(())
    });
    if outcome.is_ok() {
        connect::report_losses(ranging.client().losses());
    }
    outcome
}

/// Explains, once each, the causes that the user can do something about.
fn explain_failures(round: &Round, explained: &mut Vec<Cause>, watch: &Watch<RangeStats>) {
    for &(peer, outcome) in &round.ranges {
        if let Err(cause @ (Cause::StockPeer | Cause::Unsupported | Cause::RadioFault)) = outcome
            && !explained.contains(&cause)
        {
            explained.push(cause);
            watch.warn(format_args!("{} to {peer}: {}", round.asker, cause.meaning()));
        }
    }
}

fn log_vendor_demo(args: &Args, port: &str) -> Result<()> {
    const GLANCE: Duration = Duration::from_millis(100);
    let tag = one_name("--from", &args.from)?.unwrap_or(DEFAULT_TAG);
    let unnamed_anchor = one_name("--to", &args.to)?.unwrap_or(DEFAULT_ANCHOR);
    let mut demo = VendorDemo::open(port, !args.stream.no_reconnect)?;
    interrupt::catch();
    note(format_args!(
        "the board on {port} runs the vendor's ranging demo, which chooses its own peer, mode, pace and radio \
         settings; logging its lines"
    ));
    let (started, mut progress, mut damaged) = (Instant::now(), args.stream.limit().start(Time::ZERO), 0u64);
    Sink::fill(args, true, |sink| {
        while !progress.is_over(Time::ZERO + started.elapsed()) && !interrupt::requested() {
            match demo.poll(GLANCE)? {
                Some(Printed::Range(time, range)) => {
                    let anchor = range.anchor.as_deref().unwrap_or(unnamed_anchor);
                    let (time_s, distance_m) = (time.seconds(), range.distance_m);
                    sink.take(&Record { time_s, tag, anchor, distance_m, anchor_position: None })?;
                    sink.flush()?;
                    progress.count();
                }
                Some(Printed::Remark(text)) => sink.watch.note(format_args!("the board says: {text}")),
                Some(Printed::Notice(notice)) => sink.watch.note(notice),
                Some(Printed::Damaged) => damaged += 1,
                None => {}
            }
        }
        Ok(())
    })?;
    if damaged > 0 {
        warn(format_args!("{damaged} of the board's lines were damaged, and skipped"));
    }
    Ok(())
}

fn convert(args: &Args, path: &Path) -> Result<()> {
    args.output.protect(path)?;
    args.plot.as_deref().map(|plot| keep_apart(plot, path)).transpose()?;
    let options = LogOptions {
        interval_s: args.ranging.interval.map(|interval| interval.as_secs_f64()),
        tag: one_name("--from", &args.from)?.map(Into::into),
        anchor: one_name("--to", &args.to)?.map(Into::into),
        ..args.input.log_options()
    };
    let mut log = LogReader::new(Source::open(path)?, options);
    log.recognise()?;
    interrupt::catch();
    let mut progress = args.stream.limit().start(Time::ZERO);
    let (mut start_s, mut round) = (None, (f64::NAN, String::new()));
    Sink::fill(args, false, |sink| {
        input::each_record(&mut log, |record| {
            let Some(record) = record else { return sink.flush().map(|()| true) };
            if (record.time_s, record.tag) != (round.0, &round.1) {
                let elapsed =
                    Duration::try_from_secs_f64(record.time_s - *start_s.get_or_insert(record.time_s));
                if progress.is_over(Time::ZERO + elapsed.unwrap_or_default()) {
                    return Ok(false);
                }
                progress.count();
                round.0 = record.time_s;
                record.tag.clone_into(&mut round.1);
            }
            sink.take(&record).map(|()| true)
        })
    })
}

fn addresses(flag: &str, names: &[String]) -> Result<Vec<Address>> {
    let parse =
        |name: &String| connect::node(name).map_err(|why| Usage(format!("{flag} {name:?}: {why}")).into());
    names.iter().map(parse).collect()
}

fn one_name<'a>(flag: &str, names: &'a [String]) -> Result<Option<&'a str>> {
    if names.len() > 1 {
        bail!(Usage(format!("here {flag} is the name for lines that carry none, so it takes only one")));
    }
    Ok(names.first().map(String::as_str))
}

/// Where ranges go: rows, the live table, the plot.
struct Sink {
    rows: Option<Rows>,
    watch: Watch<RangeStats>,
    gathers: bool,
}

impl Sink {
    /// Opens the outputs, lets `source` fill them, and closes them. A source that fails still gets its plot.
    fn fill(args: &Args, may_be_live: bool, source: impl FnOnce(&mut Self) -> Result<()>) -> Result<()> {
        let plot_takes_terminal = args.plot.as_deref() == Some(Path::new("-"));
        let is_live =
            may_be_live && args.output.terminal_is_free() && live::available() && !plot_takes_terminal;
        let has_rows = !(is_live && args.output.is_for_people());
        let rows = has_rows.then(|| args.output.rows(&range_log::COLUMNS)).transpose()?;
        let picture = args.plot.as_deref().map(|path| args.output.create(path)).transpose()?;
        let watch = Watch::start("range", RangeStats::default(), is_live)?;
        let mut sink = Self { rows, watch, gathers: is_live || picture.is_some() };
        let outcome = source(&mut sink);
        outcome.and(sink.finish(picture))
    }

    fn take(&mut self, record: &Record) -> Result<()> {
        if self.gathers {
            self.watch
                .update(|stats| stats.record(record.time_s, record.tag, record.anchor, record.distance_m));
        }
        Ok(self.rows.as_mut().map_or(Ok(()), |rows| range_log::write(rows, record))?)
    }

    /// A round goes out in one write, so that a log never ends in half of one.
    fn take_round(&mut self, round: &Round) -> Result<()> {
        positioning::each_record(round, |record| self.take(record))?;
        self.flush()
    }

    fn flush(&mut self) -> Result<()> {
        Ok(self.rows.as_mut().map_or(Ok(()), Rows::flush)?)
    }

    fn finish(self, picture: Option<Destination>) -> Result<()> {
        let stats = self.watch.finish()?;
        if let Some(mut picture) = picture {
            picture.write_all(plot::ranges(&stats)?.as_bytes())?;
            picture.flush()?;
        }
        Ok(self.rows.map_or(Ok(()), Rows::finish)?)
    }
}
