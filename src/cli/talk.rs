//! `nanoloc talk`.

use std::io::{self, ErrorKind, IsTerminal};
use std::time::Duration;

use color_eyre::eyre::{bail, eyre};
use color_eyre::{Result, Section};
use nanoloc_formats::site::Node;
use nanoloc_link::{Client, Notice};
use nanoloc_protocol::Address;

use super::connect::{self, ConnectArgs, RadioArgs, StreamArgs};
use super::demo::Bench;
use crate::demo::talk::{
    Arrival, Chat, Echo, Endpoint, Event, Harmless, Options, Pipe, Station, StreamError, Streams, Terminal,
    Tone, Transfer, Typed, harmless,
};
use crate::interrupt;
use crate::report::{note, warn};

const EXAMPLES: &str = "\
Examples:
  nanoloc talk --sim                  Chat with a simulated node that repeats what you say
  nanoloc talk                        Chat with everyone in reach
  nanoloc talk --listen > photo.jpg   Receive a file on node 2...
  nanoloc talk --to 2 < photo.jpg     ...and send it from another PC";

const GLANCE: Duration = Duration::from_millis(5);
/// How long a pipe waits before it says what for.
const SAY_WAITING_AFTER: Duration = Duration::from_secs(2);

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

/// The attached node, and in a simulation the node that answers it.
struct Session {
    station: Station,
    echo: Option<Echo>,
    duration: Option<Duration>,
}

impl Session {
    fn step(&mut self, endpoint: &mut dyn Endpoint) -> Result<Vec<Notice>> {
        self.echo.iter_mut().try_for_each(Echo::tend)?;
        Ok(self.station.step(endpoint, GLANCE)?)
    }

    fn is_stopped(&self) -> bool {
        interrupt::requested() || self.duration.is_some_and(|duration| self.station.now() >= duration)
    }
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
    let mut session = Session { station: Station::new(bench.client)?, echo, duration: args.duration };
    if is_chat { chat(&mut session, own, &options) } else { pipe(&mut session, &options) }
}

/// Gives the simulated peer a host.
fn start_echo(bench: &mut Bench, ours: &Options, is_chat: bool) -> Result<Option<Echo>> {
    let options = Options { peer: bench.client.address(), listen_only: false, seed: bench.draw(), ..*ours };
    let is_peer = |node: &Node| !node.stock_demo && (ours.peer.is_broadcast() || node.address == ours.peer);
    let Some(peer) = bench.neighbours.drain(..).find(|other| is_peer(&other.node)) else { return Ok(None) };
    let mut client = Client::open(peer.port)?;
    client.set_reconnect(true);
    bench.client.timing().map(|timing| client.set_timing(timing)).transpose()?;
    client.tune(bench.client.radio(), &[])?;
    if ours.listen_only {
        return Ok(Some(Echo::greeting(client, &options)?));
    }
    note(format_args!("Simulated node {} sends back what it gets.", peer.node.address));
    Ok(Some(if is_chat { Echo::chat(client, &options) } else { Echo::pipe(client, &options) }?))
}

fn name(peer: Address) -> String {
    if peer.is_broadcast() { "everyone".into() } else { format!("node {peer}") }
}

fn chat(session: &mut Session, own: Address, options: &Options) -> Result<()> {
    let (verb, key) = if options.listen_only { ("listening", 'C') } else { ("talking", 'D') };
    note(format_args!("This is node {own}, {verb} to {}. Ctrl-{key} ends it.", name(options.peer)));
    let prompt = format!("{own}> ");
    let mut terminal = Terminal::open((!options.listen_only).then(|| prompt.clone()))?;
    let mut chat = Chat::new(options);
    let mut ending = false;
    while !ending || chat.is_sending() {
        for notice in session.step(&mut chat)? {
            terminal.show(Tone::Trouble, &format!("! {notice}"))?;
        }
        match terminal.poll()? {
            Some(Typed::Line(line)) => {
                terminal.show(Tone::Own, &format!("{prompt}{line}"))?;
                chat.say(&line);
            }
            Some(Typed::End) => ending = true,
            None => {}
        }
        if session.is_stopped() {
            chat.abandon();
            ending = true;
        }
        for event in chat.take_events() {
            match event {
                Event::Heard { from, text } => {
                    terminal.show(Tone::Received, &format!("{from}> {}", harmless(&text)))
                }
                Event::Undelivered(line) => terminal.show(Tone::Trouble, &format!("! not delivered: {line}")),
                Event::StreamOver(arrival) if options.listen_only => return check_arrival(Some(arrival)),
                Event::StreamOver(arrival) => check_arrival(Some(arrival))
                    .or_else(|error| terminal.show(Tone::Trouble, &format!("! {error}"))),
            }?;
        }
    }
    Ok(())
}

fn pipe(session: &mut Session, options: &Options) -> Result<()> {
    let mut streams = match (options.listen_only, io::stdout().is_terminal()) {
        (true, _) => Streams::new(io::empty(), io::stdout()),
        (false, true) => Streams::new(io::stdin(), Harmless::new(io::stdout())),
        (false, false) => Streams::new(io::stdin(), io::stdout()),
    };
    let mut pipe = Pipe::new(session.station.now(), options);
    let mut say_waiting_at = Some(SAY_WAITING_AFTER);
    while !pipe.is_over(session.station.now()) {
        match streams.tend(&mut pipe) {
            Err(StreamError::Output(error)) if error.kind() == ErrorKind::BrokenPipe => {
                return check_cut_short(&pipe.transfer(), "the output was closed");
            }
            outcome => outcome?,
        }
        if session.is_stopped() {
            check_arrival(pipe.transfer().arrival).unwrap_or_else(warn);
            return check_cut_short(&pipe.transfer(), "stopped");
        }
        session.step(&mut pipe)?.into_iter().for_each(warn);
        for (from, text) in pipe.take_asides() {
            note(format_args!("{from}> {}", harmless(&text)));
        }
        if say_waiting_at.take_if(|at| session.station.now() >= *at).is_some() {
            let Transfer { length, deliveries, .. } = pipe.transfer();
            if length > 0 && !deliveries.iter().any(|delivery| delivery.answered) {
                note("Waiting for the other end to listen.");
            }
        }
    }
    let transfer = pipe.transfer();
    if transfer.length > 0 || transfer.arrival.is_none() {
        check_deliveries(&transfer, options)?;
    }
    check_arrival(transfer.arrival)
}

/// Ending early is a failure if some input may not have arrived.
fn check_cut_short(Transfer { length, deliveries, .. }: &Transfer, reason: &str) -> Result<()> {
    let complete = !deliveries.is_empty() && deliveries.iter().all(|delivery| delivery.complete);
    if *length > 0 && !complete {
        let taken = deliveries.iter().map(|delivery| delivery.taken).min().unwrap_or(0);
        bail!("{reason} before the stream had ended; its first {taken} bytes had arrived");
    }
    Ok(())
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

fn check_arrival(arrival: Option<Arrival>) -> Result<()> {
    match arrival {
        Some(Arrival { peer, length, complete: false }) => {
            bail!("the stream from node {peer} broke off after {length} bytes")
        }
        _ => Ok(()),
    }
}
