//! Help, manual pages and completions.

use std::collections::BTreeMap;
use std::fs;
use std::path::Path;
use std::process::Command;

use super::commands;
use crate::support::{nanoloc, stderr_of, stdout_of};

fn files_in(folder: &Path) -> BTreeMap<String, String> {
    let entries = fs::read_dir(folder).unwrap().map(Result::unwrap);
    entries
        .map(|entry| (entry.file_name().into_string().unwrap(), fs::read_to_string(entry.path()).unwrap()))
        .collect()
}

fn generated(command: &str) -> tempfile::TempDir {
    let folder = tempfile::tempdir().unwrap();
    stdout_of(nanoloc().args([command, "--dir"]).arg(folder.path()));
    folder
}

fn subcommands() -> Vec<String> {
    nanoloc::cli::command().get_subcommands().map(|command| command.get_name().to_owned()).collect()
}

#[test]
fn the_definition_of_the_command_line_is_consistent() {
    nanoloc::cli::command().debug_assert();
}

#[test]
fn every_help_has_examples_that_parse() {
    let mut faults = Vec::new();
    for name in subcommands().iter().map(Some).chain([None]) {
        for flag in ["-h", "--help"] {
            let help = stdout_of(nanoloc().args(name).arg(flag));
            let examples = help.split_once("\nExamples:\n").unwrap_or_default().1;
            let lines: Vec<_> = examples.lines().map(str::trim).collect();
            let is_command =
                |line: &&str| !line.starts_with(char::is_uppercase) || line.starts_with("NANOLOC_");
            let (wrong, calls) =
                commands::faults(&lines.into_iter().filter(is_command).collect::<Vec<_>>().join("\n"));
            faults.extend(
                wrong.into_iter().chain((calls == 0).then(|| format!("{name:?} {flag} has no examples"))),
            );
        }
    }
    assert!(faults.is_empty(), "{}", faults.join("\n"));
}

#[test]
fn every_help_fits_80_columns() {
    for name in subcommands().iter().map(Some).chain([None]) {
        for flag in ["-h", "--help"] {
            let help = stdout_of(nanoloc().args(name).arg(flag));
            let long: Vec<_> = help.lines().filter(|line| line.chars().count() > 80).collect();
            assert!(long.is_empty(), "{name:?} {flag}: {long:#?}");
        }
    }
}

#[test]
fn the_committed_pages_and_completions_are_fresh() {
    for folder in ["man", "completions"] {
        let committed = files_in(&Path::new(env!("CARGO_MANIFEST_DIR")).join(folder));
        assert!(
            committed == files_in(generated(folder).path()),
            "{folder}/ is stale: run packaging/regenerate"
        );
    }
}

#[test]
fn every_command_has_a_page_that_the_binary_prints() {
    let pages = files_in(generated("man").path());
    assert_eq!(stdout_of(nanoloc().arg("man")), pages["nanoloc.1"]);
    for name in subcommands() {
        assert_eq!(stdout_of(nanoloc().args(["man", &name])), pages[&format!("nanoloc-{name}.1")]);
    }
    assert!(stderr_of(nanoloc().args(["man", "lcoate"]), 2).contains("choose from flash, "));
}

#[test]
fn every_shell_has_a_script_that_the_binary_prints() {
    let scripts = files_in(generated("completions").path());
    let files = [
        ("bash", "nanoloc.bash"),
        ("zsh", "_nanoloc"),
        ("fish", "nanoloc.fish"),
        ("powershell", "_nanoloc.ps1"),
    ];
    for (shell, file) in files {
        assert_eq!(stdout_of(nanoloc().args(["completions", shell])), scripts[file]);
        assert!(scripts[file].contains("throughput"));
    }
}

#[test]
#[ignore = "needs man"]
fn man_reads_every_page_without_complaint() {
    let folder = generated("man");
    for page in fs::read_dir(&folder).unwrap().map(|entry| entry.unwrap().path()) {
        let output = Command::new("man")
            .args(["--warnings", "-l"])
            .arg(&page)
            .env("LC_ALL", "C.UTF-8")
            .output()
            .unwrap();
        assert_eq!(String::from_utf8_lossy(&output.stderr), "", "{}", page.display());
        assert!(String::from_utf8_lossy(&output.stdout).contains("EXAMPLES"), "{}", page.display());
    }
}

#[test]
#[ignore = "needs bash, zsh and fish"]
fn the_shells_take_their_scripts() {
    let folder = generated("completions");
    let shell = |name: &str, script: &str| {
        stdout_of(Command::new(name).args(["-c", script]).current_dir(&folder).env("HOME", folder.path()))
    };
    let bash = "source nanoloc.bash; COMP_WORDS=(nanoloc loc) COMP_CWORD=1; _nanoloc nanoloc loc nanoloc; echo $COMPREPLY";
    assert_eq!(shell("bash", bash), "locate\n");
    assert!(shell("fish", "source nanoloc.fish; complete -C 'nanoloc man --d'").starts_with("--dir"));
    assert_eq!(
        shell("zsh", "autoload compinit; compinit -uD; source ./_nanoloc; echo $_comps[nanoloc]"),
        "_nanoloc\n"
    );
}
