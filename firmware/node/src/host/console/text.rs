//! All of the console's words, in one array that a board can keep out of RAM. It uses only the board.

use crate::board::Board;

/// A piece of [`TEXT`]. A list is a piece with a space between its words.
#[derive(Clone, Copy, PartialEq, Eq)]
pub struct Text {
    start: u16,
    end: u16,
}

macro_rules! texts {
    ($($name:ident = $text:literal;)*) => {
        const ALL: &str = concat!($($text),*);
        const LENGTHS: &[usize] = &[$($text.len()),*];

        #[expect(non_camel_case_types, clippy::upper_case_acronyms, reason = "named after the constants")]
        enum Place { $($name),* }

        $(pub const $name: Text = Text::at(Place::$name as usize);)*
    };
}

texts! {
    WELCOME = "\nnanoloc node. Type help.\n";
    PROMPT = "nanoloc> ";
    CHAT_PROMPT = "me> ";
    COMMANDS = "help show set chat sniff range";
    HELP = "\
help                  this list
show                  the stored settings
set NAME VALUE        store one, named and written as show has it
chat [ADDRESS]        talk to one node, or to all; Esc ends it
sniff                 a line for each frame; any key ends it
range ADDRESS [MODE]  metres, by 3w-a, 3w-b or 2w-pp; any key ends it
";
    SETTINGS = "address role peer channel frequency power-code fec retries carrier-sense offset-mm sensor-pins dark-lux \
                timing";
    ROLES = "base anchor tag pinger switch lamp";
    METHODS = "3w-a 3w-b 2w-pp";
    TIMINGS = "safe fast";
    SWITCH = "off on";
    OFF = "off";
    EVERYONE = "all";
    CAUSES = "unknown no_ack no_reply repeated no_timing legs_disagree out_of_range stock_peer unsupported \
              radio_fault tag_silent out_of_time";
    KINDS = "data ack beacon broadcast";
    FLAGS = " flags ";
    LENGTH = " length ";
    CHAT_HINT = "Each line is sent. Esc ends the chat.\n";
    SNIFF_HINT = "Listening. Any key ends it.\n";
    UNDELIVERED = "(not delivered)\n";
    DROPPED = " dropped\n";
    STORED = "stored\n";
    UNKNOWN_COMMAND = "No such command. Type help.\n";
    UNKNOWN_SETTING = "No such setting. Type show.\n";
    BAD_ADDRESS = "Give another node's address, such as 17.\n";
    BAD_METHOD = "The mode is 3w-a, 3w-b or 2w-pp.\n";
    BAD_VALUE = "\
Bad value. The settings take:
address, peer       a number; peer may be all
role                base anchor tag pinger switch lamp
channel             0 to 3
frequency           0 to 13
power-code          0 to 63
fec, carrier-sense  on or off
retries             0 to 14, or off
offset-mm           -1000000 to 1000000
sensor-pins         SDA,SCL (0 to 7), or off
dark-lux            0 to 65535
timing              safe or fast
";
    CANNOT_RANGE = "Ranging needs channel 0 and retries.\n";
    RADIO_DOWN = "The radio is not working. Run nanoloc doctor.\n";
    OUTDATED_OFFSET = "Warning: offset-mm is about 18390 too large with fec on. It is from version 0.1.0.\n";
    STORE_FAILED = "The EEPROM did not keep it.\n";
    BUSY = "Busy. Try again.\n";
}

/// The length of [`TEXT`].
pub const TEXT_LENGTH: usize = ALL.len();

/// The console's words, which [`Board::text_byte`] reads.
pub const TEXT: [u8; TEXT_LENGTH] = *ALL.as_bytes().first_chunk().expect("that is its length");

impl Text {
    pub const NONE: Self = Self { start: 0, end: 0 };

    const fn at(place: usize) -> Self {
        let (mut start, mut index) = (0, 0);
        while index < place {
            start += LENGTHS[index];
            index += 1;
        }
        Self { start: start as u16, end: (start + LENGTHS[place]) as u16 }
    }

    pub fn is_empty(self) -> bool {
        self.start == self.end
    }

    pub fn take_byte(&mut self, board: &impl Board) -> Option<u8> {
        (!self.is_empty()).then(|| {
            self.start += 1;
            board.text_byte(usize::from(self.start - 1))
        })
    }

    fn take_word(&mut self, board: &impl Board) -> Option<Self> {
        let mut word = Self { end: self.start, ..*self };
        while self.take_byte(board).is_some_and(|byte| byte != b' ') {
            word.end += 1;
        }
        (!word.is_empty()).then_some(word)
    }

    /// The word at this place in a list.
    pub fn word(mut self, board: &impl Board, place: u8) -> Option<Self> {
        for _ in 0..place {
            self.take_word(board);
        }
        self.take_word(board)
    }

    /// The place of `typed` in a list, in either letter case.
    #[inline(never)]
    pub fn find(mut self, board: &impl Board, typed: &[u8]) -> Option<u8> {
        for place in 0.. {
            let mut word = self.take_word(board)?;
            if typed.iter().all(|byte| word.take_byte(board) == Some(byte.to_ascii_lowercase()))
                && word.is_empty()
            {
                return Some(place);
            }
        }
        None
    }
}

#[cfg(test)]
mod tests {
    use nanoloc_protocol::{Cause, Role, Timing};

    use super::*;

    fn words(list: Text) -> impl Iterator<Item = &'static str> {
        ALL[list.start.into()..list.end.into()].split(' ')
    }

    #[test]
    fn the_lists_agree_with_the_protocol() {
        assert!(words(CAUSES).eq(Cause::ALL.iter().map(|cause| cause.name())));
        assert!(words(ROLES).eq(Role::ALL.map(Role::name)));
        assert!(words(TIMINGS).eq(Timing::ALL.map(Timing::name)));
    }
}
