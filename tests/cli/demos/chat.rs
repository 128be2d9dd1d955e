//! `talk` on a terminal.
#![cfg(unix)]

use std::io::{Read, Write};
use std::process::Child;

use serialport::{SerialPort, TTYPort};

use super::talk::input;
use super::*;

/// A terminal, and all that has appeared on it.
struct Screen {
    port: TTYPort,
    shown: Vec<u8>,
}

impl Screen {
    fn run(command: &mut Command) -> (Self, Child) {
        let (port, mut far_end) = TTYPort::pair().unwrap();
        far_end.set_exclusive(false).unwrap();
        let open = || fs::File::options().read(true).write(true).open(far_end.name().unwrap()).unwrap();
        let child = command.env("TERM", "xterm").stdin(open()).stdout(open()).stderr(open()).spawn().unwrap();
        (Self { port, shown: Vec::new() }, child)
    }

    fn type_in(&mut self, keys: &str) {
        self.port.write_all(keys.as_bytes()).unwrap();
    }

    fn text(&self) -> String {
        String::from_utf8_lossy(&self.shown).into_owned()
    }

    #[track_caller]
    fn expect(&mut self, text: &str) {
        wait_until(text, || {
            let mut bytes = [0; 4096];
            let count = self.port.read(&mut bytes).unwrap_or(0);
            self.shown.extend(&bytes[..count]);
            self.text().contains(text)
        });
    }

    fn end(mut self, mut talk: Child) {
        self.type_in("\x04");
        assert!(talk.wait().unwrap().success(), "{}", self.text());
    }
}

#[test]
fn a_line_is_edited_sent_and_answered_in_colour() {
    let (mut screen, talk) = Screen::run(&mut run("talk --sim"));
    screen.expect("1> ");
    screen.type_in("wrold\x17ellx\x7fo\x01h\r");
    screen.expect("m2> you said: hello\x1b[0m");
    screen.type_in("\x1b[A!\r");
    screen.expect("2> you said: hello!");
    screen.end(talk);
}

#[test]
fn a_line_that_nobody_sees_is_marked() {
    let (mut screen, talk) = Screen::run(run("talk --sim --to 99").env("NO_COLOR", "1"));
    screen.expect("1> ");
    screen.type_in("anyone?\r");
    screen.expect("! not delivered: anyone?\r\n");
    screen.end(talk);
}

fn a_chat_shows_a_pipes_text_with_its_control_characters_spelt_out(start: Start) {
    let rig = start(&pair(5.0, 0.1));
    let (mut screen, talk) = Screen::run(&mut rig.nanoloc("talk", 1));
    screen.expect("1> ");
    stdout_of(rig.nanoloc("talk", 2).args(["--to", "1"]).stdin(input(b"\x1b]0;title\x07\xff\nbye")));
    screen.expect("2> bye");
    assert!(screen.text().contains(r"2> \x1b]0;title\x07\xff") && !screen.shown.contains(&7));
    screen.end(talk);
    rig.finish();
}

fn a_chat_reaches_a_nodes_console(start: Start) {
    let rig = start(&pair(5.0, 0.0));
    let port = serialport::new(rig.port(2).to_string_lossy(), 115_200).open_native().unwrap();
    let mut console = Screen { port, shown: Vec::new() };
    let (mut screen, talk) = Screen::run(rig.nanoloc("talk", 1).args(["--to", "2"]));
    screen.expect("1> ");
    console.type_in("\r");
    console.expect("> ");
    console.type_in("chat\r");
    console.expect("chat\r\n");
    console.type_in("from the console\r");
    screen.expect("2> from the console");
    screen.type_in("from the PC\r");
    console.expect("1> from the PC");
    screen.end(talk);
    rig.finish();
}

on_both_rigs!(
    a_chat_shows_a_pipes_text_with_its_control_characters_spelt_out,
    a_chat_reaches_a_nodes_console
);
