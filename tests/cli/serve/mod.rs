//! `nanoloc serve`, with real clients on the loopback interface.

use std::io::{BufRead, BufReader, Lines, Read, Write};
use std::net::{TcpListener, TcpStream};
use std::process::{Child, ChildStderr, Command, Stdio};
use std::time::Duration;

use crate::support::{nanoloc, stderr_of, stdout_of};

/// Tag 17 stands at (3, 4). Node 5 answers ranges but is not listed as an anchor, nor node 18 as a tag.
const SITE: &str = r#"
air = { noise_m = 0.0, loss = 0.0 }
node = [
    { address = 1, role = "anchor", position = [0, 0, 0] },
    { address = 2, role = "anchor", position = [10, 0, 0] },
    { address = 3, role = "anchor", position = [10, 8, 0] },
    { address = 4, role = "anchor", position = [0, 8, 0] },
    { address = 5, role = "base", position = [6, 8, 0] },
    { address = 17, role = "tag", position = [3, 4, 0] },
    { address = 18, role = "base", position = [7, 2, 0] },
]
"#;

/// A wait gives up after this many lines, which is many seconds of the stream.
const MOST_LINES: usize = 2000;

struct Server {
    child: Child,
    address: String,
    log: Lines<BufReader<ChildStderr>>,
    _folder: tempfile::TempDir,
}

impl Server {
    fn start() -> Self {
        Self::start_on(SITE, &[])
    }

    fn start_on(site: &str, flags: &[&str]) -> Self {
        let folder = tempfile::tempdir().unwrap();
        std::fs::write(folder.path().join("site.toml"), site).unwrap();
        let mut command = nanoloc();
        command
            .args(["serve", "--sim=site.toml", "--listen", "0", "--duration", "10min"])
            .args(flags)
            .current_dir(&folder);
        Self::launch(command, folder)
    }

    fn launch(mut command: Command, folder: tempfile::TempDir) -> Self {
        let mut child = command.stderr(Stdio::piped()).spawn().unwrap();
        let mut log = BufReader::new(child.stderr.take().unwrap()).lines();
        let first = log.next().unwrap().unwrap();
        let address = first.strip_prefix("listening on ").expect(&first).to_owned();
        assert!(address.starts_with("127.0.0.1:"));
        Self { child, address, log, _folder: folder }
    }

    fn connect(&self) -> Client {
        let stream = TcpStream::connect(&self.address).unwrap();
        stream.set_read_timeout(Some(Duration::from_secs(120))).unwrap();
        Client(BufReader::new(stream))
    }
}

impl Drop for Server {
    fn drop(&mut self) {
        let _ = self.child.kill();
        let _ = self.child.wait();
    }
}

struct Client(BufReader<TcpStream>);

impl Client {
    fn lines(&mut self) -> impl Iterator<Item = String> {
        (&mut self.0).lines().map(Result::unwrap).take(MOST_LINES)
    }

    #[track_caller]
    fn wait_for(&mut self, start: &str) -> String {
        self.lines().find(|line| line.starts_with(start)).expect(start)
    }

    #[track_caller]
    fn order(&mut self, command: &str) {
        writeln!(self.0.get_mut(), "{command}").unwrap();
        let answer = self
            .lines()
            .find(|line| line.contains("ok: ") || line.contains("error: ") || line.contains("\"ok\":"));
        assert!(
            answer.as_ref().is_some_and(|line| line.starts_with("ok") || line.contains("\"ok\":true")),
            "{answer:?}"
        );
    }

    /// Waits until a tag is reported near a place.
    #[track_caller]
    fn finds(&mut self, tag: f64, place: [f64; 2]) {
        let is_there = |line: String| match line
            .split(',')
            .map(str::parse)
            .collect::<Result<Vec<f64>, _>>()
            .as_deref()
        {
            Ok(&[found, _time, x, y]) => found == tag && (x - place[0]).hypot(y - place[1]) < 0.15,
            _ => panic!("not tag,time,x,y: {line}"),
        };
        assert!(self.lines().any(is_there));
    }
}

#[test]
fn sixty_four_clients_that_send_nothing_get_positions() {
    let server = Server::start();
    let mut clients: Vec<_> = (0..64).map(|_| server.connect()).collect();
    clients.iter_mut().for_each(|client| client.finds(17.0, [3.0, 4.0]));
}

#[test]
fn tags_can_be_added_and_removed() {
    let server = Server::start();
    let mut client = server.connect();
    client.order("add tag 18");
    client.finds(18.0, [7.0, 2.0]);
    client.order("remove tag 17");
    assert!(client.lines().take(30).all(|line| line.starts_with("18,")));
    client.order("add tag 17");
    client.finds(17.0, [3.0, 4.0]);
}

#[test]
fn anchors_can_be_added_removed_and_moved() {
    let server = Server::start();
    let mut client = server.connect();
    for command in ["raw", "add anchor 5 6 8 0", "remove anchor 2"] {
        client.order(command);
    }
    let to_new_anchor =
        client.lines().find(|line| line.starts_with("range,17,") && line.split(',').nth(3) == Some("5"));
    let metres: f64 = to_new_anchor.unwrap().split(',').nth(4).unwrap().parse().unwrap();
    assert!((metres - 5.0).abs() < 0.1, "{metres}");
    assert!(
        client.lines().take(30).all(|line| !line.starts_with("range") || line.split(',').nth(3) != Some("2"))
    );

    client.order("raw off");
    for (anchor, x, y) in [(1, 100, 0), (3, 110, 8), (4, 100, 8), (5, 106, 8)] {
        client.order(&format!("add anchor {anchor} {x} {y} 0"));
    }
    client.finds(17.0, [103.0, 4.0]);
}

#[test]
fn a_seventeenth_anchor_is_used_unless_every_round_has_them_all() {
    let node = |address, role, x, y| {
        format!("[[node]]\naddress = {address}\nrole = '{role}'\nposition = [{x}, {y}]\n")
    };
    let mut site = "[air]\n".to_owned();
    site.extend((0..16).map(|n| node(n + 1, "anchor", n % 4 * 10, n / 4 * 10)));
    site.extend([node(17, "tag", 33, 14), node(40, "base", 36, 18)]);

    let server = Server::start_on(&site, &[]);
    let mut client = server.connect();
    client.order("add anchor 40 36 18");
    client.order("raw");
    let is_to_it = |line: &String| line.starts_with("range,17,") && line.split(',').nth(3) == Some("40");
    for line in client.lines().filter(is_to_it).take(3).collect::<Vec<_>>().first_chunk::<3>().unwrap() {
        let metres: f64 = line.split(',').nth(4).unwrap().parse().unwrap();
        assert!((metres - 5.0).abs() < 0.1, "{line}");
    }
    client.order("raw off");
    client.finds(17.0, [33.0, 14.0]);

    let server = Server::start_on(&site, &["--per-round", "all"]);
    let mut client = server.connect();
    writeln!(client.0.get_mut(), "add anchor 40 36 18").unwrap();
    let refusal = client.wait_for("error: ");
    assert!(refusal.contains("at most 16 anchors") && refusal.contains("--per-round"), "{refusal}");
}

#[test]
fn ranging_can_be_stopped_and_started_for_everyone() {
    let server = Server::start();
    let (mut operator, mut other) = (server.connect(), server.connect());
    other.wait_for("17,");
    operator.order("stop all");
    other.order("help");
    std::thread::sleep(Duration::from_secs(1));
    writeln!(other.0.get_mut(), "list").unwrap();
    assert!(other.lines().next().unwrap().starts_with("# anchor 1 ok"));
    operator.order("start all");
    other.wait_for("17,");
}

#[test]
fn json_has_the_keys_of_locate() {
    let keys = |line: &str| -> Vec<String> {
        serde_json::from_str::<serde_json::Map<_, _>>(line).unwrap().keys().cloned().collect()
    };
    let located = stdout_of(nanoloc().args(["locate", "--sim", "--count", "5", "--json"]));
    let server = Server::start();
    let mut client = server.connect();
    client.order("json");
    assert_eq!(keys(&client.wait_for("{")), keys(located.lines().next().unwrap()));
}

#[test]
fn a_web_page_cannot_steer_it() {
    let server = Server::start();
    let mut browser = server.connect();
    browser.0.get_mut().write_all(b"POST / HTTP/1.1\r\nHost: localhost\r\n\r\nstop all\n").unwrap();
    let mut answer = String::new();
    browser.0.read_to_string(&mut answer).unwrap();
    assert!(!answer.contains("ok"));
    server.connect().finds(17.0, [3.0, 4.0]);
}

#[test]
fn opening_it_wider_is_warned_of() {
    let log = stderr_of(nanoloc().args(["serve", "--sim", "--listen", "0.0.0.0:0", "--count", "1"]), 0);
    assert!(log.starts_with("warning: 0.0.0.0:") && log.contains("no password"), "{log}");
}

#[test]
fn a_port_that_is_taken_is_named() {
    let holder = TcpListener::bind("127.0.0.1:0").unwrap();
    let address = holder.local_addr().unwrap().to_string();
    let error = stderr_of(nanoloc().args(["serve", "--sim", "--listen", &address]), 1);
    assert!(error.contains(&format!("cannot listen on {address}")) && error.contains("--listen"), "{error}");
}

#[test]
fn a_tcp_port_given_as_the_serial_port_points_to_listen() {
    assert!(stderr_of(nanoloc().args(["serve", "--port", "4000"]), 2).contains("use --listen 4000"));
}

#[test]
#[ignore = "needs netcat"]
fn netcat_can_steer_it() {
    let server = Server::start();
    let mut netcat = Command::new("nc");
    netcat.args(server.address.split(':'));
    let output = assert_cmd::Command::from_std(netcat)
        .write_stdin("stop\nlist\nquit\n")
        .timeout(Duration::from_secs(120))
        .unwrap();
    let said = String::from_utf8(output.stdout).unwrap();
    assert!(said.contains("at 10.000 8.000 0.000\n") && said.ends_with("ok: goodbye\n"), "{said}");
}

#[cfg(unix)]
#[test]
fn no_node_is_listed_as_ok_once_the_board_is_unplugged() {
    let rig = crate::rig::Rig::simulator(SITE);
    let mut command = rig.nanoloc("serve", 1);
    command.args(["--listen", "0", "--anchors"]).arg(rig.site());
    let mut server = Server::launch(command, tempfile::tempdir().unwrap());
    let mut client = server.connect();
    client.finds(17.0, [3.0, 4.0]);
    rig.finish();
    server.log.find(|line| line.as_ref().unwrap().contains("lost the board")).unwrap().unwrap();
    writeln!(client.0.get_mut(), "list").unwrap();
    let listed: Vec<_> = client.lines().filter(|line| line.starts_with("# ")).take(5).collect();
    assert!(listed.iter().all(|line| line.contains(" silent")), "{listed:?}");
}
