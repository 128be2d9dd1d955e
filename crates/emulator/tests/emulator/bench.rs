//! Short runs of `nanoloc-bench`. Emulated time does not depend on the computer, so neither do the results.

use std::process::Command;

fn bench(args: &str) -> String {
    let output = Command::new(env!("CARGO_BIN_EXE_nanoloc-bench")).args(args.split(' ')).output().unwrap();
    assert!(output.status.success(), "{}", String::from_utf8_lossy(&output.stderr));
    String::from_utf8(output.stdout).unwrap()
}

/// Each row's figure at 115200 baud.
fn figures<const ROWS: usize>(args: &str) -> [f64; ROWS] {
    let table = bench(&format!("table {args}"));
    let figures = table.lines().filter_map(|line| line.split('|').nth(2)?.trim().parse().ok());
    figures.collect::<Vec<_>>().try_into().expect(&table)
}

#[test]
fn the_image_survives_a_short_soak_with_every_kind_of_fault() {
    let report = bench("soak --seconds 30 --seed 1");
    assert!(report.contains("no hang") && !report.contains(" 0 "), "{report}");
}

#[test]
fn the_image_keeps_its_speed() {
    let rows = ["3W_A", "3W_B", "2W_PP", "goodput", "Location", "sniffed"];
    for (timing, least) in [("safe", [400, 290, 550, 550, 85, 430]), ("fast", [510, 355, 690, 610, 109, 430])]
    {
        let table =
            bench(&format!("table --seconds 1 --timing {timing} 3w-a 3w-b 2w-pp goodput location sniff"));
        for (row, least) in rows.into_iter().zip(least) {
            let line = table.lines().find(|line| line.contains(row)).expect(row);
            let at_115200: u32 =
                line.split('|').nth(2).and_then(|cell| cell.trim().parse().ok()).expect(line);
            assert!(at_115200 >= least, "{table}");
        }
    }
}

#[test]
fn four_tags_keep_the_air_nearly_as_busy_as_one() {
    for (timing, least) in [("safe", [77.0, 96.0]), ("fast", [105.0, 139.0])] {
        let rates: [f64; 2] = figures(&format!("--seconds 2 --timing {timing} tags-3w-a tags-2w-pp"));
        assert!(rates[0] >= least[0] && rates[1] >= least[1], "{timing}: {rates:?}");
    }
}

#[test]
fn a_lost_frame_in_twenty_costs_under_a_third_of_the_rate() {
    for timing in ["safe", "fast"] {
        for (row, least_share) in [("lossy-3w-a", 0.78), ("lossy-tags-2w-pp", 0.67)] {
            let [whole, lossy, share] = figures(&format!("--seconds 6 --timing {timing} {row}"));
            assert!(whole > 80.0 && share >= least_share, "{timing} {row}: {lossy} of {whole}");
        }
    }
}

#[test]
fn more_anchors_keep_most_of_the_rate_among_four() {
    let [among_4, _, share_16, _, share_64, four_tags] =
        figures("--seconds 1 among-16 among-64 tags-among-16");
    assert!(among_4 >= 85.0 && four_tags >= 45.0, "{among_4}, {four_tags}");
    assert!(share_16 >= 0.64 && share_64 >= 0.64, "{share_16}, {share_64}");
}

#[test]
fn a_trace_shows_both_nodes_and_the_air() {
    let trace = bench("trace 3w-a");
    for expected in ["1: write 55: 0E", "2: interrupt", "air: 1 to 2, 12 bytes, for 354 µs"] {
        assert!(trace.contains(expected), "no {expected:?} in {trace}");
    }
}
