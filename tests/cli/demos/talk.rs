//! `talk` in a pipe.

use std::io::{Seek, Write};
use std::process::{Child, Stdio};

use rand::{Rng, SeedableRng};

use super::*;
use crate::support::stderr_of;

fn random_bytes(length: usize) -> Vec<u8> {
    let mut bytes = vec![0; length];
    rand_chacha::ChaCha8Rng::seed_from_u64(length as u64).fill_bytes(&mut bytes);
    bytes
}

pub fn input(bytes: &[u8]) -> fs::File {
    let mut file = tempfile::tempfile().unwrap();
    file.write_all(bytes).unwrap();
    file.rewind().unwrap();
    file
}

/// A slow machine may start one end long after the other.
fn start_talk(mut talk: Command, flags: &[&str], bytes: &[u8]) -> Child {
    talk.args(flags).args(["--timeout", "60s", "--duration", "5min"]);
    talk.stdin(input(bytes)).stdout(Stdio::piped()).stderr(Stdio::piped()).spawn().unwrap()
}

#[track_caller]
fn assert_receives(talk: Child, expected: &[u8]) {
    let output = talk.wait_with_output().unwrap();
    assert!(output.status.success(), "{}", String::from_utf8_lossy(&output.stderr));
    assert!(output.stdout == expected, "{} bytes are not the {} sent", output.stdout.len(), expected.len());
}

#[test]
fn the_simulated_peer_sends_a_stream_back() {
    for (flags, length) in
        [(&["--to", "3"][..], 3000), (&[], 1), (&["--to", "2", "--channel", "1"], 500), (&[], 0)]
    {
        let bytes = random_bytes(length);
        assert_receives(start_talk(run("talk --sim"), flags, &bytes), &bytes);
    }
}

#[test]
fn the_simulated_peer_greets_a_listener() {
    assert_receives(
        start_talk(run("talk --sim"), &["--listen"], b"unread"),
        b"Hello from simulated node 2.\n",
    );
}

#[test]
fn a_stream_outlives_a_reset_of_the_board() {
    let dir = Scratch::with_site(&(node(1, "base", 0.0) + "off = [[0.5, 1.0]]\n" + &node(2, "base", 5.0)));
    let bytes = random_bytes(8000);
    assert_receives(start_talk(dir.nanoloc("talk --sim=site.toml"), &["--to", "2"], &bytes), &bytes);
}

#[test]
fn a_stream_that_does_not_arrive_is_a_failure() {
    let fail = |flags| stderr_of(run(flags).stdin(input(&[7; 100_000])), 1);
    assert!(fail("talk --sim --to 99 --timeout 1s").contains("no answer from node 99"));
    assert!(fail("talk --sim --to 2 --duration 500ms").contains("stopped before the stream had ended"));
}

#[cfg(unix)]
fn random_bytes_cross_intact_with_a_fifth_of_the_frames_lost(start: Start) {
    let (rig, bytes) = (start(&pair(5.0, 0.2)), random_bytes(64 * 1024));
    let listener = start_talk(rig.nanoloc("talk", 2), &["--listen"], b"");
    let sender = start_talk(rig.nanoloc("talk", 1), &["--to", "2"], &bytes);
    assert_receives(listener, &bytes);
    assert_receives(sender, b"");
    rig.finish();
}

#[cfg(unix)]
fn streams_cross_both_ways_at_once(start: Start) {
    let (rig, there, back) = (start(&pair(5.0, 0.1)), random_bytes(6000), random_bytes(2500));
    let first = start_talk(rig.nanoloc("talk", 1), &["--to", "2"], &there);
    let second = start_talk(rig.nanoloc("talk", 2), &[], &back);
    assert_receives(first, &back);
    assert_receives(second, &there);
    rig.finish();
}

on_both_rigs!(random_bytes_cross_intact_with_a_fifth_of_the_frames_lost, streams_cross_both_ways_at_once);

#[cfg(unix)]
#[test]
fn a_reader_that_stalls_holds_the_sender_back_and_loses_nothing() {
    use std::io::Read;
    use std::os::{fd::OwnedFd, unix::net::UnixStream};

    let (rig, bytes) = (crate::rig::Rig::simulator(&pair(5.0, 0.0)), random_bytes(12_000));
    // The listener's output is full from the start.
    let (mut reader, mut output) = UnixStream::pair().unwrap();
    output.set_nonblocking(true).unwrap();
    let filler: usize = std::iter::from_fn(|| output.write(&[0; 1024]).ok()).sum();
    output.set_nonblocking(false).unwrap();
    let mut listener = rig.nanoloc("talk", 2).arg("--listen").stdout(OwnedFd::from(output)).spawn().unwrap();
    let mut sender = start_talk(rig.nanoloc("talk", 1), &["--to", "2"], &bytes);

    // Longer than the transfer would take, and than a node's lease.
    thread::sleep(Duration::from_secs(5));
    assert!(sender.try_wait().unwrap().is_none());
    let mut received = Vec::new();
    reader.read_to_end(&mut received).unwrap();
    assert!(listener.wait().unwrap().success() && received[filler..] == bytes);
    assert_receives(sender, b"");
}
