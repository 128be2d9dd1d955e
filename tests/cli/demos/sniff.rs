use std::process::Stdio;

use super::*;
use crate::support::stderr_of;

#[test]
fn a_simulated_exchange_is_decoded_and_the_same_each_time() {
    let text = stdout_of(&mut run("sniff --sim --count 12"));
    assert!(text.starts_with("time_s,source,destination,type,length,payload,summary\n"));
    assert_eq!(text, stdout_of(&mut run("sniff --sim --count 12")));
    let rows = parse_rows(&text);
    assert_eq!(rows.len(), 12);
    for (step, (row, ends)) in rows.iter().zip([["17", "2"], ["2", "17"], ["2", "17"]]).enumerate() {
        assert_eq!([&row["source"], &row["destination"]], ends);
        assert_eq!((&row["type"][..], &row["length"][..], row["payload"].len()), ("ranging", "12", 24));
        assert!(row["summary"].starts_with(&format!("3W_A step {step}")), "{row:?}");
    }
    assert!(rows.is_sorted_by_key(|row| number(row, "time_s")));
}

#[test]
fn filters_and_the_snap_length_apply() {
    let rows = rows_of(&mut run("sniff --sim --duration 3s --type ping,chat --from 17 --snap 3"));
    assert!(
        rows.iter()
            .all(|row| row["source"] == "17" && row["payload"].len() == 6 && number(row, "length") > 3.0)
    );
    assert!(rows.iter().any(|row| row["type"] == "ping" && row["destination"] == "2"));
    assert!(rows.iter().any(|row| row["type"] == "chat" && row["destination"] == "FF:FF:FF:FF:FF:FF"));
    assert!(rows.iter().all(|row| row["type"] != "ranging"));
}

#[test]
fn a_capture_shows_again_as_it_was() {
    let dir = Scratch::with_site("");
    let live = stdout_of(&mut dir.nanoloc("sniff --sim --count 30 --pcap air.pcapng"));
    assert_eq!(stdout_of(&mut dir.nanoloc("sniff --read air.pcapng")), live);
    assert!(stdout_of(&mut dir.nanoloc("sniff --read air.pcapng --hex")).contains("nanoLOC|"));
    assert_eq!(
        dir.nanoloc("sniff --sim --count 30 --pcap -").output().unwrap().stdout,
        dir.read("air.pcapng")
    );

    let source = dir.nanoloc("sniff --read air.pcapng --pcap -").stdout(Stdio::piped()).spawn();
    let mut source = source.unwrap();
    assert_eq!(stdout_of(dir.nanoloc("sniff --read -").stdin(source.stdout.take().unwrap())), live);
    assert!(source.wait().unwrap().success());
}

#[test]
fn a_capture_that_is_cut_short_gives_its_whole_frames() {
    let dir = Scratch::with_site("");
    let capture = run("sniff --sim --count 5 --pcap -").output().unwrap().stdout;
    fs::write(dir.0.path().join("cut"), &capture[..capture.len() - 9]).unwrap();
    assert!(
        stderr_of(&mut dir.nanoloc("sniff --read cut -o rows.csv"), 1).contains("cut short after packet 4")
    );
    assert_eq!(parse_rows(&String::from_utf8(dir.read("rows.csv")).unwrap()).len(), 4);
}

#[test]
fn no_file_is_overwritten_by_accident() {
    let dir = Scratch::with_site("precious");
    assert!(stderr_of(&mut dir.nanoloc("sniff --sim -n 1 --pcap site.toml"), 1).contains("already exists"));
    assert!(
        stderr_of(&mut dir.nanoloc("sniff --read site.toml --pcap ./site.toml --force"), 2).contains("twice")
    );
    assert!(stderr_of(&mut dir.nanoloc("sniff --read site.toml"), 1).contains("neither pcapng nor pcap"));
    assert_eq!(dir.read("site.toml"), b"precious");
}

#[test]
fn traffic_follows_the_sniffer_to_another_channel() {
    let rows = rows_of(&mut run("sniff --sim --channel 2 --duration 2s --type ping"));
    assert!(rows.iter().any(|row| row["summary"].starts_with("pong")), "{rows:?}");
}

#[test]
fn the_vendors_exchanges_are_decoded() {
    let stock = |address, x| node(address, "base", x) + "stock_demo = true\n";
    let dir =
        Scratch::with_site(&(node(1, "base", 0.0) + &stock(242, 9.0) + &stock(241, 3.0) + "peer = 242\n"));
    let rows = rows_of(&mut dir.nanoloc("sniff --sim=site.toml --duration 1s --from 242"));
    assert!(rows.iter().any(|row| row["summary"].starts_with("3W_A step 2 (values) status 06")), "{rows:?}");
}

#[test]
fn a_busy_air_ends_with_a_warning_of_the_deaf_time() {
    let stock = |address| node(address, "base", f64::from(address)) + "stock_demo = true\n";
    // They start one after another, or all their frames would collide.
    let pair = |n: u32| {
        format!("{}{}peer = {}\noff = [[0, {}e-3]]\n", stock(2 * n), stock(2 * n + 1), 2 * n, 14 * n)
    };
    let pairs = (1..=8).map(pair);
    let dir = Scratch::with_site(&(node(1, "base", 0.0) + &pairs.collect::<String>()));
    let output = dir.nanoloc("sniff --sim=site.toml --duration 3s").output().unwrap();
    let notes = String::from_utf8(output.stderr).unwrap();
    let percent =
        notes.split_once("deaf for up to ").and_then(|(_, rest)| rest.split_once('%')?.0.parse().ok());
    // Each frame stops the receiver for 190 µs at least.
    let least = 100.0 * parse_rows(&String::from_utf8(output.stdout).unwrap()).len() as f64 * 190e-6 / 3.0;
    assert!(least > 1.0 && (least..2.0 * least + 1.0).contains(&percent.expect(&notes)), "{least}: {notes}");

    assert_eq!(stderr_of(&mut dir.nanoloc("sniff --sim=site.toml --duration 1s --quiet"), 0), "");
    assert!(!stderr_of(&mut run("sniff --sim --duration 3s"), 0).contains("deaf"));
}

/// A pinger calls the sniffer itself, which must neither acknowledge nor answer.
#[cfg(unix)]
fn the_sniffer_is_silent(start: Start) {
    let rig = start(&(node(1, "base", 0.0) + &node(5, "pinger", 3.0) + "peer = 1\n"));
    let rows = rows_of(rig.nanoloc("sniff", 1).args(["--count", "12", "--duration", "60"]));
    assert!(
        rows.len() == 12 && rows.iter().all(|row| row["source"] == "5" && row["type"] == "ping"),
        "{rows:?}"
    );
    assert!(rows.windows(2).any(|pair| pair[0]["payload"] == pair[1]["payload"]), "no repeat in {rows:?}");
    rig.finish();
}

/// Channel 1 outruns the line twice over, and still leaves the real processor time to count every frame.
#[cfg(unix)]
fn frames_that_outrun_the_serial_line_are_dropped_whole_and_counted(start: Start) {
    let rig = start(&(pair(5.0, 0.0) + &node(3, "base", 2.0)));
    let (capture, log) = (rig.file("air.pcapng"), rig.file("sniff.log"));
    let mut sniff = rig.nanoloc("sniff", 3);
    sniff
        .args(["--channel", "1", "--pcap"])
        .arg(&capture)
        .stdout(Stdio::null())
        .stderr(fs::File::create(&log).unwrap());
    let mut sniffer = sniff.spawn().unwrap();
    wait_until("the sniffer to start", || fs::read_to_string(&log).unwrap().contains("listening"));
    stdout_of(rig.nanoloc("throughput", 1).args(["--to", "2", "--count", "200", "--channel", "1"]));

    // The capture is read while it is still being written. A ping marks its end.
    let read = |types| run("sniff --type").args([types, "--read"]).arg(&capture).output().unwrap();
    wait_until("a ping in the capture", || {
        stdout_of(rig.nanoloc("ping", 1).args(["--to", "2", "--count", "1", "--channel", "1"]));
        !parse_rows(&String::from_utf8(read("ping").stdout).unwrap()).is_empty()
    });
    sniffer.kill().unwrap();
    sniffer.wait().unwrap();

    let shown = read("throughput");
    let mut rows = parse_rows(&String::from_utf8(shown.stdout).unwrap());
    rows.retain(|row| row["length"] == "128");
    assert!(rows.iter().all(|row| row["payload"].len() == 256 && !row["summary"].contains("wrong")));
    let warning = String::from_utf8(shown.stderr).unwrap();
    let dropped: usize = warning.split(' ').find_map(|word| word.parse().ok()).expect(&warning);
    // The sniffer may miss a few frames while it recalibrates, and a few besides the test's may be dropped.
    assert!(dropped > 50 && (194..215).contains(&(rows.len() + dropped)), "{} + {dropped}", rows.len());
    assert!(fs::read_to_string(&log).unwrap().contains("frames are being dropped"));
    rig.finish();
}

on_both_rigs!(the_sniffer_is_silent, frames_that_outrun_the_serial_line_are_dropped_whole_and_counted);
