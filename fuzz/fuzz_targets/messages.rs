//! Commands, records and air messages: whatever parses means the same once it is written again.
#![no_main]

use std::fmt::Debug;

use libfuzzer_sys::fuzz_target;
use nanoloc::protocol::Wire;
use nanoloc::protocol::air::{Message, check_test_payload};
use nanoloc::protocol::link::{Command, Record};

fn round_trip<'a, T: Wire<'a> + PartialEq + Debug>(data: &'a [u8], buffer: &'a mut [u8]) {
    if let Some(value) = T::parse(data) {
        let written = value.emit(buffer).expect("the buffer has room");
        assert_eq!(T::parse(written), Some(value));
    }
}

fuzz_target!(|data: &[u8]| {
    let mut buffer = vec![0; data.len() + 64];
    round_trip::<Command>(data, &mut buffer);
    round_trip::<Record>(data, &mut buffer);
    round_trip::<Message>(data, &mut buffer);
    _ = check_test_payload(data);
});
