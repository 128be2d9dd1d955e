//! Anchor lists and truth files: only finite positions come out.
#![no_main]

use libfuzzer_sys::fuzz_target;
use nanoloc::formats::anchors::AnchorList;
use nanoloc::formats::truth::Truth;
use nanoloc::formats::{Options, Source};

fuzz_target!(|data: &[u8]| {
    let (source, options) = (|| Source::from_bytes("list", data), Options::default());
    let anchors = AnchorList::read(source(), &options, drop).map(|list| list.anchors).unwrap_or_default();
    let truth = Truth::read(source(), &options, drop).ok().and_then(|truth| truth.at("17", 1.0));
    for position in anchors.iter().map(|anchor| anchor.position).chain(truth) {
        assert!(position.xyz().into_iter().all(f64::is_finite), "{position:?}");
    }
});
