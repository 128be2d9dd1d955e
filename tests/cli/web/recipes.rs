//! The recipes of the manual, taken from its page and run against the real programs.

use std::io::{BufRead, BufReader};
use std::net::TcpStream;
use std::os::unix::process::CommandExt;
use std::path::Path;
use std::process::{Child, Command, Stdio};

use nix::sys::signal::{Signal, killpg};
use nix::unistd::Pid;
use serde_json::Value;

use super::server::{Map, SERVE};
use super::support::{Folder, Running, eventually, free_port};

/// A pipeline, all of which ends with the test.
struct Recipe(Child);

impl Recipe {
    /// Runs the manual's line that has these `words`, with a port of the test's own in place of the usual one.
    fn start(folder: &Folder, words: &str, (usual, own): (&str, &str)) -> Self {
        let line = include_str!("../../../docs/guide/recipes.md")
            .lines()
            .find(|line| line.contains(words))
            .expect(words);
        assert!(line.contains(usual), "{line}");
        let line =
            line.replace(usual, own).replace("examples/", concat!(env!("CARGO_MANIFEST_DIR"), "/examples/"));
        let binaries = Path::new(env!("CARGO_BIN_EXE_nanoloc")).parent().unwrap();
        let mut shell = Command::new("timeout");
        shell.args(["120", "sh", "-c", &line]).current_dir(&folder.0).process_group(0);
        shell
            .env("PATH", format!("{}:{}", binaries.display(), std::env::var("PATH").unwrap()))
            .env("no_proxy", "*");
        Self(shell.stdin(Stdio::null()).stdout(Stdio::piped()).spawn().unwrap())
    }

    fn lines(&mut self) -> impl Iterator<Item = String> {
        BufReader::new(self.0.stdout.take().unwrap()).lines().map(Result::unwrap)
    }
}

impl Drop for Recipe {
    fn drop(&mut self) {
        let _ = killpg(Pid::from_raw(self.0.id() as i32), Signal::SIGKILL);
        let _ = self.0.wait();
    }
}

#[track_caller]
fn assert_fixes(lines: impl Iterator<Item = String>) {
    let fixes = Vec::from_iter(lines.take(3).map(|line| serde_json::from_str::<Value>(&line).unwrap()));
    assert!(fixes.len() == 3 && fixes.iter().all(|fix| fix["tag"] == "17" && fix["x"].is_f64()), "{fixes:?}");
    assert!(fixes[0]["time_s"].as_f64() < fixes[2]["time_s"].as_f64());
}

#[test]
#[ignore = "needs mosquitto and its clients"]
fn positions_go_through_an_mqtt_broker() {
    let (folder, port) = (Folder::new(), free_port());
    let broker = Command::new("mosquitto").args(["-p", &port.to_string()]).stderr(Stdio::null()).spawn();
    let _broker = Running(broker.expect("mosquitto is installed"));
    eventually(|| TcpStream::connect(("127.0.0.1", port)).ok());
    let _publisher = Recipe::start(&folder, "| mosquitto_pub", ("1883", &port.to_string()));
    assert_fixes(Recipe::start(&folder, "mosquitto_sub -h", ("1883", &port.to_string())).lines());
}

#[test]
#[ignore = "needs curl"]
fn curl_reads_the_event_stream() {
    let folder = Folder::new();
    let map = Map::start(&folder, SERVE);
    let mut curl = Recipe::start(&folder, "curl -sN", ("127.0.0.1:8080", &map.address));
    assert_fixes(curl.lines());
}

#[test]
#[ignore = "needs Python"]
fn the_geofence_sees_a_tag_come_in() {
    let folder = Folder::new();
    let map = Map::start(&folder, "serve --sim --listen 0 --web 0");
    let mut fence = Recipe::start(&folder, "python3 examples/geofence.py", ("127.0.0.1:8080", &map.address));
    let mut lines = fence.lines().skip_while(|line| !line.ends_with("tag '17' is outside"));
    assert!(lines.nth(1).unwrap().ends_with("tag '17' is inside"));
}

#[test]
#[ignore = "needs pandas"]
fn pandas_finds_the_noise_of_each_link() {
    let folder = Folder::new();
    assert_eq!(Recipe::start(&folder, "--log ranges.csv", ("", "")).lines().count(), 0);
    let table = Vec::from_iter(Recipe::start(&folder, "python3 examples/link_quality.py", ("", "")).lines());
    assert_eq!((table.len(), table[0].as_str()), (5, "tag,anchor,attempts,answered,median_m,noise_m"));
    for row in &table[1..] {
        let cells: Vec<f64> = row.split(',').map(|cell| cell.parse().unwrap()).collect();
        // The simulated air has 0.3 m of noise.
        assert!(cells[2] > 500.0 && cells[3] > 0.9 && (0.25..0.45).contains(&cells[5]), "{row}");
    }
}

#[test]
#[ignore = "needs gpsd, socat and nc"]
fn gpsd_follows_a_live_tag() {
    let (folder, port, feed) = (Folder::new(), free_port().to_string(), free_port());
    let ports = ("-S 2947 udp://127.0.0.1:10110", format!("-S {port} udp://127.0.0.1:{feed}"));
    let _gpsd = Recipe::start(&folder, "gpsd -N", (ports.0, &ports.1));
    eventually(|| TcpStream::connect(format!("127.0.0.1:{port}")).ok());
    let _tag = Recipe::start(&folder, "| socat", ("10110", &feed.to_string()));
    let mut reports = Recipe::start(&folder, "?WATCH", ("2947", &port));
    assert!(reports.lines().any(|line| line.contains("\"TPV\"") && line.contains("\"lat\":52.5200")));
}
