//! The AVR as gdb sees it.

use gdbstub::arch::{Arch, Registers};

pub enum Avr {}

impl Arch for Avr {
    type Usize = u32;
    type Registers = AvrRegisters;
    type RegId = ();
    type BreakpointKind = usize;
}

#[derive(Debug, Clone, Default, PartialEq)]
pub struct AvrRegisters {
    pub working: [u8; 32],
    pub status: u8,
    pub stack_pointer: u16,
    /// In bytes.
    pub pc: u32,
}

impl Registers for AvrRegisters {
    type ProgramCounter = u32;

    fn pc(&self) -> u32 {
        self.pc
    }

    fn gdb_serialize(&self, mut write: impl FnMut(Option<u8>)) {
        let parts =
            [&self.working[..], &[self.status], &self.stack_pointer.to_le_bytes(), &self.pc.to_le_bytes()];
        parts.concat().into_iter().for_each(|byte| write(Some(byte)));
    }

    fn gdb_deserialize(&mut self, bytes: &[u8]) -> Result<(), ()> {
        let Some((&working, &[status, stack_low, stack_high, a, b, c, d])) = bytes.split_first_chunk() else {
            return Err(());
        };
        let (stack_pointer, pc) =
            (u16::from_le_bytes([stack_low, stack_high]), u32::from_le_bytes([a, b, c, d]));
        *self = Self { working, status, stack_pointer, pc };
        Ok(())
    }
}
