//! The flags of the commands that range.

use std::time::Duration;

use color_eyre::Result;
use color_eyre::eyre::bail;
use nanoloc_link::{Client, Error, Plan, Ranging, check_ranging};
use nanoloc_protocol::{Address, MAX_PEERS, RadioSettings};

use super::radio::RadioArgs;
use super::values::{self, Mode};
use crate::cli::exit::Usage;
use crate::report::warn;
use crate::setup::reach;

#[derive(clap::Args, Clone, Default)]
pub struct RangingArgs {
    /// How to range
    #[arg(long, value_enum, ignore_case = true, default_value_t)]
    mode: Mode,

    /// Time between an initiator's rounds, or between log lines that carry none; 0 is full speed [default: 100ms]
    #[arg(long, value_name = "TIME", value_parser = values::interval)]
    pub interval: Option<Duration>,

    /// Keep tags listening between slow rounds, instead of asleep
    #[arg(long)]
    keep_awake: bool,

    #[command(flatten)]
    pub radio: RadioArgs,
}

impl RangingArgs {
    /// Starts `plan` with these flags applied. Its own interval stands unless `--interval` is given.
    pub fn start(&self, mut client: Client, plan: Plan) -> Result<Ranging> {
        let radio = self.prepare(&mut client)?;
        self.start_on(radio, client, plan)
    }

    /// Like [`start`](Self::start), but no initiator means the attached node, and no responder all in reach.
    pub fn start_in_reach(&self, mut client: Client, mut plan: Plan) -> Result<Ranging> {
        let radio = self.prepare(&mut client)?;
        if plan.askers.is_empty() {
            plan.askers.push(client.address());
        }
        if plan.peers.is_empty() {
            plan.peers = in_reach(&mut client, radio, &plan.askers)?;
        } else if let [initiator] = plan.askers[..]
            && plan.peers.iter().all(|&responder| responder == initiator)
        {
            bail!(Usage(format!("node {initiator} cannot range to itself; name another node with --to")));
        }
        self.start_on(radio, client, plan)
    }

    /// Sets the run's timing, and returns its radio settings if they can range.
    fn prepare(&self, client: &mut Client) -> Result<RadioSettings> {
        let radio = self.radio.over(client.settings().radio);
        check_ranging(&radio).map_err(|error| match check_ranging(&client.settings().radio) {
            Ok(()) => Usage(error.to_string()).into(),
            Err(_) => color_eyre::Report::new(error),
        })?;
        self.radio.timing.apply(client)?;
        // The timings came with the corrected constant.
        if radio.fec && !client.has_timings()? {
            warn(
                "this firmware's ranging constant for FEC probably reads 18.4 m short, unless a stored offset \
                 makes up for it; `nanoloc flash` corrects it",
            );
        }
        Ok(radio)
    }

    fn start_on(&self, radio: RadioSettings, client: Client, mut plan: Plan) -> Result<Ranging> {
        plan.method = self.mode.into();
        plan.interval = self.interval.unwrap_or(plan.interval);
        plan.let_tags_sleep &= !self.keep_awake;
        plan.radio = Some(radio);
        Ranging::start(client, plan).map_err(|error| match error {
            Error::TooManyPeers(_) | Error::TooManyAskers(_) => Usage(error.to_string()).into(),
            error => error.into(),
        })
    }
}

/// As many of the nodes in reach as a round holds.
fn in_reach(client: &mut Client, radio: RadioSettings, initiators: &[Address]) -> Result<Vec<Address>> {
    let mut responders = reach::responders(client, radio, initiators)?;
    if responders.is_empty() {
        bail!(
            "no other node is in reach of node {}; check that one is powered and has the same radio settings \
             (`nanoloc config`), or name a board on the vendor's firmware with --to, such as --to 242",
            client.address()
        );
    }
    if responders.len() > MAX_PEERS {
        warn(format_args!(
            "{} nodes are in reach, and a round holds {MAX_PEERS}: anchors go first; choose others with --to",
            responders.len()
        ));
        responders.truncate(MAX_PEERS);
    }
    responders.sort();
    Ok(responders)
}
