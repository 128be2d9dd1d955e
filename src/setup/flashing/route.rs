//! From a programmer's name to the code that drives it. It does no I/O.

use std::str::FromStr;

use nanoloc_flash::avrdude::Family;
use nanoloc_flash::stk500::Kind;

/// Who talks to the programmer.
#[derive(Clone, Debug, PartialEq, Eq)]
pub enum Route {
    /// nanoloc itself, to this kind or to whichever answers.
    Native(Option<Kind>),
    /// avrdude, which knows the programmer by this name.
    Avrdude(String),
}

impl Route {
    /// avrdude finds a programmer on USB by itself.
    pub fn needs_a_port(&self) -> bool {
        let Self::Avrdude(id) = self else { return true };
        Family::of(id) != Family::Other
            || ["avrispv2", "stk500v2"].contains(&id.to_ascii_lowercase().as_str())
    }

    /// `None` for a native route.
    pub fn family(&self) -> Option<Family> {
        match self {
            Self::Native(_) => None,
            Self::Avrdude(id) => Some(Family::of(id)),
        }
    }
}

impl FromStr for Route {
    type Err = &'static str;

    fn from_str(name: &str) -> Result<Self, Self::Err> {
        Ok(match name.to_ascii_lowercase().replace('_', "-").as_str() {
            "auto" => Self::Native(None),
            "stk500v2" => Self::Native(Some(Kind::V2)),
            "arduino-as-isp" => Self::Native(Some(Kind::ArduinoIsp)),
            _ => {
                let id = name.strip_prefix("avrdude:").unwrap_or(name);
                let is_plain = |c: char| c.is_ascii_alphanumeric() || "_-.".contains(c);
                if !id.starts_with(|c: char| c.is_ascii_alphanumeric()) || !id.chars().all(is_plain) {
                    return Err("a programmer's name holds only letters, digits, `_`, `-` and `.`");
                }
                // avrdude would put a node's settings at the wrong addresses if this is an Arduino.
                if Family::of(id) == Family::Stk500V1 {
                    Self::Native(id.eq_ignore_ascii_case("stk500v1").then_some(Kind::V1))
                } else {
                    Self::Avrdude(id.into())
                }
            }
        })
    }
}
