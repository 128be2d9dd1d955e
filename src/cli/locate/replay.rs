//! Locating from a log or a pipe.

use std::io::{self, IsTerminal};
use std::path::Path;

use color_eyre::eyre::bail;
use color_eyre::{Report, Result, Section};

use super::network::needs_anchors;
use super::results::Results;
use super::{Args, STANDARD_STREAM};
use crate::cli::exit::Usage;
use crate::formats::Source;
use crate::formats::foreign::Firmware;
use crate::formats::log::{LogOptions, LogReader};
use crate::interrupt;
use crate::positioning::{Locator, Replay, Step};

pub fn run(args: &Args, path: &Path) -> Result<()> {
    let mut log = open(args, path)?;
    let listed = args.network.anchors.as_deref().map(|path| args.input.anchors(path)).transpose()?;
    log.recognise()?;
    if listed.is_none() && log.has_begun() && log.firmware() != Some(Firmware::Dwm1001) {
        return Err(needs_anchors());
    }
    let anchors = listed.unwrap_or_default();
    let mut locator = args.locator(&anchors);
    // A map would take the keyboard from someone who is typing or pasting the log.
    let is_typed = path == Path::new(STANDARD_STREAM) && io::stdin().is_terminal();
    let mut results = Results::open(args, args.read_truth()?, &anchors, log.is_stream() && !is_typed)?;
    if log.is_stream() {
        // Ctrl-C is how a stream ends. On a file it is a change of mind, and simply ends the process.
        interrupt::catch();
    }
    let replay = Replay::new(log, args.network.stream.limit());
    match follow(replay, &mut locator, &mut results, anchors.anchors.is_empty()) {
        Ok(()) => results.finish(locator),
        Err(report) => Err(results.abandon(report)),
    }
}

fn open(args: &Args, path: &Path) -> Result<LogReader> {
    let source = Source::open(path).map_err(Report::new).map_err(|report| {
        if (args.output.csv || args.output.json) && !path.exists() {
            return report.suggestion("--csv and --json take no file; to write one, use -o FILE");
        }
        report
    })?;
    if args.network.from.len() > 1 {
        bail!(Usage("with a log, --from is the tag of lines that name none, so it takes one name".into()));
    }
    let options = LogOptions {
        interval_s: args.network.ranging.interval.map(|interval| interval.as_secs_f64()),
        tag: args.network.from.first().cloned(),
        ..args.input.log_options()
    };
    Ok(LogReader::new(source, options))
}

fn follow(mut replay: Replay, locator: &mut Locator, results: &mut Results, unlisted: bool) -> Result<()> {
    loop {
        if interrupt::requested() {
            replay.stop();
        }
        let step = replay.step(locator, |record, taken, locator| {
            if unlisted && record.anchor_position.is_none() {
                return Err(needs_anchors());
            }
            if taken {
                results.show(record, locator);
            }
            Ok(())
        })?;
        results.collect(locator)?;
        match step {
            Step::Read => {}
            Step::Note(note) => results.warn(note),
            Step::Idle => results.flush()?,
            Step::End => return Ok(()),
        }
    }
}
