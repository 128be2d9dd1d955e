//! Names and addresses: a name stays text on a terminal, and comes back from a CSV cell as it was.
#![no_main]

use libfuzzer_sys::fuzz_target;
use nanoloc::formats::escape::{from_cell, is_unsafe, printable, to_cell};
use nanoloc::protocol::Address;

fuzz_target!(|name: &str| {
    assert!(!printable(name).contains(is_unsafe));
    assert_eq!(from_cell(&to_cell(name)), name);
    if let Ok(address) = name.parse::<Address>() {
        assert_eq!(address.to_string().parse(), Ok(address));
    }
});
