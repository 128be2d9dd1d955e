//! No avrdude outlives `nanoloc`, however the run ends.

use std::fs::File;
use std::io::Read;
use std::process::{Child, Command, Stdio};
use std::sync::mpsc::{self, Receiver};
use std::thread;
use std::time::Duration;

use nanoloc::flash::simulated::{Model, VirtualChip, VirtualStk500};

use super::{Desk, assert_says, is_writing};

/// Shorter than the time after which `nanoloc` gives up a silent avrdude anyway.
const TIMEOUT: Duration = Duration::from_secs(100);

/// A run of `flash` whose avrdude, while it writes the flash, holds a named pipe open.
struct Run {
    nanoloc: Child,
    /// One message when the pipe opens, and one when its last holder has gone.
    pipe: Receiver<()>,
}

impl Run {
    /// Returns once avrdude has been started for the write, and then does `writing`; otherwise it does `other`.
    fn start(desk: &Desk, writing: &str, other: &str) -> Self {
        desk.program("program.hex", 128 * 1024);
        let path = desk.file("alive");
        assert!(Command::new("mkfifo").arg(&path).status().unwrap().success());
        let (sender, pipe) = mpsc::channel();
        thread::spawn(move || {
            let mut pipe = File::open(path).unwrap();
            sender.send(()).unwrap();
            pipe.read_to_end(&mut Vec::new()).unwrap();
            sender.send(()).unwrap();
        });
        let script = format!("case $* in *flash:w:*) exec 3>alive; {writing};; *) {other};; esac");
        let mut command = desk.with_avrdude(&script, "flash program.hex --no-backup -c avrispv2");
        let run = Self { nanoloc: command.stderr(Stdio::piped()).spawn().unwrap(), pipe };
        run.pipe.recv_timeout(TIMEOUT).expect("avrdude starts to write");
        run
    }

    fn signal(&self, name: &str) {
        let kill = format!("kill -s {name} {}", self.nanoloc.id());
        assert!(Command::new("sh").args(["-c", &kill]).status().unwrap().success());
    }

    /// The exit status and the messages, once avrdude and all that it started have gone.
    fn finish(self) -> (Option<i32>, String) {
        self.pipe.recv_timeout(TIMEOUT).expect("avrdude ends");
        let output = self.nanoloc.wait_with_output().unwrap();
        (output.status.code(), String::from_utf8_lossy(&output.stderr).into_owned())
    }
}

const REAL: &str = "exec avrdude \"$@\"";

#[test]
fn a_hung_avrdude_and_its_own_children_end_with_nanoloc_on_any_signal() {
    for (signal, status) in [("INT", Some(1)), ("TERM", Some(1)), ("HUP", Some(1)), ("KILL", None)] {
        let desk = Desk::new(Model::V2, VirtualChip::default());
        let run = Run::start(&desk, "trap '' INT TERM HUP; sleep 200 & wait", "true");
        run.signal(signal);
        let (code, said) = run.finish();
        assert_eq!(code, status, "{said}");
        assert_eq!(
            said.contains("interrupted") && said.contains("partly written"),
            status.is_some(),
            "{said}"
        );
    }
}

#[test]
#[ignore = "needs avrdude"]
fn a_cable_that_is_pulled_while_avrdude_writes_ends_the_run() {
    let desk =
        Desk::with(VirtualStk500::new(Model::V2, VirtualChip::default()), |_, _, now| !is_writing(now));
    let (code, said) = Run::start(&desk, REAL, REAL).finish();
    assert_eq!(code, Some(1), "{said}");
    assert_says(&said, &[&desk.wire.path, "was lost", "partly written", "avrdude -p m128 -c avrispv2"]);
}

#[test]
#[ignore = "needs avrdude"]
fn ctrl_c_stops_avrdude_and_lets_the_chip_out_of_reset() {
    // The programmer holds one answer back until avrdude has gone, so that the write cannot end first.
    let ((tell_writing, writing), (resume, resumed)) = (mpsc::channel(), mpsc::channel::<()>());
    let desk = Desk::with(VirtualStk500::new(Model::V2, VirtualChip::default()), move |_, _, now| {
        if is_writing(now) && tell_writing.send(()).is_ok() {
            _ = resumed.recv();
        }
        true
    });
    let run = Run::start(&desk, REAL, REAL);
    writing.recv_timeout(TIMEOUT).unwrap();
    run.signal("INT");
    run.pipe.recv_timeout(TIMEOUT).expect("avrdude ends");
    drop(resume);
    let output = run.nanoloc.wait_with_output().unwrap();
    assert_eq!(output.status.code(), Some(1));
    assert_says(&String::from_utf8_lossy(&output.stderr), &["interrupted", "partly written"]);
    assert!(!desk.chip().is_in_reset());
}
