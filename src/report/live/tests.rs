use std::time::{Duration, Instant};

use ratatui::buffer::Buffer;
use ratatui::layout::{Rect, Size};
use ratatui::style::Modifier;

use super::page::{Draw, Note, Page};
use crate::report::digest::samples::{self, HOSTILE_NAMES};
use crate::report::digest::{RangeStats, Scene, Spot};

fn lines(buffer: &Buffer) -> Vec<String> {
    let rows = buffer.content.chunks(usize::from(buffer.area.width).max(1));
    rows.map(|row| row.iter().map(|cell| cell.symbol()).collect()).collect()
}

fn screen<V: Draw>(page: &mut Page<V>, width: u16, height: u16) -> Vec<String> {
    let mut buffer = Buffer::empty(Rect::new(0, 0, width, height));
    page.draw_live(&mut buffer, Instant::now());
    lines(&buffer)
}

/// The words of the first line that holds `text`, from there on.
fn words_from(lines: &[String], text: &str) -> String {
    let rest = lines.iter().find_map(|line| Some(&line[line.find(text)?..]));
    let rest = rest.unwrap_or_else(|| panic!("no {text:?} in\n{}", lines.join("\n")));
    rest.split('│').next().unwrap().split_whitespace().collect::<Vec<_>>().join(" ")
}

#[test]
fn the_table_shows_each_figure_of_a_peer() {
    let mut stats = RangeStats::default();
    for (time_s, outcome) in [(0.0, Ok(4.0)), (0.2, Err("no_ack")), (0.5, Ok(6.0)), (1.0, Ok(5.0))] {
        stats.record(time_s, "17", "242", outcome);
    }
    let lines = screen(&mut Page::new("range", stats), 120, 10);
    assert!(words_from(&lines, "from").starts_with("from to last count mean spread least greatest failures"));
    assert_eq!(words_from(&lines, "17"), "17 242 5.00 3 5.00 1.00 4.00 6.00 1 no_ack 2.0 ▁×▇▄");
}

#[test]
fn a_narrow_table_drops_whole_columns() {
    let lines = screen(&mut Page::new("range", samples::stats(&["1"], 50)), 30, 10);
    assert_eq!(words_from(&lines, "to"), "to mean spread failures");
}

#[test]
fn a_long_table_scrolls_and_is_left_behind_whole() {
    let names: Vec<_> = (1..=40).map(|n| n.to_string()).collect();
    let mut page = Page::new("range", samples::stats(&names, 3));
    page.cursor = usize::MAX;
    assert!(screen(&mut page, 80, 15).concat().contains("31–40 of 40"));
    assert_eq!(
        lines(&page.draw_final(Size::new(80, 15))).iter().filter(|line| line.starts_with("│ 17")).count(),
        40
    );
}

#[test]
fn a_square_site_is_drawn_square() {
    let mut scene = Scene::default();
    for (name, xy) in [("a", [0.0, 0.0]), ("b", [10.0, 10.0])] {
        scene.anchor(name, xy);
    }
    let mut page = Page::new("locate", scene);
    for (width, height) in [(80, 24), (200, 30), (60, 70)] {
        let lines = screen(&mut page, width, height);
        let marks = lines.iter().enumerate().filter_map(|(row, line)| {
            let map = line.split('│').nth(1)?;
            Some((map.chars().position(|c| c == '▲')? as i32, row as i32))
        });
        let [(right, top), (left, bottom)] = marks.take(2).collect::<Vec<_>>()[..] else {
            panic!("{lines:#?}")
        };
        assert!(
            bottom - top > 10 && ((right - left) - 2 * (bottom - top)).abs() <= 2,
            "{}",
            lines.join("\n")
        );
    }
}

#[test]
fn the_map_marks_a_silent_anchor_and_gives_ranges_and_rates() {
    let lines = screen(&mut Page::new("locate", samples::scene(&["17"], 200)), 100, 30);
    let panel: Vec<String> = lines.iter().map(|line| line.chars().skip(60).collect()).collect();
    assert_eq!(words_from(&panel, "✕ 4"), "✕ 4 – silent 100");
    assert!(words_from(&panel, "▲ 1").ends_with(" 10.0 0"));
    assert!(words_from(&panel, "● 17").ends_with(" 0.40 10.0"));
    assert_eq!(lines.concat().matches('✕').count(), 2);
}

#[test]
fn on_a_large_site_only_an_anchor_that_is_called_in_vain_is_marked() {
    let mut scene = Scene::default();
    (1..=20).for_each(|n| scene.anchor(&n.to_string(), [f64::from(n % 5), f64::from(n / 5)]));
    // A search reaches anchor 19 but not 20, and the tag then keeps to the first four.
    scene.range(0.0, "77", "19", Some(9.0));
    scene.range(0.0, "77", "20", None);
    for time_s in (1..200).map(|round| f64::from(round) / 10.0) {
        (1..=4).for_each(|n| scene.range(time_s, "77", &n.to_string(), (n != 4).then_some(2.0)));
    }
    let missing = scene.anchors().iter().filter(|anchor| scene.is_missing(anchor));
    assert_eq!(Vec::from_iter(missing.map(|anchor| &anchor.name)), ["4"]);
    let lines = screen(&mut Page::new("locate", scene), 100, 40);
    assert_eq!((lines.concat().matches('✕').count(), lines.concat().matches("silent").count()), (2, 1));
}

#[test]
fn a_trail_fades_with_age() {
    let mut scene = Scene::default();
    for step in 0..=20 {
        let x = f64::from(step);
        scene.fix("17", Spot { time_s: x, xy: [x, 0.0], z: None, sigma_m: 0.0 });
    }
    let mut buffer = Buffer::empty(Rect::new(0, 0, 60, 40));
    Page::new("locate", scene).draw_live(&mut buffer, Instant::now());
    let row = buffer.content.chunks(60).find(|row| row.iter().any(|cell| cell.symbol() == "●")).unwrap();
    let dots = row.iter().rev().filter(|cell| cell.symbol().chars().all(|c| ('⠁'..='⣿').contains(&c)));
    let is_dim: Vec<_> = dots.map(|cell| cell.modifier.contains(Modifier::DIM)).collect();
    assert!(is_dim.len() > 40 && is_dim.is_sorted(), "{:#?}", lines(&buffer));
    assert_eq!((is_dim[15], is_dim[30]), (false, true));
}

#[test]
fn any_of_32_tags_can_be_chosen() {
    let names: Vec<_> = (101..=132).map(|n| n.to_string()).collect();
    let mut page = Page::new("locate", samples::scene(&names, 20));
    page.cursor = usize::MAX;
    let all = screen(&mut page, 80, 24).concat();
    assert!(all.contains("132 ◂") && all.contains("Anchors, from 132") && all.contains("of 32"));
}

#[test]
fn notes_and_a_stalled_stream_are_shown() {
    let mut page = Page::new("range", RangeStats::default());
    page.enter(true);
    page.tell(Note { text: "the cable is out".into(), is_warning: true });
    let mut after = |seconds| {
        let mut buffer = Buffer::empty(Rect::new(0, 0, 80, 24));
        page.draw_live(&mut buffer, Instant::now() + Duration::from_secs(seconds));
        lines(&buffer).concat()
    };
    assert!(after(0).contains("the cable is out"));
    let later = after(600);
    assert!(later.contains("no data for 6") && !later.contains("cable"));
}

#[test]
fn no_size_name_or_number_breaks_a_view() {
    fn try_sizes<V: Draw>(view: V) {
        let mut page = Page::new(HOSTILE_NAMES[0], view);
        page.enter(true);
        page.tell(Note { text: HOSTILE_NAMES.concat(), is_warning: false });
        for width in [1, 2, 7, 29, 30, 36, 76, 130] {
            for height in [1, 2, 4, 8, 9, 11, 15, 40] {
                let left_behind = lines(&page.draw_final(Size::new(width, height)));
                let all = [screen(&mut page, width, height), left_behind].concat().concat();
                assert!(!all.contains(|c: char| c.is_control() || c == '\u{202e}'), "{all:?}");
            }
        }
    }
    try_sizes(Scene::default());
    try_sizes(RangeStats::default());
    try_sizes(samples::scene(&HOSTILE_NAMES, 10));
    try_sizes(samples::stats(&HOSTILE_NAMES, 10));
    for (scene, stats) in samples::extremes() {
        try_sizes(scene);
        try_sizes(stats);
    }
}
