//! What the release stored opens whole.

use std::fs;

use nanoloc::flash::backup::Backup;
use nanoloc::flash::fuses::Fuses;
use nanoloc::flash::hex;
use nanoloc::formats::site::{Air, Node, Outage, Point, Site, Wall};
use nanoloc::link::{Client, Pace, Simulated};
use nanoloc::na5tr1::{Frequency, Power, Retries, SyncWord};
use nanoloc::protocol::settings::{Offsets, SensorPins};
use nanoloc::protocol::{Address, Millimetres, RadioSettings, Role};

use crate::files::{self, assert_extends, rows, run};
use crate::support::{stderr_of, stdout_of};

const LONG_ADDRESS: Address = Address([0xF2, 1, 2, 3, 4, 5]);

#[test]
fn every_key_of_a_site_file_keeps_its_meaning() {
    let point = |x, y, z| Point { x, y, z };
    let Site { air, walls, nodes } = Site::load(&files::path("every-key.toml")).unwrap();
    let (reflection_m, path_loss_exponent) = (Some(1.5), Some(2.5));
    assert_eq!(
        air,
        Some(Air { noise_m: 0.1, loss: 0.02, reflections: 0.03, reflection_m, path_loss_exponent })
    );
    let (from, to) = (point(5.0, -1.0, None), point(5.0, 3.0, None));
    assert_eq!(walls, [Wall { from, to, extra_m: 0.7, loss_db: 4.0 }]);
    let pinger = Node {
        address: LONG_ADDRESS,
        role: Role::Pinger,
        position: Some(point(1.0, 2.0, Some(3.0))),
        offset_m: -0.3,
        peer: Some(Address::from(1)),
        clock_ppm: Some(12.0),
        bias_m: 0.4,
        path: vec![point(4.0, 5.0, None), point(6.0, 7.0, Some(8.0))],
        speed_mps: 0.5,
        off: vec![Outage { from_s: 10.0, until_s: Some(20.0) }, Outage { from_s: 60.0, until_s: None }],
        light_lux: Some(150.0),
        stock_demo: true,
    };
    let base = Node { position: None, ..Node::new(Address::from(1), Role::Base, [0.0; 3]) };
    assert_eq!(nodes, [base, pinger]);
}

#[test]
fn a_site_file_still_runs() {
    let found = rows(&stdout_of(&mut run("scan --sim=site.toml")));
    let found: Vec<_> = found[1..].iter().map(|row| row[..2].join(" ")).collect();
    assert_eq!(found, ["2 anchor", "3 anchor", "4 anchor", "17 tag"]);
}

#[test]
fn range_logs_are_read_to_the_last_digit() {
    assert_extends(&stdout_of(&mut run("range --strict --read ranges.csv")), &files::text("ranges.csv"));

    let (today, released) =
        (stdout_of(&mut run("range --strict --read ranges.jsonl --json")), files::text("ranges.jsonl"));
    assert_eq!(today.lines().count(), released.lines().count());
    for (today, released) in today.lines().zip(released.lines()) {
        assert!(today.starts_with(released.trim_end_matches('}')), "{today} was {released}");
    }
}

#[test]
fn a_range_log_can_be_continued() {
    let folder = tempfile::tempdir().unwrap();
    for name in ["ranges.csv", "ranges.jsonl"] {
        let (log, released) = (folder.path().join(name), files::text(name));
        fs::write(&log, &released).unwrap();
        stdout_of(run("range --sim --to 2 --count 3 --append -o").arg(&log));
        assert_eq!(fs::read_to_string(log).unwrap().strip_prefix(&released).unwrap().lines().count(), 3);
    }
}

#[test]
fn a_log_gives_the_same_fixes_within_the_noise_of_its_ranges() {
    // The solver may improve, but a misread unit, anchor or row moves the fixes by metres.
    const MEAN_SHIFT_M: f64 = 0.3;
    let released = rows(&files::text("positions.csv"));
    for anchors in ["site.toml", "anchors.csv"] {
        let today = rows(&stdout_of(&mut run(&format!("locate --strict --anchors {anchors} ranges.csv"))));
        assert_eq!(today.len(), released.len(), "{anchors}");
        let mut total_m = 0.0;
        for (today, released) in today.iter().zip(&released).skip(1) {
            assert_eq!(today[..2], released[..2]);
            let shift =
                |axis: usize| today[axis].parse::<f64>().unwrap() - released[axis].parse::<f64>().unwrap();
            total_m += shift(2).hypot(shift(3));
        }
        assert!(total_m / (released.len() - 1) as f64 <= MEAN_SHIFT_M, "{anchors}: {total_m} m in all");
    }
}

#[test]
fn a_capture_shows_the_same_frames() {
    // The last column is a summary for people, whose wording may change.
    let frames = |csv: &str| -> Vec<_> { rows(csv).iter().map(|row| row[..6].to_vec()).collect() };
    assert_eq!(
        frames(&stdout_of(&mut run("sniff --read capture.pcapng"))),
        frames(&files::text("capture.csv"))
    );
}

#[test]
fn a_backup_is_read_to_the_last_byte_and_restored() {
    let backup = Backup::load(&files::path("backup")).unwrap();
    assert_eq!(hex::to_text(&backup.flash), files::text("backup/flash.hex"));
    assert_eq!(hex::to_text(&backup.eeprom), files::text("backup/eeprom.hex"));
    assert_eq!(backup.fuses, Some(Fuses::new(0xFF, 0x99, 0xFF, 0xFF)));

    let said = stderr_of(&mut run("flash --sim --no-backup --restore backup"), 0);
    assert!(said.contains(&LONG_ADDRESS.to_string()), "{said}");
}

#[test]
fn the_firmware_starts_with_the_newer_of_the_stored_settings() {
    let simulated = Simulated::new(&Site::load(&files::path("site.toml")).unwrap(), 1, Pace::Fast);
    let (board, backup) =
        (simulated.simulation().first_board(), Backup::load(&files::path("backup")).unwrap());
    board.set_eeprom(backup.eeprom.bytes().try_into().unwrap());
    board.reset();

    let settings = *Client::open(simulated).unwrap().settings();
    assert_eq!((settings.address, settings.role, settings.peer), (LONG_ADDRESS, Role::Tag, Address::from(5)));
    assert_eq!(settings.offsets, Offsets { plain: Millimetres(-350), fec: Millimetres(1250) });
    assert_eq!((settings.sensor, settings.dark_lux), (SensorPins::new(6, 3), 77));
    let radio = RadioSettings {
        frequency: Frequency::new(7).unwrap(),
        power: Power::nearest(-10.0),
        fec: true,
        retries: Retries::new(5).unwrap(),
        carrier_sense: true,
        sync_word: SyncWord(0x0123_4567_89AB_CDEF_u64.to_be_bytes()),
        ..RadioSettings::STOCK
    };
    assert_eq!(settings.radio, radio);
}
