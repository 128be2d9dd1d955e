use super::histogram::Histogram;
use super::rate::RateMeter;
use super::series::{Bucket, Series};
use super::*;

#[test]
fn statistics_match_those_worked_by_hand() {
    let mut stats = RangeStats::default();
    for (time_s, metres) in [2.0, 4.0, 4.0, 4.0, 5.0, 5.0, 7.0, 9.0].into_iter().enumerate() {
        stats.record(time_s as f64, "17", "1", Ok(metres));
    }
    stats.record(8.0, "17", "1", Err("no_ack"));
    stats.record(9.0, "17", "1", Ok(f64::NAN));
    let pair = stats.pairs()[0];
    let moments = pair.moments().unwrap();
    assert_eq!((pair.successes.count(), pair.failures), (8, 2));
    assert_eq!((moments.mean_m, moments.least_m, moments.greatest_m), (5.0, 2.0, 9.0));
    assert!((pair.spread_m().unwrap() - (32.0f64 / 7.0).sqrt()).abs() < 1e-12);
    assert_eq!(pair.successes.per_second(), Some(1.0));
}

#[test]
fn pairs_are_told_apart_and_sorted_by_number() {
    let mut stats = RangeStats::default();
    for (tag, anchor) in [("11", "1"), ("1", "11"), ("1", "2"), ("1", "door")] {
        stats.record(0.0, tag, anchor, Ok(1.0));
    }
    let names: Vec<_> = stats.pairs().iter().map(|pair| format!("{}>{}", pair.tag, pair.anchor)).collect();
    assert_eq!(names, ["1>2", "1>11", "1>door", "11>1"]);
}

#[test]
fn a_long_series_stays_short_and_keeps_its_extremes() {
    let mut series = Series::<Bucket, 8>::default();
    for n in 0..1000 {
        series.push(Bucket::of(n.into(), (n != 5).then_some(if n == 700 { 99.0 } else { 1.0 })));
    }
    let times: Vec<_> = series.items().iter().map(|bucket| bucket.time_s).collect();
    assert_eq!(times, [0.0, 128.0, 256.0, 384.0, 512.0, 640.0, 768.0, 896.0]);
    assert_eq!(series.items()[5].greatest_m, 99.0);
    assert_eq!(series.items()[0].failures, 1);
}

#[test]
fn a_histogram_stays_small_and_loses_no_count() {
    let mut histogram = Histogram::default();
    (-5000..95_000).for_each(|n| histogram.add(f64::from(n) * 0.003));
    let bars = histogram.bars(0.0);
    assert!(bars.len() <= 1024);
    assert_eq!(bars.iter().map(|bar| bar.count).sum::<u64>(), 100_000);
    assert!(bars[0].from_m <= -15.0 && -15.0 < bars[0].to_m);
}

#[test]
fn endless_new_names_are_turned_away() {
    let (mut stats, mut scene) = (RangeStats::default(), Scene::default());
    for name in (0..20_000).map(|n| n.to_string()) {
        stats.record(0.0, &name, "1", Ok(1.0));
        scene.fix(&name, Spot { time_s: 0.0, xy: [0.0; 2], z: None, sigma_m: 1.0 });
    }
    assert!(stats.headline().ends_with("first 1024 pairs only"));
    assert!(scene.headline().contains("first 16384 tags"));
    assert_eq!(scene.tags().iter().filter(|tag| tag.detail.is_some()).count(), 64);
}

#[test]
fn silence_is_judged_by_the_usual_pace() {
    let meter = |times: &mut dyn Iterator<Item = f64>| {
        let mut meter = RateMeter::default();
        times.for_each(|time_s| meter.record(time_s));
        meter
    };
    let quick = meter(&mut (0..=100).map(|n| f64::from(n) / 10.0));
    assert!(!quick.is_silent(12.0) && quick.is_silent(14.0));
    let slow = meter(&mut (0..=10).map(|n| f64::from(n) * 10.0));
    assert!(!slow.is_silent(125.0) && slow.is_silent(150.0));
    let in_bursts = meter(&mut (0..=320).map(|n| f64::from(n / 32) * 10.0));
    assert!(!in_bursts.is_silent(110.0) && in_bursts.is_silent(150.0));
    assert_eq!(in_bursts.per_second(), Some(3.2));
}

#[test]
fn both_axes_of_a_map_have_one_scale() {
    let [x, y] = Extent::around([[0.0, 0.0], [30.0, 4.0]]).fit([200.0, 100.0], 20.0);
    assert!(((x.high - x.low) / (y.high - y.low) - 2.0).abs() < 1e-12);
    assert!(x.low < 0.0 && x.high > 30.0 && x.step == y.step);
}

#[test]
fn ticks_are_round_and_have_no_spare_digits() {
    let texts = |axis: Axis| axis.ticks().map(|(_, text)| text).collect::<Vec<_>>();
    assert_eq!(texts(Axis::new(-0.1, 0.25, 4.0)), ["-0.1", "0.0", "0.1", "0.2"]);
    assert_eq!(texts(Axis::around(3.0, 38.0, 1.0, 4.0)), ["0", "10", "20", "30", "40"]);
}

#[test]
fn labels_fit_and_hold_no_control_characters() {
    assert_eq!(label("forklift", 8), "forklift");
    assert_eq!(label("forklift 2", 8), "forklif…");
    assert_eq!(label("倉庫の入口", 6), "倉庫…");
    assert_eq!(label("x", 0), "");
    assert!(!label("\x1b[2J\u{9b}\n", 40).contains(char::is_control));
}
