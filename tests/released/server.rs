//! The server's commands and lines, as a released client knows them.

use std::io::{BufRead, BufReader, Write};
use std::net::TcpStream;
use std::process::{Child, Stdio};
use std::time::Duration;

use crate::files::{assert_same_shape, run};

/// A wait gives up after this many lines, which is many seconds of the stream.
const MOST_LINES: usize = 2000;

/// A server and its one client.
struct Session {
    server: Child,
    connection: BufReader<TcpStream>,
}

impl Session {
    fn start() -> Self {
        let mut command = run("serve --sim=site.toml --listen 127.0.0.1:0 --duration 10min");
        let mut server = command.stderr(Stdio::piped()).spawn().unwrap();
        let first = BufReader::new(server.stderr.as_mut().unwrap()).lines().next().unwrap().unwrap();
        let connection = TcpStream::connect(first.strip_prefix("listening on ").expect(&first)).unwrap();
        connection.set_read_timeout(Some(Duration::from_secs(120))).unwrap();
        Self { server, connection: BufReader::new(connection) }
    }

    fn send(&mut self, command: &str) {
        writeln!(self.connection.get_mut(), "{command}").unwrap();
    }

    #[track_caller]
    fn next(&mut self, wanted: impl Fn(&str) -> bool) -> String {
        let mut lines = (&mut self.connection).lines().map(Result::unwrap).take(MOST_LINES);
        lines.find(|line| wanted(line)).expect("such a line comes")
    }

    fn answer_to(&mut self, command: &str) -> String {
        self.send(command);
        self.next(|line| line.starts_with("ok:") || line.starts_with("error:") || line.contains(r#""ok":"#))
    }
}

impl Drop for Session {
    fn drop(&mut self) {
        _ = self.server.kill();
        _ = self.server.wait();
    }
}

/// Which of a line's fields are numbers.
fn numbers(line: &str) -> Vec<bool> {
    line.split(',').map(|field| field.parse::<f64>().is_ok()).collect()
}

#[test]
fn every_command_is_accepted() {
    let mut session = Session::start();
    let commands = "stop, help, ?, LIST, list tags, list anchors, raw, raw off, raw on, raw ranges off, ranges off, \
        json off, stop all, start all, add tag 18, remove tag 18, add anchor 5 1 2, add anchor 5 1 2 -0.5, \
        remove anchor 5, start, stop";
    for command in commands.split(", ") {
        let answer = session.answer_to(command);
        assert!(answer.starts_with("ok:"), "{command}: {answer}");
    }
    assert!(session.answer_to("remove tag 99").starts_with("error:"));
    session.send("quit");
    assert!((&mut session.connection).lines().map(Result::unwrap).take(MOST_LINES).count() <= 1);
}

#[test]
fn plain_lines_keep_their_fields() {
    let mut session = Session::start();
    assert_eq!(numbers(&session.next(|line| line.starts_with("17,"))), [true; 4]);
    session.send("raw");
    let range = session.next(|line| line.starts_with("range,17,") && line.ends_with(",ok"));
    assert_eq!(numbers(&range), [false, true, true, true, true, false]);
    session.send("list");
    let anchor = session.next(|line| line.starts_with("# anchor 2 "));
    assert_eq!(anchor, "# anchor 2 ok at 12.000 0.000 1.500");
}

#[test]
fn json_lines_keep_their_keys() {
    let mut session = Session::start();
    assert_same_shape(&session.answer_to("json"), r#"{"ok":true,"message":""}"#);
    session.send("raw");
    let position = r#"{"time_s":0.2,"tag":"17","x":3.3,"y":1.7,"z":null,"sigma_m":1.5,"anchors":4}"#;
    assert_same_shape(&session.next(|line| line.contains(r#""sigma_m":"#)), position);
    let range = r#"{"time_s":0.2,"tag":"17","anchor":"1","distance_m":3.1,"status":"ok"}"#;
    assert_same_shape(&session.next(|line| line.contains(r#""status":"ok""#)), range);

    let nodes = r#"{"nodes":[{"role":"anchor","address":"1","state":"ok","x":0.0,"y":0.0,"z":1.5}]}"#;
    assert_same_shape(&session.answer_to("list"), nodes);
    assert_same_shape(&session.answer_to("help"), r#"{"commands":[{"usage":"","purpose":""}]}"#);
    assert!(session.answer_to("absent").contains(r#""ok":false"#));
}
