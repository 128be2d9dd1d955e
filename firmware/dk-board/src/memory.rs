//! `memcpy` and `memset` for an 8-bit CPU. It uses no other module.
//!
//! Rust's own versions first align their pointers to move whole words, which here costs a hundred cycles a
//! call and gains nothing. They are weak symbols, so these replace them.

use core::arch::asm;
use core::ffi::{c_int, c_void};

#[unsafe(no_mangle)]
unsafe extern "C" fn memcpy(to: *mut c_void, from: *const c_void, count: usize) -> *mut c_void {
    // SAFETY: copies exactly `count` bytes, as the caller allows: the odd one first, then two a turn.
    unsafe {
        asm!(
            "lsr {count:h}",
            "ror {count:l}",
            "brcs 2f",
            "rjmp 3f",
            "1: ld r0, Z+",
            "st X+, r0",
            "2: ld r0, Z+",
            "st X+, r0",
            "3: subi {count:l}, 1",
            "sbci {count:h}, 0",
            "brcc 1b",
            inout("X") to => _,
            inout("Z") from => _,
            count = inout(reg_iw) count => _,
            options(nostack),
        );
    }
    to
}

#[unsafe(no_mangle)]
unsafe extern "C" fn memset(to: *mut c_void, byte: c_int, count: usize) -> *mut c_void {
    // SAFETY: writes exactly `count` bytes, as the caller allows: up to three first, then four a turn.
    unsafe {
        asm!(
            "sbrc {count:l}, 0",
            "st X+, {byte}",
            "sbrc {count:l}, 1",
            "rjmp 2f",
            "rjmp 3f",
            "1: st X+, {byte}",
            "st X+, {byte}",
            "2: st X+, {byte}",
            "st X+, {byte}",
            "3: sbiw {count}, 4",
            "brcc 1b",
            inout("X") to => _,
            byte = in(reg) byte as u8,
            count = inout(reg_iw) count => _,
            options(nostack),
        );
    }
    to
}
