//! Carrying out each command once. It uses no other module.
//!
//! A host that sees no reply sends its command again with the same id. Most commands can be repeated at no
//! cost, so only two ids are remembered.

use nanoloc_protocol::link::Command;

/// What to do with a command.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Admission {
    CarryOut,
    /// It has been carried out, and only its reply was lost.
    ReplyAgain,
    /// It is the slow command under way, whose reply will come.
    Ignore,
    /// Another slow command is under way.
    RefuseAsBusy,
}

pub struct Requests {
    /// The id of the last command, if doing it twice would do harm.
    not_idempotent: Option<u8>,
    /// The id of the slow command under way.
    slow: Option<u8>,
}

/// Whether the reply waits until the command's work is over.
fn is_slow(command: &Command<'_>) -> bool {
    matches!(
        command,
        Command::WriteSettings { .. }
            | Command::MeasureEnergy { .. }
            | Command::FindSensor
            | Command::Probe { .. }
            | Command::Discover { .. }
    )
}

fn is_idempotent(command: &Command<'_>) -> bool {
    !matches!(command, Command::Send { .. } | Command::Range { .. } | Command::Blast { .. })
}

impl Requests {
    pub const NONE: Self = Self { not_idempotent: None, slow: None };

    pub fn admit(&self, id: u8, command: &Command<'_>) -> Admission {
        match self.slow.filter(|_| is_slow(command)) {
            Some(pending) if pending == id => Admission::Ignore,
            Some(_) => Admission::RefuseAsBusy,
            None if !is_idempotent(command) && self.not_idempotent == Some(id) => Admission::ReplyAgain,
            None => Admission::CarryOut,
        }
    }

    /// Notes whether a command was accepted, and says whether its reply is due now.
    pub fn note(&mut self, id: u8, command: &Command<'_>, accepted: bool) -> bool {
        self.not_idempotent = (accepted && !is_idempotent(command)).then_some(id);
        let deferred = accepted && is_slow(command);
        if deferred {
            self.slow = Some(id);
        }
        !deferred
    }

    /// The id of the slow command, which is now over.
    pub fn finish_slow(&mut self) -> Option<u8> {
        self.slow.take()
    }
}

#[cfg(test)]
mod tests {
    use na5tr1::Flags;
    use nanoloc_protocol::Address;

    use super::*;

    const SEND: Command<'_> = Command::Send { to: Address::BROADCAST, flags: Flags::DATA, payload: b"x" };

    #[test]
    fn a_repeated_send_is_only_answered_unless_it_was_refused() {
        let mut requests = Requests::NONE;
        assert!(requests.note(7, &SEND, true));
        assert!(requests.admit(7, &SEND) == Admission::ReplyAgain);
        assert!(requests.admit(8, &SEND) == Admission::CarryOut);
        requests.note(8, &SEND, false);
        assert!(requests.admit(8, &SEND) == Admission::CarryOut);
    }

    #[test]
    fn one_slow_command_runs_at_a_time_and_quick_ones_pass_it() {
        let mut requests = Requests::NONE;
        assert!(!requests.note(1, &Command::FindSensor, true));
        assert!(requests.admit(1, &Command::FindSensor) == Admission::Ignore);
        assert!(requests.admit(2, &Command::FindSensor) == Admission::RefuseAsBusy);
        assert!(requests.admit(2, &Command::Status) == Admission::CarryOut);
        assert_eq!([requests.finish_slow(), requests.finish_slow()], [Some(1), None]);
    }
}
