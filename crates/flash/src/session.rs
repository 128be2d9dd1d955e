//! The order of the work: whatever can refuse comes before the erase, and programming mode is always left.
//!
//! It reaches the chip only through a [`Programmer`], and the user only through an [`Observer`]. The only
//! files that it touches are those that the [`Job`] names.

use std::borrow::Cow;
use std::fs;
use std::ops::Range;
use std::path::Path;

use nanoloc_protocol::settings::{AREA, Stored};

use crate::backup::{Backup, write_durably};
use crate::boot_section;
use crate::chip::{Memory, PAGE, Voltage, is_erased};
use crate::error::{ChipState, Error, Failure};
use crate::firmware::{self, MARKED_BYTES};
use crate::fuses::{BOOT_STARTS, Fuse, Fuses};
use crate::image::Image;
use crate::job::{Contents, Flashed, Job, own_address};
use crate::observer::{FlashStep, Notice, Observer};
use crate::programmer::{Programmer, Progress, Supply};

/// Work on one chip. Each method enters programming mode, and leaves it whatever happens.
pub struct Session<'a> {
    programmer: &'a mut dyn Programmer,
    observer: &'a mut dyn Observer,
    checks_voltage: bool,
    state: ChipState,
}

impl<'a> Session<'a> {
    /// A session that refuses a programmer whose voltage is too high, or not reported.
    pub fn new(programmer: &'a mut dyn Programmer, observer: &'a mut dyn Observer) -> Self {
        Self { programmer, observer, checks_voltage: true, state: ChipState::Untouched }
    }

    /// Whether to go ahead at any voltage, as for a board that powers itself.
    #[must_use]
    pub fn ignoring_voltage(self, ignore: bool) -> Self {
        Self { checks_voltage: !ignore, ..self }
    }

    /// Backs up, erases, writes and verifies. Fuses are never written.
    pub fn flash(mut self, job: &Job) -> Result<Flashed, Failure> {
        let outcome = self.with_chip(|session, fuses| session.replace_contents(job, fuses));
        outcome.map_err(|error| Failure { error, state: self.state })
    }

    /// Reads the whole flash.
    pub fn read_flash(mut self) -> Result<Image, Error> {
        self.with_chip(|session, fuses| match fuses {
            Some(fuses) if fuses.blocks_reading() => Err(Error::ReadLocked),
            _ => session.read_whole(Memory::Flash),
        })
    }

    /// Writes those of `values` that differ, and returns the fuses before and after. With no values it
    /// only reads. Values that could lock the user out need `force`.
    pub fn update_fuses(mut self, values: &[(Fuse, u8)], force: bool) -> Result<(Fuses, Fuses), Error> {
        self.with_chip(|session, fuses| {
            let before = fuses.ok_or(Error::Unreadable("fuses"))?;
            let after = values.iter().fold(before, |fuses, &(fuse, value)| fuses.with(fuse, value));
            let risks = before.lock_outs(after);
            if !risks.is_empty() && !force {
                return Err(Error::LockOut(risks));
            }
            if after != before && before.blocks_writing() {
                return Err(Error::WriteLocked);
            }
            // The low fuse goes last: after a mistake in it, nothing more can be written.
            for (fuse, value) in before.changes_to(after).into_iter().rev() {
                session.programmer.write_fuse(fuse, value)?;
            }
            Ok((before, after))
        })
    }

    fn with_chip<T>(
        &mut self,
        work: impl FnOnce(&mut Self, Option<Fuses>) -> Result<T, Error>,
    ) -> Result<T, Error> {
        if self.checks_voltage {
            match self.programmer.supply()? {
                Supply::Reported(voltage) if voltage > Voltage::LIMIT => {
                    return Err(Error::VoltageTooHigh(voltage));
                }
                Supply::Reported(voltage) if voltage.is_a_reading() => {}
                Supply::Reported(_) | Supply::Unreported => return Err(Error::VoltageUnknown),
                Supply::Unchecked => self.observer.notice(Notice::VoltageUnchecked),
            }
        }
        let outcome =
            self.step(FlashStep::Identify, 0, |programmer, _| programmer.enter()).and_then(|fuses| {
                self.observer.notice(Notice::Contact(fuses));
                self.observer.isp_clock(self.programmer.isp_clock());
                self.stop_if_cancelled()?;
                work(self, fuses)
            });
        let left = self.programmer.leave();
        outcome.and_then(|value| left.map(|()| value))
    }

    fn replace_contents(&mut self, job: &Job, fuses: Option<Fuses>) -> Result<Flashed, Error> {
        let present = job.backup_root.as_ref().map_or(Ok(None), |root| self.back_up(root, fuses))?;
        let (program, kept_from) = self.pages_to_write(&job.contents, present)?;
        self.programmer.check_write(&program)?;
        let (eeprom, old_area) = match &job.contents {
            Contents::Backup(backup) => (Some(backup.eeprom.bytes().to_vec()), Vec::new()),
            Contents::Program(program, changes) => {
                let old_area = self.settings_area(fuses, job.rescue_file.as_deref())?;
                (changes.apply(program, &old_area).map(Vec::from), old_area)
            }
        };
        let old = Stored::load(&old_area);
        self.stop_if_cancelled()?;
        self.erase_and_write_eeprom(eeprom.as_deref(), job.rescue_file.as_deref().filter(|_| old.is_some()))?;

        let size = program.used_bytes();
        self.state = ChipState::PartlyWritten;
        self.stop_if_cancelled()?;
        self.step(FlashStep::Write(Memory::Flash), size, |programmer, tick| {
            programmer.write_flash(&program, tick)
        })?;
        self.state = ChipState::Unverified;
        self.step(FlashStep::Verify, size, |programmer, tick| programmer.verify_flash(&program, tick))?;
        self.state = ChipState::Verified;

        let settings = eeprom.and_then(|eeprom| Stored::load(&eeprom)).map(|stored| stored.settings);
        let took_spare_address = settings.is_some()
            && old.and_then(|old| own_address(&old.settings)).is_none()
            && matches!(&job.contents, Contents::Program(_, changes) if changes.address.is_none());
        Ok(Flashed { fuses, settings, took_spare_address, kept_from })
    }

    /// The whole program, unless a bootloader is to write it; then also where the writing stops. `present` is
    /// the chip's flash, if that has been read.
    fn pages_to_write<'c>(
        &mut self,
        contents: &'c Contents,
        present: Option<Image>,
    ) -> Result<(Cow<'c, Image>, Option<usize>), Error> {
        let wanted = contents.flash();
        if !self.programmer.is_bootloader() {
            return Ok((Cow::Borrowed(wanted), None));
        }
        let present = match present {
            _ if !matches!(contents, Contents::Backup(_)) && !boot_section::may_overlap(wanted) => {
                // What lies beyond a program does it no harm, so the long read is saved.
                return Ok((
                    Cow::Owned(boot_section::pages_below(wanted, &Image::blank(Memory::Flash))?),
                    None,
                ));
            }
            Some(present) => present,
            None => self.read_whole(Memory::Flash)?,
        };
        Ok((Cow::Owned(boot_section::pages_below(wanted, &present)?), Some(boot_section::start(&present))))
    }

    /// The erase takes the settings with it, so they go back at once, before the long write of the flash.
    fn erase_and_write_eeprom(&mut self, eeprom: Option<&[u8]>, rescue: Option<&Path>) -> Result<(), Error> {
        // The rescue file is a second safety net: failing to keep it is no reason to stop.
        if let Some((path, bytes)) = rescue.zip(eeprom) {
            let _ = path.parent().map(fs::create_dir_all);
            let _ = write_durably(path, bytes);
        }
        self.state = ChipState::Erased;
        let erased = self.step(FlashStep::Erase, 0, |programmer, _| programmer.erase());
        // A bootloader that has passed for a programmer gives itself away by refusing the erase.
        if matches!(erased, Err(Error::Bootloader)) {
            self.state = ChipState::Untouched;
            let _ = rescue.map(fs::remove_file);
        }
        erased?;
        if let Some(bytes) = eeprom {
            let step = FlashStep::Write(Memory::Eeprom);
            self.step(step, bytes.len(), |programmer, tick| programmer.write_eeprom(bytes, tick))?;
        }
        let _ = rescue.map(fs::remove_file);
        Ok(())
    }

    /// Returns the flash, if all of it had to be read.
    fn back_up(&mut self, root: &Path, fuses: Option<Fuses>) -> Result<Option<Image>, Error> {
        if fuses.is_some_and(Fuses::blocks_reading) {
            return Err(Error::ReadLocked);
        }
        if self.holds_only_our_firmware()? {
            self.observer.notice(Notice::OurFirmware);
            return Ok(None);
        }
        let (flash, eeprom) = (self.read_whole(Memory::Flash)?, self.read_whole(Memory::Eeprom)?);
        let only_settings = Stored::load(eeprom.bytes()).is_some() && is_erased(&eeprom.bytes()[AREA..]);
        let is_blank = flash.is_blank() && (eeprom.is_blank() || only_settings);
        let backup = Backup { flash, eeprom, fuses };
        self.observer.notice(if is_blank { Notice::Blank } else { Notice::BackedUp(backup.save(root)?) });
        Ok(Some(backup.flash))
    }

    /// Our firmware may have come through somebody's bootloader, which the erase would take too.
    fn holds_only_our_firmware(&mut self) -> Result<bool, Error> {
        let mut only_ours = firmware::is_ours(&self.read_unreported(Memory::Flash, 0..MARKED_BYTES)?);
        for start in BOOT_STARTS {
            only_ours = only_ours && is_erased(&self.read_unreported(Memory::Flash, start..start + PAGE)?);
        }
        Ok(only_ours)
    }

    /// The settings area as it was before any run of ours erased it; empty if it cannot be read.
    fn settings_area(&mut self, fuses: Option<Fuses>, rescue: Option<&Path>) -> Result<Vec<u8>, Error> {
        let area = match fuses {
            Some(fuses) if fuses.blocks_reading() => Err(Error::ReadLocked),
            _ => self.read_unreported(Memory::Eeprom, 0..AREA),
        };
        let area = match area {
            Err(Error::ReadLocked | Error::Unreadable(_)) => {
                self.observer.notice(Notice::SettingsUnreadable);
                return Ok(Vec::new());
            }
            other => other?,
        };
        let rescued = rescue.and_then(|path| fs::read(path).ok()).filter(|area| Stored::load(area).is_some());
        match rescued {
            // A chip with settings or a program is not the one that the unfinished run erased.
            Some(rescued)
                if Stored::load(&area).is_none()
                    && is_erased(&self.read_unreported(Memory::Flash, 0..PAGE)?) =>
            {
                self.observer.notice(Notice::SettingsRescued);
                Ok(rescued)
            }
            _ => Ok(area),
        }
    }

    /// A read too short to be a step.
    fn read_unreported(&mut self, memory: Memory, range: Range<usize>) -> Result<Vec<u8>, Error> {
        self.programmer.read(memory, range, &mut |_| Ok(()))
    }

    fn read_whole(&mut self, memory: Memory) -> Result<Image, Error> {
        let size = memory.size();
        let bytes = self
            .step(FlashStep::Read(memory), size, |programmer, tick| programmer.read(memory, 0..size, tick))?;
        Ok(Image::from_bytes(memory, &bytes))
    }

    fn step<T>(
        &mut self,
        step: FlashStep,
        bytes: usize,
        work: impl FnOnce(&mut dyn Programmer, Progress) -> Result<T, Error>,
    ) -> Result<T, Error> {
        let observer = &mut *self.observer;
        observer.begin(step, bytes);
        // Stopping halfway through the settings would lose them, and they take under a second.
        let can_stop = step != FlashStep::Write(Memory::Eeprom) || bytes > AREA;
        let mut left = bytes;
        let value = work(self.programmer, &mut |done| {
            observer.advance(done);
            left = left.saturating_sub(done);
            if can_stop && left > 0 && observer.is_cancelled() { Err(Error::Interrupted) } else { Ok(()) }
        })?;
        observer.end();
        Ok(value)
    }

    fn stop_if_cancelled(&self) -> Result<(), Error> {
        if self.observer.is_cancelled() { Err(Error::Interrupted) } else { Ok(()) }
    }
}
