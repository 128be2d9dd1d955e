//! The link to a node, and the commands `range`, `scan`, `config` and `ports`.

mod cables;
mod client;
mod commands;
mod finding;
mod network;
mod noise;
mod pipes;
mod ports;
mod timing;

use std::io::{BufRead, BufReader, Read};
use std::process::{Child, Command, Stdio};
use std::sync::mpsc::{self, Receiver};
use std::thread;
use std::time::Duration;

use nanoloc::formats::site::Site;
use nanoloc::protocol::Address;
use nanoloc::sim::Simulation;
use nanoloc::simulated::{Pace, Simulated};
use nanoloc_link::{Client, Notice, Ranging, RangingEvent, Round};

/// Three nodes in a row, 5 m and 20 m from the first, on an air with no faults.
const ROW: &str = "[air]
[[node]]\naddress = 1\nrole = \"base\"\nposition = [0, 0]
[[node]]\naddress = 2\nrole = \"anchor\"\nposition = [5, 0]
[[node]]\naddress = 3\nrole = \"tag\"\nposition = [20, 0]
";

/// Generous, for a loaded machine.
const LIMIT: Duration = Duration::from_secs(120);

fn addresses(numbers: impl IntoIterator<Item = u32>) -> Vec<Address> {
    numbers.into_iter().map(Address::from).collect()
}

fn simulated(site: &str, seed: u64) -> Simulated {
    Simulated::new(&Site::parse(site, "test").expect("the site is valid"), seed, Pace::Fast)
}

/// A client on the site's first node.
fn attach(site: &str) -> (Client, Simulation) {
    let port = simulated(site, 1);
    let simulation = port.simulation().clone();
    (Client::open(port).expect("the node answers"), simulation)
}

/// What a stream gives in that many seconds of simulated time.
fn gather(ranging: &mut Ranging, seconds: f64) -> (Vec<Round>, Vec<Notice>) {
    let end = ranging.client().now() + Duration::from_secs_f64(seconds);
    let (mut rounds, mut notices) = (Vec::new(), Vec::new());
    while ranging.client().now() < end && !ranging.is_finished() {
        match ranging.poll(end - ranging.client().now()).expect("the stream goes on") {
            Some(RangingEvent::Round(round)) => rounds.push(round),
            Some(RangingEvent::Notice(notice)) => notices.push(notice),
            None => {}
        }
    }
    (rounds, notices)
}

/// The cells of each row of CSV, after the header.
fn rows(csv: &str) -> Vec<Vec<&str>> {
    csv.lines().skip(1).map(|line| line.split(',').collect()).collect()
}

/// A command whose lines are read as they come. Dropping it ends the process.
struct Running {
    process: Child,
    stdout: Receiver<String>,
    stderr: Receiver<String>,
}

#[cfg_attr(not(unix), allow(dead_code))]
impl Running {
    /// Its standard output is read only as fast as the test takes it.
    fn start(command: &mut Command) -> Self {
        let command = command.stdin(Stdio::null()).stdout(Stdio::piped()).stderr(Stdio::piped());
        let mut process = command.spawn().expect("the binary starts");
        let stdout = lines(process.stdout.take().expect("it is piped"), 0);
        let stderr = lines(process.stderr.take().expect("it is piped"), 1000);
        Self { process, stdout, stderr }
    }

    #[track_caller]
    fn line(&self) -> String {
        let line = self.stdout.recv_timeout(LIMIT);
        line.unwrap_or_else(|why| panic!("{why}: {:?}", Vec::from_iter(self.stderr.try_iter())))
    }

    /// The time of the next row.
    #[track_caller]
    fn time(&self) -> f64 {
        self.line().split(',').next().and_then(|cell| cell.parse().ok()).unwrap_or_else(|| self.time())
    }

    #[track_caller]
    fn expect_message(&self, words: &str) {
        let mut seen = Vec::new();
        while seen.last().is_none_or(|line: &String| !line.contains(words)) {
            seen.push(self.stderr.recv_timeout(LIMIT).unwrap_or_else(|_| panic!("no {words:?} in {seen:?}")));
        }
    }

    fn interrupt(&self) {
        let sent = Command::new("sh").arg("-c").arg(format!("kill -INT {}", self.process.id())).status();
        assert!(sent.expect("sh starts").success());
    }

    /// Waits for the end, and gives the exit status and the rest of standard error.
    fn end(&mut self) -> (Option<i32>, String) {
        while self.stdout.recv_timeout(LIMIT).is_ok() {}
        let status = self.process.wait().expect("the process ends");
        (status.code(), Vec::from_iter(self.stderr.iter()).join("\n"))
    }
}

impl Drop for Running {
    fn drop(&mut self) {
        _ = self.process.kill();
        _ = self.process.wait();
    }
}

fn lines(pipe: impl Read + Send + 'static, ahead: usize) -> Receiver<String> {
    let (sender, lines) = mpsc::sync_channel(ahead);
    thread::spawn(move || {
        BufReader::new(pipe).lines().map_while(Result::ok).try_for_each(|line| sender.send(line))
    });
    lines
}
