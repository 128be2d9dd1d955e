//! simavr's ATmega128 core behind a safe interface. All of the crate's `unsafe` is here.
//!
//! simavr executes the instructions and runs the timers. An access to a register that we have claimed
//! only makes [`Core::run`] return, so the peripherals in the sibling modules are plain Rust and never
//! run inside a C callback.

use std::ffi::{c_int, c_void};
use std::ptr::{self, NonNull};

use simavr_ffi as ffi;

use super::atmega128::{CLOCK_HZ, Cycles, FLASH_BYTES, RAM};

const RUNNING: c_int = ffi::cpu_Running as c_int;
const SLEEPING: c_int = ffi::cpu_Sleeping as c_int;
const INTERRUPTS_ENABLED: usize = ffi::S_I as usize;

const FIRST_IO_ADDRESS: usize = 0x20;
const MCUCR: u16 = 0x55;
const SLEEP_ENABLE: u8 = 1 << 5;
const STACK_POINTER: u16 = 0x5D;
const BYTES_PER_VECTOR: u32 = 4;
/// simavr charges nothing for entering an interrupt or for waking; the chip takes four cycles for each.
const INTERRUPT_CYCLES: Cycles = 4;
/// Vectors below this one outrank simavr's timers.
const FIRST_TIMER_VECTOR: u32 = 9;
const WATCHDOG_RESET_IOCTL: u32 = u32::from_be_bytes(*b"wdtr");

// Two functions that simavr-ffi links but does not declare.
unsafe extern "C" {
    fn avr_run_one(avr: *mut ffi::avr_t) -> u32;
    fn free(pointer: *mut c_void);
}

/// Why [`Core::run`] returned early.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum Exit {
    /// The program read a claimed register.
    Read(u16),
    /// The program wrote to a claimed register. The value has not been stored.
    Write(u16, u8),
    /// The core entered one of the vectors requested by [`Core::request_interrupts`].
    Vectored(u32),
    /// The program ran into something that is not an instruction.
    Crashed,
}

/// What the callbacks write to. `module` comes first so that simavr's pointer to it is one to the whole.
#[repr(C)]
struct Mailbox {
    module: ffi::avr_io_t,
    exit: Option<Exit>,
    watchdog_fed_at: Cycles,
}

/// One ATmega128, from a reset onwards.
pub struct Core {
    avr: NonNull<ffi::avr_t>,
    mailbox: NonNull<Mailbox>,
    /// Bit n requests vector n.
    requests: u64,
}

impl Core {
    /// A core that leaves reset at `now` with `flash` as its program.
    pub fn new(flash: &[u8], now: Cycles) -> Self {
        // SAFETY: the name is a C string, the core is checked for null before use, and an all-zero
        // `avr_io_t` is a module with no callbacks. The mailbox stays allocated until `drop`.
        let mut core = unsafe {
            let avr = ffi::avr_make_mcu_by_name(c"atmega128".as_ptr());
            let avr = NonNull::new(avr).expect("simavr is built with the ATmega128");
            (*avr.as_ptr()).frequency = CLOCK_HZ;
            ffi::avr_init(avr.as_ptr());

            let mut module: ffi::avr_io_t = std::mem::zeroed();
            module.kind = c"board".as_ptr();
            module.ioctl = Some(on_ioctl);
            // First in the list, so that simavr's own watchdog never hears of a `wdr`.
            (module.avr, module.next) = (avr.as_ptr(), (*avr.as_ptr()).io_port);
            let mailbox = Box::into_raw(Box::new(Mailbox { module, exit: None, watchdog_fed_at: now }));
            (*avr.as_ptr()).io_port = mailbox.cast();
            let bad_opcode = ffi::avr_get_core_irq(avr.as_ptr(), ffi::AVR_CORE_BAD_OPCODE as c_int);
            ffi::avr_irq_register_notify(bad_opcode, Some(on_bad_opcode), mailbox.cast());
            Self { avr, mailbox: NonNull::new_unchecked(mailbox), requests: 0 }
        };
        core.avr_mut().set_log(ffi::LOG_NONE as u8);
        core.avr_mut().cycle = now;
        core.flash_mut()[..flash.len()].copy_from_slice(flash);
        core
    }

    fn avr(&self) -> &ffi::avr_t {
        // SAFETY: we own the core, and simavr touches it only inside calls that take `&mut self`.
        unsafe { self.avr.as_ref() }
    }

    fn avr_mut(&mut self) -> &mut ffi::avr_t {
        // SAFETY: as in `avr`.
        unsafe { self.avr.as_mut() }
    }

    fn mailbox(&mut self) -> &mut Mailbox {
        // SAFETY: the callbacks, its only other users, run only inside calls that take `&mut self`.
        unsafe { self.mailbox.as_mut() }
    }

    /// The data space: working registers, I/O registers and RAM.
    pub fn data(&self) -> &[u8] {
        // SAFETY: `avr_init` allocated and zeroed this many bytes.
        unsafe { std::slice::from_raw_parts(self.avr().data, RAM.end) }
    }

    pub fn data_mut(&mut self) -> &mut [u8] {
        // SAFETY: as in `data`.
        unsafe { std::slice::from_raw_parts_mut(self.avr().data, RAM.end) }
    }

    pub fn flash_mut(&mut self) -> &mut [u8] {
        // SAFETY: `avr_init` allocated and filled this many bytes.
        unsafe { std::slice::from_raw_parts_mut(self.avr().flash, FLASH_BYTES) }
    }

    pub fn get(&self, address: u16) -> u8 {
        self.data()[usize::from(address)]
    }

    pub fn set(&mut self, address: u16, value: u8) {
        self.data_mut()[usize::from(address)] = value;
    }

    /// The status register, which simavr keeps as one byte for each flag.
    pub fn status(&self) -> u8 {
        self.avr().sreg.iter().rev().fold(0, |status, &flag| status << 1 | u8::from(flag != 0))
    }

    pub fn set_status(&mut self, status: u8) {
        self.avr_mut().sreg = std::array::from_fn(|bit| status >> bit & 1);
    }

    /// The byte address of the next instruction.
    pub fn pc(&self) -> u32 {
        self.avr().pc
    }

    pub fn set_pc(&mut self, pc: u32) {
        self.avr_mut().pc = pc & (FLASH_BYTES as u32 - 2);
    }

    pub fn stack_pointer(&self) -> u16 {
        u16::from_le_bytes([self.get(STACK_POINTER), self.get(STACK_POINTER + 1)])
    }

    pub fn set_stack_pointer(&mut self, stack: u16) {
        self.data_mut()[usize::from(STACK_POINTER)..][..2].copy_from_slice(&stack.to_le_bytes());
    }

    pub fn now(&self) -> Cycles {
        self.avr().cycle
    }

    /// Lets time pass without executing anything.
    pub fn stall(&mut self, cycles: Cycles) {
        self.avr_mut().cycle += cycles;
    }

    /// When the program last executed `wdr`.
    pub fn watchdog_fed_at(&mut self) -> Cycles {
        self.mailbox().watchdog_fed_at
    }

    /// Takes a register away from simavr. Reads give what was last `set`, and writes end `run`.
    pub fn claim(&mut self, address: u16) {
        let mailbox = self.mailbox.as_ptr().cast();
        let index = usize::from(address) - FIRST_IO_ADDRESS;
        let avr = self.avr_mut();
        avr.io[index].r.c = None;
        avr.io[index].w.c = Some(on_write);
        avr.io[index].w.param = mailbox;
        if let Some(single_bit) = avr.bit_io.get_mut(index) {
            single_bit.c = None;
        }
    }

    /// Makes reads of a claimed register end `run` too.
    pub fn report_reads(&mut self, address: u16) {
        let mailbox = self.mailbox.as_ptr().cast();
        let read = &mut self.avr_mut().io[usize::from(address) - FIRST_IO_ADDRESS].r;
        read.c = Some(on_read);
        read.param = mailbox;
    }

    /// Sets which vectors our own peripherals are requesting, one bit each.
    pub fn request_interrupts(&mut self, vectors: u64) {
        self.requests = vectors;
    }

    /// Whether the core sleeps with nothing to wake it yet.
    pub fn is_asleep(&self) -> bool {
        self.avr().state == SLEEPING && self.requests == 0
    }

    /// When one of simavr's timers next needs attention.
    pub fn next_timer(&self) -> Cycles {
        // SAFETY: the head of the list is null or points into the core's own pool.
        unsafe { self.avr().cycle_timers.timer.as_ref() }.map_or(Cycles::MAX, |timer| timer.when)
    }

    /// Runs until `until`, or the end of the instruction that spans it, unless there is an exit first.
    pub fn run(&mut self, until: Cycles) -> Option<Exit> {
        while self.now() < until {
            let stop = until.min(self.next_timer());
            if self.is_asleep() {
                self.avr_mut().cycle = stop.max(self.now());
                self.run_timers();
                if self.avr().state == RUNNING {
                    self.stall(INTERRUPT_CYCLES);
                }
                continue;
            }
            if self.avr().state == SLEEPING {
                self.avr_mut().state = RUNNING;
                self.stall(INTERRUPT_CYCLES);
            }
            if let Some(exit) = self.execute(stop) {
                return Some(exit);
            }
        }
        None
    }

    /// Enters an interrupt if one is due, and otherwise executes instructions until about `stop`.
    fn execute(&mut self, stop: Cycles) -> Option<Exit> {
        let mut budget = stop.saturating_sub(self.now());
        if self.avr().sreg[INTERRUPTS_ENABLED] != 0 {
            let simavr_state = self.avr().interrupt_state;
            let ours = self.requests.trailing_zeros();
            if simavr_state < 0 {
                // Interrupts have just been enabled, and one more instruction runs first.
                self.service_simavr_interrupts();
                if self.requests != 0 {
                    budget = 0;
                }
            } else if self.requests != 0 && (simavr_state == 0 || ours < FIRST_TIMER_VECTOR) {
                self.enter_vector(ours);
                return Some(Exit::Vectored(ours));
            } else if simavr_state > 0 {
                self.service_simavr_interrupts();
                if self.avr().sreg[INTERRUPTS_ENABLED] == 0 {
                    self.stall(INTERRUPT_CYCLES);
                    self.run_timers();
                }
                return None;
            }
        }

        self.avr_mut().run_cycle_count = budget;
        // SAFETY: the core is initialised, and no Rust reference to it or the mailbox is live.
        self.avr_mut().pc = unsafe { avr_run_one(self.avr.as_ptr()) };
        match self.avr().state {
            SLEEPING if self.get(MCUCR) & SLEEP_ENABLE == 0 => self.avr_mut().state = RUNNING,
            RUNNING | SLEEPING => {}
            _ => return Some(Exit::Crashed),
        }
        self.run_timers();
        self.mailbox().exit.take()
    }

    fn run_timers(&mut self) {
        if self.next_timer() <= self.now() {
            // SAFETY: as for `avr_run_one`.
            unsafe { ffi::avr_cycle_timer_process(self.avr.as_ptr()) };
        }
    }

    fn service_simavr_interrupts(&mut self) {
        // SAFETY: as for `avr_run_one`.
        unsafe { ffi::avr_service_interrupts(self.avr.as_ptr()) };
    }

    fn enter_vector(&mut self, vector: u32) {
        let mut stack = self.stack_pointer();
        for byte in ((self.pc() / 2) as u16).to_le_bytes() {
            if let Some(slot) = self.data_mut().get_mut(usize::from(stack)) {
                *slot = byte;
            }
            stack = stack.wrapping_sub(1);
        }
        self.set_stack_pointer(stack);
        let avr = self.avr_mut();
        avr.sreg[INTERRUPTS_ENABLED] = 0;
        avr.interrupt_state = 0;
        avr.pc = vector * BYTES_PER_VECTOR;
        self.stall(INTERRUPT_CYCLES);
        self.run_timers();
    }
}

impl Drop for Core {
    fn drop(&mut self) {
        // SAFETY: `avr_terminate` leaves behind the core, its register names and the signals still in its
        // pool, all from `malloc`. The mailbox came from a `Box`, and nothing looks at it after that call.
        unsafe {
            ffi::avr_terminate(self.avr.as_ptr());
            let pool = self.avr().irq_pool;
            for signal in (0..pool.count as usize).filter_map(|index| (*pool.irq.add(index)).as_ref()) {
                free(signal.name.cast_mut().cast());
            }
            free(pool.irq.cast());
            free(self.avr().data_names.cast());
            free(self.avr.as_ptr().cast());
            drop(Box::from_raw(self.mailbox.as_ptr()));
        }
    }
}

/// Makes the current instruction the last of this run.
///
/// # Safety
/// `avr` and `mailbox` must be those of one live [`Core`].
unsafe fn leave(avr: *mut ffi::avr_t, mailbox: *mut c_void, exit: Exit) {
    // SAFETY: the caller's promise.
    unsafe {
        (*mailbox.cast::<Mailbox>()).exit = Some(exit);
        (*avr).run_cycle_count = 0;
    }
}

unsafe extern "C" fn on_write(avr: *mut ffi::avr_t, address: u16, value: u8, mailbox: *mut c_void) {
    // SAFETY: simavr passes back the core and the mailbox that `claim` registered.
    unsafe { leave(avr, mailbox, Exit::Write(address, value)) }
}

unsafe extern "C" fn on_read(avr: *mut ffi::avr_t, address: u16, mailbox: *mut c_void) -> u8 {
    // SAFETY: as in `on_write`, and a claimed address lies inside the data space.
    unsafe {
        leave(avr, mailbox, Exit::Read(address));
        ptr::read((*avr).data.add(usize::from(address)))
    }
}

unsafe extern "C" fn on_bad_opcode(_: *mut ffi::avr_irq_t, _: u32, mailbox: *mut c_void) {
    // SAFETY: `new` registered the mailbox, and pointed it at the core.
    unsafe { (*(*mailbox.cast::<Mailbox>()).module.avr).state = ffi::cpu_Crashed as c_int }
}

unsafe extern "C" fn on_ioctl(module: *mut ffi::avr_io_t, request: u32, _: *mut c_void) -> c_int {
    const NOT_OURS: c_int = -1;
    if request != WATCHDOG_RESET_IOCTL {
        return NOT_OURS;
    }
    // SAFETY: the module is the first field of a mailbox, and `new` pointed it at the core.
    unsafe { (*module.cast::<Mailbox>()).watchdog_fed_at = (*(*module).avr).cycle };
    0
}
