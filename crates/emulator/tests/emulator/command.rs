//! The `nanoloc-emulator` command, with programs other than nanoloc's.

use std::fs::{self, File};
use std::io::{BufRead, BufReader, Read, Write};
use std::path::Path;
use std::process::{Child, Command, Stdio};

use tempfile::TempDir;

use crate::support::{ONE_NODE, assemble};

/// Answers each byte with that byte plus the first byte of the EEPROM, and counts them in RAM.
const ADDER: &str = "
    store UBRR1L, 3 $ store UCSR1B, 0x18 $ sbi EECR, EERE $ in r20, EEDR $ clr r21
    .global ready $ ready: sts 0x100, r21
    1: lds r17, UCSR1A $ sbrs r17, RXC1 $ rjmp 1b
    lds r17, UDR1 $ add r17, r20 $ sts UDR1, r17 $ inc r21 $ rjmp ready";

fn emulator(dir: &TempDir, args: &[&str]) -> Command {
    fs::write(dir.path().join("site.toml"), ONE_NODE).unwrap();
    let mut command = Command::new(env!("CARGO_BIN_EXE_nanoloc-emulator"));
    command.current_dir(dir).args(["site.toml", "--dir", "ports"]).args(args);
    command
}

/// Is killed when dropped.
struct Running(Child);

impl Running {
    fn start(mut command: Command) -> Self {
        let mut child = Self(command.stdout(Stdio::piped()).stderr(Stdio::piped()).spawn().unwrap());
        let first_line = BufReader::new(child.0.stdout.as_mut().unwrap()).lines().next();
        assert_eq!(first_line.transpose().unwrap().as_deref(), Some("ready"));
        child
    }

    /// The exit status after Ctrl-C, and the rest of standard error.
    fn interrupt(mut self) -> (Option<i32>, String) {
        assert!(
            Command::new("sh")
                .arg("-c")
                .arg(format!("kill -INT {}", self.0.id()))
                .status()
                .unwrap()
                .success()
        );
        let log = std::io::read_to_string(self.0.stderr.take().unwrap()).unwrap();
        (self.0.wait().unwrap().code(), log)
    }

    /// The rest of the first line on standard error that starts with `start`.
    fn logged(&mut self, start: &str) -> String {
        let lines = BufReader::with_capacity(1, self.0.stderr.as_mut().unwrap()).lines();
        lines.map(Result::unwrap).find_map(|line| Some(line.strip_prefix(start)?.to_owned())).unwrap()
    }
}

impl Drop for Running {
    fn drop(&mut self) {
        _ = self.0.kill();
        _ = self.0.wait();
    }
}

fn exchange(port: &Path, bytes: &[u8]) -> Vec<u8> {
    let mut port = File::options().read(true).write(true).open(port).unwrap();
    port.write_all(bytes).unwrap();
    let mut answer = vec![0; bytes.len()];
    port.read_exact(&mut answer).unwrap();
    answer
}

#[test]
fn hex_and_elf_files_run_with_the_eeprom_given() {
    let dir = TempDir::new().unwrap();
    assemble(&dir, ADDER);
    let copy =
        Command::new("avr-objcopy").current_dir(&dir).args(["-Oihex", "program.elf", "program.hex"]).status();
    assert!(copy.unwrap().success());
    fs::write(dir.path().join("raw.bin"), [1]).unwrap();
    fs::write(dir.path().join("saved.hex"), ":0100000001FE\n:00000001FF\n").unwrap();

    for (image, eeprom) in [("1=program.elf", "1=raw.bin"), ("1=program.hex", "1=saved.hex")] {
        let running = Running::start(emulator(&dir, &["--image", image, "--eeprom", eeprom]));
        let port = dir.path().join("ports/node-1");
        assert_eq!(exchange(&port, b"HAL"), b"IBM");
        let (status, log) = running.interrupt();
        assert_eq!(status, Some(0), "{log}");
        assert!(log.contains("node 1 used"), "{log}");
        assert!(!port.is_symlink());
    }
}

#[test]
fn what_a_program_prints_at_reset_waits_for_the_first_host() {
    let dir = TempDir::new().unwrap();
    assemble(&dir, "store UCSR1B, 8 $ store UDR1, 'h' $ store UDR1, 'i' $ jmp 0x1FFF0");
    let mut running = Running::start(emulator(&dir, &["--image", "1=program.elf"]));
    running.logged("warning: ");
    assert_eq!(exchange(&dir.path().join("ports/node-1"), b".."), b"hi");
}

#[test]
fn a_program_that_goes_wrong_gives_a_warning_and_status_1() {
    let dir = TempDir::new().unwrap();
    assemble(&dir, "put WDTCR, 8 $ 1: rjmp 1b");
    let mut running = Running::start(emulator(&dir, &["--image", "1=program.elf"]));
    assert!(running.logged("warning: node 1 at ").contains("the watchdog reset the CPU"));
    assert_eq!(running.interrupt().0, Some(1));
}

#[test]
fn bad_arguments_and_files_are_named() {
    let dir = TempDir::new().unwrap();
    let elf = fs::read(assemble(&dir, ADDER)).unwrap();
    fs::write(dir.path().join("cut.elf"), &elf[..100]).unwrap();
    fs::write(dir.path().join("bad.hex"), ":0100000001FF\n:00000001FF\n").unwrap();
    let not_avr = format!("1={}", env!("CARGO_BIN_EXE_nanoloc-emulator"));
    for (args, status, message) in [
        (&["--image", "program.elf"][..], 2, "as in 17=app.hex"),
        (&["--image", "9=program.elf"], 2, "names node 9, but site.toml has only 1"),
        (&["--image", "1=program.elf", "--image", "1=bad.hex"], 2, "names node 1 twice"),
        (&["--gdb", "9"], 2, "names node 9"),
        (&["--image", "1=absent.hex"], 1, "cannot load absent.hex"),
        (&["--image", "1=bad.hex"], 1, "bad.hex: line 1"),
        (&["--image", "1=cut.elf"], 1, "damaged"),
        (&["--image", &not_avr], 1, "not an ELF file for the AVR"),
        (&["--eeprom", "1=program.elf"], 1, "cannot load program.elf"),
    ] {
        let output = emulator(&dir, args).output().unwrap();
        let stderr = String::from_utf8_lossy(&output.stderr);
        assert_eq!(output.status.code(), Some(status), "{args:?}: {stderr}");
        assert!(stderr.contains(message) && output.stdout.is_empty(), "{args:?}: {stderr}");
    }
}

#[test]
fn gdb_breaks_steps_watches_and_leaves_the_node_running() {
    let dir = TempDir::new().unwrap();
    assemble(&dir, ADDER);
    let mut running =
        Running::start(emulator(&dir, &["--image", "1=program.elf", "--gdb", "--gdb-port", "0"]));
    let attach = running.logged("Waiting for gdb: ");
    assert!(attach.starts_with("target remote 127.0.0.1:"), "{attach}");

    let mut gdb = Command::new("avr-gdb");
    gdb.current_dir(&dir).args(["--batch", "--nx", "program.elf", "-ex", &attach]);
    for command in [
        "break *main",
        "continue",
        "stepi",
        "print $r16",
        "set {char}0x810000 = 2",
        "watch *(char *)0x800100",
        "continue",
        "print $r20",
        "detach",
    ] {
        gdb.args(["-ex", command]);
    }
    let output = gdb.output().expect("avr-gdb is installed");
    let transcript = String::from_utf8_lossy(&[output.stdout, output.stderr].concat()).into_owned();
    for expected in ["Breakpoint 1, ", "$1 = 3", "New value = 0", "$2 = 2"] {
        assert!(transcript.contains(expected), "no {expected:?} in {transcript}");
    }
    assert_eq!(exchange(&dir.path().join("ports/node-1"), b"a"), b"c");
    assert_eq!(running.interrupt().0, Some(0));
}
