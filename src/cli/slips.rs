//! Common slips on the command line, and what was probably meant.

use std::ffi::{OsStr, OsString};
use std::path::Path;

use clap::builder::TypedValueParser;
use clap::error::ErrorKind;
use clap::{Arg, Command};

use super::connect;
use super::exit::Usage;
use super::shell::shell_word;
use crate::formats::FileKind;
use crate::paths;
use crate::report::printable;

/// For commands that take no file: catches `--csv log.csv`, and says what would have worked.
#[derive(clap::Args)]
pub struct StrayFile {
    #[arg(hide = true, value_name = "FILE", value_parser = NoFile)]
    stray: Option<String>,
}

#[derive(Clone)]
struct NoFile;

impl TypedValueParser for NoFile {
    type Value = String;

    fn parse_ref(&self, command: &Command, _: Option<&Arg>, word: &OsStr) -> Result<String, clap::Error> {
        let advice = what_was_meant(Path::new(word), command.get_name());
        let message = format!("`{}` needs a flag before it; {advice}", printable(&word.to_string_lossy()));
        Err(command.clone().error(ErrorKind::UnknownArgument, message))
    }
}

/// The likely intention behind a word that stands on its own after a subcommand. A file that exists was meant
/// to be read.
pub fn what_was_meant(word: &Path, subcommand: &str) -> String {
    let (name, text) = (shell_word(word), word.to_string_lossy());
    if let Some(kind) = FileKind::of(word) {
        format!("it is {}: {}", kind.noun(), how_to_read(kind, &name, Some(subcommand)))
    } else if word.is_file() {
        match subcommand {
            "range" | "sniff" => format!("to read that file, use `--read {name}`"),
            "locate" | "calibrate" | "survey" => "to read that file, leave out --port and --sim".into(),
            _ => format!("`{subcommand}` reads no file, and -o writes to a new one"),
        }
    } else if text.to_lowercase().ends_with(".toml") {
        how_to_read(FileKind::Site, &name, None)
    } else if text.split(',').all(|nodes| connect::span(nodes).is_ok()) {
        let flag = match subcommand {
            "config" | "sniff" => "--address",
            "locate" => "--from",
            "fuses" | "ports" | "scan" => return format!("`{subcommand}` takes no address"),
            _ => "--to",
        };
        format!("to name a node, write `{flag} {name}`")
    } else if text.contains(['.', '/', '\\']) {
        let flag = match (paths::extension(word).as_str(), subcommand) {
            ("svg", "range" | "locate" | "throughput") => "--plot",
            ("pcap" | "pcapng", "sniff") => "--pcap",
            _ => "-o",
        };
        format!("there is no such file; to write one, use `{flag} {name}`")
    } else {
        "--help lists the flags, such as `-o FILE`".into()
    }
}

/// How a file of this kind is read: by this subcommand if it can, and otherwise by the one that can.
pub fn how_to_read(kind: FileKind, name: &str, subcommand: Option<&str>) -> String {
    match (kind, subcommand.unwrap_or_default()) {
        (FileKind::Site, "locate" | "survey") => {
            format!("take the anchors from it with `--anchors {name}`, or simulate it with `--sim={name}`")
        }
        (FileKind::Site, _) => format!("to simulate that site, write `--sim={name}`"),
        (FileKind::AnchorList, "locate" | "survey") => format!("name it with `--anchors {name}`"),
        (FileKind::AnchorList, _) => format!("to use it, run `nanoloc locate --anchors {name}`"),
        (FileKind::Capture, _) => format!("to show it, run `nanoloc sniff --read {name}`"),
        (_, "locate" | "calibrate" | "survey") => "to read it, leave out --port and --sim".into(),
        (_, "") => format!(
            "to read it, give it without a flag to `locate`, `survey` or `calibrate`, or run `nanoloc range --read {name}`"
        ),
        _ => format!("to read it, run `nanoloc range --read {name}`"),
    }
}

/// Catches `--to 2 3` and `--to 2, 3` before clap does, which would take the 3 for a file.
pub fn check_lists(root: &Command, words: &[OsString]) -> Result<(), Usage> {
    let words: Vec<_> = words.iter().map(|word| word.to_string_lossy()).collect();
    let Some(command) = words.get(1).and_then(|name| root.find_subcommand(name.as_ref())) else {
        return Ok(());
    };
    for (index, word) in words.iter().enumerate() {
        let Some(flag) = word.strip_prefix("--") else { continue };
        let (flag, joined) = flag.split_once('=').map_or((flag, None), |(flag, value)| (flag, Some(value)));
        let Some(arg) = command.get_arguments().find(|arg| arg.get_long() == Some(flag)) else { continue };
        let mut rest = joined.into_iter().chain(words[index + 1..].iter().map(AsRef::as_ref));
        let Some(first) = rest.next() else { continue };
        let items: Vec<_> = [first].into_iter().chain(rest.take_while(|word| is_list_item(word))).collect();
        if items.len() > 1 && arg.get_value_delimiter() == Some(',') {
            let items = items.iter().flat_map(|item| item.split(',')).filter(|item| !item.is_empty());
            let list = items.collect::<Vec<_>>().join(",");
            return Err(Usage(format!("--{flag} takes a list with commas and no spaces: `--{flag} {list}`")));
        } else if items.len() > 1 && flag == "to" {
            return Err(Usage(format!("`{}` takes one node after --to", command.get_name())));
        }
    }
    Ok(())
}

/// A number or a bare name, which is neither a flag nor a file.
fn is_list_item(word: &str) -> bool {
    let is_item = |item: &str| item.parse::<f64>().is_ok() || !item.contains(['.', '/', '\\']);
    !word.starts_with('-') && word.split(',').all(is_item) && !Path::new(word).exists()
}
