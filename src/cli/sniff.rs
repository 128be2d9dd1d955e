//! `nanoloc sniff`.

use std::fs::File;
use std::io::{self, IsTerminal, Read};
use std::path::{Path, PathBuf};
use std::time::Duration;

use color_eyre::Result;
use color_eyre::eyre::{WrapErr, bail};
use na5tr1::MAX_PAYLOAD;
use nanoloc_formats::capture::{self, Frame};
use nanoloc_link::{Client, Losses, Time};
use nanoloc_protocol::Role;

use super::connect::{self, ConnectArgs, RadioArgs, Span, StreamArgs};
use super::demo::Bench;
use super::exit::Usage;
use super::guard::Product;
use super::input::StandardInput;
use super::output::OutputArgs;
use super::slips::StrayFile;
use crate::demo::sniff::{COLUMNS, Filter, FrameType, Heard, Listing, Sniffer, Traffic, write_row};
use crate::report::{Destination, Rows, check_stdout_is_read, note, printable, warn};
use crate::{interrupt, paths};

const EXAMPLES: &str = "\
Examples:
  nanoloc sniff --sim                             Watch simulated nodes range and ping
  nanoloc sniff --type ranging --address 17       Only the ranging frames from and to node 17
  nanoloc sniff --pcap air.pcapng --duration 10s  Save a capture
  nanoloc sniff --read air.pcapng --hex           Show it again, with the bytes
  nanoloc sniff --pcap - | wireshark -k -i -      Watch in Wireshark, after `nanoloc wireshark`";

const GLANCE: Duration = Duration::from_millis(20);

/// Show every frame on the air
///
/// The node takes frames for any address and sends nothing. The radio never shows acknowledgements. If frames
/// come faster than the serial line can carry them, whole frames are dropped and counted.
#[derive(clap::Args)]
#[command(after_help = EXAMPLES)]
pub struct Args {
    /// Save the frames as pcapng; `-` is standard output
    #[arg(long, value_name = "FILE")]
    pcap: Option<PathBuf>,

    /// Show a capture instead of the air; `-` is standard input
    #[arg(long, value_name = "FILE")]
    #[arg(conflicts_with_all = ["port", "sim", "baud", "channel", "frequency", "fec", "power", "retries", "timing"])]
    read: Option<PathBuf>,

    /// Keep only the first N bytes of each payload, so that more frames fit on the serial line
    #[arg(long, value_name = "N", value_parser = clap::value_parser!(u8).range(..=MAX_PAYLOAD as i64))]
    snap: Option<u8>,

    /// Follow each frame with a hex dump of its payload
    #[arg(short = 'x', long, visible_alias = "hexdump", conflicts_with_all = ["csv", "json"])]
    hex: bool,

    /// Give no notes or warnings, and with --pcap show no frames
    #[arg(short, long)]
    quiet: bool,

    /// Only frames from or to these nodes
    #[arg(long, value_name = "A,B", value_delimiter = ',', help_heading = "Filters")]
    #[arg(value_parser = connect::span)]
    address: Vec<Span>,

    /// Only frames from these nodes
    #[arg(long, value_name = "A,B", value_delimiter = ',', help_heading = "Filters")]
    #[arg(value_parser = connect::span)]
    from: Vec<Span>,

    /// Only frames to these nodes
    #[arg(long, value_name = "A,B", value_delimiter = ',', help_heading = "Filters")]
    #[arg(value_parser = connect::span)]
    to: Vec<Span>,

    /// Only frames of these types
    #[arg(
        long = "type",
        value_name = "T,U",
        value_delimiter = ',',
        ignore_case = true,
        help_heading = "Filters"
    )]
    types: Vec<FrameType>,

    #[command(flatten)]
    stray: StrayFile,
    #[command(flatten)]
    connect: ConnectArgs,
    #[command(flatten)]
    radio: RadioArgs,
    #[command(flatten)]
    stream: StreamArgs,
    #[command(flatten)]
    output: OutputArgs,
}

/// Where the frames that pass the filter go.
struct Sinks {
    filter: Filter,
    capture: Option<capture::Writer<Destination>>,
    rows: Option<Rows>,
    listing: Option<Listing<Destination>>,
    kept: u64,
    /// Frames lost since the last that was kept.
    lost: u64,
}

impl Sinks {
    fn open(args: &Args) -> Result<Self> {
        let output = &args.output;
        let stdout_is_free = args.pcap.as_deref().is_none_or(|path| !is_standard(path) && !args.quiet);
        let listed = stdout_is_free && (args.hex || output.terminal_is_free());
        let wants_rows = output.file().is_some() || (stdout_is_free && !listed);
        let capture = args.pcap.as_deref().map(|path| output.create(path, args.capture())).transpose()?;
        Ok(Self {
            filter: Filter {
                addresses: Span::addresses(&args.address),
                sources: Span::addresses(&args.from),
                destinations: Span::addresses(&args.to),
                types: args.types.clone(),
            },
            rows: wants_rows.then(|| output.rows(COLUMNS)).transpose()?,
            capture: capture.map(capture::Writer::new).transpose()?,
            listing: listed.then(|| Listing::new(Destination::stdout(), args.hex)),
            kept: 0,
            lost: 0,
        })
    }

    /// Says whether the frame was kept.
    fn take(&mut self, mut frame: Frame) -> io::Result<bool> {
        self.lost = self.lost.saturating_add(frame.dropped_before);
        if !self.filter.matches(&frame) {
            return Ok(false);
        }
        frame.dropped_before = std::mem::take(&mut self.lost);
        self.kept += 1;
        self.capture.iter_mut().try_for_each(|capture| capture.write(&frame))?;
        self.rows.iter_mut().try_for_each(|rows| write_row(rows, &frame))?;
        self.listing.iter_mut().try_for_each(|listing| listing.write(&frame))?;
        Ok(true)
    }

    fn flush(&mut self) -> io::Result<()> {
        self.rows.iter_mut().try_for_each(Rows::flush)?;
        self.listing.iter_mut().try_for_each(Listing::flush)
    }
}

fn is_standard(path: &Path) -> bool {
    path == Path::new("-")
}

impl Args {
    fn check(&self) -> Result<()> {
        let output = &self.output;
        if self.pcap.as_deref().is_some_and(is_standard) {
            if self.hex || (output.file().is_none() && (output.csv || output.json)) {
                bail!(Usage(
                    "`--pcap -` takes all of standard output; send the rows to a file with -o".into()
                ));
            }
            if io::stdout().is_terminal() {
                bail!(Usage(
                    "a capture is not for a terminal; pipe it on, or name a file after --pcap".into()
                ));
            }
        }
        let written = [(self.pcap.as_deref(), self.capture()), (output.file(), Product::Rows(COLUMNS))];
        output.check(
            &[self.read.as_deref(), self.connect.target.site_path().filter(|_| output.force)],
            &written,
        )
    }

    /// `sniff --pcap air.pcapng`, with nothing else, may as well be a wish to see that file.
    fn capture(&self) -> Product<'static> {
        let deliberate =
            self.read.is_some() || self.connect.target.is_given() || self.stream.limit().is_set();
        Product::Capture { deliberate }
    }
}

pub fn run(args: Args) -> Result<()> {
    args.check()?;
    match &args.read {
        Some(path) => replay(&args, path),
        None => listen(&args),
    }
}

fn listen(args: &Args) -> Result<()> {
    let mut bench = Bench::open(&args.connect, args.stream.pace())?;
    let mut sinks = Sinks::open(args)?;
    args.radio.apply(&mut bench.client, &[])?;
    let mut traffic = make_traffic(&mut bench)?;
    let (address, radio) = (bench.client.address(), bench.client.radio());
    bench.client.set_reconnect(!args.stream.no_reconnect);
    let mut progress = args.stream.limit().start(bench.client.read_clock()?);
    let mut sniffer = Sniffer::start(&mut bench.client, args.snap.unwrap_or(MAX_PAYLOAD as u8))?;
    if !args.quiet {
        let (channel, frequency) = (radio.channel.number(), radio.frequency.number());
        note(format_args!("Node {address} is listening on channel {channel}, frequency {frequency}."));
    }

    let mut warned = args.quiet;
    let mut time = Time::ZERO;
    while !interrupt::requested() && !progress.is_over(time) {
        if !sniffer.client().has_event() {
            sinks.flush()?;
            if sinks.listing.is_some() || args.pcap.as_deref().is_some_and(is_standard) {
                check_stdout_is_read()?;
            }
            time = sniffer.client().time();
            traffic.iter_mut().try_for_each(Traffic::tend)?;
        }
        match sniffer.poll(GLANCE)? {
            Some(Heard::Frame(frame)) => {
                time = Time::ZERO + frame.time;
                if frame.dropped_before > 0 && !std::mem::replace(&mut warned, true) {
                    warn("frames are being dropped; --snap 16 or --baud 460800 lets more through");
                }
                if !progress.is_over(time) && sinks.take(frame)? {
                    progress.count();
                }
            }
            Some(Heard::Notice(notice)) if !args.quiet => warn(notice),
            _ => {}
        }
    }
    sinks.flush()?;
    if !args.quiet {
        summarise(sinks.kept, sniffer.client().losses());
    }
    Ok(())
}

fn summarise(kept: u64, Losses { dropped, missed }: Losses) {
    note(format_args!("{kept} frames captured, {dropped} dropped because the serial line was full"));
    if missed > 0 {
        warn(format_args!("{missed} more records were lost, to noise on the line or a slow reader"));
    }
}

/// In a simulation where no node sends by itself, sets a tag, or else the last node, to work.
fn make_traffic(bench: &mut Bench) -> Result<Option<Traffic>> {
    let mut others = std::mem::take(&mut bench.neighbours);
    let nodes = || others.iter().map(|other| &other.node);
    let busy =
        nodes().any(|node| if node.stock_demo { node.peer.is_some() } else { node.role == Role::Pinger });
    let able = nodes().enumerate().filter(|(_, node)| !busy && !node.stock_demo && node.off.is_empty());
    let Some((talker, _)) = able.max_by_key(|(_, node)| node.role == Role::Tag) else { return Ok(None) };
    let mut client = Client::open(others.remove(talker).port)?;
    let peers: Vec<_> = others.iter().map(|other| other.node.address).collect();
    if bench.client.borrows_peers() {
        bench.client.timing().map(|timing| client.set_timing(timing)).transpose()?;
        client.tune(bench.client.radio(), &peers)?;
    }
    Ok(Some(Traffic::new(client, peers)?))
}

fn replay(args: &Args, path: &Path) -> Result<()> {
    let (input, name): (Box<dyn Read>, _) = if is_standard(path) {
        (Box::new(StandardInput::open()), "standard input".to_owned())
    } else {
        let name = printable(&path.display().to_string()).into_owned();
        (Box::new(File::open(path).wrap_err_with(|| format!("cannot open {name}"))?), name)
    };
    let may_wait = !paths::is_file(path);
    let mut reader = capture::Reader::new(input, &name)?;
    let mut sinks = Sinks::open(args)?;
    let (mut progress, mut dropped) = (None, 0u64);
    interrupt::catch();
    while !interrupt::requested()
        && let Some(mut frame) = reader.next_frame()?
    {
        let time = Time::ZERO + frame.time;
        let progress = progress.get_or_insert(args.stream.limit().start(time));
        frame.payload.truncate(args.snap.map_or(MAX_PAYLOAD, usize::from));
        dropped = dropped.saturating_add(frame.dropped_before);
        if !progress.is_over(time) && sinks.take(frame)? {
            progress.count();
        }
        if progress.is_over(time) {
            break;
        }
        if may_wait {
            sinks.flush()?;
        }
    }
    sinks.flush()?;
    if dropped > 0 && !args.quiet {
        warn(format_args!("{dropped} frames were dropped while this capture was made"));
    }
    if reader.skipped() > 0 && !args.quiet {
        warn(format_args!("{} packets in {name} are not nanoLOC frames, and were skipped", reader.skipped()));
    }
    Ok(())
}
