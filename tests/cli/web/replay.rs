//! What `--html` puts in its file.

use serde_json::Value;

use super::support::{FLOOR, Folder, HEADER, round};
use crate::support::{stderr_of, stdout_of};

const REPLAY: &str = "locate --anchors site/site.toml --html run.html ranges.csv";

fn run_in(page: &str) -> &str {
    page.split_once(r#"id="run">"#).unwrap().1.split_once("</script>").unwrap().0
}

#[test]
fn a_long_run_is_thinned_evenly_to_its_stated_size_and_a_rare_tag_is_not() {
    let folder = Folder::new();
    let tag = "t".repeat(250);
    let rounds = (0..16_000).map(|step| round(f64::from(step), if step % 1000 == 1 { "17" } else { &tag }));
    folder.save("ranges.csv", &(HEADER.to_owned() + &String::from_iter(rounds)));
    stdout_of(&mut folder.nanoloc(&format!("{REPLAY} --method least-squares")));
    let page = folder.read("run.html");
    assert!((4 << 20..8 << 20).contains(&run_in(&page).len()));
    let run: Value = serde_json::from_str(run_in(&page)).unwrap();
    let [busy, rare] = [0, 1].map(|index| run["tags"][index]["reports"].as_array().unwrap());
    assert_eq!((busy.len(), rare.len()), (15_984 / 2, 16));
    assert!(run["tags"][0]["stride"] == 2 && rare[0]["name"] == "cart");
    assert!(busy.last().unwrap()["fix"]["time_s"].as_f64().unwrap() >= 15_998.0);
}

#[test]
fn a_smoothed_run_is_recorded_and_no_file_is_lost_to_a_replay() {
    let folder = Folder::new();
    folder.save("ranges.csv", &[HEADER, &round(0.0, "17"), &round(0.1, "17")].concat());
    stdout_of(&mut folder.nanoloc(&format!("{REPLAY} --smooth")));
    let run: Value = serde_json::from_str(run_in(&folder.read("run.html"))).unwrap();
    assert_eq!(run["tags"][0]["reports"][1]["links"].as_array().unwrap().len(), 4);
    assert!(stderr_of(&mut folder.nanoloc(REPLAY), 1).contains("already exists"));
    let over_the_plan = REPLAY.replace("run.html", "site/floor.svg --force");
    assert!(stderr_of(&mut folder.nanoloc(&over_the_plan), 2).contains("named twice"));
    assert_eq!(folder.read("site/floor.svg"), FLOOR);
}

#[test]
fn views_show_names_and_rows_keep_addresses() {
    let folder = Folder::new();
    let rows = stdout_of(&mut folder.nanoloc("locate --sim=site/site.toml --count 5 --plot map.svg"));
    let plot = folder.read("map.svg");
    assert!(plot.contains("door") && plot.contains("cart"));
    assert!(rows.contains(",17,") && !rows.contains("cart"));
}

#[test]
fn on_a_large_site_only_an_anchor_that_is_called_in_vain_is_silent() {
    let folder = Folder::new();
    let anchors = (1..=20).map(|n| format!("{n},{},{}\n", n % 3 * 8, n / 3 * 6));
    folder.save("many.csv", &format!("anchor,x,y\n{}", String::from_iter(anchors)));
    // A search reaches anchor 19 but not 20, and the tag then keeps to the first four.
    let later = (1..20).map(|s| format!("{s},77,1,6,ok\n{s},77,2,9,ok\n{s},77,3,8,ok\n{s},77,4,,no_ack\n"));
    let first = "time_s,tag,anchor,distance_m,status\n0,77,19,30,ok\n0,77,20,,no_ack\n";
    folder.save("ranges.csv", &(first.to_owned() + &String::from_iter(later)));
    stdout_of(&mut folder.nanoloc("locate --anchors many.csv --html run.html ranges.csv"));
    let run: Value = serde_json::from_str(run_in(&folder.read("run.html"))).unwrap();
    let last = run["anchors"].as_array().unwrap().last().unwrap();
    assert_eq!([&last["ok"], &last["silent"]].map(Value::to_string), [r#"["1","2","3"]"#, r#"["4"]"#]);
}
