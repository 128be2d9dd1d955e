//! `nanoloc ping`.

use std::io::{self, Write};
use std::path::Path;
use std::time::Duration;

use color_eyre::eyre::eyre;
use color_eyre::{Result, Section};
use nanoloc_protocol::Address;

use super::connect::{self, ConnectArgs, RadioArgs, StreamArgs};
use super::demo::{Bench, no_answer};
use super::output::OutputArgs;
use super::slips::what_was_meant;
use crate::demo::Schedule;
use crate::demo::ping::{Echo, MAX_SIZE, Miss, Statistics, ping};
use crate::report::{Cell, Rows, note, warn};

const EXAMPLES: &str = "\
Examples:
  nanoloc ping --sim                             Ping a simulated node
  nanoloc ping 2 --count 5                       Five pings to node 2
  nanoloc ping 2 --interval 0 --power -20        As fast as possible, at low power";

const COLUMNS: &[&str] = &["time_s", "peer", "sequence", "rtt_ms", "retries", "status"];

/// Measure round-trip times and loss to another node
///
/// The times are taken on the attached node, so the serial line has no part in them. The other node needs no
/// PC. The exit status is 1 if nothing answers.
#[derive(clap::Args)]
#[command(after_help = EXAMPLES, mut_arg("count", |count| count.visible_short_alias('c')))]
pub struct Args {
    /// The node to ping [default with --sim: the site's second node]
    #[arg(value_name = "ADDRESS", value_parser = node_or_advice, conflicts_with = "to")]
    node: Option<Address>,

    /// The same, as the other commands take it
    #[arg(long, value_name = "ADDRESS", value_parser = connect::node)]
    to: Option<Address>,

    /// Time between pings; 0 is full speed
    #[arg(short, long, value_name = "TIME", value_parser = connect::duration, default_value = "1s")]
    interval: Duration,

    /// Bytes of data in each ping, up to 125
    #[arg(short, long, value_name = "BYTES", default_value_t = 16)]
    #[arg(value_parser = clap::value_parser!(u8).range(..=i64::from(MAX_SIZE)))]
    size: u8,

    /// How long to wait for each answer
    #[arg(long, value_name = "TIME", value_parser = connect::duration, default_value = "500ms")]
    timeout: Duration,

    #[command(flatten)]
    connect: ConnectArgs,
    #[command(flatten)]
    radio: RadioArgs,
    #[command(flatten)]
    stream: StreamArgs,
    #[command(flatten)]
    output: OutputArgs,
}

fn node_or_advice(word: &str) -> Result<Address, String> {
    let is_path = word.contains(['.', '/', '\\']);
    connect::node(word).map_err(|why| if is_path { what_was_meant(Path::new(word), "ping") } else { why })
}

pub fn run(args: Args) -> Result<()> {
    let (mut bench, peer) = Bench::with_peer(&args.connect, args.to.or(args.node), args.stream.pace())?;
    let mut rows = (!args.output.is_for_people()).then(|| args.output.rows(COLUMNS)).transpose()?;
    bench.listen_to(peer, &args.radio)?;
    let client = &mut bench.client;
    client.set_reconnect(!args.stream.no_reconnect);
    note(format_args!("PING {peer} from {}: {} bytes of data", client.address(), args.size));

    let mut statistics = Statistics::default();
    let mut acknowledged = false;
    let mut schedule = Schedule::start(client, args.stream.limit(), args.interval)?;
    while schedule.wait(client, warn)? {
        let sequence = statistics.sent + 1;
        let echo = ping(client, peer, sequence, args.size, args.timeout)?;
        statistics.record(&echo);
        acknowledged |= echo.round_trip == Err(Miss::NoReply);
        if let Some(rows) = &mut rows {
            write_row(rows, peer, sequence, &echo)?;
        }
        if args.output.terminal_is_free() {
            writeln!(io::stdout(), "{}", line(peer, sequence, args.size, &echo))?;
        }
    }
    summarise(peer, &statistics);
    match (statistics.received, acknowledged) {
        (0, true) => Err(eyre!("node {peer} acknowledges, but does not answer")
            .suggestion("a board on the vendor's firmware does that; try `nanoloc range --to`, or flash it")),
        (0, false) => Err(no_answer(peer)),
        _ => Ok(()),
    }
}

fn write_row(rows: &mut Rows, peer: Address, sequence: u64, echo: &Echo) -> io::Result<()> {
    rows.write(&[
        Cell::Time(echo.time.seconds()),
        Cell::Shown(&peer),
        Cell::Count(sequence),
        echo.round_trip.map_or(Cell::Empty, |time| Cell::Fixed(time.as_secs_f64() * 1e3, 3)),
        Cell::Count(echo.retries.into()),
        Cell::Text(echo.round_trip.err().map_or("ok", Miss::name)),
    ])?;
    rows.flush()
}

fn line(peer: Address, sequence: u64, size: u8, echo: &Echo) -> String {
    match echo.round_trip {
        Ok(time) => format!(
            "{size} bytes from {peer}: seq={sequence} retries={} time={:.3} ms",
            echo.retries,
            time.as_secs_f64() * 1e3
        ),
        Err(miss) => format!("no answer from {peer}: seq={sequence} ({})", miss.name()),
    }
}

fn summarise(peer: Address, statistics: &Statistics) {
    let Statistics { sent, received, .. } = statistics;
    let percent = (statistics.loss() * 1e4).round() / 100.0;
    note(format_args!("\n--- {peer} ping statistics ---"));
    note(format_args!("{sent} packets transmitted, {received} received, {percent}% packet loss"));
    if let Some([least, mean, greatest, spread]) = statistics.round_trips_ms() {
        note(format_args!("rtt min/avg/max/mdev = {least:.3}/{mean:.3}/{greatest:.3}/{spread:.3} ms"));
    }
}
