//! The four digital pins.

const OUTPUT: u8 = 0x01;
/// The level of an output, or whether an input has an alarm.
const HIGH_OR_ALARM: u8 = 0x02;
const ALARM_ARMED: u8 = 0x04;
const ALARM_RISING: u8 = 0x08;
const PULL_UP: u8 = 0x10;

#[derive(Clone, Copy, Default)]
pub struct Pin {
    setting: u8,
    /// What the outside drives it to.
    outside: Option<bool>,
    alarm: bool,
}

impl Pin {
    pub fn configure(&mut self, setting: u8) {
        self.setting = setting;
        self.alarm = false;
    }

    /// The level that the chip drives, if the pin is an output.
    pub fn output(self) -> Option<bool> {
        (self.setting & OUTPUT != 0).then_some(self.setting & HIGH_OR_ALARM != 0)
    }

    /// The pin's bit in the input register.
    pub fn input(self) -> bool {
        if self.setting & (OUTPUT | HIGH_OR_ALARM) == HIGH_OR_ALARM { self.alarm } else { self.level() }
    }

    /// Drives the pin from outside, and says whether that set off its alarm.
    pub fn drive(&mut self, level: Option<bool>) -> bool {
        let before = self.level();
        self.outside = level;
        let armed = self.setting & (OUTPUT | HIGH_OR_ALARM | ALARM_ARMED) == HIGH_OR_ALARM | ALARM_ARMED;
        let fired = armed && self.level() != before && self.level() == (self.setting & ALARM_RISING != 0);
        self.alarm |= fired;
        fired
    }

    fn level(self) -> bool {
        self.output().or(self.outside).unwrap_or(self.setting & PULL_UP != 0)
    }
}
