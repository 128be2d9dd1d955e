//! Latitude and longitude, as columns and as NMEA.

use std::io::{BufRead, BufReader, Write};
use std::net::{TcpListener, TcpStream};
use std::process::{Command, Stdio};
use std::time::Duration;

use serde_json::Value;

use super::support::{Folder, HEADER, Running, eventually, free_port, miss_m, round};
use crate::support::{stderr_of, stdout_of};

/// 2025-03-04T05:06:00Z.
const START_S: f64 = 1_741_064_760.0;

fn folder_with_log(tags: &[&str]) -> Folder {
    let folder = Folder::new();
    let rounds =
        (0..50).flat_map(|step| tags.iter().map(move |tag| round(START_S + f64::from(step) / 10.0, tag)));
    folder.save("ranges.csv", &(HEADER.to_owned() + &String::from_iter(rounds)));
    folder
}

#[test]
fn a_site_on_the_globe_and_a_list_in_degrees_add_the_same_two_columns() {
    let folder = folder_with_log(&["17"]);
    let list = "anchor,lat,lon\n1,0,10\n2,-0.00007235,10\n3,-0.00007235,10.0000539\n4,0,10.0000539\n";
    folder.save("degrees.csv", list);
    for (flags, before) in [("site/site.toml", "anchors"), ("degrees.csv --detail", "hdop")] {
        let rows = stdout_of(&mut folder.nanoloc(&format!("locate ranges.csv --anchors {flags}")));
        assert!(rows.lines().next().unwrap().ends_with(&format!("{before},latitude,longitude")));
        let last = Vec::from_iter(
            rows.lines().last().unwrap().rsplit(',').take(2).map(|cell| cell.parse().unwrap()),
        );
        assert!(miss_m(last[1], last[0]) < 0.01, "{flags}: {last:?}");
    }
}

#[test]
fn nmea_has_one_tag_and_says_what_it_leaves_out() {
    let folder = folder_with_log(&["17", "18"]);
    let nmea = |flags: &str| folder.nanoloc(&format!("locate ranges.csv --nmea --anchors {flags}"));
    assert_eq!(stderr_of(&mut nmea("site/site.toml"), 0).matches("all but `17` are left out").count(), 1);
    assert_eq!(stderr_of(&mut nmea("site/site.toml --from 0x12 -o track.nmea"), 0), "");
    let sentences = folder.read("track.nmea");
    assert_eq!(sentences.split_terminator("\r\n").filter(|line| line.len() <= 80).count(), 3 * 50);
    assert!(stderr_of(&mut nmea("site/site.toml --from 19"), 0).contains("`19` had no fix"));
    folder.save("flat.csv", "anchor,x,y\n1,0,0\n2,8,0\n3,8,6\n4,0,6\n");
    assert!(stderr_of(&mut nmea("flat.csv"), 2).contains("[geo]"));
}

#[test]
#[ignore = "needs gpsd"]
fn gpsd_reads_the_place_the_time_and_the_error() {
    let folder = folder_with_log(&["17"]);
    let sentences = stdout_of(&mut folder.nanoloc("locate ranges.csv --nmea --anchors site/site.toml"));
    let (receiver, port) = (TcpListener::bind("127.0.0.1:0").unwrap(), free_port());
    let mut gpsd = Command::new("gpsd");
    gpsd.args(["-N", "-b", "-S", &port.to_string(), &format!("tcp://{}", receiver.local_addr().unwrap())]);
    let _gpsd = Running(gpsd.stderr(Stdio::null()).spawn().expect("gpsd is installed"));
    let mut client = eventually(|| TcpStream::connect(("127.0.0.1", port)).ok());
    client.set_read_timeout(Some(Duration::from_secs(60))).unwrap();
    client.write_all(b"?WATCH={\"enable\":true,\"json\":true}\n").unwrap();
    receiver.set_nonblocking(true).unwrap();
    let (mut line, _) = eventually(|| receiver.accept().ok());
    let mut reports =
        BufReader::new(client).lines().map(|line| serde_json::from_str::<Value>(&line.unwrap()).unwrap());
    reports.find(|report| report["class"] == "WATCH").unwrap();
    line.write_all(sentences.as_bytes()).unwrap();

    let is_last =
        |report: &Value, class| report["class"] == class && report["time"] == "2025-03-04T05:06:04.800Z";
    let fix = reports.find(|report| is_last(report, "TPV") && report["speed"].is_number()).unwrap();
    assert!(miss_m(fix["lat"].as_f64().unwrap(), fix["lon"].as_f64().unwrap()) < 0.01, "{fix}");
    assert!(fix["mode"] == 3 && fix["altHAE"] == 32.0, "{fix}");
    let errors = reports.find(|report| report["class"] == "GST").unwrap();
    assert!(
        errors["major"].as_f64() >= errors["minor"].as_f64() && errors["minor"].as_f64() > Some(0.0),
        "{errors}"
    );
}
