//! A session as the user sees it: a bar for each step on a terminal, and plain lines elsewhere.

use std::fmt::Display;
use std::io;
use std::time::Duration;

use indicatif::{ProgressBar, ProgressStyle};
use nanoloc_flash::avrdude::Version;
use nanoloc_flash::stk500::{Kind, SupplySetting};
use nanoloc_flash::{ClockSetting, FlashStep, IspClock, Notice, Observer, Voltage};

use crate::cli::shell::quoted;
use crate::interrupt;
use crate::report::{colour_allowed, note, warn};
use crate::setup::flashing::{Connection, ConnectionObserver, Endpoint};

/// Keeps the spinner and the clock moving while avrdude, which reports no progress, is at work.
const TICK: Duration = Duration::from_millis(100);

pub struct ProgressBars<'a> {
    connection: &'a Connection,
    /// The flags that reach this programmer again.
    flags: &'a str,
    bar: Option<ProgressBar>,
}

impl<'a> ProgressBars<'a> {
    pub fn new(connection: &'a Connection, flags: &'a str) -> Self {
        Self { connection, flags, bar: None }
    }

    fn announce(&self, programmer: impl Display) {
        match &self.connection.endpoint {
            Endpoint::Port(port) => note(format_args!("Programmer: {programmer} on {port}")),
            Endpoint::Simulated { .. } => note(format_args!("Programmer: {programmer} (simulated)")),
            Endpoint::Usb => note(format_args!("Programmer: {programmer}")),
        }
    }
}

fn label(step: FlashStep) -> String {
    match step {
        FlashStep::Identify => "Checking signature".into(),
        FlashStep::Read(memory) => format!("Reading {memory}"),
        FlashStep::Erase => "Erasing".into(),
        FlashStep::Write(memory) => format!("Writing {memory}"),
        FlashStep::Verify => "Verifying flash".into(),
    }
}

fn style(is_measured: bool) -> ProgressStyle {
    let colour = if colour_allowed(&io::stderr()) { ".cyan" } else { "" };
    let amount = if is_measured { "{bytes:>10}" } else { "          " };
    let template = format!("{{spinner}} {{prefix:<18}} [{{bar:30{colour}}}] {amount} {{elapsed:>3}}");
    let style = ProgressStyle::with_template(&template).expect("the template is valid");
    style.progress_chars("=> ").tick_chars(r"-\|/ ")
}

impl Observer for ProgressBars<'_> {
    fn begin(&mut self, step: FlashStep, bytes: usize) {
        // indicatif draws nothing without a terminal.
        let bar = ProgressBar::new(bytes.max(1) as u64).with_style(style(bytes > 0)).with_prefix(label(step));
        if bar.is_hidden() {
            note(label(step));
        } else {
            bar.enable_steady_tick(TICK);
            self.bar = Some(bar);
        }
    }

    fn advance(&mut self, bytes: usize) {
        if let Some(bar) = &self.bar {
            bar.inc(bytes as u64);
        }
    }

    fn end(&mut self) {
        if let Some(bar) = self.bar.take() {
            bar.finish();
        }
    }

    fn notice(&mut self, notice: Notice) {
        match notice {
            Notice::VoltageUnchecked => warn(format_args!(
                "avrdude does not check the programmer's voltage, and more than {}\ncan damage the board",
                Voltage::LIMIT
            )),
            Notice::Contact(Some(fuses)) => note(format_args!("Chip: ATmega128, fuses {fuses}")),
            Notice::Contact(None) => note("Chip: ATmega128"),
            Notice::OurFirmware => note("It holds the node firmware, which needs no backup."),
            Notice::Blank => note("It is blank, and needs no backup."),
            Notice::BackedUp(directory) => note(format_args!(
                "Saved a backup of its flash, EEPROM and fuses. To put it back, run:\n  nanoloc flash --restore {}{}",
                quoted(&directory.display().to_string()),
                self.flags
            )),
            Notice::SettingsUnreadable => {
                warn("the EEPROM cannot be read, so any node settings in it are lost")
            }
            Notice::SettingsRescued => {
                note("An unfinished run on this port erased a node's settings;\nthis board gets them back.");
            }
        }
    }

    fn isp_clock(&mut self, setting: ClockSetting) {
        // A programmer rounds the initial clock down, though never by half.
        let usual = IspClock::INITIAL.hz() / 2;
        match (setting, self.connection.isp_clock) {
            (ClockSetting::Set(clock), None) if clock.hz() < usual => {
                note(format_args!("It answers only at an ISP clock of {clock}, so its own clock is slow."))
            }
            (ClockSetting::Set(clock), Some(_)) => note(format_args!("ISP clock: {clock}")),
            (ClockSetting::Fixed, Some(_)) => {
                warn("this programmer's ISP clock is fixed, so --isp-clock has no effect")
            }
            (ClockSetting::Unknown, Some(_)) => {
                warn("a bootloader has no ISP clock, so --isp-clock has no effect")
            }
            _ => {}
        }
    }

    fn is_cancelled(&self) -> bool {
        interrupt::requested()
    }
}

impl ConnectionObserver for ProgressBars<'_> {
    fn detected(&mut self, kind: Kind) {
        self.announce(kind);
    }

    fn found_avrdude(&mut self, programmer: &str, version: Option<Version>) {
        let version = version.map(|version| format!(" {version}")).unwrap_or_default();
        self.announce(format_args!("{programmer} through avrdude{version}"));
    }

    fn supply_set(&mut self, SupplySetting { setting, reading, .. }: SupplySetting) {
        if let Some(asked) = self.connection.new_voltage.filter(|&asked| asked != setting) {
            note(format_args!("At {asked} the programmer read a step too high, so it gets a step less."));
        }
        note(format_args!("Asked the programmer for {setting}, and it reads back {reading}."));
        warn(
            "a clone with no regulator reads back the same, and may still supply\n\
             5 V. Measure between VTG and GND on its cable before you connect a board.",
        );
    }
}

/// A step that failed stays on the screen, as far as it got.
impl Drop for ProgressBars<'_> {
    fn drop(&mut self) {
        if let Some(bar) = self.bar.take() {
            bar.abandon();
        }
    }
}
