//! What gdb may do to the node that it is attached to.

use std::io;
use std::time::Duration;

use gdbstub::common::Signal;
use gdbstub::target::ext::base::BaseOps;
use gdbstub::target::ext::base::singlethread::{
    SingleThreadBase, SingleThreadResume, SingleThreadResumeOps, SingleThreadSingleStep,
    SingleThreadSingleStepOps,
};
use gdbstub::target::ext::breakpoints::{
    Breakpoints, BreakpointsOps, HwWatchpoint, HwWatchpointOps, SwBreakpoint, SwBreakpointOps, WatchKind,
};
use gdbstub::target::{Target, TargetError, TargetResult};
use nanoloc_protocol::Address;

use super::arch::{Avr, AvrRegisters};
use crate::board::Board;
use crate::mcu::{Mcu, RAM};
use crate::probe::Halt;
use crate::real_time::RealTime;

/// gdb puts all of the AVR's memories in one address space, with flash at 0.
pub const DATA_START: u32 = 0x80_0000;
const EEPROM_START: u32 = 0x81_0000;
/// Long enough for a step of any CPU that is awake.
const STEP: Duration = Duration::from_micros(10);

pub struct Session<'a> {
    site: &'a mut RealTime,
    node: Address,
}

impl<'a> Session<'a> {
    pub fn new(site: &'a mut RealTime, node: Address) -> Self {
        Self { site, node }
    }

    pub fn board(&mut self) -> &mut Board {
        &mut self.site.emulator()[self.node]
    }

    pub fn run_a_little(&mut self) -> io::Result<Option<Halt>> {
        // gdb steps many times for one line of source, so a step does not wait for the wall clock.
        if self.board().probe.stepping {
            self.site.emulator().run_for(STEP);
        }
        if self.board().probe.halt.is_none() {
            self.site.serve().map_err(io::Error::other)?;
        }
        Ok(self.board().probe.halt.take())
    }
}

/// The memory from `address` to its end.
fn memory(mcu: &mut Mcu, address: u32) -> Option<&mut [u8]> {
    let (memory, start) = match address {
        ..DATA_START => (mcu.core.flash_mut(), 0),
        DATA_START..EEPROM_START => (mcu.core.data_mut(), DATA_START),
        _ => (mcu.eeprom(), EEPROM_START),
    };
    memory.get_mut((address - start) as usize..).filter(|rest| !rest.is_empty())
}

impl Target for Session<'_> {
    type Arch = Avr;
    type Error = io::Error;

    fn base_ops(&mut self) -> BaseOps<'_, Avr, io::Error> {
        BaseOps::SingleThread(self)
    }

    fn support_breakpoints(&mut self) -> Option<BreakpointsOps<'_, Self>> {
        Some(self)
    }
}

impl SingleThreadBase for Session<'_> {
    fn read_registers(&mut self, registers: &mut AvrRegisters) -> TargetResult<(), Self> {
        let core = &self.board().mcu.core;
        *registers = AvrRegisters {
            working: std::array::from_fn(|index| core.data()[index]),
            status: core.status(),
            stack_pointer: core.stack_pointer(),
            pc: core.pc(),
        };
        Ok(())
    }

    fn write_registers(&mut self, registers: &AvrRegisters) -> TargetResult<(), Self> {
        let core = &mut self.board().mcu.core;
        core.data_mut()[..registers.working.len()].copy_from_slice(&registers.working);
        core.set_status(registers.status);
        core.set_stack_pointer(registers.stack_pointer);
        core.set_pc(registers.pc);
        Ok(())
    }

    fn read_addrs(&mut self, address: u32, bytes: &mut [u8]) -> TargetResult<usize, Self> {
        let memory = memory(&mut self.board().mcu, address).ok_or(TargetError::NonFatal)?;
        let count = bytes.len().min(memory.len());
        bytes[..count].copy_from_slice(&memory[..count]);
        Ok(count)
    }

    fn write_addrs(&mut self, address: u32, bytes: &[u8]) -> TargetResult<(), Self> {
        let memory = memory(&mut self.board().mcu, address).and_then(|memory| memory.get_mut(..bytes.len()));
        memory.ok_or(TargetError::NonFatal)?.copy_from_slice(bytes);
        Ok(())
    }

    fn support_resume(&mut self) -> Option<SingleThreadResumeOps<'_, Self>> {
        Some(self)
    }
}

impl SingleThreadResume for Session<'_> {
    fn resume(&mut self, _: Option<Signal>) -> io::Result<()> {
        self.board().probe.stepping = false;
        Ok(())
    }

    fn support_single_step(&mut self) -> Option<SingleThreadSingleStepOps<'_, Self>> {
        Some(self)
    }
}

impl SingleThreadSingleStep for Session<'_> {
    fn step(&mut self, _: Option<Signal>) -> io::Result<()> {
        self.board().probe.stepping = true;
        Ok(())
    }
}

impl Breakpoints for Session<'_> {
    fn support_sw_breakpoint(&mut self) -> Option<SwBreakpointOps<'_, Self>> {
        Some(self)
    }

    fn support_hw_watchpoint(&mut self) -> Option<HwWatchpointOps<'_, Self>> {
        Some(self)
    }
}

impl SwBreakpoint for Session<'_> {
    fn add_sw_breakpoint(&mut self, address: u32, _: usize) -> TargetResult<bool, Self> {
        self.board().probe.breakpoints.push(address % DATA_START);
        Ok(true)
    }

    fn remove_sw_breakpoint(&mut self, address: u32, _: usize) -> TargetResult<bool, Self> {
        self.board().probe.breakpoints.retain(|&breakpoint| breakpoint != address % DATA_START);
        Ok(true)
    }
}

impl HwWatchpoint for Session<'_> {
    fn add_hw_watchpoint(&mut self, address: u32, length: u32, kind: WatchKind) -> TargetResult<bool, Self> {
        let board = self.board();
        let watched = data_addresses(address, length).filter(|_| kind == WatchKind::Write);
        let Some(watched) = watched else { return Ok(false) };
        board.probe.watchpoints.extend(watched.map(|address| (address, board.mcu.core.get(address))));
        Ok(true)
    }

    fn remove_hw_watchpoint(&mut self, address: u32, length: u32, _: WatchKind) -> TargetResult<bool, Self> {
        let Some(watched) = data_addresses(address, length) else { return Ok(false) };
        self.board().probe.watchpoints.retain(|(address, _)| !watched.contains(address));
        Ok(true)
    }
}

fn data_addresses(address: u32, length: u32) -> Option<std::ops::Range<u16>> {
    let start = address.checked_sub(DATA_START)?;
    let end = start.checked_add(length).filter(|&end| end as usize <= RAM.end)?;
    Some(start as u16..end as u16)
}
