//! `nanoloc sniff`.

use std::fs::File;
use std::io::{self, IsTerminal, Read};
use std::path::{Path, PathBuf};

use clap::ValueEnum;
use clap::builder::PossibleValue;
use color_eyre::Result;
use color_eyre::eyre::{WrapErr, bail};
use na5tr1::MAX_PAYLOAD;
use nanoloc_formats::capture;
use nanoloc_link::Losses;

use super::connect::{self, ConnectArgs, RadioArgs, Span, StreamArgs};
use super::demo::Bench;
use super::exit::Usage;
use super::guard::Product;
use super::output::OutputArgs;
use super::slips::StrayFile;
use crate::demo::sniff::{Filter, FrameType, Sniffer, Traffic};
use crate::report::sniff::{COLUMNS, FrameReport, Listing, Sinks, Trouble};
use crate::report::{Destination, StandardInput, note, printable, warn};
use crate::{interrupt, paths};

const EXAMPLES: &str = "\
Examples:
  nanoloc sniff --sim                             Watch simulated nodes range and ping
  nanoloc sniff --type ranging --address 17       Only the ranging frames from and to node 17
  nanoloc sniff --pcap air.pcapng --duration 10s  Save a capture
  nanoloc sniff --read air.pcapng --hex           Show it again, with the bytes
  nanoloc sniff --pcap - | wireshark -k -i -      Watch in Wireshark, after `nanoloc wireshark`";

/// A share of the time that is worth a warning.
const NOTABLE_DEAFNESS: f64 = 0.01;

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

impl ValueEnum for FrameType {
    fn value_variants<'a>() -> &'a [Self] {
        use FrameType::*;
        &[
            Data, Broadcast, Beacon, Ranging, Discovery, Round, Tuning, Ping, Light, Throughput, Chat,
            Stream, Unknown,
        ]
    }

    fn to_possible_value(&self) -> Option<PossibleValue> {
        Some(PossibleValue::new(self.name()).help(match self {
            Self::Data => "Plain data for one node",
            Self::Broadcast => "Plain data for everyone; as a filter, every frame for everyone",
            Self::Beacon => "A time beacon",
            Self::Ranging => "A step of a ranging exchange",
            Self::Discovery => "Finding the nodes in reach",
            Self::Round => "Asking a node to range, and its report",
            Self::Tuning => "Leasing a node, to change its radio settings for a while",
            Self::Ping => "A ping or its answer",
            Self::Light => "LEDs, keys and the light sensor",
            Self::Throughput => "A throughput test",
            Self::Chat => "A line of chat, or its receipt",
            Self::Stream => "A piece of a byte stream, or its receipt",
            Self::Unknown => "Anything else",
        }))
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

    fn open_report(&self) -> Result<FrameReport> {
        let (output, pcap) = (&self.output, self.pcap.as_deref());
        let stdout_is_free = pcap.is_none_or(|path| !is_standard(path) && !self.quiet);
        let listed = stdout_is_free && (self.hex || output.terminal_is_free());
        let wants_rows = output.file().is_some() || (stdout_is_free && !listed);
        let capture = pcap.map(|path| output.create(path, self.capture())).transpose()?;
        let sinks = Sinks {
            rows: wants_rows.then(|| output.rows(COLUMNS)).transpose()?,
            capture: capture.map(capture::Writer::new).transpose()?,
            listing: listed.then(|| Listing::new(Destination::stdout(), self.hex)),
            use_stdout: listed || pcap.is_some_and(is_standard),
        };
        let filter = Filter {
            addresses: Span::addresses(&self.address),
            sources: Span::addresses(&self.from),
            destinations: Span::addresses(&self.to),
            types: self.types.clone(),
        };
        Ok(FrameReport::new(filter, sinks))
    }

    fn snap(&self) -> u8 {
        self.snap.unwrap_or(MAX_PAYLOAD as u8)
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
    let patience = bench.site.as_ref().and_then(|site| args.stream.patience(site));
    let report = args.open_report()?.with_patience(patience);
    args.radio.apply(&mut bench.client, &[])?;
    let traffic = Traffic::among(bench.neighbours, &bench.client)?;
    let (address, radio) = (bench.client.address(), bench.client.radio());
    bench.client.set_reconnect(!args.stream.no_reconnect);
    let progress = args.stream.limit().start(bench.client.read_clock()?);
    let mut sniffer = Sniffer::start(&mut bench.client, args.snap())?;
    if !args.quiet {
        let (channel, frequency) = (radio.channel.number(), radio.frequency.number());
        note(format_args!("Node {address} is listening on channel {channel}, frequency {frequency}."));
    }

    let kept = report.follow_air(&mut sniffer, traffic, progress, |trouble| match trouble {
        _ if args.quiet => {}
        Trouble::FirstDrop => warn("frames are being dropped; --snap 16 or --baud 460800 lets more through"),
        Trouble::Link(notice) => warn(notice),
    })?;
    if !args.quiet {
        summarise(kept, sniffer.client().losses());
        // The capture is whole, so a board that has just gone costs only this remark.
        if let Ok(Some(share)) = sniffer.stop()
            && share >= NOTABLE_DEAFNESS
        {
            warn(format_args!(
                "the radio was deaf for up to {:.0}% of the time while the node took frames from it, and cannot count \
                 those that began then; --snap 16 shortens that for long frames",
                (100.0 * share).ceil()
            ));
        }
    }
    Ok(())
}

fn summarise(kept: u64, Losses { dropped, missed }: Losses) {
    note(format_args!("{kept} frames captured, {dropped} dropped because the serial line was full"));
    if missed > 0 {
        warn(format_args!("{missed} more records were lost, to noise on the line or a slow reader"));
    }
}

fn replay(args: &Args, path: &Path) -> Result<()> {
    let (input, name): (Box<dyn Read>, _) = if is_standard(path) {
        (
            Box::new(StandardInput::open("otherwise give --read the name of a file")),
            "standard input".to_owned(),
        )
    } else {
        let name = printable(&path.display().to_string()).into_owned();
        (Box::new(File::open(path).wrap_err_with(|| format!("cannot open {name}"))?), name)
    };
    let may_wait = !paths::is_file(path);
    let mut reader = capture::Reader::new(input, &name)?;
    let report = args.open_report()?;
    interrupt::catch();
    let dropped = report.follow_capture(&mut reader, args.stream.limit(), args.snap(), may_wait)?;
    if dropped > 0 && !args.quiet {
        warn(format_args!("{dropped} frames were dropped while this capture was made"));
    }
    if reader.skipped() > 0 && !args.quiet {
        warn(format_args!("{} packets in {name} are not nanoLOC frames, and were skipped", reader.skipped()));
    }
    Ok(())
}
