//! The dissector and the capture program, in a Wireshark with a home directory of its own.
#![cfg(unix)]

use nanoloc::formats::capture::{Frame, Writer};
use nanoloc::na5tr1::{Flags, Header};
use nanoloc::protocol::air::{self, Light, Message, TestCount};
use nanoloc::protocol::{Address, Cause, Method, Millimetres, RadioSettings, Role, Timing, Wire};

use super::*;
use crate::rig::Rig;
use crate::support::stderr_of;

struct Home(Scratch);

impl Home {
    fn with_plugins() -> Self {
        let home = Self(Scratch::with_site(""));
        stdout_of(home.enter(&mut run("wireshark")));
        home
    }

    fn enter<'a>(&self, command: &'a mut Command) -> &'a mut Command {
        command.env_remove("XDG_CONFIG_HOME").env_remove("WIRESHARK_CONFIG_DIR").env_remove("NANOLOC_PORT");
        command.env("HOME", self.0.0.path()).current_dir(self.0.0.path())
    }

    /// What tshark prints. `fields` are ours, without their prefix.
    fn tshark(&self, arguments: &[&str], fields: &str) -> String {
        let mut tshark = Command::new("tshark");
        self.enter(&mut tshark).args(arguments);
        if !fields.is_empty() {
            tshark.args(["-T", "fields", "-E", "separator=/s"]);
            tshark.args(fields.split(' ').map(|field| format!("-enanoloc.{field}")));
        }
        stdout_of(&mut tshark)
    }

    fn write_capture(&self, frames: impl IntoIterator<Item = (Flags, Vec<u8>)>) {
        let mut capture = Writer::new(fs::File::create(self.0.0.path().join("air")).unwrap()).unwrap();
        for (flags, payload) in frames {
            let header = Header { flags, length: payload.len() as u8, ..Header::default() };
            capture.write(&Frame { header, payload, ..Frame::default() }).unwrap();
        }
    }
}

#[test]
fn installing_can_be_repeated_and_undone() {
    let home = Home::with_plugins();
    stdout_of(home.enter(&mut run("wireshark")));
    let program = home.0.0.path().join(".local/lib/wireshark/extcap/nanoloc-extcap");
    let interfaces =
        stdout_of(Command::new(&program).args(["--extcap-interfaces", "--extcap-version=9.9", "--new"]));
    assert!(interfaces.contains("interface {value=nanoloc}"), "{interfaces}");
    assert_eq!(stderr_of(home.enter(&mut run("wireshark --remove")), 0).matches("Removed").count(), 3);
    assert!(!program.exists());
}

#[test]
fn a_capture_filter_is_refused_and_not_ignored() {
    let call = "--capture --extcap-interface nanoloc-sim --fifo unused --extcap-capture-filter tcp";
    assert!(stderr_of(&mut run(call), 2).contains("display filter"));
}

#[test]
#[ignore = "needs tshark"]
fn a_second_copy_of_the_dissector_is_harmless() {
    let home = Home::with_plugins();
    stdout_of(&mut home.0.nanoloc("sniff --sim --count 1 --pcap air"));
    let script = concat!("lua_script:", env!("CARGO_MANIFEST_DIR"), "/wireshark/nanoloc.lua");
    let complaints = stderr_of(home.enter(Command::new("tshark").args(["-X", script, "-r", "air"])), 0);
    assert!(!complaints.contains("Lua"), "{complaints}");
    assert_eq!(home.tshark(&["-X", script, "-r", "air"], "src"), "17\n");
}

#[test]
#[ignore = "needs tshark"]
fn tshark_decodes_a_ranging_exchange() {
    let home = Home::with_plugins();
    stdout_of(&mut home.0.nanoloc("sniff --sim --count 3 --pcap air"));
    let fields = "src dst ranging.method ranging.step ranging.status";
    assert_eq!(home.tshark(&["-r", "air"], fields), "17 2 0 0 0x00\n2 17 0 1 0x02\n2 17 0 2 0x06\n");
    assert!(home.tshark(&["-r", "air", "-Y", "nanoloc.addr == 17"], "").contains("3W_A step 2 (values)"));
}

#[test]
#[ignore = "needs tshark"]
fn tshark_decodes_our_messages_as_the_firmware_writes_them() {
    let home = Home::with_plugins();
    let peers = [3.into(), 70_000.into(), Address::BROADCAST];
    let outcomes = [Ok(Millimetres(-250)), Err(Cause::TagSilent), Ok(Millimetres(12_345))];
    let (method, count) = (Method::PingPong, TestCount { delivered: 70_000, duplicates: 2, corrupt: 3 });
    let peers = peers[..].into();
    #[rustfmt::skip]
    let cases = [
        (Message::Discover { audience: air::Audience::IdleTags, window_ms: 60 }, "audience window", "1 60"),
        (Message::Announce { role: Role::Lamp }, "role", "5"),
        (
            Message::RoundRequest { round: 7, method, attempts: 3, budget_ms: 40, next_in: 300, may_sleep: true, repeats: 0, peers },
            "round method attempts budget next_in peer", "7 2 3 40 300 3,70000,281474976710655",
        ),
        (Message::RoundReport { round: 7, outcomes: outcomes[..].into() }, "distance cause", "-0.25,12.345 10"),
        (Message::Retune { radio: RadioSettings::default() }, "retune.power retune.sync_word", "63 ab69ca9492d52cab"),
        (Message::OutdatedOffset { offset: Millimetres(-18_250) }, "range_offset", "-18.25"),
        (Message::SetTiming { timing: Timing::Fast }, "timing", "1"),
        (Message::Pong { sequence: 258, data: b"ab" }, "sequence data", "258 6162"),
        (Message::Leds { token: 9, clear: 3, flip: 5 }, "token leds.clear leds.flip", "9 0x03 0x05"),
        (Message::Panel { token: 9, leds: 5, keys: 2, light: Light::Measured { lux: 379 } }, "keys lux", "0x02 379"),
        (Message::Count { test: 4, count }, "test count.delivered count.corrupt", "4 70000 3"),
        (Message::Chat { sequence: 1, text: "né".as_bytes() }, "text", "né"),
        (Message::Stream { session: 1, offset: 70_000, last: true, data: b"a" }, "stream.offset data", "70000 61"),
        (Message::StreamAck { session: 1, offset: 5, window: 600, finished: true }, "stream.window", "600"),
    ];
    for (message, fields, values) in cases {
        home.write_capture([(air::MESSAGE, message.emit(&mut [0; 128]).unwrap().to_vec())]);
        assert_eq!(home.tshark(&["-r", "air"], fields).trim_end(), values, "{message:?}");
    }
}

#[test]
#[ignore = "needs tshark"]
fn the_dissector_knows_every_message_and_survives_any_payload() {
    let home = Home::with_plugins();
    let blank = |tag| [&[tag][..], &[0; 20]].concat();
    home.write_capture((0..=u8::MAX).map(|tag| (air::MESSAGE, blank(tag))));
    let lines = home.tshark(&["-r", "air"], "");
    assert_eq!(lines.lines().count(), 256);
    for (tag, line) in (0..=u8::MAX).zip(lines.lines()) {
        let name =
            Message::parse(&blank(tag)).map_or("Unknown message".into(), |message| format!("{message:?}"));
        assert!(line.ends_with(name.split(" {").next().unwrap()), "{line} is not {name}");
    }

    let noise = |seed: u32| (0..seed % 23).map(move |at| (seed.wrapping_mul(2_654_435_761) >> at) as u8);
    let payload =
        |seed: u32| [(seed % 0x34) as u8].into_iter().chain(noise(seed)).skip(seed.is_multiple_of(97).into());
    home.write_capture((0..6000).map(|seed| (Flags::new((seed % 5) as u8), payload(seed).collect())));
    let details = home.tshark(&["-r", "air", "-V"], "");
    assert!(details.contains("ends too soon") && !details.contains("Lua Error"));
}

#[test]
#[ignore = "needs tshark"]
fn a_capture_that_wireshark_has_saved_reads_the_same() {
    let home = Home::with_plugins();
    let live = stdout_of(&mut home.0.nanoloc("sniff --sim --count 20 --snap 10 --pcap air"));
    for format in ["pcapng", "pcap", "nsecpcap"] {
        home.tshark(&["-r", "air", "-F", format, "-w", "saved"], "");
        assert_eq!(stdout_of(&mut home.0.nanoloc("sniff --read saved")), live, "{format}");
    }
}

#[test]
#[ignore = "needs tshark"]
fn tshark_captures_live_from_the_simulated_interface() {
    let steps =
        Home::with_plugins().tshark(&["-i", "nanoloc-sim", "-c", "3", "-a", "duration:120"], "ranging.step");
    assert_eq!(steps, "0\n1\n2\n");
}

#[test]
#[ignore = "needs tshark"]
fn tshark_captures_live_from_a_port() {
    let rig = Rig::simulator(&(pair(5.0, 0.0) + &node(5, "pinger", 3.0) + "peer = 2\n"));
    let port = format!("extcap.nanoloc.port:{}", rig.port(1).display());
    let heard = Home::with_plugins()
        .tshark(&["-i", "nanoloc", "-o", &port, "-c", "4", "-a", "duration:120"], "src message");
    assert!(heard.contains("5 0x20\n2 0x21\n"), "{heard}");
}
