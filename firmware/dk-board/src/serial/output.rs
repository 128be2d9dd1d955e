//! Bytes from the program to the USART. It may use `shared`.
//!
//! The handler runs for every byte of every record, often while the air waits for the CPU, so this direction
//! is in assembly. The ring fills one 256-byte page of RAM: an index is the low byte of an address.

use core::arch::asm;

use super::shared::Shared;

// The registers as `sts` addresses them, and their values.
const CONTROL: u16 = 0x9A;
const STATUS: u16 = 0x9B;
const DATA: u16 = 0x9C;
/// Receiver, its interrupt, and transmitter on.
const IDLE: u8 = 0x98;
/// The same, with an interrupt whenever the transmitter has room.
const SENDING: u8 = IDLE | 1 << 5;
/// Writing this clears the flag for "all sent".
const ALL_SENT: u8 = 1 << 6;

#[repr(align(256))]
struct Page(#[expect(dead_code, reason = "only assembly reads it")] [Shared; 256]);

/// The linker puts plain `.data` first in RAM, where the alignment wastes nothing.
#[unsafe(link_section = ".data")]
static BYTES: Page = Page([const { Shared::new() }; 256]);
/// The slot that the program fills next.
static HEAD: Shared = Shared::new();
/// The slot that the handler sends next.
static TAIL: Shared = Shared::new();

#[inline(always)]
pub fn unsent() -> u8 {
    HEAD.get().wrapping_sub(TAIL.get())
}

#[inline(always)]
pub fn room() -> u8 {
    u8::MAX - unsent()
}

/// Queues `bytes` if there are any and there is room for them all.
#[inline(always)]
pub fn send(bytes: &[u8]) -> bool {
    if bytes.is_empty() || bytes.len() > room().into() {
        return false;
    }
    // SAFETY: reads exactly `bytes`, and writes only free slots of the page. The handler sees them once
    // `HEAD` has moved. The control register is written whole, so neither side can undo the other halfway.
    unsafe {
        asm!(
            "lds r30, {HEAD}",
            "ldi r31, hi8({BYTES})",
            "1: ld r0, X+",
            "st Z, r0",
            "inc r30",
            "dec {count}",
            "brne 1b",
            "sts {HEAD}, r30",
            "ldi r30, {SENDING}",
            "sts {CONTROL}, r30",
            HEAD = sym HEAD,
            BYTES = sym BYTES,
            SENDING = const SENDING,
            CONTROL = const CONTROL,
            count = inout(reg) bytes.len() as u8 => _,
            inout("X") bytes.as_ptr() => _,
            out("Z") _,
            options(nostack),
        );
    }
    true
}

/// The handler for "the transmitter has room". No instruction in it changes a flag, so it need not save them.
///
/// It cannot be `#[naked]`: with link-time optimisation, those lose the chip's instruction set. A function
/// that uses no register gets no prologue either.
#[unsafe(export_name = "__vector_31")]
extern "C" fn usart1_udre() -> ! {
    // SAFETY: restores the three registers that it uses, and reads only slots that have been filled.
    unsafe {
        asm!(
            "push r30",
            "push r0",
            "lds r30, {TAIL}",
            "lds r0, {HEAD}",
            "cpse r30, r0",
            "rjmp 1f",
            "ldi r30, {IDLE}",
            "sts {CONTROL}, r30",
            "pop r0",
            "pop r30",
            "reti",
            "1: push r31",
            "ldi r31, hi8({BYTES})",
            "ld r0, Z+",
            "sts {DATA}, r0",
            "sts {TAIL}, r30",
            "ldi r30, {ALL_SENT}",
            "sts {STATUS}, r30",
            "pop r31",
            "pop r0",
            "pop r30",
            "reti",
            HEAD = sym HEAD,
            TAIL = sym TAIL,
            BYTES = sym BYTES,
            IDLE = const IDLE,
            ALL_SENT = const ALL_SENT,
            CONTROL = const CONTROL,
            STATUS = const STATUS,
            DATA = const DATA,
            options(noreturn),
        )
    }
}
