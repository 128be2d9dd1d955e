//! The README and the manual: commands in `sh` blocks parse, and links lead somewhere.

use std::fs;
use std::path::{Path, PathBuf};

use super::commands;

pub fn pages() -> Vec<(PathBuf, String)> {
    let root = Path::new(env!("CARGO_MANIFEST_DIR"));
    let folders = ["guide", "reference", "internals"].map(|name| root.join("docs").join(name));
    let manual =
        folders.iter().flat_map(|folder| fs::read_dir(folder).unwrap()).map(|entry| entry.unwrap().path());
    let pages = manual
        .filter(|path| path.extension().is_some_and(|end| end == "md"))
        .chain(["README.md", "CONTRIBUTING.md", "CHANGELOG.md"].map(|name| root.join(name)));
    pages.map(|path| (path.clone(), fs::read_to_string(path).unwrap())).collect()
}

/// The label of each fenced block, and its text less the indentation of its fence.
pub fn blocks(page: &str) -> Vec<(&str, String)> {
    let mut lines = page.lines();
    let mut blocks = Vec::new();
    while let Some(line) = lines.next() {
        let Some((indent, label)) = line.split_once("```").filter(|(indent, _)| indent.trim().is_empty())
        else {
            continue;
        };
        let inside = lines.by_ref().take_while(|line| line.trim() != "```");
        let text = inside.flat_map(|line| [line.strip_prefix(indent).unwrap_or(line), "\n"]).collect();
        blocks.push((label, text));
    }
    blocks
}

#[test]
fn every_command_in_an_sh_block_parses() {
    let (mut all_faults, mut all_calls) = (Vec::new(), 0);
    for (path, page) in pages() {
        let scripts = blocks(&page).into_iter().filter(|(label, _)| *label == "sh");
        let (faults, calls) = commands::faults(&scripts.map(|(_, text)| text).collect::<String>());
        all_faults.extend(faults.iter().map(|fault| format!("{}: {fault}", path.display())));
        all_calls += calls;
    }
    assert!(all_faults.is_empty(), "{}", all_faults.join("\n"));
    assert!(all_calls > 0);
}

/// What stands outside the fenced blocks.
fn prose(page: &str) -> String {
    page.split("```").step_by(2).collect()
}

/// The names by which a link reaches the headings of a page.
fn sections(page: &str) -> Vec<String> {
    let name = |heading: &str| {
        let words = heading.trim_start_matches('#').trim().to_lowercase().replace(' ', "-");
        words.chars().filter(|&character| character.is_alphanumeric() || "-_".contains(character)).collect()
    };
    prose(page).lines().filter(|line| line.starts_with('#')).map(name).collect()
}

#[test]
fn every_link_leads_to_a_file_and_to_its_section() {
    let mut broken = Vec::new();
    for (path, page) in pages() {
        let prose = prose(&page);
        let targets = prose.split("](").skip(1).filter_map(|rest| rest.split(')').next());
        for target in targets.filter(|target| !target.contains("://")) {
            let (file, section) = target.split_once('#').unwrap_or((target, ""));
            let file = if file.is_empty() { path.clone() } else { path.with_file_name(file) };
            let has_section = || sections(&fs::read_to_string(&file).unwrap()).iter().any(|s| s == section);
            if !file.exists() || !(section.is_empty() || has_section()) {
                broken.push(format!("{}: {target}", path.display()));
            }
        }
    }
    assert!(broken.is_empty(), "{}", broken.join("\n"));
}

#[test]
fn the_guide_can_be_read_in_an_hour() {
    let guide = pages().into_iter().filter(|(path, _)| path.parent().unwrap().ends_with("guide"));
    let words: usize = guide.map(|(_, page)| page.split_whitespace().count()).sum();
    assert!((1..=9000).contains(&words), "the guide has {words} words: move details to the reference");
}
