//! `nanoloc talk`.

use std::io::{self, IsTerminal};
use std::time::Duration;

use color_eyre::eyre::{bail, eyre};
use color_eyre::{Result, Section};
use nanoloc_protocol::Address;

use super::connect::{self, ConnectArgs, RadioArgs, StreamArgs};
use super::demo::Bench;
use crate::demo::talk::{Echo, Options, Session, Transfer};
use crate::report::{note, talk};

const EXAMPLES: &str = "\
Examples:
  nanoloc talk --sim                  Chat with a simulated node that repeats what you say
  nanoloc talk                        Chat with everyone in reach
  nanoloc talk --listen > photo.jpg   Receive a file on node 2...
  nanoloc talk --to 2 < photo.jpg     ...and send it from another PC";

/// Chat, or send a stream of bytes to another PC
///
/// On a terminal this is a chat; Ctrl-D ends it. In a pipe it is like netcat: standard input arrives whole and
/// in order at the other end's standard output, and the exit status is 0 only once it has. The other end runs
/// `nanoloc talk` too, with the same radio flags.
#[derive(clap::Args)]
#[command(after_help = EXAMPLES)]
pub struct Args {
    /// The other node [default: everyone]
    #[arg(long, value_name = "ADDRESS", value_parser = connect::node)]
    to: Option<Address>,

    /// Only receive, until a stream has ended
    #[arg(short, long)]
    listen: bool,

    /// Give a stream up when its other end has been silent for this long
    #[arg(long, value_name = "TIME", value_parser = timeout, default_value = "10s")]
    timeout: Duration,

    /// Stop after this long on the node's clock
    #[arg(long, value_name = "TIME", value_parser = connect::duration)]
    duration: Option<Duration>,

    /// Fail if the board is unplugged or reset, instead of waiting for it
    #[arg(long)]
    no_reconnect: bool,

    #[command(flatten)]
    connect: ConnectArgs,
    #[command(flatten)]
    radio: RadioArgs,
}

fn timeout(text: &str) -> Result<Duration, String> {
    let sensible = Duration::from_secs(1)..=Duration::from_secs(24 * 60 * 60);
    Some(connect::duration(text)?).filter(|time| sensible.contains(time)).ok_or("expected 1s to 24h".into())
}

pub fn run(args: Args) -> Result<()> {
    let is_chat = io::stdout().is_terminal() && (args.listen || io::stdin().is_terminal());
    let pace = StreamArgs { duration: args.duration, ..StreamArgs::default() }.pace();
    let mut bench = Bench::open(&args.connect, pace)?;
    let (own, peer) = (bench.client.address(), args.to.unwrap_or(Address::BROADCAST));
    bench.check_peer(peer)?;
    args.radio.apply(&mut bench.client, &[])?;
    bench.client.set_reconnect(!args.no_reconnect);

    let options = Options { peer, listen_only: args.listen, patience: args.timeout, seed: bench.draw() };
    let echo = start_echo(&mut bench, &options, is_chat)?;
    let mut session = Session::new(bench.client, echo, args.duration)?;
    if is_chat {
        let (verb, key) = if options.listen_only { ("listening", 'C') } else { ("talking", 'D') };
        note(format_args!("This is node {own}, {verb} to {}. Ctrl-{key} ends it.", name(options.peer)));
        return talk::chat(&mut session, own, &options);
    }
    let Some(transfer) = talk::pipe(&mut session, &options)? else { return Ok(()) };
    if transfer.length > 0 || transfer.arrival.is_none() {
        check_deliveries(&transfer, &options)?;
    }
    talk::check_arrival(transfer.arrival)
}

/// Gives the simulated peer a host.
fn start_echo(bench: &mut Bench, ours: &Options, is_chat: bool) -> Result<Option<Echo>> {
    let options = Options { peer: bench.client.address(), listen_only: false, seed: bench.draw(), ..*ours };
    let neighbours = std::mem::take(&mut bench.neighbours);
    let Some(client) = Echo::attach(neighbours, ours.peer, &bench.client)? else { return Ok(None) };
    if ours.listen_only {
        return Ok(Some(Echo::greeting(client, &options)?));
    }
    note(format_args!("Simulated node {} sends back what it gets.", client.address()));
    Ok(Some(if is_chat { Echo::chat(client, &options) } else { Echo::pipe(client, &options) }?))
}

fn name(peer: Address) -> String {
    if peer.is_broadcast() { "everyone".into() } else { format!("node {peer}") }
}

fn check_deliveries(transfer: &Transfer, options: &Options) -> Result<()> {
    let seconds = options.patience.as_secs_f64();
    if !transfer.deliveries.iter().any(|delivery| delivery.answered) {
        let whom = if options.peer.is_broadcast() { "any node".into() } else { name(options.peer) };
        return Err(eyre!("no answer from {whom} in {seconds} s, so nothing is known to have arrived").suggestion(
            "run `nanoloc talk --listen` at the other end, with the same radio flags; --timeout waits longer",
        ));
    }
    let (complete, failed): (Vec<_>, Vec<_>) = transfer.deliveries.iter().copied().partition(|d| d.complete);
    if options.peer.is_broadcast() {
        complete.iter().for_each(|delivery| note(format_args!("Node {} has it all.", delivery.peer)));
    }
    let failures: Vec<_> = (failed.iter())
        .map(|delivery| {
            format!("node {} fell silent for {seconds} s after {} bytes", delivery.peer, delivery.taken)
        })
        .collect();
    if failures.is_empty() { Ok(()) } else { bail!("{}; send the stream again", failures.join(", and ")) }
}
