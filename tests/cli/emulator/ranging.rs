//! `nanoloc range` between copies of the image, and with the vendor's demo.
#![cfg(unix)]

use crate::rig::Rig;
use crate::support::stdout_of;

const TOLERANCE_M: f64 = 0.05;
const MODES: [&str; 3] = ["3w-a", "3w-b", "2w-pp"];

/// Nodes 1 and 2, with crystals 80 ppm apart.
fn pair(distance_m: f64, loss: f64) -> String {
    format!(
        "[air]\nloss = {loss}\n\
         [[node]]\naddress = 1\nrole = \"base\"\nposition = [0, 0]\nclock_ppm = 40\n\
         [[node]]\naddress = 2\nrole = \"anchor\"\nposition = [{distance_m}, 0]\nclock_ppm = -40\n"
    )
}

/// Ranges from node 1, checks every row that is ok, and returns the status of each.
#[track_caller]
fn statuses(rig: &Rig, mode: &str, count: usize, distance_m: f64) -> Vec<String> {
    let flags = format!("--csv --to 2 --interval 0 --mode {mode} --count {count}");
    let log = stdout_of(rig.nanoloc("range", 1).args(flags.split(' ')));
    let statuses: Vec<_> = (log.lines().skip(1))
        .map(|row| match row.split(',').collect::<Vec<_>>()[..] {
            [_, "1", "2", metres, "ok", ..] => {
                assert!((metres.parse::<f64>().unwrap() - distance_m).abs() <= TOLERANCE_M, "{mode}: {row}");
                "ok".to_owned()
            }
            [_, "1", "2", "", cause, ..] => cause.to_owned(),
            _ => panic!("{mode}: {row}"),
        })
        .collect();
    assert_eq!(statuses.len(), count, "{log}");
    statuses
}

fn count_ok(statuses: &[String]) -> usize {
    statuses.iter().filter(|status| *status == "ok").count()
}

#[test]
#[ignore = "needs the emulator"]
fn every_mode_is_within_five_centimetres_with_and_without_loss() {
    for distance_m in [1.0, 37.5, 150.0] {
        // A recalibration may spoil a few rows even with no loss.
        for (loss, least_ok) in [(0.0, 190), (0.2, 20)] {
            let rig = Rig::emulator(&pair(distance_m, loss));
            for mode in MODES {
                let statuses = statuses(&rig, mode, 200, distance_m);
                assert!(count_ok(&statuses) >= least_ok, "{mode} at {distance_m} m: {statuses:?}");
            }
            rig.finish();
        }
    }
}

#[test]
#[ignore = "needs the emulator"]
fn the_image_ranges_to_a_slower_peer_on_the_vendors_demo() {
    let rig = Rig::emulator(&(pair(37.5, 0.0) + "stock_demo = true\n"));
    assert!(count_ok(&statuses(&rig, "3w-a", 100, 37.5)) >= 90);
    for mode in ["3w-b", "2w-pp"] {
        let statuses = statuses(&rig, mode, 10, 37.5);
        assert!(count_ok(&statuses) == 0 && statuses.contains(&"stock_peer".to_owned()), "{statuses:?}");
    }
    rig.finish();
}

#[test]
#[ignore = "needs the emulator"]
fn the_vendors_demo_ranges_to_the_image() {
    let rig = Rig::emulator(&(pair(37.5, 0.0) + "stock_demo = true\npeer = 1\n"));
    let lines = rig.lines(2, 10);
    let good: Vec<f64> = lines
        .iter()
        .filter_map(|line| line.strip_prefix('#')?.strip_suffix(":001:0x0F")?.parse().ok())
        .collect();
    assert!(good.len() >= 8 && good.iter().all(|metres| (metres - 37.5).abs() <= TOLERANCE_M), "{lines:?}");
    rig.finish();
}
