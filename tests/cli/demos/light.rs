use super::*;
use crate::support::stderr_of;

#[test]
fn a_simulated_node_is_switched_and_read() {
    let rows = rows_of(&mut run("light --sim --set 1,3"));
    let cells = ["node", "leds", "keys", "sensor"].map(|column| rows[0][column].as_str());
    assert_eq!((rows.len(), cells), (1, ["2", "L1 L3", "none", "ok"]));
}

#[test]
fn a_toggle_acts_once_however_often_its_frames_are_repeated() {
    let dir = Scratch::with_site(&pair(5.0, 0.3));
    let rows = rows_of(&mut dir.nanoloc("light --sim=site.toml --toggle 2 --count 100 --interval 0"));
    assert!(rows.iter().map(|row| &row["leds"]).eq(["L2", "none"].iter().cycle().take(100)));
}

#[test]
fn faults_are_named() {
    assert!(stderr_of(&mut run("light --sim --to 99"), 1).contains("node 99 does not answer"));
    assert!(stderr_of(&mut run("light --sim --set 9"), 2).contains("from 1 to 8"));
}

#[cfg(unix)]
fn leds_stay_as_they_were_left_and_the_sensor_gives_lux(start: Start) {
    let rig = start(&(pair(5.0, 0.0) + "light_lux = 150.0\n"));
    let light = |flags: &[&str]| rows_of(rig.nanoloc("light", 1).args(["--to", "2"]).args(flags)).remove(0);
    assert_eq!(light(&["--on", "1-3"])["leds"], "L1 L2 L3");
    assert_eq!(light(&["--off", "2", "--toggle", "3,8"])["leds"], "L1 L8");
    let panel = light(&[]);
    assert_eq!(panel["leds"], "L1 L8");
    assert!((number(&panel, "lux") - 150.0).abs() < 8.0, "{panel:?}");
    rig.finish();
}

on_both_rigs!(leds_stay_as_they_were_left_and_the_sensor_gives_lux);
