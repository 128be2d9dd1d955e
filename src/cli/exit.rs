//! How a command's outcome becomes a message and an exit status.

use std::io::{self, ErrorKind};
use std::process::ExitCode;

use color_eyre::Report;
use color_eyre::config::{HookBuilder, Theme};

use crate::report;

/// A fault in the command line that clap cannot see. Anywhere in an error's chain, it gives status 2.
#[derive(Debug, thiserror::Error)]
#[error("{0}")]
pub struct Usage(pub String);

pub fn install_error_reports() {
    // This fails only if the program that embeds us has its own hook, which then formats our errors.
    let _ = HookBuilder::blank().theme(Theme::new()).display_env_section(false).install();
}

pub fn status(outcome: color_eyre::Result<()>) -> ExitCode {
    match outcome {
        Ok(()) => ExitCode::SUCCESS,
        Err(report) if reader_left(&report) => ExitCode::SUCCESS,
        Err(report) => {
            report::error(describe(&report));
            let usage = report.downcast_ref::<Usage>().is_some() || report.chain().any(|e| e.is::<Usage>());
            ExitCode::from(if usage { 2 } else { 1 })
        }
    }
}

/// What failed, each cause in turn, and then the advice.
fn describe(report: &Report) -> String {
    let causes: Vec<String> = report.chain().map(ToString::to_string).collect();
    let mut text = causes.join("\n  because: ");
    // color-eyre gives its notes and suggestions only in the full report, after the indented causes. Many people
    // leave `RUST_BACKTRACE` set, and a missing file needs no backtrace.
    let mut wanted = false;
    for line in format!("{report:?}").lines().filter(|line| !line.is_empty()) {
        wanted = !line.contains("━ BACKTRACE ━") && (wanted || !line.starts_with(' '));
        if wanted {
            text.extend(["\n", line]);
        }
    }
    text
}

/// A closed pipe, as after `| head`, is an ordinary end.
fn reader_left(report: &Report) -> bool {
    report.chain().filter_map(|e| e.downcast_ref::<io::Error>()).any(|e| e.kind() == ErrorKind::BrokenPipe)
}
