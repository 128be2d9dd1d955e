//! Short runs of `nanoloc-bench`. Emulated time does not depend on the computer, so neither do the results.

use std::process::Command;

fn bench(args: &str) -> String {
    let output = Command::new(env!("CARGO_BIN_EXE_nanoloc-bench")).args(args.split(' ')).output().unwrap();
    assert!(output.status.success(), "{}", String::from_utf8_lossy(&output.stderr));
    String::from_utf8(output.stdout).unwrap()
}

#[test]
fn the_image_survives_a_short_soak_with_every_kind_of_fault() {
    let report = bench("soak --seconds 30 --seed 1");
    assert!(report.contains("no hang") && !report.contains(" 0 "), "{report}");
}

#[test]
fn the_image_keeps_its_speed() {
    let rows = ["3W_A", "3W_B", "2W_PP", "goodput", "Location", "sniffed"];
    for (timing, least) in [("safe", [400, 290, 550, 550, 85, 430]), ("fast", [510, 355, 690, 610, 104, 430])]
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
fn a_lost_frame_in_twenty_costs_under_a_third_of_the_rate() {
    for timing in ["safe", "fast"] {
        for (row, least_share) in [("3w-a", 0.78), ("tags-2w-pp", 0.67)] {
            let table = bench(&format!("table --seconds 2 --timing {timing} {row} lossy-{row}"));
            let rates: Vec<f64> =
                table.lines().filter_map(|line| line.split('|').nth(2)?.trim().parse().ok()).collect();
            assert!(rates[0] > 80.0 && rates[1] / rates[0] >= least_share, "{table}");
        }
    }
}

#[test]
fn a_trace_shows_both_nodes_and_the_air() {
    let trace = bench("trace 3w-a");
    for expected in ["1: write 55: 0E", "2: interrupt", "air: 1 to 2, 12 bytes, for 354 µs"] {
        assert!(trace.contains(expected), "no {expected:?} in {trace}");
    }
}
