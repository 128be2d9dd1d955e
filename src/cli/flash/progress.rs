//! A session as the user sees it: a bar for each step on a terminal, and plain lines elsewhere.

use std::io;
use std::time::Duration;

use indicatif::{ProgressBar, ProgressStyle};
use nanoloc_flash::stk500::Kind;
use nanoloc_flash::{FlashStep, Notice, Observer, Voltage};

use super::shell::quoted;
use crate::interrupt;
use crate::report::{colour_allowed, note, warn};
use crate::setup::flashing::ConnectionObserver;

/// Keeps the spinner and the clock moving while avrdude, which reports no progress, is at work.
const TICK: Duration = Duration::from_millis(100);

pub struct ProgressBars<'a> {
    port: Option<&'a str>,
    /// The flags that reach this programmer again.
    flags: &'a str,
    bar: Option<ProgressBar>,
}

impl<'a> ProgressBars<'a> {
    pub fn new(port: Option<&'a str>, flags: &'a str) -> Self {
        Self { port, flags, bar: None }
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
                "avrdude does not check the programmer's voltage, and more than {} can damage the board",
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
                note("An unfinished run on this port erased a node's settings; this board gets them back.");
            }
        }
    }

    fn is_cancelled(&self) -> bool {
        interrupt::requested()
    }
}

impl ConnectionObserver for ProgressBars<'_> {
    fn detected(&mut self, kind: Kind) {
        let place = self.port.map_or("(simulated)".into(), |port| format!("on {port}"));
        note(format_args!("Programmer: {kind} {place}"));
    }

    fn voltage_set(&mut self, voltage: Voltage) {
        note(format_args!("The programmer now supplies {voltage}."));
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
