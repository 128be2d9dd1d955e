//! Counts every cycle of one chip, by instruction and by call.

use std::cmp::Reverse;
use std::collections::HashMap;

use crate::mcu::{Core, Cycles, FLASH_BYTES};
use crate::symbols::Symbols;

const RETURN_ADDRESS_BYTES: u16 = 2;

/// Where a chip has spent its time. It is exact, not sampled.
pub struct Profile {
    /// For each word of flash.
    cycles: Vec<Cycles>,
    awake: Cycles,
    asleep: Cycles,
    /// By the address called: how often, and the cycles until the return.
    calls: HashMap<u32, (u64, Cycles)>,
    /// The calls under way: the address called, and `awake` at the time.
    stack: Vec<(u32, Cycles)>,
}

/// The time spent in one function.
#[derive(Debug, Clone, Default, PartialEq, Eq)]
pub struct FunctionTime {
    /// Its name.
    pub name: String,
    /// Cycles in its own instructions.
    pub own: Cycles,
    /// Those, and the cycles of everything that it called or that interrupted it.
    pub total: Cycles,
    /// How often it was called, if it was not inlined.
    pub calls: u64,
}

impl Profile {
    pub(crate) fn new() -> Self {
        Self {
            cycles: vec![0; FLASH_BYTES / 2],
            awake: 0,
            asleep: 0,
            calls: HashMap::new(),
            stack: Vec::new(),
        }
    }

    /// Records one step, which began at `pc` with this stack pointer.
    pub(crate) fn executed(&mut self, pc: u32, stack_pointer: u16, cycles: Cycles, core: &Core) {
        self.cycles[pc as usize / 2 % (FLASH_BYTES / 2)] += cycles;
        self.awake += cycles;
        if core.pc() == pc + 2 {
            return;
        }
        if stack_pointer.wrapping_sub(core.stack_pointer()) == RETURN_ADDRESS_BYTES {
            self.stack.push((core.pc(), self.awake));
        } else if core.stack_pointer().wrapping_sub(stack_pointer) == RETURN_ADDRESS_BYTES
            && let Some((called, at)) = self.stack.pop()
        {
            let (count, total) = self.calls.entry(called).or_default();
            *count += 1;
            *total += self.awake - at;
        }
    }

    pub(crate) fn slept(&mut self, cycles: Cycles) {
        self.asleep += cycles;
    }

    /// Cycles spent executing.
    pub fn awake(&self) -> Cycles {
        self.awake
    }

    /// Cycles spent asleep.
    pub fn asleep(&self) -> Cycles {
        self.asleep
    }

    /// Each instruction that ran, by its byte address, with its cycles.
    pub fn instructions(&self) -> impl Iterator<Item = (u32, Cycles)> {
        (0..).step_by(2).zip(self.cycles.iter().copied()).filter(|&(_, cycles)| cycles > 0)
    }

    /// The time in each function of the machine code, the greatest first.
    pub fn by_function(&self, symbols: &Symbols) -> Vec<FunctionTime> {
        let mut functions = Tally::default();
        for (address, cycles) in self.instructions() {
            functions.of(symbols.function(address)).own += cycles;
        }
        for (&address, &(count, total)) in &self.calls {
            let function = functions.of(symbols.function(address));
            function.calls += count;
            function.total += total;
        }
        functions.ranked()
    }

    /// The time in each function of the source, inlined ones included. `total` covers what was inlined into
    /// a function, and not what it called.
    pub fn by_source_function(&self, symbols: &Symbols) -> Vec<FunctionTime> {
        let mut functions = Tally::default();
        for (address, cycles) in self.instructions() {
            let nest = symbols.source_functions(address);
            functions.of(&nest[0]).own += cycles;
            nest.iter().for_each(|name| functions.of(name).total += cycles);
        }
        functions.ranked()
    }
}

#[derive(Default)]
struct Tally(HashMap<String, FunctionTime>);

impl Tally {
    fn of(&mut self, name: &str) -> &mut FunctionTime {
        self.0
            .entry(name.to_owned())
            .or_insert_with(|| FunctionTime { name: name.to_owned(), ..Default::default() })
    }

    fn ranked(self) -> Vec<FunctionTime> {
        let mut functions: Vec<_> = self.0.into_values().collect();
        functions.iter_mut().for_each(|function| function.total = function.total.max(function.own));
        functions.sort_by_key(|function| (Reverse(function.own), function.name.clone()));
        functions
    }
}
