//! Finding the calls of nanoloc in shell text, and checking them against the real command line.

use clap::error::ErrorKind;

/// The arguments of each call of nanoloc in one line of shell.
fn calls(line: &str) -> Vec<Vec<String>> {
    let spaced = line.replace("<(", "| ").replace("$(", "| ").replace("; ", " ; ");
    let words = shlex::split(&spaced).unwrap_or_else(|| panic!("unbalanced quotes in: {line}"));
    let commands = words.split(|word| ["|", "||", "&", "&&", ";"].contains(&word.as_str()));
    commands.filter_map(arguments).collect()
}

fn arguments(words: &[String]) -> Option<Vec<String>> {
    let is_prefix =
        |word: &&String| word.contains('=') || ["do", "then", "sudo", "time"].contains(&word.as_str());
    let mut words = words.iter().skip_while(is_prefix).map(String::as_str);
    match words.next()? {
        program if program.rsplit('/').next() == Some("nanoloc") => {}
        "cargo" if words.next() == Some("run") => {
            let options: Vec<_> = words.by_ref().take_while(|word| *word != "--").collect();
            options
                .iter()
                .all(|option| ["--release", "--quiet", "-q", "--locked"].contains(option))
                .then_some(())?;
        }
        _ => return None,
    }
    let before_redirection = words.take_while(|word| !word.trim_start_matches('2').starts_with(['<', '>']));
    // A variable may stand for an address, a count or a file, and 1 is all three.
    let expanded =
        before_redirection.map(|word| if word.starts_with('$') { "1" } else { word.trim_end_matches(')') });
    Some(expanded.map(str::to_owned).collect())
}

/// What is wrong with each call in `script`, and how many calls it holds.
pub fn faults(script: &str) -> (Vec<String>, usize) {
    let script = script.replace("\\\n", " ");
    let calls: Vec<_> = script
        .lines()
        .filter(|line| line.contains("nanoloc") || line.contains("cargo run"))
        .flat_map(calls)
        .collect();
    let fault = |arguments: &Vec<String>| {
        let words = ["nanoloc"].into_iter().chain(arguments.iter().map(String::as_str));
        let error = nanoloc::cli::command().try_get_matches_from(words).err()?;
        let asked_for = matches!(error.kind(), ErrorKind::DisplayHelp | ErrorKind::DisplayVersion);
        let for_wireshark = arguments.iter().any(|word| word.starts_with("--extcap"));
        (!asked_for && !for_wireshark).then(|| format!("nanoloc {}\n{error}", arguments.join(" ")))
    };
    (calls.iter().filter_map(fault).collect(), calls.len())
}

#[test]
fn calls_are_found_in_pipelines_and_loops() {
    assert_eq!(
        calls("nanoloc man 'a b' | cargo run --release -- man > x # nanoloc"),
        [vec!["man", "a b"], vec!["man"]]
    );
    assert_eq!(calls("for n in 1 2; do A=b nanoloc flash --address $n; done"), [["flash", "--address", "1"]]);
    assert!(calls("cargo install --path . nanoloc && nanoloc-emulator site.toml").is_empty());
}

#[test]
fn a_wrong_flag_is_a_fault() {
    let (faults, calls) = faults("nanoloc man \\\n  --dir x\nnanoloc man --folder x\nnanoloc --help");
    assert_eq!((faults.len(), calls), (1, 3));
}
