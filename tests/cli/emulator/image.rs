//! The committed image is the one that its sources build.

use std::collections::BTreeSet;
use std::fs;
use std::path::Path;

use sha2::{Digest, Sha256};

const IMAGE: &str = "images/nanoloc-dk.hex";
const FLASH_BUDGET: usize = 80 * 1024;

// These follow `record_sources` in firmware/dk-board/build.
const CRATES: [&str; 4] = ["na5tr1", "protocol", "node", "dk-board"];
const NOT_IN_THE_IMAGE: [&str; 5] = ["target", "tests", "tests.rs", "examples", "benches"];

fn firmware() -> &'static Path {
    Path::new(concat!(env!("CARGO_MANIFEST_DIR"), "/firmware"))
}

fn sources(path: String) -> Vec<String> {
    let Ok(entries) = fs::read_dir(firmware().join(&path)) else {
        let is_source = [".rs", ".toml", "/Cargo.lock"].iter().any(|ending| path.ends_with(ending));
        return Vec::from_iter(is_source.then_some(path));
    };
    let names = entries.map(|entry| entry.unwrap().file_name().to_string_lossy().into_owned());
    let names = names.filter(|name| !NOT_IN_THE_IMAGE.contains(&name.as_str()));
    names.flat_map(|name| sources(format!("{path}/{name}"))).collect()
}

/// As `sha256sum` prints it. A checkout on Windows may have changed the line endings.
fn checksum_line(path: &str) -> String {
    let text = fs::read_to_string(firmware().join(path)).unwrap().replace('\r', "");
    let digest: String = Sha256::digest(text).iter().map(|byte| format!("{byte:02x}")).collect();
    format!("{digest}  {path}")
}

#[test]
fn the_image_is_not_older_than_its_sources() {
    let files = CRATES.into_iter().flat_map(|name| sources(name.to_owned())).chain([IMAGE.to_owned()]);
    let present: BTreeSet<_> = files.map(|path| checksum_line(&path)).collect();
    let recorded = fs::read_to_string(firmware().join("images/nanoloc-dk.sha256")).unwrap();
    let recorded: BTreeSet<_> = recorded.lines().map(str::to_owned).collect();

    let changed: BTreeSet<_> =
        present.symmetric_difference(&recorded).filter_map(|line| line.split("  ").last()).collect();
    assert!(
        changed.is_empty(),
        "run firmware/dk-board/build: these have changed since it last ran: {changed:?}"
    );
}

#[test]
fn the_image_keeps_to_its_share_of_flash() {
    let image = nanoloc_flash::hex::parse(&fs::read(firmware().join(IMAGE)).unwrap()).unwrap().flash;
    assert!(image.used_bytes() <= FLASH_BUDGET, "{} bytes", image.used_bytes());
}
