//! Site files: only finite positions come out.
#![no_main]

use libfuzzer_sys::fuzz_target;
use nanoloc::formats::site::Site;

fuzz_target!(|text: &str| {
    for node in Site::parse(text, "site").map(|site| site.nodes).unwrap_or_default() {
        assert!(
            node.position.iter().chain(&node.path).flat_map(|point| point.xyz()).all(f64::is_finite),
            "{node:?}"
        );
    }
});
