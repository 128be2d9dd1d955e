//! Locating from a pipe that stays open.

use std::io::{BufRead, BufReader, Write};
use std::process::{Child, Stdio};
use std::sync::mpsc::{Receiver, channel};
use std::time::Duration;

use crate::files::yard::{HEADER, Yard, log, round};

const TIMEOUT: Duration = Duration::from_secs(60);

struct Pipe {
    child: Child,
    lines: Receiver<String>,
}

impl Pipe {
    fn open(yard: &Yard) -> Self {
        // What is piped in counts for more than a port in the environment.
        let mut command = yard.locate("");
        let mut child = command
            .env("NANOLOC_PORT", "no-port")
            .stdin(Stdio::piped())
            .stdout(Stdio::piped())
            .spawn()
            .unwrap();
        let (stdout, (sender, lines)) = (BufReader::new(child.stdout.take().unwrap()), channel());
        std::thread::spawn(move || {
            stdout.lines().map_while(Result::ok).try_for_each(|line| sender.send(line))
        });
        Self { child, lines }
    }

    fn send(&mut self, text: &str) {
        self.child.stdin.as_mut().unwrap().write_all(text.as_bytes()).unwrap();
    }

    fn line(&self) -> String {
        self.lines.recv_timeout(TIMEOUT).expect("a line appears while the input is open")
    }

    /// Ends the input, and returns the remaining lines.
    fn close(mut self) -> Vec<String> {
        drop(self.child.stdin.take());
        assert!(self.child.wait().unwrap().success());
        self.lines.iter().collect()
    }
}

#[test]
fn each_fix_appears_before_the_next_round_and_equals_the_files() {
    let yard = Yard::new();
    let from_file = yard.located("log.csv").0;
    let mut expected = from_file.lines();
    let mut pipe = Pipe::open(&yard);
    pipe.send(HEADER);
    assert_eq!(pipe.line(), expected.next().unwrap());
    for (second, line) in (0..5).zip(expected) {
        pipe.send(&round(second.into(), "17"));
        assert_eq!(pipe.line(), line);
    }
    assert!(pipe.close().is_empty());
}

#[test]
fn a_round_that_lacks_an_anchor_appears_too_and_only_once() {
    let yard = Yard::new();
    let text = log("17", 1);
    let (most, last) = text.split_at(text.rfind("0.000,").unwrap());
    let mut pipe = Pipe::open(&yard);
    pipe.send(most);
    pipe.line();
    assert!(pipe.line().starts_with("0.000,17,"));
    pipe.send(last);
    assert!(pipe.close().is_empty());
}

#[test]
fn a_pause_inside_a_line_ends_no_round() {
    let yard = Yard::new();
    let text = log("17", 1);
    let from_file = yard.write("log.csv", &text).located("log.csv").0;
    let (start, end) = text.split_at(text.len() - 3);
    let mut pipe = Pipe::open(&yard);
    pipe.send(start);
    pipe.line();
    std::thread::sleep(Duration::from_millis(800));
    pipe.send(end);
    assert_eq!(pipe.close(), from_file.lines().skip(1).collect::<Vec<_>>());
}

#[cfg(unix)]
#[test]
fn ctrl_c_ends_a_stream_with_status_0() {
    let yard = Yard::new();
    let mut pipe = Pipe::open(&yard);
    pipe.send(&log("17", 1));
    pipe.line();
    pipe.line();
    let kill = format!("kill -INT {}", pipe.child.id());
    assert!(std::process::Command::new("sh").args(["-c", &kill]).status().unwrap().success());
    // Unlike `wait`, this leaves the input open.
    assert_eq!(pipe.lines.recv_timeout(TIMEOUT), Err(std::sync::mpsc::RecvTimeoutError::Disconnected));
    assert!(pipe.close().is_empty());
}
