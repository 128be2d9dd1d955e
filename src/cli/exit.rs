//! How a command's outcome becomes a message and an exit status.

use std::io::{self, ErrorKind, IsTerminal, Write};
use std::process::ExitCode;

use color_eyre::Report;
use color_eyre::config::{HookBuilder, Theme};

/// A fault in the command line that clap cannot see. Anywhere in an error's chain, it gives status 2.
#[derive(Debug, thiserror::Error)]
#[error("{0}")]
pub struct Usage(pub String);

pub fn install_error_reports() {
    let coloured = io::stderr().is_terminal() && std::env::var_os("NO_COLOR").is_none_or(|v| v.is_empty());
    let theme = if coloured { Theme::dark() } else { Theme::new() };
    // This fails only if the program that embeds us has its own hook, which then formats our errors.
    let _ = HookBuilder::blank().theme(theme).display_env_section(false).install();
}

pub fn status(outcome: color_eyre::Result<()>) -> ExitCode {
    match outcome {
        Ok(()) => ExitCode::SUCCESS,
        Err(report) if reader_left(&report) => ExitCode::SUCCESS,
        Err(report) => {
            let _ = writeln!(io::stderr(), "Error: {}", describe(&report));
            let usage = report.downcast_ref::<Usage>().is_some() || report.chain().any(|e| e.is::<Usage>());
            ExitCode::from(if usage { 2 } else { 1 })
        }
    }
}

/// The causes and the advice. Many people leave `RUST_BACKTRACE` set, and a missing file needs no backtrace.
fn describe(report: &Report) -> String {
    let text = format!("{report:?}");
    let mut in_backtrace = false;
    let wanted = |line: &&str| {
        in_backtrace =
            line.contains("━ BACKTRACE ━") || in_backtrace && (line.is_empty() || line.starts_with(' '));
        !in_backtrace
    };
    text.lines().filter(wanted).collect::<Vec<_>>().join("\n").trim_end().to_owned()
}

/// A closed pipe, as after `| head`, is an ordinary end.
fn reader_left(report: &Report) -> bool {
    report.chain().filter_map(|e| e.downcast_ref::<io::Error>()).any(|e| e.kind() == ErrorKind::BrokenPipe)
}
