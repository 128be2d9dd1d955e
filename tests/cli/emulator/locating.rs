//! The kit's own set-up on five copies of the image.
#![cfg(unix)]

use crate::rig::Rig;
use crate::support::{nanoloc, stdout_of};

const ROUNDS: usize = 60;

/// The x and y of each fix of tag 17.
fn fixes(rig: &Rig) -> Vec<[f64; 2]> {
    let log = stdout_of(
        rig.nanoloc("locate", 1).arg("--anchors").arg(rig.site()).args(["--count", &ROUNDS.to_string()]),
    );
    let fixes: Vec<_> = (log.lines().skip(1))
        .map(|row| match row.split(',').collect::<Vec<_>>()[..] {
            [_, "17", x, y, ..] => [x, y].map(|metres| metres.parse().unwrap()),
            _ => panic!("{row}"),
        })
        .collect();
    assert!(fixes.len() >= ROUNDS * 9 / 10, "{log}");
    fixes
}

#[test]
#[ignore = "needs the emulator"]
fn the_kits_tag_is_located_on_its_path() {
    let rig = Rig::emulator(&stdout_of(nanoloc().args(["sim", "--print-site"])));
    let fixes = fixes(&rig);
    // The tag walks round the rectangle from (3, 2) to (9, 6).
    let off_path = |&[x, y]: &[f64; 2]| ((x - 6.0).abs() - 3.0).max((y - 4.0).abs() - 2.0).abs();
    let mean = fixes.iter().map(off_path).sum::<f64>() / fixes.len() as f64;
    assert!(mean < 0.4, "{mean} m: {fixes:?}");

    let log = rig.finish();
    let ram: Vec<usize> =
        log.lines().filter_map(|line| line.split_once(" used ")?.1.split(' ').next()?.parse().ok()).collect();
    assert!(ram.len() == 5 && ram.iter().all(|&bytes| bytes <= 3328), "{log}");
}

#[test]
#[ignore = "needs the emulator"]
fn with_exact_ranges_a_still_tag_settles_within_five_centimetres() {
    let nodes = [
        (1, "anchor", [0, 0]),
        (2, "anchor", [12, 0]),
        (3, "anchor", [12, 8]),
        (4, "anchor", [0, 8]),
        (17, "tag", [4, 5]),
    ];
    let nodes = nodes.map(|(address, role, at)| {
        format!("[[node]]\naddress = {address}\nrole = \"{role}\"\nposition = {at:?}\n")
    });
    let rig = Rig::emulator(&format!("[air]\n{}", nodes.concat()));
    let [x, y] = *fixes(&rig).last().unwrap();
    assert!((x - 4.0).hypot(y - 5.0) <= 0.05, "{x}, {y}");
    rig.finish();
}
