//! What `calibrate` and `survey` share: a fixed amount of ranging, or a log in its place.

use std::path::{Path, PathBuf};
use std::time::Duration;

use color_eyre::Result;
use color_eyre::eyre::bail;
use indicatif::{ProgressBar, ProgressFinish, ProgressStyle};
use nanoloc_link::{Limit, Plan, Ranging, RangingEvent};

use super::connect::{self, ConnectArgs, RangingArgs};
use super::exit::Usage;
use super::input::{InputArgs, has_piped_input};
use super::slips::what_was_meant;
use crate::formats::escape::quoted;
use crate::formats::log::{LogOptions, Record};
use crate::positioning::read_records;
use crate::protocol::Address;
use crate::report::{tell, warn};
use crate::setup::Pairs;

const DEFAULT_ROUNDS: u64 = 100;

#[derive(clap::Args)]
pub struct GatherArgs {
    /// A range log, or - for standard input [default: what is piped in, or else the live network]
    #[arg(value_name = "LOG")]
    #[arg(conflicts_with_all = ["count", "duration", "baud", "mode", "channel", "frequency", "power", "fec", "retries", "timing"])]
    source: Option<PathBuf>,

    /// Take N rounds from each initiator [default: 100]
    #[arg(short = 'n', long, value_name = "N", value_parser = clap::value_parser!(u64).range(1..))]
    count: Option<u64>,

    /// Measure for this long on the node's clock, such as 10s or 5min
    #[arg(long, value_name = "TIME", value_parser = connect::duration)]
    duration: Option<Duration>,

    #[command(flatten)]
    pub ranging: RangingArgs,
    #[command(flatten)]
    pub connect: ConnectArgs,
    #[command(flatten)]
    pub input: InputArgs,
}

impl GatherArgs {
    /// The log to read, or nothing for the live network.
    pub fn log(&self, subcommand: &str, must_be_live: bool) -> Result<Option<&Path>> {
        if let Some(path) = self.source.as_deref().filter(|_| self.connect.target.is_given()) {
            let hint = what_was_meant(path, subcommand);
            bail!(Usage(format!("a log cannot be read together with --port or --sim; {hint}")));
        }
        let is_live =
            must_be_live || self.connect.target.is_given() || self.count.is_some() || self.duration.is_some();
        Ok(self.source.as_deref().or((!is_live && has_piped_input()).then_some(Path::new("-"))))
    }

    /// Reads a log. Lines that name no responder are taken to be from `responder`.
    pub fn read(
        &self,
        path: &Path,
        responder: Option<&str>,
        mut take: impl FnMut(&Record) -> Result<()>,
    ) -> Result<()> {
        // Times play no part here, so lines without them need no --interval.
        let options = LogOptions {
            interval_s: Some(1.0),
            anchor: responder.map(Into::into),
            ..self.input.log_options()
        };
        let mut log = self.input.open_log(path, options, &Vec::from_iter(responder.map(String::from)))?;
        read_records(&mut log, warn, |record| record.as_ref().map_or(Ok(()), &mut take).map(|()| true))
    }

    /// No initiator means the attached node.
    pub fn plan(&self, initiators: Vec<Address>, responders: Vec<Address>) -> Plan {
        let count = self.rounds(initiators.len());
        let mut plan = Plan::measuring(initiators, responders);
        plan.limit = Limit { count, duration: self.duration };
        plan
    }

    fn rounds(&self, initiators: usize) -> Option<u64> {
        let each = self.count.or(self.duration.is_none().then_some(DEFAULT_ROUNDS))?;
        Some(each.saturating_mul(initiators.max(1) as u64))
    }

    /// Runs a plan to its end, or to Ctrl-C.
    pub fn measure(&self, ranging: &mut Ranging, pairs: &mut Pairs) -> Result<()> {
        let (bar, template) = match self.rounds(ranging.initiators().len()) {
            Some(rounds) => (ProgressBar::new(rounds), "ranging {wide_bar} {pos}/{len} rounds"),
            None => (ProgressBar::no_length(), "ranging {spinner} {pos} rounds"),
        };
        let bar =
            bar.with_style(ProgressStyle::with_template(template)?).with_finish(ProgressFinish::AndClear);
        for event in &mut *ranging {
            match event? {
                RangingEvent::Round(round) => {
                    pairs.add_round(&round)?;
                    bar.inc(1);
                }
                RangingEvent::Notice(notice) => bar.suspend(|| tell(notice)),
            }
        }
        bar.finish_and_clear();
        connect::report_losses(ranging.client().losses());
        Ok(())
    }
}

/// On a live network, nodes go by their addresses.
pub fn addresses<'a>(names: impl IntoIterator<Item = &'a String>) -> Result<Vec<Address>, Usage> {
    let parse =
        |name: &String| connect::node(name).map_err(|why| Usage(format!("node {}: {why}", quoted(name))));
    names.into_iter().map(parse).collect()
}
