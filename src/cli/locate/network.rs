//! The flags that describe a site and its live network, which `locate` and `serve` share.

use std::fmt::{self, Display, Formatter};
use std::path::{Path, PathBuf};

use color_eyre::eyre::{bail, eyre};
use color_eyre::{Report, Result, Section};
use nanoloc_link::{Plan, Ranging, Selection};

use crate::cli::connect::{self, ConnectArgs, RangingArgs, StreamArgs, Target};
use crate::cli::exit::Usage;
use crate::cli::input::InputArgs;
use crate::formats::anchors::{AnchorList, SiteMap};
use crate::formats::escape::quoted;
use crate::locate::{Method, Settings};
use crate::positioning::Locator;
use crate::protocol::{Address, MAX_INITIATORS, MAX_PEERS};
use crate::report::warn;
use crate::simulated::Pace;

#[derive(Clone, Copy, clap::ValueEnum)]
enum MethodName {
    /// Follow each tag, and learn the site's errors
    Tracker,
    /// Solve each round alone, with no learning and no prior
    LeastSquares,
}

/// How many anchors a tag ranges to in a round.
#[derive(Clone, Copy)]
enum PerRound {
    Best(usize),
    All,
}

impl Display for PerRound {
    fn fmt(&self, f: &mut Formatter) -> fmt::Result {
        match self {
            Self::Best(count) => count.fmt(f),
            Self::All => f.pad("all"),
        }
    }
}

fn per_round(text: &str) -> Result<PerRound, String> {
    let least = Selection::LEAST_PER_ROUND;
    match text.parse() {
        Ok(count) if (least..=MAX_PEERS).contains(&count) => Ok(PerRound::Best(count)),
        _ if text.eq_ignore_ascii_case("all") => Ok(PerRound::All),
        _ => Err(format!("give a number from {least} to {MAX_PEERS}, or `all`")),
    }
}

#[derive(clap::Args)]
pub struct NetworkArgs {
    /// Where the anchors stand: a site file, or an anchor list (anchor,x,y,z) [default: the site of --sim]
    #[arg(long, value_name = "FILE")]
    pub anchors: Option<PathBuf>,

    /// The tags' known height in metres; positions are then in 2D
    #[arg(long, value_name = "M", value_parser = connect::height, allow_negative_numbers = true)]
    height: Option<f64>,

    /// The radio's usual range noise in metres
    #[arg(long, value_name = "M", value_parser = connect::noise, default_value = "1", allow_negative_numbers = true)]
    noise: f64,

    /// How positions are found
    #[arg(long, value_enum, default_value = "tracker")]
    method: MethodName,

    /// Live, how many anchors a tag ranges to in a round: those that shrink its error most
    #[arg(long, value_name = "N|all", value_parser = per_round, default_value_t = PerRound::Best(Selection::DEFAULT_PER_ROUND))]
    per_round: PerRound,

    /// The tags to locate live, or the tag of log lines that name none [default: all that are alive]
    #[arg(long, value_name = "T,U", value_delimiter = ',')]
    pub from: Vec<String>,

    #[command(flatten)]
    pub ranging: RangingArgs,
    #[command(flatten)]
    pub connect: ConnectArgs,
    #[command(flatten)]
    pub stream: StreamArgs,
}

impl NetworkArgs {
    pub fn settings(&self) -> Settings {
        Settings { noise_m: self.noise, height_m: self.height }
    }

    pub fn method(&self) -> Method {
        match self.method {
            MethodName::Tracker => Method::Tracker,
            MethodName::LeastSquares => Method::LeastSquares,
        }
    }

    pub fn locator(&self, anchors: &AnchorList) -> Locator {
        Locator::with_method(self.settings(), self.method(), anchors)
    }

    /// The file that describes the site.
    pub fn site_path(&self) -> Option<&Path> {
        self.anchors.as_deref().or(self.connect.target.site_path())
    }

    /// The site of `--anchors`.
    pub fn read_anchors(&self, input: &InputArgs) -> Result<Option<SiteMap>> {
        let listed = self.anchors.as_deref().map(|path| input.site_map(path)).transpose()?;
        Ok(listed.inspect(|site| self.check_heights(&site.list)))
    }

    fn check_heights(&self, list: &AnchorList) {
        if self.height.is_some() && list.anchors.iter().all(|anchor| anchor.position.z.is_none()) {
            warn(
                "--height changes nothing: the anchors have no heights, so they count as level with the tags; give \
                 them a `z` column, or a third number in `position`",
            );
        }
    }

    /// Reads the anchors, connects, and has the tags start ranging to them.
    pub fn open(&self, input: &InputArgs, pace: Pace) -> Result<(Ranging, SiteMap)> {
        let listed = self.read_anchors(input)?;
        if listed.is_none() && self.connect.target.sim.is_none() {
            return Err(needs_anchors());
        }
        // A fault in the file is reported before any port is looked for.
        listed.as_ref().map(|site| self.plan(&site.list)).transpose()?;
        let simulated = self.connect.target.site_file()?;
        let target = self.connect.target.choose_with(simulated.clone())?;
        let simulated = || simulated.map(SiteMap::from).inspect(|site| self.check_heights(&site.list));
        let site = listed
            .or_else(simulated)
            .filter(|site| !site.list.anchors.is_empty())
            .ok_or_else(needs_anchors)?;
        let mut plan = self.plan(&site.list)?;
        if let Target::Sim { site, .. } = &target {
            plan.patience = self.stream.patience(site);
        }
        let mut client = self.connect.open_at(target, pace)?;
        client.set_reconnect(!self.stream.no_reconnect);
        Ok((self.ranging.start(client, plan)?, site))
    }

    fn plan(&self, list: &AnchorList) -> Result<Plan> {
        let (count, most) = (list.anchors.len(), Selection::MAX_ANCHORS);
        if count > most {
            bail!("{count} anchors are beyond a live network's limit of {most}; leave some out");
        } else if count > MAX_PEERS && matches!(self.per_round, PerRound::All) {
            bail!(
                "{count} anchors are beyond a round's limit of {MAX_PEERS}; give --per-round a number, or leave some out"
            );
        }
        let anchors = list.anchors.iter().map(|anchor| {
            connect::node(&anchor.name).map_err(|why| {
                eyre!("anchor {}: {why}", quoted(&anchor.name))
                    .suggestion("to locate live, name each anchor by its address; `nanoloc scan` lists them")
            })
        });
        let mut plan = Plan::locating(anchors.collect::<Result<_>>()?);
        if let PerRound::Best(count) = self.per_round {
            let places =
                plan.peers.iter().copied().zip(list.anchors.iter().map(|anchor| anchor.position.xyz()));
            let mut selection = Selection::new(count, places.collect());
            let has_heights = list.anchors.iter().any(|anchor| anchor.position.z.is_some());
            selection.height_m = self.height.filter(|_| has_heights);
            plan.selection = Some(selection);
        }
        plan.limit = self.stream.limit();
        plan.find_tags = self.from.is_empty();
        plan.askers = match &list.site {
            Some(site) if plan.find_tags => site.tags().map(|tag| tag.address).take(MAX_INITIATORS).collect(),
            _ => self.from.iter().map(|name| tag_addresses(name)).collect::<Result<Vec<_>, _>>()?.concat(),
        };
        Ok(plan)
    }
}

fn tag_addresses(name: &str) -> Result<Vec<Address>, Usage> {
    connect::nodes(name).map_err(|why| Usage(format!("--from {}: {why}", quoted(name))))
}

pub(super) fn needs_anchors() -> Report {
    Report::new(Usage("positions need the places of the anchors".into()))
        .suggestion("give a site file or an anchor list with --anchors FILE, or try `nanoloc locate --sim`")
}
