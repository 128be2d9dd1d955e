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
