//! The commands whose effect lasts, kept so that a node that has forgotten them can be told again.

use std::collections::BTreeMap;

use nanoloc_protocol::Wire;
use nanoloc_protocol::link::{Command, MAX_FRAME};

use super::connection::Connection;
use crate::error::Result;

/// In the order in which they are replayed.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
enum Kind {
    Listen,
    Initiators,
    Responders,
    Job,
}

#[derive(Clone, Default)]
pub struct StandingCommands(BTreeMap<Kind, Vec<u8>>);

impl StandingCommands {
    pub fn record(&mut self, command: &Command<'_>) {
        let kind = match command {
            Command::Listen => Kind::Listen,
            Command::SetAskers { .. } => Kind::Initiators,
            Command::SetPeers { .. } | Command::AskForPeers => Kind::Responders,
            Command::Range { .. } | Command::Sniff { .. } => Kind::Job,
            // A throughput test that was cut short cannot be taken up again.
            Command::Stop | Command::Blast { .. } => return drop(self.0.remove(&Kind::Job)),
            Command::Release => return self.0.clear(),
            _ => return,
        };
        if let Some(bytes) = command.emit(&mut [0; MAX_FRAME]) {
            self.0.insert(kind, bytes.to_vec());
        }
    }

    pub fn is_empty(&self) -> bool {
        self.0.is_empty()
    }

    pub fn replay(&self, connection: &mut Connection) -> Result<()> {
        let mut commands = self.0.values().filter_map(|bytes| Command::parse(bytes));
        commands.try_for_each(|command| connection.request(&command).map(drop))
    }
}
