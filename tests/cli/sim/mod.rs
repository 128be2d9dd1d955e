//! `nanoloc sim`.

#[cfg(unix)]
mod terminals;

use std::fs;

use crate::support::{nanoloc, stderr_of, stdout_of};

#[test]
fn the_printed_site_is_the_one_that_sim_uses() {
    let folder = tempfile::tempdir().unwrap();
    let site = folder.path().join("site.toml");
    fs::write(&site, stdout_of(nanoloc().args(["sim", "--print-site"]))).unwrap();
    let ranges = |sim: String| stdout_of(nanoloc().args(["range", &sim, "--from", "17", "--count", "5"]));
    let by_default = ranges("--sim".to_owned());
    assert_eq!(by_default.lines().count(), 1 + 5 * 4);
    assert_eq!(ranges(format!("--sim={}", site.display())), by_default);
}

#[test]
fn it_needs_a_directory() {
    assert!(stderr_of(nanoloc().arg("sim"), 2).contains("--dir"));
}

#[test]
fn a_bad_site_is_refused_before_anything_is_made() {
    let folder = tempfile::tempdir().unwrap();
    fs::write(folder.path().join("site.toml"), "[air]\nlos = 0.1\n").unwrap();
    let stderr = stderr_of(nanoloc().current_dir(&folder).args(["sim", "site.toml", "--dir", "kit"]), 1);
    assert!(stderr.contains("site.toml") && stderr.contains("`loss`"), "{stderr}");
    assert!(!folder.path().join("kit").exists());
}

#[test]
fn a_site_with_too_many_nodes_is_refused() {
    let folder = tempfile::tempdir().unwrap();
    let nodes: String =
        (1..=201).map(|address| format!("[[node]]\naddress = {address}\nrole = 'tag'\n")).collect();
    fs::write(folder.path().join("site.toml"), nodes).unwrap();
    for arguments in [&["sim", "site.toml", "--dir", "kit"][..], &["scan", "--sim=site.toml"]] {
        assert!(stderr_of(nanoloc().current_dir(&folder).args(arguments), 1).contains("at most 200"));
    }
}
