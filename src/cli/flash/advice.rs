//! What to do about each failure.

use color_eyre::{Report, Section, SectionExt};
use nanoloc_flash::{ChipState, Error, Failure};

use crate::report::printable;
use crate::setup::flashing::Connection;

/// How much of avrdude's output is shown. The cause is at its end.
const AVRDUDE_LINES: usize = 12;

/// What the advice depends on.
pub struct Adviser<'a> {
    pub connection: &'a Connection,
    /// The flags that reach this programmer again, each after a space.
    pub flags: &'a str,
}

impl Adviser<'_> {
    pub fn after_failed_write(&self, Failure { error, state }: Failure) -> Report {
        let state = match state {
            ChipState::Untouched => "nothing was erased or written",
            ChipState::Erased => {
                "the erase had begun, so the chip will not run; the same command again recovers it"
            }
            ChipState::PartlyWritten => {
                "the chip is erased and only partly written, and will not run; the same command again recovers it"
            }
            ChipState::Unverified => {
                "the chip is written but not verified, so do not rely on it; run the same command again"
            }
            ChipState::Verified => {
                "the chip is written and verified, but may be held in reset until the programmer is unplugged"
            }
        };
        self.explain(error).note(state)
    }

    pub fn explain(&self, error: Error) -> Report {
        let advice = self.suggestion(&error);
        let avrdude_said =
            if let Error::Avrdude { output } = &error { Some(telling_lines(output)) } else { None };
        let mut report = match (&error, self.connection.port()) {
            (Error::Unplugged(_) | Error::NoProgrammer | Error::Bootloader | Error::NoAnswer, Some(port)) => {
                Report::msg(format!("{}: {error}", printable(port)))
            }
            _ => Report::new(error),
        };
        if let Some(lines) = avrdude_said {
            report = report.section(lines.header("avrdude said:"));
        }
        advice.into_iter().fold(report, |report, advice| report.suggestion(advice))
    }

    fn suggestion(&self, error: &Error) -> Option<String> {
        let advice = match error {
            Error::VoltageTooHigh(_) => {
                return Some(format!(
                    "unplug the board from the programmer NOW, then run `nanoloc flash --set-voltage 3.0{}`. If the \
                 board has its own supply and the programmer only measures it, use --ignore-voltage",
                    printable(self.flags)
                ));
            }
            Error::VoltageUnknown => {
                "unplug the board, make sure that no pin of the programmer is above 3.0 V, then use --ignore-voltage"
            }
            Error::VoltageFixed(_) => {
                "set it on the programmer itself; or let the board power itself, and use --ignore-voltage"
            }
            Error::NoProgrammer => {
                "check the programmer's power and cable, and that this is its port (`nanoloc ports`), not the board's \
             own; the kit's JTAG ICE needs --programmer jtag1, and another baud rate needs --baud"
            }
            Error::Bootloader => {
                "load the ArduinoISP sketch into the Arduino; for a bootloader in the ATmega128, use --programmer arduino"
            }
            Error::Unplugged(_) | Error::NoAnswer | Error::Refused { .. } => {
                "check the programmer's power and cable"
            }
            Error::NoContact(_) if self.connection.new_voltage.is_some() => {
                "the voltage is set: now plug the board in"
            }
            Error::NoContact(_) => {
                "check the board's power, and that the cable is on the right header the right way round (ISP uses PE0 \
             and PE1, not the SPI pins). A chip whose fuses select a missing clock answers only over JTAG"
            }
            Error::WrongChip(_) => {
                "check that the programmer is wired to a kit board, and that no other AVR sits in its sockets"
            }
            Error::ContactLost | Error::Unsteady { .. } | Error::FuseMismatch { .. } => {
                "check the board's power and the ISP cable"
            }
            Error::Mismatch { .. } => {
                "check the board's power and the ISP cable; if the same address fails every time, the chip is worn out"
            }
            Error::ReadLocked => {
                "its program cannot be saved; `nanoloc flash --no-backup` erases it for good"
            }
            Error::WriteLocked => "only an erase unlocks it: run `nanoloc flash` first",
            Error::Unreadable(_) => "use an ISP or JTAG programmer",
            Error::LockOut(_) => "nothing was written; if you are sure, and have a way back, add --force",
            Error::Backup(_) => "choose another place with --backup-dir, or go without one with --no-backup",
            Error::AvrdudeMissing => {
                "install it (`sudo apt install avrdude`, `brew install avrdude`), or use an STK500, which needs nothing"
            }
            Error::Avrdude { .. } => {
                "check the programmer's name (`avrdude -c '?'` lists them), its port and its cable"
            }
            _ => return None,
        };
        Some(advice.into())
    }
}

fn telling_lines(output: &str) -> String {
    let lines: Vec<_> = output.lines().filter(|line| !line.trim().is_empty()).map(printable).collect();
    // Its error can be followed by a long list, such as that of every programmer.
    let first_error = lines.iter().position(|line| line.to_lowercase().contains("error"));
    let last_start = lines.len().saturating_sub(AVRDUDE_LINES);
    let start = first_error.map_or(last_start, |line| line.min(last_start));
    lines[start..lines.len().min(start + AVRDUDE_LINES)].join("\n")
}
