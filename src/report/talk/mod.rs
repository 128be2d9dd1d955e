//! `talk` as the user sees it: a chat on the terminal, or a pipe between standard input and output.

mod terminal;

use std::io::{self, ErrorKind, IsTerminal};
use std::time::Duration;

use color_eyre::Result;
use color_eyre::eyre::bail;
use nanoloc_protocol::Address;

use super::terminal::{note, warn};
use crate::demo::talk::{
    Arrival, Chat, Event, Harmless, Options, Pipe, Session, StreamError, Streams, Transfer, harmless,
};
pub use terminal::{Terminal, Tone, Typed};

/// How long a pipe waits before it says what for.
const WAITING_NOTE_DELAY: Duration = Duration::from_secs(2);

/// Returns when the user has ended the chat, or a listener has had its stream.
pub fn chat(session: &mut Session, own: Address, options: &Options) -> Result<()> {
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

/// Returns what was sent and received, unless the run was cut short with no input lost.
pub fn pipe(session: &mut Session, options: &Options) -> Result<Option<Transfer>> {
    let input = || super::StandardInput::open("to receive only, use --listen");
    let mut streams = match (options.listen_only, io::stdout().is_terminal()) {
        (true, _) => Streams::new(io::empty(), io::stdout()),
        (false, true) => Streams::new(input(), Harmless::new(io::stdout())),
        (false, false) => Streams::new(input(), io::stdout()),
    };
    let mut pipe = Pipe::new(session.now(), options);
    let mut say_waiting_at = Some(WAITING_NOTE_DELAY);
    while !pipe.is_over(session.now()) {
        match streams.poll(&mut pipe) {
            Err(StreamError::Output(error)) if error.kind() == ErrorKind::BrokenPipe => {
                return check_cut_short(&pipe.transfer(), "the output was closed").map(|()| None);
            }
            outcome => outcome?,
        }
        if session.is_stopped() {
            check_arrival(pipe.transfer().arrival).unwrap_or_else(warn);
            return check_cut_short(&pipe.transfer(), "stopped").map(|()| None);
        }
        session.step(&mut pipe)?.into_iter().for_each(warn);
        for (from, text) in pipe.take_asides() {
            note(format_args!("{from}> {}", harmless(&text)));
        }
        if say_waiting_at.take_if(|at| session.now() >= *at).is_some() {
            let Transfer { length, deliveries, .. } = pipe.transfer();
            if length > 0 && !deliveries.iter().any(|delivery| delivery.answered) {
                note("Waiting for the other end to listen.");
            }
        }
    }
    Ok(Some(pipe.transfer()))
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

/// A stream that broke off is a failure.
pub fn check_arrival(arrival: Option<Arrival>) -> Result<()> {
    match arrival {
        Some(Arrival { peer, length, complete: false }) => {
            bail!("the stream from node {peer} broke off after {length} bytes")
        }
        _ => Ok(()),
    }
}
