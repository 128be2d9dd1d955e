//! The bytes of every message. Programs are written against them, so a line here may be added but never changed.

use std::fmt::Debug;

use na5tr1::{Flags, FrameKind, Header};
use nanoloc_protocol::air::{Audience, Light, Message, TestCount};
use nanoloc_protocol::link::{
    Baud, Command, Identity, RadioFault, RangeJob, Record, Refusal, Reply, ResetCause, Status, ThroughputJob,
    ThroughputResult,
};
use nanoloc_protocol::settings::SensorPins;
use nanoloc_protocol::{
    Address, Cause, Finding, Instant, Method, Micros, Millimetres, Quirk, RadioSettings, Role, Settings,
    Timing, Wire,
};

use crate::hex;

const RADIO: &str = "00 00 3F 00 03 00 AB 69 CA 94 92 D5 2C AB";

#[track_caller]
fn check<T: Wire<'static> + PartialEq + Debug>(value: T, bytes: &str) {
    let bytes = hex(bytes).leak();
    assert_eq!(value.emit(&mut [0; 200]), Some(&*bytes), "{value:?}");
    assert_eq!(T::parse(bytes), Some(value));
}

fn settings() -> (Settings, String) {
    (
        Settings::new(Address::from(17), Role::Tag),
        format!("11 02 FF {RADIO} 00 00 00 00 00 00 00 00 00 14 00"),
    )
}

const PEERS: &[Address] = &[Address([1, 0, 0, 0, 0, 0]), Address([0xE8, 3, 0, 0, 0, 0])];

#[test]
fn commands() {
    check(Command::Hello, "01");
    check(Command::KeepAlive, "02");
    check(Command::Stop, "03");
    check(Command::Release, "04");
    check(Command::Status, "05");
    check(Command::SetBaud { baud: Baud::B460800 }, "06 02");
    check(Command::ReadSettings, "10");
    check(Command::WriteSettings { settings: settings().0 }, &format!("11 {}", settings().1));
    check(Command::Tune { radio: RadioSettings::STOCK, hold_peers: true }, &format!("12 {RADIO} 01"));
    check(Command::MeasureEnergy { samples: 9 }, "13 09");
    check(Command::FindSensor, "14");
    check(Command::SetTiming { timing: Timing::Fast }, "15 01");
    check(Command::Probe { quirk: Quirk::IrqDead, peer: PEERS[0] }, "16 07 01");
    let (mut fast, bytes) = settings();
    fast.timing = Timing::Fast;
    check(Command::WriteSettings { settings: fast }, &format!("11 {bytes} 01"));
    check(Command::Discover { audience: Audience::IdleTags, window_ms: 32 }, "20 01 20");
    check(Command::SetAskers { askers: PEERS.into() }, "21 02 01 FA E8 03");
    check(Command::SetPeers { peers: PEERS.into() }, "22 02 01 FA E8 03");
    let job = RangeJob {
        method: Method::PingPong,
        interval: Micros(256),
        cycles: 5,
        attempts: 4,
        skip_silent: true,
        let_tags_sleep: false,
    };
    check(Command::Range { job }, "23 02 00 01 00 00 05 00 00 00 04 01 00");
    check(Command::Sniff { snap: 16 }, "30 10");
    check(Command::Listen, "31");
    check(Command::Send { to: Address::BROADCAST, flags: Flags::new(2), payload: b"hi" }, "32 FF 02 68 69");
    let job = ThroughputJob { to: PEERS[0], size: 128, acknowledged: true, count: 7, duration: Micros(256) };
    check(Command::Blast { job }, "33 01 80 01 07 00 00 00 00 01 00 00");
}

#[test]
fn replies() {
    check(Reply::Done, "00");
    check(Reply::Refused { why: Refusal::CannotRange }, "01 05");
    let identity =
        Identity { protocol: 1, firmware: [0, 1, 0], address: PEERS[0], role: Role::Anchor, now: Instant(2) };
    check(Reply::Hello { identity }, "02 01 00 01 00 01 01 02 00 00 00");
    check(Reply::Clock { now: Instant(2) }, "03 02 00 00 00");
    let status = Status {
        reset_cause: ResetCause::Watchdog,
        uptime_s: 9,
        settings_stored: true,
        radio_ready: false,
        radio_fault: Some(RadioFault::WrongIdentity { version: 255, revision: 0 }),
        radio_faults: 3,
        filter_setting: None,
        damaged_frames: 6,
    };
    check(Reply::Status { status }, "04 04 09 00 00 00 01 00 01 01 FF 00 03 00 00 06 00");
    check(Reply::Settings { settings: settings().0 }, &format!("05 {}", settings().1));
    check(Reply::Energy { busy: 1, least_gain: 2, total_gain: 3 }, "06 01 02 03 00");
    check(Reply::Sensor { idle_high: 0x0C, pins: SensorPins::new(3, 2) }, "07 0C 01 32");
    check(Reply::Probe { finding: Finding::Present }, "08 02");
}

#[test]
fn records() {
    let time = Instant(2);
    check(Record::Reply { id: 9, reply: Reply::Done }, "01 09 00");
    check(Record::Started { cause: ResetCause::PowerOn }, "02 01");
    check(Record::Dropped { count: 3 }, "03 03 00");
    check(Record::Lapsed, "04");
    check(Record::RadioDead { fault: RadioFault::Stuck }, "05 03");
    check(Record::Found { address: PEERS[0], role: Role::Lamp }, "10 01 05");
    let ranges = vec![(PEERS[0], Ok(Millimetres(-2))), (PEERS[1], Err(Cause::NoReply))].leak();
    let round = Record::Round { time, asker: Address::from(17), ranges: (&*ranges).into() };
    check(round, "11 02 00 00 00 11 02 01 FE FF FF FA E8 03 02 00 80");
    check(Record::Finished, "12");
    check(Record::OutdatedOffset { node: PEERS[0], offset: Millimetres(18_400) }, "13 01 E0 47 00 00");
    let header = Header {
        kind: FrameKind::Broadcast,
        flags: Flags::new(2),
        source: PEERS[0],
        destination: Address::BROADCAST,
        length: 5,
    };
    check(Record::Frame { time, header, payload: b"hi" }, "20 02 00 00 00 23 01 FF 05 68 69");
    check(Record::Sent { id: 9, time, delivered: true, retries: 3 }, "21 09 02 00 00 00 01 03");
    let result = ThroughputResult { sent: 1, acknowledged: 2, retries: 3, elapsed: Micros(4) };
    check(Record::Blasted { result }, "22 01 00 00 00 02 00 00 00 03 00 00 00 04 00 00 00");
}

#[test]
fn air_messages() {
    check(Message::Discover { audience: Audience::Everyone, window_ms: 32 }, "01 00 20");
    check(Message::Announce { role: Role::Tag }, "02 02");
    let request = Message::RoundRequest {
        round: 9,
        method: Method::ThreeWayB,
        attempts: 2,
        budget_ms: 64,
        next_in: 3,
        may_sleep: true,
        repeats: 7,
        peers: PEERS.into(),
    };
    check(request, "03 09 01 02 40 03 00 01 07 02 01 FA E8 03");
    let outcomes: &[_] = &[Ok(Millimetres(1000)), Err(Cause::OutOfTime)];
    check(Message::RoundReport { round: 9, outcomes: outcomes.into() }, "04 09 02 E8 03 00 0B 00 80");
    check(Message::Retune { radio: RadioSettings::STOCK }, &format!("10 {RADIO}"));
    check(Message::Hold, "11");
    check(Message::Release, "12");
    check(Message::SetTiming { timing: Timing::Safe }, "13 00");
    check(Message::OutdatedOffset { offset: Millimetres(18_400) }, "05 E0 47 00 00");
    check(Message::Ping { sequence: 1, data: b"hi" }, "20 01 00 68 69");
    check(Message::Pong { sequence: 1, data: b"hi" }, "21 01 00 68 69");
    check(Message::Leds { token: 1, clear: 2, flip: 3 }, "22 01 00 02 03");
    check(
        Message::Panel { token: 1, leds: 2, keys: 3, light: Light::Measured { lux: 5 } },
        "23 01 00 02 03 04 05 00",
    );
    check(Message::CountRequest { test: 1 }, "24 01 00");
    let count = TestCount { delivered: 2, duplicates: 3, corrupt: 4 };
    check(Message::Count { test: 1, count }, "25 01 00 02 00 00 00 03 00 00 00 04 00 00 00");
    check(Message::Chat { sequence: 1, text: b"hi" }, "30 01 00 68 69");
    check(Message::ChatSeen { sequence: 1 }, "31 01 00");
    check(
        Message::Stream { session: 1, offset: 2, last: true, data: b"hi" },
        "32 01 00 02 00 00 00 01 68 69",
    );
    check(
        Message::StreamAck { session: 1, offset: 2, window: 3, finished: false },
        "33 01 00 02 00 00 00 03 00 00",
    );
}
