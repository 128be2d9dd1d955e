//! `nanoloc locate`.

mod results;

use std::path::{Path, PathBuf};

use color_eyre::{Report, Result, Section};

use super::exit::Usage;
use super::input::InputArgs;
use super::output::{OutputArgs, keep_apart};
use crate::formats::Source;
use crate::formats::anchors::AnchorList;
use crate::formats::foreign::Firmware;
use crate::formats::log::{LogOptions, LogReader};
use crate::interrupt;
use crate::locate::Settings;
use crate::positioning::{Locator, Replay, Step};
use results::Results;

const EXAMPLES: &str = "\
Examples:
  nanoloc locate --anchors anchors.csv ranges.csv       Positions from a log
  nanoloc locate --anchors site.toml --smooth --plot map.svg ranges.csv
  nanoloc locate dwm1001.log                            A log that carries its own anchors";

/// Turn ranges into positions: from a log, from standard input, or live
///
/// Each fix uses only earlier ranges, and appears as soon as its round is complete, unless --smooth is given.
/// Positions are in 3D when the anchors' heights differ enough, and otherwise in 2D. sigma_m is the expected
/// horizontal error.
#[derive(clap::Args)]
#[command(after_help = EXAMPLES)]
pub struct Args {
    /// A range log, or - for standard input [default: a pipe into this command, or else live]
    #[arg(id = "input_log", value_name = "LOG")]
    source: Option<PathBuf>,

    #[command(flatten)]
    site: SiteArgs,

    /// Use the whole log for every fix: more accurate, but nothing appears until it ends
    #[arg(long)]
    smooth: bool,

    /// Report the error against true positions (time_s,tag,x,y,z)
    #[arg(long, value_name = "FILE")]
    truth: Option<PathBuf>,

    /// Draw the anchors and the tags' paths
    #[arg(long, value_name = "FILE.svg")]
    plot: Option<PathBuf>,

    #[command(flatten)]
    input: InputArgs,

    #[command(flatten)]
    output: OutputArgs,
}

/// What the solver is told about a site.
#[derive(clap::Args)]
pub struct SiteArgs {
    /// Where the anchors stand: a site file, or an anchor list (anchor,x,y,z)
    #[arg(long, value_name = "FILE")]
    pub anchors: Option<PathBuf>,

    /// The tags' known height in metres; positions are then in 2D
    #[arg(long, value_name = "M", value_parser = height, allow_negative_numbers = true)]
    height: Option<f64>,

    /// The radio's usual range noise in metres
    #[arg(long, value_name = "M", value_parser = noise, default_value = "1", allow_negative_numbers = true)]
    noise: f64,
}

impl SiteArgs {
    pub fn settings(&self) -> Settings {
        Settings { noise_m: self.noise, height_m: self.height }
    }
}

fn metres(text: &str, least: f64, most: f64) -> Result<f64, String> {
    let value = text.trim_end_matches('m').trim().parse().ok().filter(|value| (least..=most).contains(value));
    value.ok_or_else(|| format!("expected metres from {least} to {most}, such as 1.5"))
}

fn height(text: &str) -> Result<f64, String> {
    metres(text, -10_000.0, 10_000.0)
}

fn noise(text: &str) -> Result<f64, String> {
    metres(text, 0.001, 1000.0)
}

pub fn run(args: Args) -> Result<()> {
    args.check_files()?;
    replay(&args, args.source.as_deref().unwrap_or(Path::new("-")))
}

impl Args {
    /// Refuses before any file is touched, so that a mistake costs nothing.
    fn check_files(&self) -> Result<()> {
        let read: Vec<&Path> = [&self.source, &self.site.anchors, &self.truth]
            .into_iter()
            .flatten()
            .map(AsRef::as_ref)
            .collect();
        let written: Vec<&Path> = self.output.file().into_iter().chain(self.plot.as_deref()).collect();
        for (index, output) in written.iter().enumerate() {
            read.iter().chain(&written[..index]).try_for_each(|other| keep_apart(output, other))?;
        }
        if self.plot.as_deref() == Some(Path::new("-")) && self.output.file().is_none() {
            return Err(Usage(
                "the positions are on standard output already; send them elsewhere with -o".into(),
            )
            .into());
        }
        self.output.file().map_or(Ok(()), |path| self.output.check_rows(path))?;
        self.plot.as_deref().map_or(Ok(()), |path| self.output.check_create(path))
    }

    fn locator(&self, anchors: &AnchorList) -> Locator {
        let settings = self.site.settings();
        if self.smooth { Locator::smoothing(settings, anchors) } else { Locator::new(settings, anchors) }
    }

    fn open_log(&self, path: &Path) -> Result<LogReader> {
        let source = Source::open(path).map_err(Report::new).map_err(|report| {
            let meant_as_output = (self.output.csv || self.output.json) && !path.exists();
            if meant_as_output {
                report.suggestion("--csv and --json take no file; to write one, use -o FILE")
            } else {
                report
            }
        })?;
        let mut log = LogReader::new(source, LogOptions { ..self.input.log_options() });
        log.recognise()?;
        Ok(log)
    }
}

fn needs_anchors() -> Report {
    Report::new(Usage("positions need the places of the anchors".into()))
        .suggestion("give a site file or an anchor list with --anchors FILE, or try `nanoloc locate --sim`")
}

fn replay(args: &Args, path: &Path) -> Result<()> {
    let listed = args.site.anchors.as_deref().map(|path| args.input.anchors(path)).transpose()?;
    let log = args.open_log(path)?;
    if listed.is_none() && log.has_begun() && log.firmware() != Some(Firmware::Dwm1001) {
        return Err(needs_anchors());
    }
    let anchors = listed.unwrap_or_default();
    let mut locator = args.locator(&anchors);
    let is_stream = log.is_stream();
    let mut results = Results::open(args, &anchors, is_stream)?;
    if is_stream {
        // Ctrl-C ends a stream in good order; on a file it is a change of mind, and simply ends the process.
        interrupt::catch();
    }
    let mut replay = Replay::new(log, None, None);
    let outcome = loop {
        if interrupt::requested() {
            replay.stop();
        }
        let step = replay.step(&mut locator, |record, refusal, locator| match refusal {
            Some(_) if anchors.anchors.is_empty() && record.anchor_position.is_none() => Err(needs_anchors()),
            Some(_) => Ok(()),
            None => {
                results.range(record, locator);
                Ok(())
            }
        });
        results.collect(&mut locator)?;
        match step {
            Ok(Step::Read) => {}
            Ok(Step::Note(note)) => results.warn(note),
            Ok(Step::Idle) => results.flush()?,
            Ok(Step::End) => break Ok(()),
            Err(report) => break Err(report),
        }
    };
    outcome.and_then(|()| results.finish(locator))
}
