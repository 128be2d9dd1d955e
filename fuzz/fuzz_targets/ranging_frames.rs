//! The steps of a ranging exchange, and the distance from whatever timing they carry.
#![no_main]

use libfuzzer_sys::fuzz_target;
use nanoloc::na5tr1::LogicalChannel;
use nanoloc::na5tr1::ranging::{Leg, Mark, Scale, StepFrame};

fuzz_target!(|data: &[u8]| {
    let Some((first, rest)) = StepFrame::parse(data) else { return };
    assert_eq!(StepFrame::parse(&first.emit()), Some((first, &[][..])));
    if let Some(mark) = Mark::parse(rest) {
        assert_eq!(Mark::parse(&mark.emit()), Some(mark));
    }

    let Some((second, _)) = StepFrame::parse(rest) else { return };
    let out = Leg { sender: first.ack, receiver: second.frame };
    let back = Leg { sender: second.ack, receiver: first.frame };
    for fec in [false, true] {
        let scale = Scale::of(LogicalChannel::default().mode(), fec).expect("the default channel can range");
        _ = scale.distance(&out, &back);
    }
});
