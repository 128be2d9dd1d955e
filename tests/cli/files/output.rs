//! Formats and destinations.

use std::io::Read;
use std::process::Stdio;

use super::yard::{ANCHORS, Yard, assert_mentions, log, rows};
use crate::support::{stderr_of, stdout_of};

#[test]
fn json_lines_hold_what_csv_does() {
    let yard = Yard::new();
    let (csv, json) = (yard.located("log.csv").0, yard.located("log.csv --json").0);
    assert!(csv.starts_with("time_s,tag,x,y,z,sigma_m,anchors\n"));
    let as_json = |row: &Vec<&str>| {
        let [time_s, tag, x, y, "", sigma_m, anchors] = row[..] else { panic!("{row:?}") };
        format!(
            r#"{{"time_s":{time_s},"tag":"{tag}","x":{x},"y":{y},"z":null,"sigma_m":{sigma_m},"anchors":{anchors}}}"#
        )
    };
    assert_eq!(json.lines().collect::<Vec<_>>(), rows(&csv).iter().map(as_json).collect::<Vec<_>>());
    yard.located("log.csv -o out.jsonl");
    assert_eq!(yard.read("out.jsonl"), json);
}

#[test]
fn an_existing_file_needs_append_or_force() {
    let yard = Yard::new();
    assert_eq!(yard.located("log.csv -o out.csv").0, "");
    let once = yard.read("out.csv");
    let refusal = stderr_of(&mut yard.locate("log.csv -o out.csv --plot map.svg"), 1);
    assert_mentions(&refusal, &["out.csv already exists", "--append", "--force"]);
    assert!(!yard.has("map.svg"));
    yard.located("log.csv -o out.csv --append");
    assert_eq!(rows(&yard.read("out.csv")), [rows(&once), rows(&once)].concat());
    yard.located("log.csv -o out.csv --force");
    assert_eq!(yard.read("out.csv"), once);
}

#[test]
fn appending_keeps_to_one_format_and_to_whole_lines() {
    let yard = Yard::new();
    let whole = yard.located("log.csv").0;
    yard.write("out.csv", whole.trim_end()).write("other.csv", ANCHORS);
    assert_mentions(
        &stderr_of(&mut yard.locate("log.csv -o out.csv --append --json"), 1),
        &["cannot append"],
    );
    assert_mentions(&stderr_of(&mut yard.locate("log.csv -o other.csv --append"), 1), &["cannot append"]);
    yard.located("log.csv -o out.csv --append");
    assert!(yard.read("out.csv").starts_with(&whole));
    assert_eq!(yard.read("other.csv"), ANCHORS);
}

#[test]
fn a_mistake_destroys_no_file() {
    let yard = Yard::new();
    for arguments in ["log.csv -o ./log.csv", "log.csv --plot anchors.csv", "log.csv -o new --plot new"] {
        assert_mentions(&stderr_of(yard.locate(arguments).arg("--force"), 2), &["named twice"]);
    }
    yard.write("out.csv", "results").write("letter.txt", "Dear reader\n");
    stderr_of(&mut yard.locate("letter.txt -o out.csv --force"), 1);
    assert_eq!(
        [yard.read("log.csv"), yard.read("anchors.csv"), yard.read("out.csv")],
        [log("17", 20).as_str(), ANCHORS, "results"]
    );
}

#[test]
fn a_file_after_csv_points_to_the_output_flag() {
    let yard = Yard::new();
    assert_mentions(&stderr_of(&mut yard.command("range --sim --csv new.csv"), 2), &["-o new.csv"]);
    assert_mentions(&stderr_of(&mut yard.locate("--sim --csv new.csv"), 2), &["-o new.csv"]);
    assert_mentions(&stderr_of(&mut yard.command("range --sim site.toml"), 2), &["--sim=site.toml"]);
    assert_mentions(&stderr_of(&mut yard.locate("--csv new.csv"), 1), &["new.csv", "-o FILE"]);
}

#[cfg(target_os = "linux")]
#[test]
fn a_full_disk_is_an_error() {
    let yard = Yard::new();
    for arguments in ["-o /dev/full", "--json -o /dev/full", "--plot /dev/full"] {
        assert_mentions(&stderr_of(yard.locate(arguments).arg("log.csv"), 1), &["/dev/full", "No space"]);
    }
    let full = std::fs::File::options().write(true).open("/dev/full").unwrap();
    assert_mentions(&stderr_of(yard.locate("log.csv").stdout(full), 1), &["standard output", "No space"]);
}

#[test]
fn a_closed_pipe_is_a_quiet_end() {
    let yard = Yard::new();
    yard.write("log.csv", log("a-name-long-enough-to-fill-the-pipe".repeat(7).as_str(), 2000));
    for format in ["--csv", "--json"] {
        let mut child =
            yard.locate("log.csv").arg(format).stdout(Stdio::piped()).stderr(Stdio::piped()).spawn().unwrap();
        child.stdout.take().unwrap().read_exact(&mut [0; 10]).unwrap();
        let output = child.wait_with_output().unwrap();
        assert_eq!((output.status.code(), String::from_utf8_lossy(&output.stderr).as_ref()), (Some(0), ""));
    }
}

#[test]
fn a_hostile_name_stays_text_and_matches_when_read_back() {
    let yard = Yard::new();
    for name in [
        "=cmd|' /C calc'!A0",
        "<script>&",
        "say \"hi\", twice",
        "\x1b[2Jred\u{9b}",
        "-1\u{202e}",
        "'=x\\x5c",
        "two\nlines",
    ] {
        let cell = format!("\"{}\"", name.replace('\\', "\\x5c").replace("'=", "''=").replace('"', "\"\""));
        yard.write("anchors.csv", ANCHORS.replace("\n4,", &format!("\n{cell},")));
        yard.write("log.csv", log(&cell, 5).replace(",4,", &format!(",{cell},")));
        let (csv, warnings) = yard.located("log.csv --strict --plot map.svg --force");
        let json = yard.located("log.csv --json").0;
        let svg = yard.read("map.svg");
        for text in [&csv, &json, &svg, &warnings] {
            assert!(!text.contains(['\x1b', '\u{9b}', '\u{202e}']), "{text}");
        }
        assert!(!svg.contains("<script") && csv.lines().count() == 6, "{csv}");
        let tag = csv::Reader::from_reader(csv.as_bytes()).records().next().unwrap().unwrap()[1].to_owned();
        assert!(!tag.starts_with(['=', '-']), "{tag}");
        let object: serde_json::Value = serde_json::from_str(json.lines().next().unwrap()).unwrap();
        assert_eq!(object["tag"], name);

        for format in ["--csv", "--json"] {
            yard.write("again", stdout_of(yard.command("range --read log.csv").arg(format)));
            yard.write("truth", yard.located(&format!("log.csv {format}")).0);
            let (replayed, report) = yard.located("again --strict --truth truth");
            assert_eq!(replayed, csv);
            assert_mentions(&report, &["compared 5 of 5"]);
        }
    }
}
