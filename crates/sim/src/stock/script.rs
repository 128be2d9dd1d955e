//! The register sequences of the vendor's driver.

use std::collections::VecDeque;
use std::time::Duration;

use na5tr1::tables::IMAGE;

use super::exchange::RangingFrame;
use crate::air::Station;
use crate::time::micros;

/// The lengths of a correlator pattern and of a sequencer column on logical channel 0.
const PATTERN: usize = 16;
const COLUMN: usize = 61;

pub enum Instruction {
    Reset(bool),
    Write(u8, Vec<u8>),
    Wait(Duration),
    /// Reads the filter count for this capacitor setting, and tries the next if need be.
    JudgeFilter(u8),
    /// Starts the send that has been set up.
    StartSend,
    /// Reads the frame that has arrived, and restarts the receiver.
    Collect,
    /// Acts on a collected frame.
    Answer(RangingFrame),
    /// Acts on the end of a send.
    Confirm,
}

/// What the station has yet to do. It is queued because the vendor's code waits, and a poll may not.
#[derive(Default)]
pub struct Script(VecDeque<Instruction>);

impl Script {
    pub fn next(&mut self) -> Option<Instruction> {
        self.0.pop_front()
    }

    pub fn then(&mut self, instruction: Instruction) -> &mut Self {
        self.0.push_back(instruction);
        self
    }

    pub fn write(&mut self, address: u8, bytes: &[u8]) -> &mut Self {
        self.then(Instruction::Write(address, bytes.to_vec()))
    }

    pub fn wait(&mut self, time: Duration) -> &mut Self {
        self.then(Instruction::Wait(time))
    }

    /// From reset to the first filter measurement.
    pub fn boot(&mut self) -> &mut Self {
        self.then(Instruction::Reset(true))
            .wait(micros(100))
            .then(Instruction::Reset(false))
            .wait(micros(400));
        self.write(0x00, &[0x42]).write(0x07, &[0x06, 0x01]).wait(micros(5000));
        self.write(0x07, &[0x04, 0x03]).write(0x07, &[0x04]).write(0x07, &[0x00]).write(0x3C, &[0x30, 0x40]);
        self.write(0x42, &[0x14, 0x03, 0x3F, 0x3F, 0x0E, 0x0E, 0x73]);
        self.write(0x4E, &[0x10, 0x00, 0x00, 0xFF, 0x00, 0x00, 0x00])
            .write(0x5A, &[0x0A])
            .write(0x1C, &[0x19]);
        self.write(0x27, &[0x17]).wait(micros(10)).measure_filter(7)
    }

    pub fn measure_filter(&mut self, caps: u8) -> &mut Self {
        self.write(0x27, &[0x30 + caps]).wait(micros(15)).then(Instruction::JudgeFilter(caps))
    }

    /// From the filter's setting to a listening receiver.
    pub fn finish_boot(&mut self, caps: u8, address: Station) -> &mut Self {
        self.write(0x27, &[caps]);
        let (patterns, columns) = IMAGE.split_at(2 * PATTERN);
        for (page, pattern) in (0x30..).zip(patterns.chunks(PATTERN)) {
            self.write(0x0E, &[page]).write(0x80, pattern);
        }
        self.write(0x0E, &[0x32]).write(0x80, &[0x00, 0x36, 0x36, 0x36, 0x36]);
        for (page, column) in (0x20..=0x22).zip(columns.chunks(COLUMN)) {
            self.write(0x0E, &[page]).write(0x3D, &[0x60]).write(0x80, column);
        }
        self.write(0x0E, &[0x00]).write(0x2A, &[0xAB, 0x69, 0xCA, 0x94, 0x92, 0xD5, 0x2C, 0xAB]);
        self.write(0x4A, &[0x00]).write(0x5C, &[0x04]).write(0x25, &[0xDE]).write(0x43, &[0x00]);
        self.write(0x48, &[0x11]).write(0x5E, &[0x7F]).write(0x0F, &[0x07, 0x3F, 0x7F, 0x00, 0x04, 0x04]);
        self.write(0x80, &address).recalibrate()
    }

    pub fn recalibrate(&mut self) -> &mut Self {
        // The wait lets an acknowledgement go out.
        self.write(0x56, &[0x0D]).write(0x11, &[0x7F]).wait(micros(200));
        for (method, target) in [(0x99, [0x6F, 0x68]), (0x19, [0x59, 0x68])] {
            self.write(0x42, &[0x17]).write(0x1C, &[method]).write(0x12, &[0x03]).write(0x1D, &target);
            self.wait(micros(6010)).write(0x1C, &[0x19]).write(0x42, &[0x14]);
        }
        self.write(0x11, &[0x7F]).write(0x56, &[0x0E])
    }

    pub fn send_ranging_frame(&mut self, destination: Station, payload: &[u8; 12]) -> &mut Self {
        self.write(0x0E, &[0x03]).write(0x80, payload).write(0x0E, &[0x00]).write(0x90, &destination);
        self.write(0x98, &[0x0C, 0x20]).write(0x4E, &[0x10]).then(Instruction::StartSend)
    }
}
