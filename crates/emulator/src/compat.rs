//! The names of version 0.1.0 that have since changed. They exist only for programs written against it.

use nanoloc_protocol::link::{Command, Reply};

use crate::emulator::Emulator;
use crate::host::{Host, HostError};

impl Host {
    #[doc(hidden)]
    #[deprecated = "renamed to `request`"]
    pub fn ask(&mut self, emulator: &mut Emulator, command: Command<'_>) -> Result<Reply, HostError> {
        self.request(emulator, command)
    }
}
