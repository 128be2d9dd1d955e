//! A [`Programmer`] over either protocol version: the ISP clock, the supply, and the repeated reads that
//! make up for missing checksums. It sees the wire only through [`Protocol`].

use std::ops::Range;

use super::detect::{self, Probe};
use super::kind::Kind;
use super::protocol::{Parameter, Protocol, unless_refused};
use crate::chip::{Memory, PAGE, Signature, Voltage, is_erased};
use crate::error::Error;
use crate::fuses::{Fuse, Fuses};
use crate::image::Image;
use crate::isp;
use crate::isp_clock::{ClockSetting, IspClock};
use crate::port::Port;
use crate::programmer::{Programmer, Progress, Supply};

/// How often a value is read in the hope of the same result twice running.
const MAX_READS: usize = 8;

/// A programmer that has answered.
pub struct Stk500<'p> {
    protocol: Box<dyn Protocol + 'p>,
    /// The ISP clock setting as we found it. It outlasts the run, so it is put back for the next tool.
    found_sck_duration: Option<u8>,
    clock_limit: Option<IspClock>,
    clock: ClockSetting,
}

/// What is known after setting a programmer's supply. Neither value shows what it really supplies: a clone
/// with no regulator stores the setting, and reads it back.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct SupplySetting {
    /// What it was last asked for.
    pub setting: Voltage,
    /// What it reports.
    pub reading: Voltage,
}

impl<'p> Stk500<'p> {
    /// Finds the programmer on a port, and the port's speed, trying for four seconds. The chip is not touched.
    pub fn connect(port: &'p mut dyn Port, probe: Probe) -> Result<Self, Error> {
        let protocol = detect::detect(port, probe)?;
        Ok(Self { protocol, found_sck_duration: None, clock_limit: None, clock: ClockSetting::Unknown })
    }

    /// Starts the search for the chip at this ISP clock, and never goes above it.
    #[must_use]
    pub fn limiting_isp_clock(self, limit: Option<IspClock>) -> Self {
        Self { clock_limit: limit, ..self }
    }

    /// What was found.
    pub fn kind(&self) -> Kind {
        self.protocol.kind()
    }

    /// Sets the programmer's supply, and reads it back. A programmer that measures its output may read a step
    /// high. If that takes it past [`Voltage::LIMIT`], which a session refuses, it is set a step lower.
    pub fn set_supply(&mut self, voltage: Voltage) -> Result<SupplySetting, Error> {
        let outcome = match self.try_supply(voltage)? {
            Some(first) if voltage == Voltage::LIMIT && first.reading > voltage => {
                self.try_supply(Voltage(voltage.0 - 1))?
            }
            first => first,
        };
        outcome.ok_or(Error::VoltageFixed(voltage))
    }

    /// `None` if the reading does not come within a step of the setting.
    fn try_supply(&mut self, setting: Voltage) -> Result<Option<SupplySetting>, Error> {
        // The analogue reference may never be above the supply.
        if self.parameter(Parameter::ReferenceVoltage)?.is_some_and(|reference| reference > setting.0) {
            self.protocol.set(Parameter::ReferenceVoltage, setting.0)?;
        }
        self.protocol.set(Parameter::TargetVoltage, setting.0)?;
        let reading = self.parameter(Parameter::TargetVoltage)?.filter(|now| now.abs_diff(setting.0) <= 1);
        Ok(reading.map(|reading| SupplySetting { setting, reading: Voltage(reading) }))
    }

    /// Reads until the result is the same twice running. Version 1 has no checksum, and neither version
    /// has one on the ISP cable.
    fn read_until_stable<T: PartialEq>(
        &mut self,
        mut previous: Option<T>,
        mut read: impl FnMut(&mut dyn Protocol) -> Result<T, Error>,
    ) -> Result<Option<T>, Error> {
        for _ in 0..MAX_READS {
            let value = Some(read(self.protocol.as_mut())?);
            if value == previous {
                return Ok(value);
            }
            previous = value;
        }
        Ok(None)
    }

    fn parameter(&mut self, parameter: Parameter) -> Result<Option<u8>, Error> {
        self.read_until_stable(None, |protocol| protocol.get(parameter))?.ok_or(Error::NoAnswer)
    }

    /// Reads single bytes of the chip; `None` if one of them keeps changing.
    fn stable_bytes<const N: usize>(
        &mut self,
        reads: [isp::Instruction; N],
    ) -> Result<Option<[u8; N]>, Error> {
        let mut bytes = [0; N];
        for (byte, instruction) in bytes.iter_mut().zip(reads) {
            let Some(value) = self.read_until_stable(None, |protocol| protocol.read_byte(instruction))?
            else {
                return Ok(None);
            };
            *byte = value;
        }
        Ok(Some(bytes))
    }

    fn signature(&mut self) -> Result<Option<Signature>, Error> {
        Ok(self.stable_bytes([0, 1, 2].map(|index| isp::at(isp::READ_SIGNATURE, index, 0)))?.map(Signature))
    }

    fn fuses(&mut self) -> Result<Fuses, Error> {
        let [low, high, extended] = Fuse::ALL.map(isp::read_fuse);
        let bytes = self.stable_bytes([low, high, extended, isp::READ_LOCK])?;
        bytes
            .map(|[low, high, extended, lock]| Fuses::new(low, high, extended, lock))
            .ok_or(Error::ContactLost)
    }

    /// A chip that has gone reads as erased or as zeros, so a read counts only if this follows it.
    fn check_contact(&mut self) -> Result<(), Error> {
        if self.signature()? == Some(Signature::ATMEGA128) { Ok(()) } else { Err(Error::ContactLost) }
    }

    /// Sets the ISP clock, enters programming mode, and reads the signature. Some clones apply a new clock
    /// only on entering, so the two always go together.
    fn enter_at(&mut self, limit: IspClock) -> Result<Option<Signature>, Error> {
        let duration = self.protocol.sck_duration(limit.hz());
        self.clock = match self.protocol.set(Parameter::SckDuration, duration)? {
            true => ClockSetting::Set(IspClock::from_hz(self.protocol.sck_hz(duration))),
            false => ClockSetting::Fixed,
        };
        if self.protocol.enter()? { self.signature() } else { Ok(None) }
    }

    /// Lowers the ISP clock from `limit` until the chip answers, and returns the limit at which it did.
    fn make_contact(&mut self, limit: IspClock) -> Result<IspClock, Error> {
        match (self.enter_at(limit)?, limit.slower()) {
            (Some(Signature::ATMEGA128), _) => Ok(limit),
            (Some(other), _) if other.is_from_a_chip() => Err(Error::WrongChip(other)),
            (_, Some(slower)) if self.clock != ClockSetting::Fixed => {
                self.protocol.leave()?;
                self.make_contact(slower)
            }
            (signature, _) => {
                // Some clones accept every setting, and keep their own.
                let wanted = self.protocol.sck_duration(limit.hz());
                let kept = self.parameter(Parameter::SckDuration)?.filter(|&now| now != wanted);
                if kept.is_some() && kept == self.found_sck_duration {
                    self.clock = ClockSetting::Fixed;
                }
                Err(Error::NoContact(signature))
            }
        }
    }

    /// Reads a block, and reads it again unless `is_plausible` vouches for the first result.
    fn read_block(
        &mut self,
        memory: Memory,
        block: Range<usize>,
        is_plausible: impl Fn(&[u8]) -> bool,
    ) -> Result<Vec<u8>, Error> {
        let read = |protocol: &mut dyn Protocol| protocol.read_block(memory, block.start, block.len());
        let first = read(self.protocol.as_mut())?;
        if is_plausible(&first) {
            return Ok(first);
        }
        // Arduino-as-ISP needs an answer for each EEPROM byte: on a bad line, no whole block is ever clean.
        if memory == Memory::Eeprom && self.kind() == Kind::ArduinoIsp {
            return block.map(|address| self.stable_eeprom_byte(address)).collect();
        }
        self.read_until_stable(Some(first), read)?.ok_or(Error::Unsteady { memory, address: block.start })
    }

    fn stable_eeprom_byte(&mut self, address: usize) -> Result<u8, Error> {
        let read = |protocol: &mut dyn Protocol| protocol.read_byte(isp::at(isp::READ_EEPROM, address, 0));
        self.read_until_stable(None, read)?.ok_or(Error::Unsteady { memory: Memory::Eeprom, address })
    }

    fn verify(&mut self, memory: Memory, start: usize, wanted: &[u8]) -> Result<(), Error> {
        let found = self.read_block(memory, start..start + wanted.len(), |found| found == wanted)?;
        let Some(offset) = found.iter().zip(wanted).position(|(found, wanted)| found != wanted) else {
            return Ok(());
        };
        self.check_contact()?;
        Err(Error::Mismatch { memory, address: start + offset, wrote: wanted[offset], read: found[offset] })
    }

    /// A programmer reports a write as failed when the byte that it polls does not appear. If the chip is
    /// still there, verifying will say exactly where.
    fn after_write(&mut self, outcome: Result<(), Error>) -> Result<(), Error> {
        unless_refused(outcome)?.map_or_else(|| self.check_contact(), Ok)
    }
}

impl Programmer for Stk500<'_> {
    fn supply(&mut self) -> Result<Supply, Error> {
        Ok(self
            .parameter(Parameter::TargetVoltage)?
            .map_or(Supply::Unreported, |v| Supply::Reported(Voltage(v))))
    }

    fn enter(&mut self) -> Result<Option<Fuses>, Error> {
        self.found_sck_duration = self.parameter(Parameter::SckDuration)?;
        let first = self.clock_limit.unwrap_or(IspClock::INITIAL);
        let answered_at = self.make_contact(first)?;
        let fuses = self.fuses()?;
        let allowed = fuses.clock().hz_on_the_board().map_or(first, IspClock::for_chip);
        let may_rise =
            self.clock_limit.is_none() && answered_at == first && self.clock != ClockSetting::Fixed;
        // The fuses name the kind of clock, not its frequency. On another board it may be slower.
        if may_rise && allowed > first && self.enter_at(allowed)? != Some(Signature::ATMEGA128) {
            self.protocol.leave()?;
            self.make_contact(first)?;
        }
        Ok(Some(fuses))
    }

    fn isp_clock(&self) -> ClockSetting {
        self.clock
    }

    fn read(&mut self, memory: Memory, range: Range<usize>, progress: Progress) -> Result<Vec<u8>, Error> {
        let mut bytes = Vec::with_capacity(range.len());
        for start in range.clone().step_by(PAGE) {
            let block = self.read_block(memory, start..range.end.min(start + PAGE), is_erased)?;
            progress(block.len())?;
            bytes.extend(block);
        }
        self.check_contact()?;
        Ok(bytes)
    }

    fn erase(&mut self) -> Result<(), Error> {
        self.protocol.erase()?;
        if self.protocol.enter()? { Ok(()) } else { Err(Error::ContactLost) }
    }

    fn write_eeprom(&mut self, bytes: &[u8], progress: Progress) -> Result<(), Error> {
        for (start, wanted) in (0..).step_by(PAGE).zip(bytes.chunks(PAGE)) {
            // Each byte takes 9 ms, so only those that differ are written.
            let present = self.read_block(Memory::Eeprom, start..start + wanted.len(), is_erased)?;
            for (address, (&present, &wanted)) in (start..).zip(present.iter().zip(wanted)) {
                if present != wanted {
                    let outcome = self.protocol.write_eeprom_byte(address, wanted);
                    self.after_write(outcome)?;
                }
                progress(1)?;
            }
            if present != wanted {
                self.verify(Memory::Eeprom, start, wanted)?;
            }
        }
        Ok(())
    }

    fn write_flash(&mut self, program: &Image, progress: Progress) -> Result<(), Error> {
        for (address, page) in program.pages() {
            if !is_erased(page) {
                let outcome = self.protocol.write_page(address, page);
                self.after_write(outcome)?;
            }
            progress(page.len())?;
        }
        Ok(())
    }

    fn verify_flash(&mut self, program: &Image, progress: Progress) -> Result<(), Error> {
        for (address, page) in program.pages() {
            self.verify(Memory::Flash, address, page)?;
            progress(page.len())?;
        }
        self.check_contact()
    }

    fn write_fuse(&mut self, fuse: Fuse, value: u8) -> Result<(), Error> {
        self.protocol.write_fuse(isp::write_fuse(fuse, value))?;
        let read = self.fuses()?.get(fuse);
        self.check_contact()?;
        if read == value { Ok(()) } else { Err(Error::FuseMismatch { fuse, wrote: value, read }) }
    }

    fn leave(&mut self) -> Result<(), Error> {
        self.protocol.leave()?;
        match self.found_sck_duration.take() {
            Some(duration) => self.protocol.set(Parameter::SckDuration, duration).map(drop),
            None => Ok(()),
        }
    }
}
