use super::*;
use crate::support::stderr_of;

/// Two frames of 19 bytes and the acknowledgement between them, on logical channel 0.
const AIR_TIME_MS: f64 = 0.410 + 0.178 + 0.410;

#[test]
fn a_simulated_node_answers_at_the_interval() {
    let output = run("ping --sim --count 3").output().unwrap();
    let rows = parse_rows(&String::from_utf8(output.stdout).unwrap());
    assert!(output.status.success() && rows.len() == 3);
    assert!(rows.iter().all(|row| row["peer"] == "2" && number(row, "rtt_ms") > AIR_TIME_MS), "{rows:?}");
    assert!((number(&rows[2], "time_s") - number(&rows[0], "time_s") - 2.0).abs() < 0.05);
    let summary = String::from_utf8(output.stderr).unwrap();
    assert!(
        summary.contains("3 packets transmitted, 3 received, 0% packet loss\nrtt min/avg/max"),
        "{summary}"
    );
}

#[test]
fn lost_frames_show_as_loss() {
    let dir = Scratch::with_site(&pair(5.0, 0.2));
    let rows = rows_of(&mut dir.nanoloc("ping --sim=site.toml --count 300 --interval 0 --retries off"));
    let answered = rows.iter().filter(|row| row["status"] == "ok").count();
    assert!((160..225).contains(&answered), "0.8 x 0.8 of 300, not {answered}");
    assert!(rows.iter().all(|row| row["rtt_ms"].is_empty() == (row["status"] != "ok")));
}

#[test]
fn silence_is_a_failure() {
    let message = stderr_of(&mut run("ping --sim --to 99 --count 2"), 1);
    assert!(message.contains("100% packet loss") && message.contains("node 99 does not answer"), "{message}");
}

#[test]
fn the_peer_must_be_named_and_be_another_node() {
    assert!(stderr_of(&mut run("ping --port nowhere"), 2).contains("--to"));
    assert!(stderr_of(&mut run("ping --sim --to 1"), 2).contains("attached"));
}

#[cfg(unix)]
fn a_narrow_channel_takes_longer(start: Start) {
    let rig = start(&pair(5.0, 0.0));
    let round_trip = |channel| {
        let flags = ["--to", "2", "--count", "3", "--interval", "0", "--size", "125", "--channel", channel];
        let rows = rows_of(rig.nanoloc("ping", 1).args(flags));
        rows.iter().map(|row| number(row, "rtt_ms")).fold(f64::MAX, f64::min)
    };
    // Two frames of 128 bytes take 2.6 ms on channel 0, and 10.1 ms on the others.
    assert!((2.6..10.0).contains(&round_trip("0")));
    assert!((10.1..20.0).contains(&round_trip("2")));
    rig.finish();
}

on_both_rigs!(a_narrow_channel_takes_longer);
