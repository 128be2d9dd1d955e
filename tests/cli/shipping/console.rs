//! The `console` blocks of the README and the manual are run, and must print what they show.

use std::io::{BufRead, BufReader};
use std::path::Path;
use std::process::{Child, Command, Stdio};
use std::time::Duration;

use super::docs::{blocks, pages};

/// Each `$ command` of a block, with the output that follows it.
fn steps(block: &str) -> Vec<(String, String)> {
    let mut steps: Vec<(String, String)> = Vec::new();
    for line in block.lines() {
        match (steps.last_mut(), line.strip_prefix("$ ")) {
            (Some((command, _)), _) if is_unfinished(command) => *command += &format!("\n{line}"),
            (_, Some(command)) => steps.push((command.to_owned(), String::new())),
            (Some((_, expected)), None) => *expected += &format!("{line}\n"),
            (None, None) => panic!("a console block must start with `$ `:\n{block}"),
        }
    }
    steps
}

/// Whether a command ends in a backslash, or inside a here-document.
fn is_unfinished(command: &str) -> bool {
    let marker = command.split_once("<<").and_then(|(_, rest)| rest.split_whitespace().next());
    command.ends_with('\\')
        || marker.is_some_and(|word| command.lines().last() != Some(word.trim_matches('\'')))
}

/// How closely the output must follow the page.
#[derive(Clone, Copy, PartialEq)]
enum Strictness {
    /// A `console` block.
    Exact,
    /// A `console measured` block, which shows one run of a measurement. Its numbers may differ a little, and with
    /// them the padding of a table.
    Measured,
}

#[derive(Clone, Copy, PartialEq)]
enum Token {
    Dots,
    Character(char),
    Whole(f64),
    Decimal(f64),
}

impl Token {
    fn accepts(self, actual: Self) -> bool {
        match (self, actual) {
            (Self::Whole(shown), Self::Whole(got)) => (shown - got).abs() <= 0.2 * shown.abs(),
            (Self::Decimal(shown), Self::Decimal(got)) => {
                (shown - got).abs() <= (0.03 * shown.abs()).max(0.35)
            }
            _ => self == actual,
        }
    }
}

fn tokens(text: &str, strictness: Strictness) -> Vec<Token> {
    let tidy = |line: &str| match strictness {
        Strictness::Exact => format!("{}\n", line.trim_end()),
        Strictness::Measured => format!("{}\n", Vec::from_iter(line.split_whitespace()).join(" ")),
    };
    let text = format!("\n{}", text.trim().lines().map(tidy).collect::<String>()).replace("\n...\n", "\n...");
    let (mut rest, mut tokens) = (text.as_str(), Vec::new());
    while let Some(character) = rest.chars().next() {
        let (token, length) = match number_at(rest).filter(|_| strictness == Strictness::Measured) {
            Some(number) if number.contains('.') => (Token::Decimal(number.parse().unwrap()), number.len()),
            Some(number) => (Token::Whole(number.parse().unwrap()), number.len()),
            None if rest.starts_with("...") => (Token::Dots, 3),
            None => (Token::Character(character), character.len_utf8()),
        };
        tokens.push(token);
        rest = &rest[length..];
    }
    tokens
}

fn number_at(text: &str) -> Option<&str> {
    let digits = |text: &str| text.bytes().take_while(u8::is_ascii_digit).count();
    let sign = usize::from(text.starts_with(['+', '-']));
    let whole = sign + digits(&text[sign..]);
    let decimals = text[whole..].strip_prefix('.').map_or(0, digits);
    (whole > sign).then(|| &text[..if decimals > 0 { whole + 1 + decimals } else { whole }])
}

/// Whether `actual` is `expected`, in which `...` stands for any text, or on a line of its own for any lines.
fn matches(expected: &str, actual: &str, strictness: Strictness) -> bool {
    let actual = tokens(actual, strictness);
    // Whether the expected tokens so far can stand for the first so many actual ones.
    let mut reached = Vec::from_iter((0..=actual.len()).map(|count| count == 0));
    for shown in tokens(expected, strictness) {
        let first = reached.iter().position(|&is_reached| is_reached);
        let reaches = |count: usize| match shown {
            Token::Dots => first.is_some_and(|first| first <= count),
            _ => count > 0 && reached[count - 1] && shown.accepts(actual[count - 1]),
        };
        reached = (0..=actual.len()).map(reaches).collect();
    }
    reached[actual.len()]
}

/// The reader's shell for one page: an empty directory, and the commands that were started with `&`.
struct Shell {
    directory: tempfile::TempDir,
    jobs: Vec<Child>,
}

impl Shell {
    fn new() -> Self {
        Self { directory: tempfile::tempdir().unwrap(), jobs: Vec::new() }
    }

    fn command(&self, line: &str) -> Command {
        let binaries = Path::new(env!("CARGO_BIN_EXE_nanoloc")).parent().unwrap();
        let path = format!("{}:{}", binaries.display(), std::env::var("PATH").unwrap_or_default());
        let mut command = Command::new("sh");
        command.args(["-c", &format!("exec 2>&1\n{line}")]).current_dir(&self.directory).env_clear();
        command.envs([("PATH", path.as_ref()), ("HOME", self.directory.path().as_os_str())]);
        command
    }

    /// Whether it succeeded, and what it printed.
    fn run(&self, line: &str) -> (bool, String) {
        let mut command = assert_cmd::Command::from_std(self.command(line));
        let output = command.timeout(Duration::from_secs(300)).output().unwrap();
        (output.status.success(), String::from_utf8_lossy(&output.stdout).into_owned())
    }

    /// Starts a job that lasts to the end of the page, and gives what it prints up to `ready`.
    fn start(&mut self, line: &str) -> (bool, String) {
        let mut job = self.command(&format!("exec {line}")).stdout(Stdio::piped()).spawn().unwrap();
        let mut printed = String::new();
        let mut reader = BufReader::new(job.stdout.as_mut().unwrap());
        while !printed.ends_with("ready\n") && reader.read_line(&mut printed).unwrap() > 0 {}
        self.jobs.push(job);
        (printed.ends_with("ready\n"), printed)
    }

    /// What went wrong. A command may fail only where the page shows its error.
    fn faults(&mut self, block: &str, strictness: Strictness) -> Vec<String> {
        let fault = |(line, expected): (String, String)| {
            let (succeeded, actual) = match line.strip_suffix(" &") {
                Some(job) => self.start(job),
                None => self.run(&line),
            };
            let ended_as_shown = succeeded || expected.to_lowercase().contains("error:");
            (!ended_as_shown || !matches(&expected, &actual, strictness)).then(|| {
                format!("$ {line}\n--- expected\n{expected}--- got (succeeded: {succeeded})\n{actual}")
            })
        };
        steps(block).into_iter().filter_map(fault).collect()
    }
}

impl Drop for Shell {
    fn drop(&mut self) {
        for job in &mut self.jobs {
            let _ = job.kill().and_then(|()| job.wait());
        }
    }
}

#[test]
fn every_block_prints_what_it_shows() {
    let (mut faults, mut count) = (Vec::new(), 0);
    for (path, page) in pages() {
        let mut shell = Shell::new();
        for (label, block) in blocks(&page).iter().filter(|(label, _)| label.starts_with("console")) {
            let strictness =
                if *label == "console measured" { Strictness::Measured } else { Strictness::Exact };
            let found = shell.faults(block, strictness);
            faults.extend(found.iter().map(|fault| format!("{}:\n{fault}", path.display())));
            count += 1;
        }
    }
    assert!(faults.is_empty(), "{}", faults.join("\n"));
    assert!(count > 0);
}

#[test]
fn dots_match_any_text_and_nothing_else_does() {
    let matches = |expected, actual| matches(expected, actual, Strictness::Exact);
    assert!(matches("a\n...\nz", "a\nz") && matches("a\n...\nz", "a\nb\nc\nz \n") && matches("...", ""));
    assert!(matches("1,...,ok\n...", "1,2.5,ok\n2,,lost\n"));
    assert!(!matches("a\n...\nz", "a\nz\nmore") && !matches("a...a", "a") && !matches("", "noise"));
    assert!(!matches("12.00", "12.01"));
}

#[test]
fn a_measured_number_may_differ_a_little() {
    let matches = |expected, actual| matches(expected, actual, Strictness::Measured);
    assert!(matches("2:  +0.02 m, 95%.", "2: -0.11 m, 100%."));
    assert!(!matches("+0.02 m", "-2.00 m") && !matches("node 2", "node 3") && !matches("1.0,ok", "1.0,lost"));
}

#[test]
fn a_wrong_output_or_a_failure_is_a_fault() {
    let faults = |block| Shell::new().faults(block, Strictness::Exact).len();
    assert_eq!(
        faults("$ cat > a <<'END'\n$ one\nEND\n$ cat \\\n  a | tr -d '$ '\none\n$ echo ready &\nready\n"),
        0
    );
    assert_eq!(faults("$ echo one\ntwo\n$ false\n$ false &\n"), 3);
}
