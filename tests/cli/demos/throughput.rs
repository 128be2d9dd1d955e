use super::*;
use crate::support::stderr_of;

/// What the air allows for 128-byte payloads, in kbit/s, with acknowledgements and without.
const WIDE_FLOOR: [f64; 2] = [686.0, 784.0];
const NARROW_FLOOR: [f64; 2] = [178.0, 201.0];

#[test]
fn goodput_stays_under_what_the_air_allows_on_every_channel() {
    let dir = Scratch::with_site(&pair(5.0, 0.0));
    for (manner, flag) in ["", " --no-ack"].into_iter().enumerate() {
        let rows = rows_of(&mut dir.nanoloc(&format!("throughput --sim=site.toml --sweep channel{flag}")));
        assert!(rows.iter().map(|row| &row["channel"]).eq(["0", "1", "2", "3"]));
        for row in &rows {
            let floor = if row["channel"] == "0" { WIDE_FLOOR } else { NARROW_FLOOR }[manner];
            assert!((0.6 * floor..=floor).contains(&number(row, "goodput_kbps")), "{row:?}");
            // A receiver that is recalibrating misses a few frames, which only acknowledgements make up for.
            assert!(number(row, "delivered") >= [250.0, 240.0][manner], "{row:?}");
            assert_eq!([&row["sent"], &row["corrupt"]], ["250", "0"]);
        }
    }
}

#[test]
fn a_power_sweep_goes_on_past_the_end_of_the_link() {
    let dir = Scratch::with_site(&pair(60.0, 0.0));
    let rows = rows_of(&mut dir.nanoloc("throughput --sim=site.toml --sweep power -n 40 --plot power.svg"));
    let ends = [&rows[0], &rows[18]].map(|row| (number(row, "power_dbm"), number(row, "packet_error_rate")));
    assert_eq!(ends, [(0.0, 0.0), (-33.0, 1.0)]);
    assert!(String::from_utf8(dir.read("power.svg")).unwrap().contains("transmit power"));
}

#[test]
fn small_payloads_are_counted_past_their_numbers_wrap() {
    let dir = Scratch::with_site(&pair(5.0, 0.0));
    let row = rows_of(&mut dir.nanoloc("throughput --sim=site.toml --size 1 --count 600")).remove(0);
    assert_eq!(row["delivered"], "600");
}

#[test]
fn a_test_can_be_timed() {
    let row = rows_of(&mut run("throughput --sim --duration 4s --fec")).remove(0);
    assert!((number(&row, "elapsed_s") - 4.0).abs() < 0.02, "{row:?}");
}

#[test]
fn a_receiver_that_is_reset_halfway_gives_no_false_figure() {
    let dir = Scratch::with_site(&(pair(5.0, 0.0) + "off = [[1.0, 1.5]]\n"));
    let message = stderr_of(&mut dir.nanoloc("throughput --sim=site.toml --duration 2s --no-ack"), 1);
    assert!(message.contains("lost its count"), "{message}");
}

#[test]
fn faults_are_named() {
    assert!(stderr_of(&mut run("throughput --sim --to 99"), 1).contains("node 99 does not answer"));
    assert!(stderr_of(&mut run("throughput --sim --sweep power --power -3"), 2).contains("--power"));
    assert!(stderr_of(&mut run("throughput --sim --size 129"), 2).contains("128"));
}

#[cfg(unix)]
fn acknowledgements_make_up_for_lost_frames(start: Start) {
    let rig = start(&pair(5.0, 0.1));
    let test =
        |flags: &[&str]| rows_of(rig.nanoloc("throughput", 1).args(["--to", "2"]).args(flags)).remove(0);
    let (acknowledged, bare) = (test(&[]), test(&["--no-ack"]));
    assert!((number(&bare, "packet_error_rate") - 0.1).abs() < 0.04 && bare["retries"] == "0", "{bare:?}");
    assert!(number(&acknowledged, "packet_error_rate") < 0.005, "{acknowledged:?}");
    assert!(number(&acknowledged, "retries") > 100.0 && number(&acknowledged, "duplicates") > 0.0);
    assert!(number(&acknowledged, "delivered") <= number(&acknowledged, "sent"));
    assert!(
        number(&acknowledged, "goodput_kbps") < WIDE_FLOOR[0]
            && number(&bare, "goodput_kbps") < WIDE_FLOOR[1]
    );
    rig.finish();
}

#[cfg(unix)]
fn both_nodes_go_home_when_the_host_dies_halfway(start: Start) {
    use std::process::Stdio;

    let rig = start(&(pair(5.0, 0.0) + &node(3, "base", 2.0)));
    let answers =
        |peer| rig.nanoloc("ping", 3).args(["--count", "1", "--to", peer]).output().unwrap().status.success();
    let mut test = rig.nanoloc("throughput", 1);
    test.args(["--to", "2", "--channel", "3", "--duration", "20min"]).stdout(Stdio::null());
    let mut host = test.spawn().unwrap();
    let heard = rows_of(rig.nanoloc("sniff", 3).args([
        "--channel",
        "3",
        "--type",
        "throughput",
        "-n",
        "9",
        "--duration",
        "60",
    ]));
    assert!(heard.len() == 9 && !answers("2"));
    host.kill().unwrap();
    host.wait().unwrap();
    wait_until("both nodes to be back on channel 0", || answers("1") && answers("2"));
    rig.finish();
}

on_both_rigs!(acknowledgements_make_up_for_lost_frames, both_nodes_go_home_when_the_host_dies_halfway);
