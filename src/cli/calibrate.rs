//! `nanoloc calibrate`.

use std::path::Path;

use color_eyre::Result;
use color_eyre::eyre::bail;
use nanoloc_link::Client;

use super::connect::{expand_spans, metres};
use super::exit::Usage;
use super::gather::{GatherArgs, addresses};
use super::guard::Product;
use super::output::OutputArgs;
use crate::formats::names::key;
use crate::interrupt;
use crate::locate::MAX_DISTANCE_M;
use crate::protocol::RadioSettings;
use crate::report::{Cell, note, printable, warn};
use crate::setup::{Calibration, KnownDistances, Pairs, store_offset};

const EXAMPLES: &str = "\
Examples:
  nanoloc calibrate --to 2 --distance 10             Find the offset to node 2, which is 10 m away
  nanoloc calibrate --to 2 --distance 10 --store     Keep it in the attached board
  nanoloc calibrate --to 2,3,4 --distance 5,8.2,12   Compare three peers
  nanoloc calibrate --distance 10 ranges.csv         Use ranges that were logged before
  nanoloc calibrate --sim --to 2 --distance 12       Try it on simulated boards";

const COLUMNS: [&str; 10] =
    ["tag", "anchor", "known_m", "measured_m", "offset_m", "spread_m", "min_m", "max_m", "count", "failures"];

/// Past this share of outliers, the path is not fit for calibrating.
const MOST_OUTLIERS: f64 = 0.15;

/// Find range offsets from a known distance
///
/// Stand the boards a measured distance apart, in the open and in sight of each other. Each pair gives a row:
/// measured_m is the mean of its ranges without outliers, spread_m their standard deviation, and offset_m what
/// must be added to them.
///
/// A board adds its stored offset to every range that it initiates, so a second run after --store finds about
/// zero. It keeps one offset for ranging with FEC and one for ranging without.
#[derive(clap::Args)]
#[command(after_help = EXAMPLES)]
pub struct Args {
    /// The true distance in metres: one for all peers, or one for each node of --to
    #[arg(long, value_name = "M", value_delimiter = ',', required = true, allow_negative_numbers = true)]
    #[arg(value_parser = |text: &str| metres(text, 0.0, MAX_DISTANCE_M))]
    distance: Vec<f64>,

    /// The nodes at that distance [default: the only other one]
    #[arg(long, value_name = "A,B", value_delimiter = ',')]
    to: Vec<String>,

    /// The initiator [default: the attached node, or any in a log]
    #[arg(long, value_name = "T")]
    from: Option<String>,

    /// Correct the attached board's stored offset by the mean of those found
    #[arg(long, conflicts_with = "source")]
    store: bool,

    #[command(flatten)]
    gather: GatherArgs,
    #[command(flatten)]
    output: OutputArgs,
}

pub fn run(mut args: Args) -> Result<()> {
    args.to = expand_spans(&args.to);
    if args.distance.len() > 1 && args.distance.len() != args.to.len() {
        bail!(Usage(format!(
            "--distance has {} values and --to has {}; give one distance, or one for each node, with a point as \
             the decimal mark",
            args.distance.len(),
            args.to.len()
        )));
    }
    let log = args.gather.log("calibrate", args.store)?;
    let read = [log, args.gather.connect.target.site_path()];
    args.output.check(&read, &[(args.output.file(), Product::Rows(&COLUMNS))])?;
    match log {
        Some(path) => from_log(&args, path),
        None => live(&args),
    }
}

fn from_log(args: &Args, path: &Path) -> Result<()> {
    let mut pairs = Pairs::default();
    let only_peer = args.to.first().filter(|_| args.to.len() == 1);
    args.gather.read(path, only_peer.map(String::as_str), |record| {
        let initiates = args.from.as_deref().is_none_or(|from| key(from) == key(record.tag));
        if initiates && args.known().to(record.anchor).is_some() {
            pairs.add(record)?;
        }
        Ok(())
    })?;
    if args.to.is_empty() && pairs.names().len() > 2 {
        bail!(Usage(
            "the log has ranges between several nodes; name those at the known distance with --to".into()
        ));
    }
    let found = report(args, &pairs)?;
    advise(
        &found,
        "`nanoloc config --offset` sets a board's own, and `offset_m` in a site file corrects a log",
    );
    Ok(())
}

fn live(args: &Args) -> Result<()> {
    let plan = args.gather.plan(addresses(&args.from)?, addresses(&args.to)?);
    let client = args.gather.connect.open()?;
    let own = client.address();
    let is_remote = plan.askers.iter().any(|&initiator| initiator != own);
    if args.store && is_remote {
        bail!(Usage(format!(
            "--store changes only the attached node, {own}, since nothing changes stored settings over the air; \
             attach the initiator"
        )));
    }
    let mut ranging = args.gather.ranging.start_in_reach(client, plan)?;
    if args.to.is_empty() && ranging.responders().len() > 1 {
        let peers: Vec<_> = ranging.responders().iter().map(ToString::to_string).collect();
        bail!(Usage(format!(
            "nodes {} are in reach; name those at the known distance with --to",
            peers.join(", ")
        )));
    }
    let radio = ranging.client().radio();
    let mut pairs = Pairs::default();
    args.gather.measure(&mut ranging, &mut pairs)?;
    let found = report(args, &pairs)?;
    if args.store {
        return store(&mut ranging.stop()?, &radio, &found);
    }
    advise(
        &found,
        if is_remote {
            "attach that board and use --store to keep it"
        } else {
            "--store keeps it in the board"
        },
    );
    Ok(())
}

impl Args {
    fn known(&self) -> KnownDistances<'_> {
        KnownDistances { responders: &self.to, distances_m: &self.distance }
    }
}

/// Writes the rows, and warns of the pairs that are not to be relied on.
fn report(args: &Args, pairs: &Pairs) -> Result<Vec<Calibration>> {
    let found = args.known().calibrate(pairs);
    if Calibration::mean_offset_m(&found).is_none() {
        bail!(
            "there is no good range to calibrate with; check the names in --to, and see `nanoloc range` for the cause"
        );
    }
    let mut rows = args.output.rows(&COLUMNS)?;
    for pair in &found {
        let measured = pair.measured;
        rows.write(&[
            Cell::Text(&pair.asker),
            Cell::Text(&pair.peer),
            Cell::metres(pair.known_m),
            Cell::metres(measured.map(|ranges| ranges.distance_m)),
            Cell::metres(pair.offset_m()),
            Cell::metres(measured.and_then(|ranges| ranges.spread_m)),
            Cell::metres(measured.map(|ranges| ranges.min_m)),
            Cell::metres(measured.map(|ranges| ranges.max_m)),
            Cell::Count(measured.map_or(0, |ranges| ranges.count)),
            Cell::Count(pair.failures),
        ])?;
    }
    rows.finish()?;
    for name in args.to.iter().filter(|name| !pairs.knows(name.trim())) {
        warn(format_args!("there are no ranges to {}", printable(name)));
    }
    for Calibration { peer, measured, .. } in &found {
        match measured {
            None => warn(format_args!("every range to {} failed", printable(peer))),
            Some(ranges) if ranges.strays > MOST_OUTLIERS => warn(format_args!(
                "{:.0}% of the ranges to {} are outliers, probably reflections; calibrate in the open",
                100.0 * ranges.strays,
                printable(peer)
            )),
            Some(_) => {}
        }
    }
    Ok(found)
}

fn advise(found: &[Calibration], next_step: &str) {
    let Some(mean_m) = Calibration::mean_offset_m(found) else { return };
    let error_m = Calibration::standard_error_m(found);
    let error = error_m.map(|error_m| format!(" (standard error {error_m:.3} m)")).unwrap_or_default();
    note(format_args!("offset {mean_m:+.3} m{error}; {next_step}"));
    note_remainders(found);
}

fn store(client: &mut Client, radio: &RadioSettings, found: &[Calibration]) -> Result<()> {
    if interrupt::requested() {
        bail!("interrupted, so nothing was stored");
    }
    let [old_m, new_m] = store_offset(client, radio, found)?.map(|offset| offset.metres());
    let mode = if radio.fec { "with" } else { "without" };
    note(format_args!(
        "node {} now adds {new_m:+.3} m to its ranges {mode} FEC (it was {old_m:+.3} m)",
        client.address()
    ));
    note_remainders(found);
    Ok(())
}

fn note_remainders(found: &[Calibration]) {
    if let Some(remainders) = Calibration::remainders_m(found) {
        let list: Vec<_> =
            remainders.iter().map(|(peer, m)| format!("{m:+.3} for {}", printable(peer))).collect();
        note(format_args!(
            "the peers differ; with that offset stored, `offset_m` in the site file is {}",
            list.join(", ")
        ));
    }
}
