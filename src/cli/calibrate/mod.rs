//! `nanoloc calibrate`.

mod results;

use std::path::{Path, PathBuf};

use color_eyre::Result;
use color_eyre::eyre::bail;

use super::connect::{expand_spans, metres};
use super::exit::Usage;
use super::gather::{GatherArgs, addresses};
use super::guard::Product;
use super::output::OutputArgs;
use crate::formats::names::key;
use crate::locate::MAX_DISTANCE_M;
use crate::report::note;
use crate::setup::{KnownDistance, KnownDistances, Pairs};
use results::{COLUMNS, Results};

const EXAMPLES: &str = "\
Examples:
  nanoloc calibrate --to 2 --distance 10             Find the offset to node 2, which is 10 m away
  nanoloc calibrate --to 2 --distance 10 --store     Keep it in the attached board
  nanoloc calibrate --to 2,3,4 --distance 5,8.2,12   Compare three peers
  nanoloc calibrate --distance 1/2=8,1/3=6,2/3=10    Find each of three boards' own offset
  nanoloc calibrate --anchors anchors.csv            The same, for boards at known places
  nanoloc calibrate --distance 10 ranges.csv         Use ranges that were logged before
  nanoloc calibrate --sim --to 2 --distance 12       Try it on simulated boards";

/// Find range offsets from known distances
///
/// Stand the boards a measured distance apart, in the open and in sight of each other. Each pair gives a row:
/// measured_m is the mean of its ranges without outliers, spread_m their standard deviation, and offset_m what
/// must be added to them. When three or more boards range to each other, tag_offset_m and anchor_offset_m are
/// the two boards' own shares of that.
///
/// A board adds its stored offset to every range that it initiates, so a second run after --store finds about
/// zero. It keeps one offset for ranging with FEC and one for ranging without.
#[derive(clap::Args)]
#[command(after_help = EXAMPLES)]
pub struct Args {
    /// The true distance in metres: one for all peers, one for each node of --to, or A/B=M for each pair
    #[arg(long, value_name = "M", value_delimiter = ',', value_parser = distance, allow_negative_numbers = true)]
    #[arg(required_unless_present = "anchors")]
    distance: Vec<KnownDistance>,

    /// Take the true distances from the places in a site file or an anchor list
    #[arg(long, value_name = "FILE", conflicts_with = "distance")]
    anchors: Option<PathBuf>,

    /// The responders [default: the only other node, or all that --distance or --anchors names]
    #[arg(long, value_name = "A,B", value_delimiter = ',')]
    to: Vec<String>,

    /// The initiators [default: the attached node, any in a log, or all that --distance or --anchors names]
    #[arg(long, value_name = "T,U", value_delimiter = ',')]
    from: Vec<String>,

    /// Correct the attached board's stored offset by the mean of those that it found
    #[arg(long, conflicts_with = "source")]
    store: bool,

    /// Like --store, even if the offset is larger than boards need or the distance drifted
    #[arg(long, conflicts_with = "source")]
    store_anyway: bool,

    #[command(flatten)]
    gather: GatherArgs,
    #[command(flatten)]
    output: OutputArgs,
}

pub fn run(mut args: Args) -> Result<()> {
    (args.to, args.from) = (expand_spans(&args.to), expand_spans(&args.from));
    let log = args.gather.log("calibrate", args.stores())?;
    let read = [log, args.gather.connect.target.site_path(), args.anchors.as_deref()];
    args.output.check(&read, &[(args.output.file(), Product::Rows(&COLUMNS))])?;
    let (known, named) = args.known()?;
    match log {
        Some(path) => from_log(&args, &known, path),
        None => live(&args, &known, &named),
    }
}

impl Args {
    fn stores(&self) -> bool {
        self.store || self.store_anyway
    }

    /// The true distances, and the nodes that they name.
    fn known(&self) -> Result<(KnownDistances, Vec<String>)> {
        if let Some(path) = &self.anchors {
            let anchors = self.gather.input.anchors(path)?.anchors;
            return Ok((
                KnownDistances::of_places(&anchors),
                anchors.into_iter().map(|anchor| anchor.name).collect(),
            ));
        }
        let pairs: Vec<_> = self.distance.iter().filter_map(|distance| distance.ends.clone()).collect();
        if pairs.len() == self.distance.len() {
            return Ok((KnownDistances::of_pairs(&self.distance), pairs.concat()));
        } else if !pairs.is_empty() {
            bail!(Usage("--distance names the pair for some values only; write each as A/B=M, with a point as the decimal mark".into()));
        } else if self.distance.len() > 1 && self.distance.len() != self.to.len() {
            bail!(Usage(format!(
                "--distance has {} values and --to has {}; give one distance, or one for each node, with a point \
                 as the decimal mark",
                self.distance.len(),
                self.to.len()
            )));
        } else if self.distance.len() > 1 && self.from.len() > 1 {
            bail!(Usage(
                "with several initiators, name each distance's pair, as in --distance 1/2=8,1/3=6,2/3=10"
                    .into()
            ));
        }
        let distances_m: Vec<_> = self.distance.iter().map(|distance| distance.metres).collect();
        Ok((KnownDistances::to_responders(&self.to, &distances_m), Vec::new()))
    }
}

fn from_log(args: &Args, known: &KnownDistances, path: &Path) -> Result<()> {
    let mut pairs = Pairs::default();
    let only_peer = args.to.first().filter(|_| args.to.len() == 1);
    let is_among = |names: &[String], node: &str| {
        names.is_empty() || names.iter().any(|name| key(name.trim()) == key(node))
    };
    args.gather.read(path, only_peer.map(String::as_str), |record| {
        let is_chosen = is_among(&args.from, record.tag) && is_among(&args.to, record.anchor);
        if is_chosen && known.between(record.tag, record.anchor).is_some() {
            pairs.add(record)?;
        }
        Ok(())
    })?;
    if matches!(known, KnownDistances::Common(_)) && pairs.names().len() > 2 {
        bail!(Usage(
            "the log has ranges between several nodes; name those at the known distance with --to, or give each \
             pair's, as in --distance 1/2=8,1/3=6,2/3=10"
                .into()
        ));
    }
    let results = Results::new(known, &pairs, None)?;
    results.report(&args.output, &args.to)?;
    results
        .advise("`nanoloc config --offset` sets a board's own, and `offset_m` in a site file corrects a log");
    Ok(())
}

fn live(args: &Args, known: &KnownDistances, named: &[String]) -> Result<()> {
    let chosen = |flag: &[String]| {
        let mut nodes = addresses(if flag.is_empty() { named } else { flag })?;
        if flag.is_empty() {
            nodes.sort();
            nodes.dedup();
        }
        Ok::<_, Usage>(nodes)
    };
    let plan = args.gather.plan(chosen(&args.from)?, chosen(&args.to)?);
    let client = args.gather.connect.open()?;
    let own = client.address();
    let is_remote = !plan.askers.is_empty() && !plan.askers.contains(&own);
    if args.stores() && is_remote {
        bail!(Usage(format!(
            "--store changes only the attached node, {own}, since nothing changes stored settings over the air; \
             attach the initiator"
        )));
    }
    let mut ranging = args.gather.ranging.start_in_reach(client, plan)?;
    if matches!(known, KnownDistances::Common(_)) && ranging.responders().len() > 1 {
        let peers: Vec<_> = ranging.responders().iter().map(ToString::to_string).collect();
        bail!(Usage(format!(
            "nodes {} are in reach; name those at the known distance with --to",
            peers.join(", ")
        )));
    }
    let radio = ranging.client().radio();
    let stored = ranging.client().settings().offsets.of(&radio);
    let mut pairs = Pairs::default();
    args.gather.measure(&mut ranging, &mut pairs)?;
    let results = Results::new(known, &pairs, Some((own, stored)))?;
    results.report(&args.output, &args.to)?;
    if args.stores() {
        results.store(&mut ranging.stop()?, &radio, args.store_anyway)?;
        if args.gather.connect.target.sim.is_some() {
            note("that simulated node ends with this command; `nanoloc sim` keeps one running");
        }
        return Ok(());
    }
    results.advise(if is_remote {
        "attach that board and use --store to keep it"
    } else {
        "--store keeps it in the board"
    });
    Ok(())
}

fn distance(text: &str) -> Result<KnownDistance, String> {
    let (ends, length) = match text.rsplit_once('=') {
        None => (None, text),
        Some((pair, length)) => {
            let ends = pair.split_once('/').map(|(a, b)| [a, b].map(|name| name.trim().to_owned()));
            let ends = ends.filter(|[a, b]| !a.is_empty() && !b.is_empty() && key(a) != key(b));
            (Some(ends.ok_or("expected two different nodes and their distance, such as 1/2=10")?), length)
        }
    };
    Ok(KnownDistance { ends, metres: metres(length, 0.0, MAX_DISTANCE_M)? })
}
