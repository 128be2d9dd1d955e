//! `sniff --read` on pcapng files as other programs write them. tshark vouches that each is sound.
#![cfg(unix)]

use std::path::PathBuf;

use super::*;

const COMMENT: u16 = 1;
const USER0: u16 = 147;
const ETHERNET: u16 = 1;

/// A pcapng file, put together byte by byte.
#[derive(Default)]
struct Pcapng {
    bytes: Vec<u8>,
    is_big_endian: bool,
}

impl Pcapng {
    fn number(&self, value: impl Into<u64>, width: usize) -> Vec<u8> {
        let mut bytes = value.into().to_le_bytes()[..width].to_vec();
        if self.is_big_endian {
            bytes.reverse();
        }
        bytes
    }

    /// An option, which no end marker follows.
    fn option(&self, code: u16, value: &[u8]) -> Vec<u8> {
        [self.number(code, 2), self.number(value.len() as u16, 2), padded(value)].concat()
    }

    fn block(mut self, kind: u32, body: &[Vec<u8>]) -> Self {
        let length = self.number(body.concat().len() as u32 + 12, 4);
        self.bytes.extend([self.number(kind, 4), length.clone(), body.concat(), length].concat());
        self
    }

    fn section(self, comment: &[u8]) -> Self {
        let version = [self.number(1_u16, 2), self.number(0_u16, 2)].concat();
        let body = [self.number(0x1A2B_3C4D_u32, 4), version, vec![0xFF; 8], self.option(COMMENT, comment)];
        self.block(0x0A0D_0D0A, &body)
    }

    fn interface(self, link_type: u16, reserved: u16, comment: &[u8]) -> Self {
        let body =
            [self.number(link_type, 2), self.number(reserved, 2), vec![0; 4], self.option(COMMENT, comment)];
        self.block(1, &body)
    }

    /// A packet from node `source`, at that many seconds. An obsolete block is laid out as an enhanced one is.
    fn timed(self, kind: u32, interface: u32, source: u8, comment: &[u8]) -> Self {
        let length = packet(source).len() as u32;
        let words = [interface, 0, u32::from(source) * 1_000_000, length, length];
        let fields = words.map(|word| self.number(word, 4)).concat();
        let body = [fields, padded(&packet(source)), self.option(COMMENT, comment)];
        self.block(kind, &body)
    }

    fn enhanced(self, source: u8, comment: &[u8]) -> Self {
        self.timed(6, 0, source, comment)
    }

    fn simple(self, source: u8) -> Self {
        let body = [self.number(packet(source).len() as u32, 4), padded(&packet(source))];
        self.block(3, &body)
    }
}

fn padded(bytes: &[u8]) -> Vec<u8> {
    [bytes, &[0; 3][..bytes.len().next_multiple_of(4) - bytes.len()]].concat()
}

fn packet(source: u8) -> Vec<u8> {
    [&b"nL"[..], &[20, 0, 0, 0, 0, 0], &[9, 0, 0, 0, 0, 0], &[source, 0, 0, 0, 0, 0], b"abc"].concat()
}

/// Files that each hold a frame from node 1 and one from node 2, with the times that they are to get.
fn unusual_files() -> Vec<(&'static str, Pcapng, [f64; 2])> {
    let start = || Pcapng::default().section(b"a").interface(USER0, 0, b"b");
    let two = |file: Pcapng, comment: &[u8]| file.enhanced(1, comment).enhanced(2, comment);
    let big_endian = |file| Pcapng { is_big_endian: true, ..file }.section(b"a").interface(USER0, 0, b"b");
    let latin = b"M\xFCller";
    let two_interfaces =
        Pcapng::default().section(b"a").interface(ETHERNET, 0, b"b").interface(USER0, 0, b"c");
    vec![
        ("no end markers", two(start(), b"c"), [1.0, 2.0]),
        ("Latin-1", two(Pcapng::default().section(latin).interface(USER0, 0, latin), latin), [1.0, 2.0]),
        ("reserved", two(Pcapng::default().section(b"a").interface(USER0, 7, b"b"), b"c"), [1.0, 2.0]),
        ("simple", start().simple(1).simple(2), [0.0, 0.0]),
        ("enhanced, then simple", start().enhanced(1, b"c").simple(2), [1.0, 1.0]),
        ("obsolete", start().timed(2, 0, 1, b"c").timed(2, 0, 2, b"c"), [1.0, 2.0]),
        ("unknown block", two(start().block(0x8000_0001, &[vec![0xEE; 8]]), b"c"), [1.0, 2.0]),
        ("two byte orders", big_endian(start().enhanced(1, b"c")).enhanced(2, b"c"), [1.0, 2.0]),
        ("second interface", two_interfaces.timed(6, 1, 1, b"c").timed(6, 1, 2, b"c"), [1.0, 2.0]),
    ]
}

fn saved(scratch: &Scratch, file: &Pcapng) -> PathBuf {
    let path = scratch.0.path().join("air");
    fs::write(&path, &file.bytes).unwrap();
    path
}

#[test]
fn unusual_files_are_read() {
    let scratch = Scratch::with_site("");
    for (name, file, times) in unusual_files() {
        saved(&scratch, &file);
        let rows = stdout_of(&mut scratch.nanoloc("sniff --read air"));
        let rows: Vec<Vec<_>> = rows.lines().skip(1).map(|row| row.split(',').collect()).collect();
        let found: Vec<(f64, _)> = rows.iter().map(|row| (row[0].parse().unwrap(), row[1])).collect();
        assert_eq!(found, [(times[0], "1"), (times[1], "2")], "{name}");
    }
}

#[test]
#[ignore = "needs tshark"]
fn tshark_reads_the_unusual_files_too() {
    let scratch = Scratch::with_site("");
    for (name, file, _) in unusual_files() {
        let mut tshark = Command::new("tshark");
        tshark.args(["-T", "fields", "-e", "frame.len", "-r"]).arg(saved(&scratch, &file));
        assert_eq!(stdout_of(&mut tshark), "23\n23\n", "{name}");
    }
}

#[test]
#[ignore = "needs editcap and mergecap"]
fn files_from_editcap_and_mergecap_read_the_same() {
    let scratch = Scratch::with_site("");
    let live = stdout_of(&mut scratch.nanoloc("sniff --sim --count 20 --pcap air"));
    for script in [
        "editcap -a \"3:$(printf 'M\\374ller')\" --capture-comment 'a note' air saved",
        "editcap -F nsecpcap air classic && editcap -F pcapng classic saved",
        "editcap -r air early 1-7 && editcap air late 1-7 && mergecap -w saved late early",
        "mergecap -I none -a -w saved early late",
        "cat early late > saved",
        "editcap -T ether air foreign && mergecap -w saved foreign air",
    ] {
        stdout_of(Command::new("sh").args(["-c", script]).current_dir(scratch.0.path()));
        assert_eq!(stdout_of(&mut scratch.nanoloc("sniff --read saved")), live, "{script}");
    }
}
