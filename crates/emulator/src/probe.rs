//! Runs a chip one instruction at a time, for the debugger and the profiler.

use crate::mcu::{Cycles, Mcu, Signal};
use crate::profile::Profile;

/// Why a probed chip stopped the site.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum Halt {
    Stepped,
    Breakpoint,
    /// The watched byte at this data address changed.
    Watchpoint(u16),
    Crashed,
}

#[derive(Default)]
pub struct Probe {
    pub profile: Option<Profile>,
    pub breakpoints: Vec<u32>,
    /// Data addresses, each with the value last seen there.
    pub watchpoints: Vec<(u16, u8)>,
    /// Whether there is a debugger to tell of a crash.
    pub attached: bool,
    pub stepping: bool,
    pub halt: Option<Halt>,
}

impl Probe {
    /// As [`Mcu::run`], but also returns as soon as `halt` is set.
    pub fn run(&mut self, mcu: &mut Mcu, until: Cycles) -> Option<Signal> {
        if self.profile.is_none()
            && self.breakpoints.is_empty()
            && self.watchpoints.is_empty()
            && !self.stepping
        {
            return mcu.run(until);
        }
        loop {
            let (started, pc, stack) = (mcu.now(), mcu.core.pc(), mcu.core.stack_pointer());
            let idle_until = mcu.busy_at();
            let executing = idle_until == started;
            let signal = mcu.run(until.min(if executing { started + 1 } else { idle_until }));
            let cycles = mcu.now() - started;
            let moved = mcu.core.pc() != pc || !mcu.core.is_asleep() && executing && cycles > 0;

            if let Some(profile) = &mut self.profile {
                if executing {
                    profile.executed(pc, stack, cycles, &mcu.core);
                } else {
                    profile.slept(cycles);
                }
            }
            if moved {
                self.halt = self.check(mcu);
            }
            if signal.is_some() || self.halt.is_some() || mcu.now() >= until {
                return signal;
            }
        }
    }

    fn check(&mut self, mcu: &Mcu) -> Option<Halt> {
        for (address, seen) in &mut self.watchpoints {
            if std::mem::replace(seen, mcu.core.get(*address)) != *seen {
                return Some(Halt::Watchpoint(*address));
            }
        }
        if std::mem::take(&mut self.stepping) {
            return Some(Halt::Stepped);
        }
        (self.breakpoints.contains(&mcu.core.pc()) && !mcu.core.is_asleep()).then_some(Halt::Breakpoint)
    }
}
