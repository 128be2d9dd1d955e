//! The flags that every command with a node shares, and what they open.

mod nodes;
mod radio;
mod ranging;
mod target;
mod values;

use std::io::{self, IsTerminal};
use std::time::Duration;

use color_eyre::Result;
use nanoloc_formats::site::Site;
use nanoloc_link::{Client, Limit, Losses, Serial, Transport};
use nanoloc_protocol::link::Baud;

use crate::interrupt;
use crate::report::warn;
use crate::simulated::{Pace, Simulated, settling_time};
pub use nodes::{Span, expand_spans, node, nodes, own_address, span};
pub use radio::{RadioArgs, TimingArgs};
pub use ranging::RangingArgs;
pub use target::{Target, TargetArgs};
pub use values::{duration, height, metres, noise, switch};

#[derive(clap::Args, Clone, Default)]
pub struct ConnectArgs {
    #[command(flatten)]
    pub target: TargetArgs,

    /// Speed up the link to 230400 or 460800 baud; it stays at 115200 if that fails
    #[arg(long, value_name = "RATE", value_parser = values::baud, help_heading = target::HEADING)]
    pub baud: Option<Baud>,
}

impl ConnectArgs {
    /// A client for a short task. A simulation runs as fast as it can.
    pub fn open(&self) -> Result<Client> {
        self.open_at(self.target.choose()?, Pace::Fast)
    }

    /// A client for a run that lasts: it waits for a lost board, unless told not to.
    pub fn open_stream(&self, stream: &StreamArgs) -> Result<Client> {
        let mut client = self.open_at(self.target.choose()?, stream.pace())?;
        client.set_reconnect(!stream.no_reconnect);
        Ok(client)
    }

    /// A client for a target that has been chosen already.
    pub fn open_at(&self, target: Target, pace: Pace) -> Result<Client> {
        match target {
            Target::Port(path) => self.attach(Serial::open(&path)?),
            Target::Sim { site, chip, seed } => {
                self.attach(Simulated::new(&site, seed, pace).with_chip(chip))
            }
        }
    }

    /// A client on any transport. From here on Ctrl-C only sets the flag, so that the node is left idle.
    pub fn attach(&self, transport: impl Transport + 'static) -> Result<Client> {
        let mut client = Client::open(transport)?;
        interrupt::catch();
        client.cancel_when(interrupt::requested);
        client.set_baud(self.baud.unwrap_or_default())?;
        Ok(client)
    }
}

#[derive(clap::Args, Clone, Default)]
pub struct StreamArgs {
    /// Stop after N rounds, frames or pings
    #[arg(short = 'n', long, value_name = "N", value_parser = clap::value_parser!(u64).range(1..))]
    #[arg(help_heading = "Stopping")]
    pub count: Option<u64>,

    /// Stop after this long on the node's clock, such as 10s, 5min or 1h30m
    #[arg(long, value_name = "TIME", value_parser = duration, help_heading = "Stopping")]
    pub duration: Option<Duration>,

    /// Fail if the board is unplugged or reset, instead of waiting for it
    #[arg(long, help_heading = "Stopping")]
    pub no_reconnect: bool,
}

impl StreamArgs {
    pub fn limit(&self) -> Limit {
        Limit { count: self.count, duration: self.duration }
    }

    /// How long to wait for the next row from a simulated site, if nothing but the count would end the run.
    pub fn patience(&self, site: &Site) -> Option<Duration> {
        (self.count.is_some() && self.duration.is_none()).then(|| settling_time(site))
    }

    /// A simulation runs in real time, unless it has an end and nobody is watching.
    pub fn pace(&self) -> Pace {
        if self.limit().is_set() && !io::stdout().is_terminal() { Pace::Fast } else { Pace::RealTime }
    }
}

/// Says so if records were lost on the way from the node.
pub fn report_losses(Losses { dropped, missed }: Losses) {
    if dropped > 0 {
        warn(format_args!(
            "the serial line had no room for {dropped} of the node's records; try --baud 460800"
        ));
    }
    if missed > 0 {
        warn(format_args!("{missed} of the node's records were lost, to noise on the line or a slow reader"));
    }
}
