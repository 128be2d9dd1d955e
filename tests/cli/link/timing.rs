//! The two timings, the bets that part them, and a radio or an offset that has gone bad.

use std::fs;
use std::process::Output;
use std::time::Duration;

use nanoloc::formats::site::Chip;
use nanoloc::protocol::link::Command;
use nanoloc::protocol::{Address, Millimetres, Timing};
use nanoloc::sim::radio::Failure;
use nanoloc::simulated::Simulated;
use nanoloc_link::{Client, Error, Notice, Plan, Ranging};

use super::{ROW, addresses, attach, gather, rows, simulated};
use crate::support::nanoloc;

fn site_with(quirks: &[&str]) -> String {
    format!("{ROW}[chip]\nquirks = {quirks:?}\n")
}

/// The exit status, standard output and standard error.
fn texts(output: Output) -> (i32, String, String) {
    let [stdout, stderr] = [output.stdout, output.stderr].map(|bytes| String::from_utf8(bytes).unwrap());
    (output.status.code().unwrap(), stdout, stderr)
}

fn run(site: &str, line: &str) -> (i32, String, String) {
    let folder = tempfile::tempdir().unwrap();
    fs::write(folder.path().join("site.toml"), site).unwrap();
    texts(nanoloc().current_dir(&folder).args(line.split(' ')).arg("--sim=site.toml").output().unwrap())
}

/// The checks of a report that are not ok.
fn troubles(report: &str) -> Vec<&str> {
    rows(report).iter().filter(|row| row[1] != "ok").map(|row| row[0]).collect()
}

/// Rounds a second of node 3 to node 2, neither of which is attached.
fn remote_rate(ranging: &mut Ranging) -> usize {
    gather(ranging, 1.0).0.iter().filter(|round| round.ranges[0].1.is_ok()).count()
}

fn remote_ranging(port: Simulated, timing: Option<Timing>) -> Ranging {
    let mut client = Client::open(port).unwrap();
    client.set_reconnect(true);
    timing.map(|timing| client.set_timing(timing).unwrap());
    let mut plan = Plan::measuring(addresses([3]), addresses([2]));
    plan.interval = Duration::ZERO;
    Ranging::start(client, plan).unwrap()
}

#[test]
fn every_command_that_uses_the_radio_takes_either_timing() {
    let lines = [
        "range --count 2",
        "scan",
        "scan --energy --channel 1",
        "doctor",
        "calibrate --to 2 --distance 5 --count 10",
        "ping --to 2 --count 1",
        "light --to 2",
        "throughput --to 2 --count 20",
        "sniff --count 2 --quiet",
        "talk --duration 1s",
    ];
    let kit = ["locate --count 3", "survey --count 3"].map(|line| (nanoloc::sim::setup::DEFAULT_SITE, line));
    for (site, line) in lines.map(|line| (ROW, line)).into_iter().chain(kit) {
        for timing in Timing::ALL {
            let (status, _, said) = run(site, &format!("{line} --timing {timing}"));
            assert!(status == 0 && !said.contains("timing") && !said.contains("confirmed"), "{line}: {said}");
        }
    }
}

#[test]
fn borrowed_peers_take_the_timing_for_one_run() {
    let port = simulated(ROW, 1);
    let mut rates = [None, Some(Timing::Fast), None].into_iter().map(|timing| {
        let mut ranging = remote_ranging(port.at(Address::from(1)).unwrap(), timing);
        // Longer than a lease that nobody renews.
        gather(&mut ranging, 4.0);
        remote_rate(&mut ranging)
    });
    let [safe, fast, afterwards] = [(); 3].map(|()| rates.next().unwrap());
    assert!(fast * 10 > safe * 11 && fast * 10 > afterwards * 11, "{safe}, {fast}, {afterwards}");
}

#[test]
fn the_timing_comes_back_after_any_node_has_been_away() {
    let port = simulated(ROW, 1);
    let simulation = port.simulation().clone();
    let mut ranging = remote_ranging(port, Some(Timing::Fast));
    let fast = remote_rate(&mut ranging);
    for board in simulation.boards() {
        board.set_powered(false);
        gather(&mut ranging, 4.0);
        board.set_powered(true);
        gather(&mut ranging, 3.0);
        let rate = remote_rate(&mut ranging);
        assert!(rate * 100 > fast * 95, "node {}: {rate} after {fast}", board.address());
    }
}

#[test]
fn a_run_with_its_own_timing_does_not_stop_for_a_tag_that_stays_away() {
    let (mut client, simulation) = attach(ROW);
    client.set_timing(Timing::Fast).unwrap();
    let mut plan = Plan::locating(addresses([1]));
    (plan.askers, plan.interval) = (addresses([2, 3]), Duration::ZERO);
    let mut ranging = Ranging::start(client, plan).unwrap();
    simulation.board(Address::from(3)).unwrap().set_powered(false);
    assert_eq!(gather(&mut ranging, 3.0).1, [Notice::Silent(Address::from(3))]);
    let rounds = gather(&mut ranging, 12.0).0;
    let longest_pause = rounds.windows(2).map(|pair| pair[1].time.since(pair[0].time)).max().unwrap();
    assert!(longest_pause < Duration::from_millis(60), "{longest_pause:?}");
}

#[test]
fn a_friendly_chip_wins_every_bet_even_with_lost_frames() {
    for loss in [0.0, 0.1] {
        let site = ROW.replace("[air]", &format!("[air]\nnoise_m = 0.5\nloss = {loss:?}"));
        let (status, report, _) = run(&site, "doctor --to 2 --store");
        assert!(status == 0 && troubles(&report).is_empty(), "{report}");
        assert!(report.contains("9 of 9 bets held; the stored timing is now fast"), "{report}");
    }
    let (_, walking, _) = run(nanoloc::sim::setup::DEFAULT_SITE, "doctor --to 17 --store");
    assert!(walking.contains("is now fast"), "{walking}");
    assert!(run(ROW, "doctor --to 2").1.contains("the stored timing stays safe"));
}

#[test]
fn doctor_names_exactly_the_quirks_that_a_chip_has_and_does_not_store_fast() {
    let all_but = |rival| Chip::quirk_names().filter(|&name| name != rival).collect();
    let alone = Chip::quirk_names().map(|name| vec![name]);
    for quirks in alone.chain([all_but("send_cuts_ack"), all_but("send_lost_in_ack")]) {
        let (status, report, _) = run(&site_with(&quirks), "doctor --to 2 --store");
        let lost: Vec<_> =
            rows(&report).iter().filter(|row| row[2].contains("lost: ")).map(|row| row[0]).collect();
        assert!(status == 0 && lost == quirks && !report.contains("undecided"), "{quirks:?}: {report}");
        assert!(report.contains("the stored timing stays safe"), "{report}");
    }
}

#[test]
fn the_bets_need_a_second_board_that_answers() {
    for (peer, check) in [(9, "ranging_safe"), (1, "bets")] {
        let (status, report, _) = run(ROW, &format!("doctor --to {peer} --store"));
        assert_eq!((status, troubles(&report)), (1, vec![check]), "{report}");
    }
}

#[test]
#[cfg(unix)]
fn a_stored_fast_timing_fails_the_check_on_a_chip_with_a_quirk_until_it_is_taken_back() {
    let rig = crate::rig::Rig::simulator(&site_with(&["ack_needs_receiver"]));
    let run = |command, flags: &str| {
        texts(rig.nanoloc(command, 1).args(flags.split_whitespace()).output().unwrap())
    };
    assert!(run("config", "--timing fast").1.ends_with(",fast\n"));
    assert_eq!(rows(&run("range", "--to 2 --count 1 --timing safe").1)[0][4], "ok");
    assert!(run("doctor", "--to 2").2.contains("config --timing safe"));
    assert_eq!(run("doctor", "--to 2 --store").0, 0);
    assert!(run("config", "").1.ends_with(",safe\n"));
}

#[test]
fn a_dead_radio_ends_the_stream_and_a_passing_fault_does_not() {
    let (mut client, simulation) = attach(ROW);
    client.set_reconnect(true);
    let mut plan = Plan::measuring(addresses([1]), addresses([2]));
    plan.limit.duration = Some(Duration::from_secs(30));
    let mut ranging = Ranging::start(client, plan).unwrap();
    simulation.first_board().set_radio_failure(Some(Failure::Stalled));
    assert!(gather(&mut ranging, 5.0).0.last().unwrap().ranges[0].1.is_ok());
    simulation.first_board().set_radio_failure(Some(Failure::Dead));
    let error = ranging.find_map(Result::err);
    assert!(matches!(error, Some(Error::RadioDead { .. })), "{error:?}");
}

#[test]
fn a_dead_radio_ends_a_wait_for_frames_too() {
    for command in [Command::Listen, Command::Sniff { snap: 16 }] {
        let (mut client, simulation) = attach(ROW);
        client.request(command).unwrap();
        simulation.first_board().set_radio_failure(Some(Failure::Dead));
        // A sniffer reports its deaf time every second meanwhile.
        let error = (0..15).find_map(|_| client.poll(Duration::from_secs(2)).err());
        assert!(matches!(error, Some(Error::RadioDead { .. })), "{error:?}");
        assert!(!client.status().unwrap().radio_ready, "the node still answers");
    }
}

#[test]
fn an_outdated_offset_is_kept_and_told_of_once_whoever_adds_it() {
    for node in addresses([1, 3]) {
        let port = simulated(ROW, 1);
        let mut client = Client::open(port.at(node).unwrap()).unwrap();
        let (mut settings, offset) = (*client.settings(), Millimetres(18_000));
        settings.offsets.fec = offset;
        client.store(settings).unwrap();
        drop(client);
        for fec in [false, true] {
            let client = Client::open(port.at(Address::from(1)).unwrap()).unwrap();
            let mut plan = Plan::measuring(vec![node], addresses([2]));
            plan.radio = Some(nanoloc::protocol::RadioSettings { fec, ..client.radio() });
            let (rounds, notices) = gather(&mut Ranging::start(client, plan).unwrap(), 1.0);
            assert_eq!(notices, Vec::from_iter(fec.then_some(Notice::OutdatedOffset { node, offset })));
            assert_eq!(rounds[0].ranges[0].1.unwrap().metres() > 20.0, fec);
        }
    }
}

#[test]
#[cfg(unix)]
fn each_command_warns_of_an_outdated_offset_until_the_advice_is_followed() {
    let rig = crate::rig::Rig::simulator(ROW);
    let run = |line: &str| {
        let mut words = line.split(' ');
        texts(rig.nanoloc(words.next().unwrap(), 1).args(words).output().unwrap())
    };
    let range = "range --to 2 --count 1 --fec";
    for line in
        ["config --offset-fec 18.89", "config", range, "calibrate --to 2 --distance 5 --count 2 --fec"]
    {
        assert!(run(line).2.contains("warning: node 1's stored FEC offset of +18.890 m"), "{line}");
    }
    assert_eq!(troubles(&run("doctor").1), ["offset"]);
    let said = run(range).2;
    run(said.split('`').nth(1).and_then(|advice| advice.strip_prefix("nanoloc ")).expect(&said));
    let (_, log, said) = run(range);
    assert!((rows(&log)[0][3].parse::<f64>().unwrap() - 5.5).abs() < 0.05 && said.is_empty(), "{log}{said}");
}

#[test]
#[cfg(unix)]
#[ignore = "needs the emulator"]
fn the_real_image_finds_its_quirks_and_earns_the_fast_timing_without_them() {
    let some = ["send_lost_in_ack", "timing_lost_at_sync", "reset_does_not_wake", "irq_dead"];
    let others = [
        "send_cuts_ack",
        "ack_needs_receiver",
        "no_identity_burst",
        "undefined_bits_set",
        "no_sensor_pullups",
    ];
    for quirks in [&[][..], &some, &others] {
        let rig = crate::rig::Rig::emulator(&site_with(quirks));
        let (status, report, _) =
            texts(rig.nanoloc("doctor", 1).args(["--to", "2", "--store"]).output().unwrap());
        let lost: Vec<_> =
            rows(&report).iter().filter(|row| row[2].contains("lost: ")).map(|row| row[0]).collect();
        assert!(status == 0 && lost == quirks, "{report}");
        assert_eq!(report.contains("is now fast"), quirks.is_empty(), "{report}");
        rig.finish();
    }
}
