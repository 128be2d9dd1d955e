//! A whole flashing job, with a programmer whose replies are damaged at chosen places.
#![no_main]

use std::collections::BTreeMap;
use std::io;
use std::time::{Duration, Instant};

use libfuzzer_sys::fuzz_target;
use nanoloc::flash::simulated::{Model, VirtualChip, VirtualPort, VirtualStk500};
use nanoloc::flash::stk500::{Probe, Stk500};
use nanoloc::flash::{Contents, Image, Job, Memory, Port, Session};

/// Random replies would never get past the greeting, so these start from a sound programmer's.
struct Damaging {
    port: VirtualPort,
    received: u16,
    /// The bits to flip in the byte at each place. The same bits in two places keep a v2 checksum right.
    flips: BTreeMap<u16, u8>,
}

impl Port for Damaging {
    fn send(&mut self, bytes: &[u8]) -> io::Result<()> {
        self.port.send(bytes)
    }

    fn receive(&mut self, buffer: &mut [u8], limit: Duration) -> io::Result<usize> {
        let length = self.port.receive(buffer, limit)?;
        for byte in &mut buffer[..length] {
            *byte ^= self.flips.remove(&self.received).unwrap_or(0);
            self.received = self.received.wrapping_add(1);
        }
        Ok(length)
    }

    fn set_baud(&mut self, baud: u32) -> io::Result<()> {
        self.port.set_baud(baud)
    }

    fn now(&self) -> Instant {
        self.port.now()
    }

    fn pause(&mut self, duration: Duration) {
        self.port.pause(duration);
    }
}

fuzz_target!(|input: (u8, BTreeMap<u16, u8>)| {
    let (model, flips) = input;
    let model = [Model::Both, Model::V2, Model::V1, Model::ArduinoIsp][usize::from(model % 4)];
    let port = VirtualPort::new(VirtualStk500::new(model, VirtualChip::default()));
    let mut port = Damaging { port, received: 0, flips };
    if let Ok(mut programmer) = Stk500::connect(&mut port, Probe::default()) {
        let job = Job::without_backup(Contents::program(Image::from_bytes(Memory::Flash, b"program")));
        _ = Session::new(&mut programmer, &mut ()).ignoring_voltage(true).flash(&job);
    }
});
