//! What to do about each failure. Lines are broken by hand, so that a flag or a command stays in one piece.

use std::ffi::OsString;

use color_eyre::{Report, Section, SectionExt};
use nanoloc_flash::avrdude::Family;
use nanoloc_flash::fuses::LockOut;
use nanoloc_flash::{ChipState, ClockSetting, Error, Response};

use crate::cli::shell::quoted;
use crate::report::printable;
use crate::setup::flashing::{Connection, SessionError};

/// How much of avrdude's output is shown. The cause is at its end.
const AVRDUDE_LINES: usize = 12;

/// What the advice depends on.
pub struct Adviser<'a> {
    pub connection: &'a Connection,
    /// The flags that reach this programmer again, each after a space.
    pub flags: &'a str,
}

impl Adviser<'_> {
    pub fn explain(&self, SessionError { error, state, isp_clock, avrdude_command }: SessionError) -> Report {
        let suggestions = self.suggestions(&error, isp_clock);
        let avrdude_said =
            if let Error::Avrdude { output } = &error { telling_lines(output) } else { String::new() };
        let is_about_the_port = matches!(
            error,
            Error::Unplugged(_) | Error::NotDetected { .. } | Error::Bootloader | Error::NoAnswer
        );
        let report = match self.connection.port().filter(|_| is_about_the_port) {
            Some(port) => Report::msg(format!("{}: {error}", printable(port))),
            None => Report::new(error),
        };
        // A section with nothing in it is not shown.
        let report = report
            .section(command_line(&avrdude_command).header("avrdude was run as:"))
            .section(avrdude_said.header("avrdude said:"));
        let report = suggestions.into_iter().fold(report, |report, advice| report.suggestion(advice));
        state.into_iter().fold(report, |report, state| report.note(what_the_chip_holds(state)))
    }

    fn suggestions(&self, error: &Error, isp_clock: ClockSetting) -> Vec<String> {
        match error {
            Error::VoltageTooHigh(_) => vec![
                format!(
                    "unplug the board from the programmer NOW, then run:\n  nanoloc flash --set-voltage 3.0{}",
                    printable(self.flags)
                ),
                "if the board has its own supply and the programmer only measures it,\nuse --ignore-voltage"
                    .into(),
            ],
            Error::NoContact(_) => self.after_no_contact(isp_clock),
            Error::LockOut(risks) => {
                let ways_back = risks.iter().map(|&risk| way_back(risk));
                let force = "nothing was written; if you are sure of a way back, add --force";
                ways_back.chain([force]).map(Into::into).collect()
            }
            Error::Avrdude { .. } | Error::NoAnswer if self.is_jtag_ice() => vec![
                "if the JTAG ICE is silent, power-cycle it: an earlier run may have\n\
                 left it at another speed. Then try --programmer jtag1slow"
                    .into(),
                "check its port, its cable, and the board's power".into(),
            ],
            _ => suggestion(error).into_iter().map(Into::into).collect(),
        }
    }

    fn is_jtag_ice(&self) -> bool {
        self.connection.route.family() == Some(Family::JtagIce)
    }

    fn after_no_contact(&self, isp_clock: ClockSetting) -> Vec<String> {
        if self.is_jtag_ice() {
            return vec![
                "check the board's power, and the cable on the JTAG header".into(),
                "if the fuses have turned JTAG off, the way back is ISP".into(),
            ];
        }
        let first = if self.connection.new_voltage.is_some() {
            "if you have measured 3.0 V or less, now plug the board in"
        } else {
            "check the board's power, and that the cable is on the right header\n\
             the right way round (ISP uses PE0 and PE1, not the SPI pins)"
        };
        let clock = match isp_clock {
            ClockSetting::Set(clock) => {
                Some(format!("a slow chip is not the cause: the ISP clock went down to {clock}"))
            }
            ClockSetting::Fixed => Some(
                "this programmer's ISP clock is fixed. A chip that runs below 1 MHz\n\
                 needs a programmer that can go slower, such as an STK500"
                    .into(),
            ),
            _ => None,
        };
        let no_clock = "if the fuses select a clock that the board lacks, the ways back are\n\
                        JTAG (--programmer jtag1), or a clock signal on XTAL1";
        [Some(first.into()), clock, Some(no_clock.into())].into_iter().flatten().collect()
    }
}

fn what_the_chip_holds(state: ChipState) -> &'static str {
    match state {
        ChipState::Untouched => "nothing was erased or written",
        ChipState::Erased => {
            "the erase had begun, so the chip is blank or partly written, and will not\n\
             run; the same command again recovers it"
        }
        ChipState::PartlyWritten => {
            "the chip is erased and only partly written, and will not run;\nthe same command again recovers it"
        }
        ChipState::Unverified => {
            "the chip is written but not verified, so do not rely on it;\nrun the same command again"
        }
        ChipState::Verified => {
            "the chip is written and verified, but may be held in reset until the\nprogrammer is unplugged"
        }
    }
}

fn way_back(risk: LockOut) -> &'static str {
    match risk {
        LockOut::NoClock(_) => "with no clock, the ways back are JTAG, or a clock signal on XTAL1",
        LockOut::IspOff => "with ISP off, the way back is JTAG, and with both off there is none",
        LockOut::JtagOff => {
            "with JTAG off, the way back is ISP; a missing clock could then be\nmended only by a clock signal on XTAL1"
        }
        _ => {
            "there may be no way back, not even JTAG or a clock on XTAL1: the\nusual cure, more than 4.5 V, would damage this board"
        }
    }
}

/// The advice that depends on nothing but the error.
fn suggestion(error: &Error) -> Option<&'static str> {
    Some(match error {
        Error::VoltageUnknown => {
            "an Arduino or a clone may drive 5 V, and more than 3.0 V can damage\n\
             the board. Unplug the board, measure that no pin of the programmer is above\n\
             3.0 V, then use --ignore-voltage. A bootloader reports no voltage either: for\n\
             one in the ATmega128, use --programmer wiring"
        }
        Error::VoltageFixed(_) => {
            "set it on the programmer itself, and measure it; or let the board\n\
             power itself. Then use --ignore-voltage"
        }
        Error::NotDetected { response: Response::Garbage, .. } => {
            "something sends at another speed, or in another protocol. Give the\n\
             programmer's speed with --baud, and check that this is its port\n\
             (`nanoloc ports`); the kit's JTAG ICE needs --programmer jtag1"
        }
        Error::NotDetected { response: Response::Echo, .. } => {
            "check the cable for a loop from TX to RX, or choose another port\n(`nanoloc ports`)"
        }
        Error::NotDetected { .. } => {
            "check the programmer's power and cable, and that this is its port\n\
             (`nanoloc ports`), not the board's own. The kit's JTAG ICE needs\n\
             --programmer jtag1, and another speed needs --baud"
        }
        Error::Bootloader => {
            "if this is an Arduino, load the ArduinoISP sketch into it. For a\n\
             bootloader in the ATmega128, use --programmer arduino (optiboot) or\n\
             --programmer wiring (STK500 v2)"
        }
        Error::BootSection(_) => {
            "a bootloader cannot replace itself. Use an ISP or JTAG programmer,\n\
             or an image with nothing from that address on"
        }
        Error::Unplugged(_) | Error::NoAnswer | Error::Refused { .. } => {
            "check the programmer's power and cable"
        }
        Error::WrongChip(_) => {
            "check that the programmer is wired to a kit board, and that no other\n\
             AVR sits in its sockets. If this is an Arduino's port, its bootloader is giving\n\
             the Arduino's own signature: load the ArduinoISP sketch into it"
        }
        Error::ContactLost | Error::Unsteady { .. } | Error::FuseMismatch { .. } => {
            "check the board's power and the ISP cable, or lower --isp-clock"
        }
        Error::Mismatch { .. } => {
            "check the board's power and the ISP cable, or lower --isp-clock;\n\
             if the same address fails every time, the chip is worn out"
        }
        Error::ReadLocked => "its program cannot be saved; `nanoloc flash --no-backup` erases it\nfor good",
        Error::WriteLocked => "only an erase unlocks it: run `nanoloc flash` first",
        Error::Unreadable(_) => "use an ISP or JTAG programmer",
        Error::Backup(_) => {
            "choose another place with --backup-dir, or go without a backup with\n--no-backup"
        }
        Error::AvrdudeMissing => {
            "install it (`sudo apt install avrdude`, `brew install avrdude`),\n\
             or use an STK500, which needs nothing"
        }
        Error::AvrdudeTooOld { .. } => {
            "install a newer avrdude, or use a programmer that needs none:\n\
             an STK500, or --programmer arduino-as-isp"
        }
        Error::Avrdude { .. } => {
            "check the programmer's name (`avrdude -c '?'` lists those that this\nversion knows), its port and its cable"
        }
        _ => return None,
    })
}

fn command_line(words: &[OsString]) -> String {
    let words: Vec<_> = words.iter().map(|word| quoted(&word.to_string_lossy())).collect();
    printable(&words.join(" ")).into_owned()
}

fn telling_lines(output: &str) -> String {
    let lines: Vec<_> = output.lines().filter(|line| !line.trim().is_empty()).map(printable).collect();
    // Its error can be followed by a long list, such as that of every programmer.
    let first_error = lines.iter().position(|line| line.to_lowercase().contains("error"));
    let last_start = lines.len().saturating_sub(AVRDUDE_LINES);
    let start = first_error.map_or(last_start, |line| line.min(last_start));
    lines[start..lines.len().min(start + AVRDUDE_LINES)].join("\n")
}
