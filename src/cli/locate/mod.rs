//! `nanoloc locate`.

mod live;
mod network;
mod replay;
mod results;

use std::io::{self, IsTerminal};
use std::path::{Path, PathBuf};

use color_eyre::Result;
use color_eyre::eyre::bail;

use super::exit::Usage;
use super::input::InputArgs;
use super::output::{OutputArgs, keep_apart, what_was_meant};
use crate::formats::Source;
use crate::formats::anchors::AnchorList;
use crate::formats::truth::Truth;
use crate::positioning::Locator;
use crate::report::warn;
pub use network::{NetworkArgs, metres, noise};

const EXAMPLES: &str = "\
Examples:
  nanoloc locate --sim                                 Watch a simulated tag on a live map
  nanoloc locate --anchors site.toml --log ranges.csv  Locate live, and keep the raw ranges
  nanoloc locate --anchors site.toml ranges.csv        The same positions again, from the log
  nanoloc locate --anchors anchors.csv --smooth --plot map.svg ranges.csv
  nanoloc locate dwm1001.txt                           A log that carries its own anchors";

/// Turn ranges into positions: live, from a log, or from a pipe
///
/// Once a tag has a fix, each time at which it has ranges gives a row: time_s,tag,x,y,z,sigma_m,anchors. A fix
/// uses only earlier ranges, and appears as soon as its round is complete. sigma_m is the expected horizontal
/// error. z is solved for when the anchors' heights differ enough, and is otherwise empty.
///
/// On a terminal, ranges that arrive live or through a pipe are shown as a map.
#[derive(clap::Args)]
#[command(after_help = EXAMPLES)]
pub struct Args {
    /// A range log, or - for standard input [default: what is piped in, or else the live network]
    #[arg(value_name = "LOG")]
    #[arg(conflicts_with_all = ["log", "baud", "mode", "channel", "frequency", "power", "fec", "retries"])]
    source: Option<PathBuf>,

    /// Use the whole log for every fix: more accurate, but nothing appears until it ends
    #[arg(long)]
    smooth: bool,

    /// Report the error against true positions (time_s,tag,x,y,z)
    #[arg(long, value_name = "FILE")]
    truth: Option<PathBuf>,

    /// At the end, draw the anchors and the tags' paths
    #[arg(long, value_name = "FILE.svg")]
    plot: Option<PathBuf>,

    /// Record the raw ranges of a live run; replaying them gives the same positions
    #[arg(long, value_name = "FILE")]
    log: Option<PathBuf>,

    #[command(flatten)]
    network: NetworkArgs,
    #[command(flatten)]
    input: InputArgs,
    #[command(flatten)]
    output: OutputArgs,
}

const STANDARD_STREAM: &str = "-";

pub fn run(args: Args) -> Result<()> {
    if let Some(path) = args.source.as_deref().filter(|_| args.network.connect.target.is_given()) {
        let advice = what_was_meant(&path.to_string_lossy());
        bail!(Usage(format!("a log is read without --port and --sim; {advice}")));
    }
    let is_live = args.network.connect.target.is_given() || args.log.is_some() || !has_piped_input();
    let log = args.source.as_deref().or((!is_live).then_some(Path::new(STANDARD_STREAM)));
    args.check_files(log)?;
    match log {
        Some(path) => replay::run(&args, path),
        None => live::run(&args),
    }
}

/// A service or a scheduled job has `/dev/null` for its input, and means the live network.
pub fn has_piped_input() -> bool {
    #[cfg(unix)]
    if Path::new("/dev/stdin")
        .metadata()
        .is_ok_and(|about| std::os::unix::fs::FileTypeExt::is_char_device(&about.file_type()))
    {
        return false;
    }
    !io::stdin().is_terminal()
}

impl Args {
    /// Refuses before any file is touched, so that a mistake costs nothing.
    fn check_files(&self, log: Option<&Path>) -> Result<()> {
        let standard = Path::new(STANDARD_STREAM);
        let sim_site = self.network.connect.target.sim.as_ref().and_then(Option::as_deref);
        let read = [log, self.network.anchors.as_deref(), self.truth.as_deref(), sim_site];
        let written = [self.output.file().or(Some(standard)), self.plot.as_deref(), self.log.as_deref()];
        let is_shared =
            |paths: &[Option<&Path>]| paths.iter().filter(|path| **path == Some(standard)).count() > 1;
        if is_shared(&read) {
            bail!(Usage("only one file can come from standard input".into()));
        }
        if is_shared(&written) {
            bail!(Usage("only one output can go to standard output; send the positions away with -o".into()));
        }
        for (index, output) in written.iter().enumerate() {
            let Some(output) = output.filter(|path| *path != standard) else { continue };
            read.iter().chain(&written[..index]).flatten().try_for_each(|other| keep_apart(output, other))?;
        }
        self.output
            .file()
            .into_iter()
            .chain(self.log.as_deref())
            .try_for_each(|path| self.output.check_rows(path))?;
        self.plot.as_deref().map_or(Ok(()), |path| self.output.check_plot(path))
    }

    fn read_truth(&self) -> Result<Option<Truth>> {
        let read = |path| Truth::read(Source::open(path)?, &self.input.options(), warn);
        Ok(self.truth.as_deref().map(read).transpose()?)
    }

    fn locator(&self, anchors: &AnchorList) -> Locator {
        let settings = self.network.settings();
        if self.smooth { Locator::smoothing(settings, anchors) } else { Locator::new(settings, anchors) }
    }
}
