//! `--web`, with real clients on the loopback interface.

use std::io::{BufRead, BufReader, Read, Write};
use std::net::{TcpListener, TcpStream};
use std::process::Stdio;
use std::time::Duration;

use serde_json::{Value, json};

use super::support::{FLOOR, Folder, HEADER, Running, eventually, round};
use crate::support::{stderr_of, stdout_of};

pub const PIPE: &str = "locate --anchors site/site.toml --web 0 -o positions.jsonl --detail";
pub const SERVE: &str = "serve --sim=site/site.toml --listen 0 --web 0";

pub struct Map {
    process: Running,
    pub address: String,
    /// What came on standard error before the address.
    said: String,
}

impl Map {
    pub fn start(folder: &Folder, words: &str) -> Self {
        let mut process =
            Running(folder.nanoloc(words).stdin(Stdio::piped()).stderr(Stdio::piped()).spawn().unwrap());
        let (mut stderr, mut said) = (BufReader::new(process.0.stderr.take().unwrap()), String::new());
        while !said.contains("http://") {
            assert!(stderr.read_line(&mut said).unwrap() > 0, "{said}");
        }
        std::thread::spawn(move || std::io::copy(&mut stderr, &mut std::io::sink()));
        let port = said.trim_end_matches(['/', '\n']).rsplit(':').next().unwrap();
        Self { process, address: format!("127.0.0.1:{port}"), said }
    }

    fn send(&self, request: &str) -> BufReader<TcpStream> {
        let mut socket = TcpStream::connect(&self.address).unwrap();
        socket.set_read_timeout(Some(Duration::from_secs(120))).unwrap();
        socket.write_all(request.as_bytes()).unwrap();
        BufReader::new(socket)
    }

    fn status(&self, start: &str, headers: &str) -> u16 {
        let line = self.send(&format!("{start} HTTP/1.1\r\n{headers}\r\n")).lines().next().unwrap().unwrap();
        line.split(' ').nth(1).unwrap().parse().unwrap()
    }

    /// HTTP 1.0 has no chunks, so the body comes as it is.
    fn open(&self, path: &str) -> (String, BufReader<TcpStream>) {
        let (mut reply, mut head) =
            (self.send(&format!("GET {path} HTTP/1.0\r\nHost: localhost\r\n\r\n")), String::new());
        while reply.read_line(&mut head).unwrap() > 2 {}
        assert!(head.contains("200 OK"), "{head}");
        (head, reply)
    }

    fn get(&self, path: &str) -> (String, String) {
        let (head, reply) = self.open(path);
        (head, std::io::read_to_string(reply).unwrap())
    }

    fn site(&self) -> Value {
        serde_json::from_str(&self.get("/api/site").1).unwrap()
    }

    fn events(&self) -> impl Iterator<Item = String> + use<> {
        let lines = self.open("/api/events").1.lines().map(Result::unwrap);
        lines.filter_map(|line| Some(line.strip_prefix("data: ")?.to_owned()))
    }

    fn feed(&mut self, text: &str) {
        self.process.0.stdin.as_mut().unwrap().write_all(text.as_bytes()).unwrap();
    }

    fn end(mut self) {
        drop(self.process.0.stdin.take());
        assert!(eventually(|| self.process.0.try_wait().unwrap()).success());
    }
}

const HOST: &str = "Host: localhost\r\n";

#[test]
fn the_page_the_site_and_the_plan_are_served_and_no_other_file() {
    let folder = Folder::new();
    let map = Map::start(&folder, PIPE);
    let (head, page) = map.get("/");
    assert!(
        head.contains("content-security-policy: default-src 'none'; script-src 'sha256-")
            && page.contains("<canvas")
    );
    let site = map.site();
    assert_eq!(site["anchors"][0], json!({ "anchor": "1", "name": "door", "x": 0.0, "y": 0.0, "z": 2.0 }));
    let (head, picture) = map.get(&format!("/{}", site["plan"]["image"].as_str().unwrap()));
    assert!(picture == FLOOR && head.contains("image/svg+xml") && head.contains("sandbox"), "{head}");
    for path in ["/site/site.toml", "/floor.svg", "/api/plan/../site.toml", "/%2e%2e/site/site.toml"] {
        assert_eq!(map.status(&format!("GET {path}"), HOST), 404, "{path}");
    }
    assert_eq!(map.status("POST /api/site", HOST), 405);
    assert_eq!(map.status("GET /", &format!("{HOST}Content-Length: 1000000\r\n")), 413);
    assert_eq!(map.status("GET /", &format!("{HOST}Cookie: {}\r\n", "a".repeat(33 * 1024))), 431);
}

#[test]
fn on_loopback_a_foreign_host_is_refused() {
    let folder = Folder::new();
    let map = Map::start(&folder, PIPE);
    assert!(!map.said.contains("warning"), "{}", map.said);
    for host in ["localhost", "LocalHost:9000", "127.0.0.1:1", "[::1]:8080"] {
        assert_eq!(map.status("GET /api/site", &format!("Host: {host}\r\n")), 200, "{host}");
    }
    for path in ["/", "/api/site", "/api/events", "/api/plan", "/other"] {
        for host in ["map.example", "localhost.example:80", "127.0.0.1.example", "a@localhost", ""] {
            assert_eq!(map.status(&format!("GET {path}"), &format!("Host: {host}\r\n")), 403, "{host}{path}");
        }
    }
    assert_eq!(map.status("GET /", ""), 403);
}

#[test]
fn on_all_interfaces_it_warns_and_takes_any_host() {
    let folder = Folder::new();
    let map = Map::start(&folder, &PIPE.replace("--web 0", "--web 0.0.0.0:0"));
    assert!(map.said.contains("open to other machines"), "{}", map.said);
    assert_eq!(map.status("GET /", "Host: lab-pc.example\r\n"), 200);
}

#[test]
fn a_full_server_gives_every_client_every_row_of_json_detail_and_refuses_one_more() {
    let folder = Folder::new();
    let mut map = Map::start(&folder, PIPE);
    let clients = Vec::from_iter((0..128).map(|_| map.events()));
    assert_eq!(map.status("GET /api/events", HOST), 503);
    assert_eq!(map.status("GET /", HOST), 200);
    map.feed(
        &(HEADER.to_owned() + &String::from_iter((0..20).map(|step| round(f64::from(step) / 10.0, "17")))),
    );
    let received = Vec::from_iter(
        clients.into_iter().map(|events| events.take(20).map(|row| row + "\n").collect::<String>()),
    );
    eventually(|| (map.status("GET /api/events", HOST) == 200).then_some(()));
    map.end();
    let rows = folder.read("positions.jsonl");
    assert!(rows.contains("\"hdop\"") && rows.contains("\"longitude\""));
    assert!(received.iter().all(|events| *events == rows), "{}", received[0]);
}

#[test]
fn a_client_that_reads_nothing_holds_up_neither_the_run_nor_another_client() {
    let folder = Folder::new();
    let mut map = Map::start(&folder, &format!("{PIPE} --method least-squares"));
    let _stuck = (map.open("/api/events?all"), map.send("GET /api/ev"));
    let mut events = map.events();
    // Long names make this far more than the system's buffers hold.
    let tag = "t".repeat(250);
    map.feed(HEADER);
    for batch in 0..20 {
        map.feed(&String::from_iter((0..500).map(|step| round(f64::from(500 * batch + step), &tag))));
        assert_eq!(events.by_ref().take(500).count(), 500);
    }
    map.end();
    assert_eq!(folder.read("positions.jsonl").lines().count(), 10_000);
}

#[test]
fn the_map_follows_the_edits_of_tcp_clients_and_the_log_replays() {
    let folder = Folder::new();
    let map = Map::start(&folder, &format!("{SERVE} --log ranges.csv"));
    let fix = map.events().find(|event| event.contains("\"tag\"")).unwrap();
    let tcp = map.said.lines().find_map(|line| line.strip_prefix("listening on ")).unwrap();
    let replayed =
        stdout_of(&mut folder.nanoloc("locate --anchors site/site.toml --json --detail ranges.csv"));
    assert!(replayed.lines().any(|row| row == fix), "{fix}\n{replayed}");

    let mut client = TcpStream::connect(tcp).unwrap();
    client.write_all(b"remove anchor 2\nadd anchor 4 1 7\nquit\n").unwrap();
    client.read_to_end(&mut Vec::new()).unwrap();
    eventually(|| {
        (map.site()["anchors"][2] == json!({ "anchor": "4", "name": null, "x": 1.0, "y": 7.0, "z": null }))
            .then_some(())
    });
    assert!(stderr_of(&mut folder.nanoloc(&format!("{SERVE} --log ranges.csv")), 1).contains("--append"));
}

#[test]
fn anchors_that_a_stream_brings_appear_on_the_map() {
    let folder = Folder::new();
    let mut map = Map::start(&folder, "locate --web 0 -o positions.csv");
    map.feed(&"7A01[0.00,0.00,2.00]=5.00 7A02[6.00,0.00,2.00]=5.00 7A03[0.00,8.00,2.00]=5.00\n".repeat(3));
    eventually(|| (map.site()["anchors"][2]["y"] == 8.0).then_some(()));
}

#[test]
fn a_taken_port_a_stored_log_and_a_bad_plan_get_advice() {
    let folder = Folder::new();
    let taken = TcpListener::bind("127.0.0.1:0").unwrap();
    let words = format!("locate --sim --web {}", taken.local_addr().unwrap());
    assert!(stderr_of(&mut folder.nanoloc(&words), 1).contains("--web PORT"));
    folder.save("ranges.csv", HEADER).save("site/floor.svg", "a secret");
    for words in ["locate --web ranges.csv", "locate ranges.csv --web 0", "locate --sim --smooth --web 0"] {
        assert!(stderr_of(&mut folder.nanoloc(words), 2).contains("--html"), "{words}");
    }
    let said = stderr_of(&mut folder.nanoloc(&format!("{SERVE} --log ranges.csv --force")), 1);
    assert!(said.contains("floor.svg: it is not a PNG, JPEG or SVG"), "{said}");
    assert_eq!(folder.read("ranges.csv"), HEADER);
}
