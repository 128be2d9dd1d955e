//! A site running in another process, behind pseudo-terminals: `nanoloc sim`, or the emulator.
#![cfg(unix)]

use std::fs::{self, File};
use std::io::{BufRead, BufReader};
use std::path::{Path, PathBuf};
use std::process::{Child, Command, Stdio};
use std::sync::mpsc;
use std::time::Duration;
use std::{env, thread};

use tempfile::TempDir;

use crate::support::nanoloc;

const TIMEOUT: Duration = Duration::from_secs(120);

/// A running site. Dropping it ends the process and removes its directory.
pub struct Rig {
    process: Child,
    dir: TempDir,
}

impl Rig {
    /// Runs the text of a site file in `nanoloc sim`.
    pub fn simulator(site: &str) -> Self {
        Self::start(nanoloc().arg("sim"), site)
    }

    /// Runs the committed image on every node. Such a test is `#[ignore = "needs the emulator"]`.
    pub fn emulator(site: &str) -> Self {
        Self::start(&mut emulator(), site)
    }

    /// Runs `command SITE --dir DIR`, and waits until it says that it is ready.
    pub fn start(command: &mut Command, site: &str) -> Self {
        let dir = TempDir::new().expect("a temporary directory");
        let site_file = dir.path().join("site.toml");
        fs::write(&site_file, site).expect("the site file is written");
        let log = File::create(dir.path().join("stderr")).expect("the log is created");
        command.arg(site_file).arg("--dir").arg(dir.path().join("ports"));
        let process = command.stdin(Stdio::null()).stdout(Stdio::piped()).stderr(log).spawn();
        let mut rig = Self { process: process.expect("the site starts"), dir };

        let stdout = BufReader::new(rig.process.stdout.take().expect("standard output is piped"));
        let (sender, lines) = mpsc::channel();
        thread::spawn(move || stdout.lines().map_while(Result::ok).for_each(|line| _ = sender.send(line)));
        assert_eq!(lines.recv_timeout(TIMEOUT).as_deref(), Ok("ready"), "{}", rig.log());
        rig
    }

    /// `nanoloc SUBCOMMAND --port PORT` for the node with this address. Add the other arguments.
    pub fn nanoloc(&self, subcommand: &str, address: u64) -> Command {
        let mut command = nanoloc();
        command.arg(subcommand).arg("--port").arg(self.port(address));
        command
    }

    /// A node's serial port.
    pub fn port(&self, address: u64) -> PathBuf {
        self.file(format!("ports/node-{address}"))
    }

    /// The next `count` whole lines that a node prints.
    pub fn lines(&self, address: u64, count: usize) -> Vec<String> {
        let port = serialport::new(self.port(address).to_string_lossy(), 115_200).timeout(TIMEOUT).open();
        let lines = BufReader::new(port.expect("the port opens")).lines().skip(1).take(count);
        lines.collect::<Result<_, _>>().expect("the node prints text")
    }

    /// The simulator's programmer, which is wired to the first node.
    pub fn programmer(&self) -> PathBuf {
        self.file("ports/stk500")
    }

    /// The site file, for `--anchors`.
    pub fn site(&self) -> PathBuf {
        self.file("site.toml")
    }

    /// A path in the rig's directory, for a test's own files.
    pub fn file(&self, name: impl AsRef<Path>) -> PathBuf {
        self.dir.path().join(name)
    }

    /// What the process has written to standard error so far.
    pub fn log(&self) -> String {
        fs::read_to_string(self.file("stderr")).expect("the log is readable")
    }

    /// Ends the site as Ctrl-C does, and returns its log. The emulator fails here if an image crashed,
    /// was reset by its watchdog, or broke one of the radio's rules.
    #[track_caller]
    pub fn finish(mut self) -> String {
        let signal = Command::new("sh").arg("-c").arg(format!("kill -INT {}", self.process.id())).status();
        assert!(signal.expect("sh starts").success());
        let status = self.process.wait().expect("the site ends");
        assert!(status.success(), "{status}: {}", self.log());
        self.log()
    }
}

impl Drop for Rig {
    fn drop(&mut self) {
        // Both fail harmlessly after `finish`.
        _ = self.process.kill();
        _ = self.process.wait();
    }
}

/// The emulator: `NANOLOC_EMULATOR`, or else its release build in this source tree.
pub fn emulator() -> Command {
    let built = Path::new(env!("CARGO_MANIFEST_DIR")).join("crates/emulator/target/release/nanoloc-emulator");
    let path = env::var_os("NANOLOC_EMULATOR").map_or(built, PathBuf::from);
    assert!(
        path.is_file(),
        "no emulator at {}: run `cargo build --release` in crates/emulator, or set NANOLOC_EMULATOR",
        path.display()
    );
    Command::new(path)
}
