//! The radio flags.

use color_eyre::Result;
use na5tr1::{Frequency, LogicalChannel, Power, Retries};
use nanoloc_link::{Client, Notice};
use nanoloc_protocol::{Address, RadioSettings, Timing};

use super::values;
use crate::report::warn;

const HEADING: &str = "Radio";

#[derive(clap::Args, Clone, Default)]
pub struct RadioArgs {
    /// Logical channel: 0 is 80 MHz wide and can range; 1 to 3 are 22 MHz wide
    #[arg(long, value_name = "0-3", value_parser = values::channel, help_heading = HEADING)]
    pub channel: Option<LogicalChannel>,

    /// Frequency channel: 0 is the middle of the band; 1 to 13 are Wi-Fi's
    #[arg(long, value_name = "0-13", value_parser = values::frequency, help_heading = HEADING)]
    pub frequency: Option<Frequency>,

    /// Transmit power, -33 to 0 dBm (estimated; the nearest usable code)
    #[arg(long, value_name = "DBM", value_parser = values::power, allow_hyphen_values = true)]
    #[arg(help_heading = HEADING)]
    pub power: Option<Power>,

    /// Forward error correction; `--fec off` turns it off
    #[arg(long, value_name = "on|off", value_parser = values::switch, num_args = 0..=1)]
    #[arg(default_missing_value = "on", help_heading = HEADING)]
    pub fec: Option<bool>,

    /// Repeats of an unacknowledged frame, 0 to 14, or `off` for no acknowledgements
    #[arg(long, value_name = "N", value_parser = values::retries, help_heading = HEADING)]
    pub retries: Option<Retries>,

    #[command(flatten)]
    pub timing: TimingArgs,
}

#[derive(clap::Args, Clone, Default)]
pub struct TimingArgs {
    /// `safe` suits any chip that the documents allow; `fast` needs boards that pass `doctor --to`
    #[arg(long, value_name = "safe|fast", value_parser = values::timing, help_heading = HEADING)]
    timing: Option<Timing>,
}

impl TimingArgs {
    pub fn chosen(&self) -> Option<Timing> {
        self.timing
    }

    /// Puts the flag in force for this run, on the attached node and on the peers that it borrows later.
    pub fn apply(&self, client: &mut Client) -> nanoloc_link::Result<()> {
        if let Some(timing) = self.timing
            && !client.set_timing(timing)?
        {
            warn(Notice::NoSafeTiming);
        }
        Ok(())
    }
}

impl RadioArgs {
    /// `radio` with the flags applied.
    pub fn for_listening(&self, mut radio: RadioSettings) -> RadioSettings {
        if let Some(channel) = self.channel {
            radio.set_channel(channel);
        }
        radio.frequency = self.frequency.unwrap_or(radio.frequency);
        radio.power = self.power.unwrap_or(radio.power);
        radio.fec = self.fec.unwrap_or(radio.fec);
        radio.retries = self.retries.unwrap_or(radio.retries);
        radio
    }

    /// The same for a node that will send, with a warning if its signal leaves the band.
    pub fn over(&self, radio: RadioSettings) -> RadioSettings {
        let radio = self.for_listening(radio);
        if !radio.frequency.keeps_in_band(radio.channel.mode()) {
            warn(format_args!(
                "an 80 MHz signal on frequency channel {} reaches outside the 2400 to 2483.5 MHz band, where you \
                 may not be allowed to send; use --frequency 0, or --channel 1, 2 or 3",
                radio.frequency.number()
            ));
        }
        radio
    }

    /// Puts the flags in force for this run, on the attached node and on `peers`.
    /// [`Address::BROADCAST`] stands for everyone in reach.
    pub fn apply(&self, client: &mut Client, peers: &[Address]) -> Result<()> {
        let radio = self.over(client.settings().radio);
        self.timing.apply(client)?;
        client.tune(radio, peers)?.into_iter().map(Notice::NotRetuned).for_each(warn);
        Ok(())
    }
}
