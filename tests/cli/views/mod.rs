//! The live views on a real terminal, and the plots in a real renderer.
#![cfg(unix)]

mod terminal;

use std::process::Command;

use terminal::Terminal;

use crate::support::{nanoloc, stdout_of};

#[test]
#[ignore = "needs tmux"]
fn every_way_of_ending_the_map_restores_the_terminal() {
    let endings: [fn(&Terminal); 3] =
        [|terminal| terminal.press("q"), |terminal| terminal.press("C-c"), Terminal::terminate];
    for end in endings {
        let terminal = Terminal::run(r#"sh -c 'echo $$ > pid; exec nanoloc locate --sim'"#);
        terminal.wait_for("● 17");
        assert!(terminal.is_on_alternate_screen());
        end(&terminal);
        let screen = terminal.wait_for("status 0, terminal as it was");
        assert!(!terminal.is_on_alternate_screen() && screen.contains("▲ 1"), "{screen}");
    }
}

#[test]
#[ignore = "needs tmux"]
fn the_plot_outlives_the_terminal() {
    let terminal = Terminal::run("nanoloc locate --sim --plot map.svg");
    terminal.wait_for("● 17");
    terminal.hang_up();
    terminal.wait_for_file("map.svg", "</svg>");
}

#[test]
#[ignore = "needs tmux"]
fn a_view_in_the_background_runs_without_keys() {
    let terminal = Terminal::run("timeout 600 nanoloc locate --sim --count 10");
    assert!(terminal.wait_for("status 0, terminal as it was").contains("● 17"));
}

#[test]
#[ignore = "needs tmux"]
fn the_map_follows_the_size_of_the_terminal() {
    let terminal = Terminal::run("nanoloc locate --sim");
    terminal.wait_for("● 17");
    for (width, height) in [(1, 1), (24, 5), (150, 45)] {
        terminal.resize(width, height);
    }
    terminal
        .wait_until(|screen| screen.lines().nth(43).is_some_and(|foot| foot.chars().nth(149) == Some('╯')));
}

#[test]
#[ignore = "needs tmux"]
fn no_color_is_honoured() {
    for (setting, coloured) in [("NO_COLOR=", true), ("NO_COLOR=1", false)] {
        let terminal = Terminal::run(&format!("{setting} nanoloc locate --sim"));
        terminal.wait_for("● 17");
        assert_eq!(terminal.has_colour(), coloured);
    }
}

#[test]
#[ignore = "needs tmux"]
fn q_ends_a_whole_pipeline() {
    let terminal = Terminal::run(
        "nanoloc sim --print-site > site.toml; nanoloc range --sim --from 17 | nanoloc locate --anchors site.toml",
    );
    terminal.wait_for("● 17");
    terminal.press("q");
    terminal.wait_for("status 0, terminal as it was");
}

const MAKE_FILES: &str =
    "nanoloc sim --print-site > site.toml; nanoloc range --sim --from 17 --count 5 > ranges.csv";

#[test]
#[ignore = "needs tmux"]
fn ctrl_c_reaches_a_stage_that_is_idle_or_reads_the_keyboard() {
    for idle in ["sleep 1000", "cat"] {
        let terminal = Terminal::run(&format!(
            "{MAKE_FILES}; (cat ranges.csv; {idle}) | nanoloc locate --anchors site.toml"
        ));
        terminal.wait_for("● 17");
        terminal.press("C-c");
        terminal.wait_for("status 0, terminal as it was");
    }
}

#[test]
#[ignore = "needs tmux"]
fn a_log_that_is_typed_gets_rows_and_no_map() {
    let terminal = Terminal::run(&format!("{MAKE_FILES}; nanoloc locate --anchors site.toml -"));
    terminal.press("time_s,tag,anchor,distance_m\n0,17,1,7.2\n0,17,2,7.2\n0,17,3,7.2\n0,17,4,7.2\n");
    terminal.wait_for("sigma_m");
    assert!(!terminal.is_on_alternate_screen());
    terminal.press("C-d");
    terminal.wait_for("status 0, terminal as it was");
}

#[test]
#[ignore = "needs tmux"]
fn the_table_of_ranges_stays_on_the_screen() {
    let terminal = Terminal::run("nanoloc range --sim --to 2,99 --count 5");
    let screen = terminal.wait_for("status 0, terminal as it was");
    let words = |line: &str| line.split_whitespace().map(str::to_owned).collect::<Vec<_>>();
    let rows: Vec<_> = screen.lines().filter(|line| line.starts_with('│')).map(words).collect();
    assert_eq!(
        rows[0][1..10],
        ["from", "to", "last", "count", "mean", "spread", "least", "greatest", "failures"]
    );
    assert_eq!(rows[2][1..10], ["1", "99", "–", "0", "–", "–", "–", "–", "5"]);
}

#[test]
#[ignore = "needs rsvg-convert"]
fn every_plot_renders() {
    let folder = tempfile::tempdir().unwrap();
    for command in ["locate", "range", "throughput --to 2 --sweep channel"] {
        let flags = ["--sim", "--count", "20", "--plot", "plot.svg", "--force"];
        stdout_of(nanoloc().args(command.split(' ')).args(flags).current_dir(&folder));
        let picture = Command::new("rsvg-convert").arg(folder.path().join("plot.svg")).output().unwrap();
        assert!(picture.stdout.starts_with(b"\x89PNG") && picture.stdout.len() > 10_000, "{command}");
    }
}

#[test]
#[ignore = "needs tmux"]
fn messages_and_reports_fit_80_columns() {
    for (command, words) in [
        ("calibrate --sim --to 2 --distance 40 --count 10", "warning: an offset of"),
        ("doctor --port absent", "Next:"),
    ] {
        // The window is wider than nanoloc is told, so a line that is too long shows.
        let screen =
            Terminal::run(&format!("stty cols 80; nanoloc {command}")).wait_for("terminal as it was");
        assert!(screen.contains(words), "{screen}");
        assert!(screen.lines().all(|line| line.trim_end().chars().count() <= 80), "{screen}");
    }
}

#[test]
#[ignore = "needs tmux"]
fn a_long_summary_of_a_frame_stays_in_its_column() {
    let terminal = Terminal::run("stty cols 80; nanoloc sniff --sim --count 3 --quiet; stty cols 100");
    let screen = terminal.wait_for("status 0");
    assert!(screen.contains("step 2") && screen.lines().all(|line| line.len() <= 80), "{screen}");
}
