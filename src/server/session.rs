//! What one client has asked for, and the answers to its commands.

use super::command::{self, Command, MAX_LINE_BYTES};
use super::lines::{Answer, Batch, Style};
use super::network::Network;

/// What becomes of the connection after a line.
#[derive(Debug, Clone, Copy, PartialEq)]
pub enum Next {
    Continue,
    Close,
}

#[derive(Default)]
pub struct Session {
    stopped: bool,
    style: Style,
}

impl Session {
    pub fn is_streaming(&self) -> bool {
        !self.stopped
    }

    pub fn stop(&mut self) {
        self.stopped = true;
    }

    /// This client's share of a batch.
    pub fn lines<'a>(&self, batch: &'a Batch) -> &'a str {
        if self.stopped { "" } else { batch.text(self.style) }
    }

    /// Answers one line, given with its ending if it had one.
    pub fn obey(&mut self, line: &[u8], network: &mut Network) -> (String, Next) {
        if command::is_from_a_browser(line) {
            return (String::new(), Next::Close);
        }
        let (answer, next) = match command::parse(&String::from_utf8_lossy(line)) {
            _ if line.len() > MAX_LINE_BYTES => {
                (Answer::Error(format!("a line may hold at most {MAX_LINE_BYTES} bytes")), Next::Close)
            }
            Ok(None) => return (String::new(), Next::Continue),
            // `remove tag 1` may be what is left of `remove tag 17`.
            Ok(Some(Command::Edit(_))) if !line.ends_with(b"\n") => {
                (Answer::Error("the line has no ending, so it may be cut short".into()), Next::Continue)
            }
            Ok(Some(command @ Command::Quit)) => (self.carry_out(command, network), Next::Close),
            Ok(Some(command)) => (self.carry_out(command, network), Next::Continue),
            Err(why) => (Answer::Error(why), Next::Continue),
        };
        (answer.text(self.style), next)
    }

    fn carry_out(&mut self, command: Command, network: &mut Network) -> Answer {
        let on_or_off =
            |what: &str, on: bool| Answer::Done(format!("{what} {}", if on { "on" } else { "off" }));
        match command {
            Command::Help => Answer::Help,
            Command::List => Answer::List { nodes: network.list(), paused: network.is_paused() },
            Command::Quit => Answer::Done("goodbye".into()),
            Command::Edit(edit) => network.edit(edit).map_or_else(Answer::Error, Answer::Done),
            Command::Stream(on) => {
                self.stopped = !on;
                let remark =
                    if on && network.is_paused() { ", but ranging is stopped until start all" } else { "" };
                Answer::Done(format!("{}{remark}", if on { "started" } else { "stopped" }))
            }
            Command::Raw(on) => {
                self.style.raw = on;
                on_or_off("raw ranges", on)
            }
            Command::Json(on) => {
                self.style.json = on;
                on_or_off("JSON", on)
            }
        }
    }
}
