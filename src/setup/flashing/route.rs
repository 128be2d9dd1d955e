//! From a programmer's name to the code that drives it. It does no I/O.

use std::str::FromStr;

use nanoloc_flash::stk500::Kind;

/// avrdude's names for programmers on a serial port. It finds the others, on USB, by itself.
const ON_A_SERIAL_PORT: [&str; 9] =
    ["jtag1", "jtag1slow", "jtagmkI", "arduino", "urclock", "avrisp", "avrispv2", "stk500v1", "stk500v2"];

/// Who talks to the programmer.
#[derive(Clone, Debug, PartialEq, Eq)]
pub enum Route {
    /// nanoloc itself, to this kind or to whichever answers.
    Native(Option<Kind>),
    /// avrdude, which knows the programmer by this name.
    Avrdude(String),
}

impl Route {
    pub fn needs_a_port(&self) -> bool {
        match self {
            Self::Native(_) => true,
            Self::Avrdude(id) => ON_A_SERIAL_PORT.contains(&id.as_str()),
        }
    }
}

impl FromStr for Route {
    type Err = &'static str;

    fn from_str(name: &str) -> Result<Self, Self::Err> {
        Ok(match name.to_ascii_lowercase().replace('_', "-").as_str() {
            "auto" | "stk500" => Self::Native(None),
            "stk500v2" => Self::Native(Some(Kind::V2)),
            "stk500v1" => Self::Native(Some(Kind::V1)),
            "arduino-as-isp" => Self::Native(Some(Kind::ArduinoIsp)),
            _ => {
                let id = name.strip_prefix("avrdude:").unwrap_or(name);
                let is_plain = |c: char| c.is_ascii_alphanumeric() || "_-.".contains(c);
                if !id.starts_with(|c: char| c.is_ascii_alphanumeric()) || !id.chars().all(is_plain) {
                    return Err("a programmer's name holds only letters, digits, `_`, `-` and `.`");
                }
                Self::Avrdude(id.into())
            }
        })
    }
}
