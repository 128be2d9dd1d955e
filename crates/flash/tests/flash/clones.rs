//! Programmers whose supply and ISP clock are not an STK500's, and chips with slow clocks.

use nanoloc_flash::simulated::{Model, Quirk, VirtualChip};
use nanoloc_flash::stk500::{Probe, Stk500};
use nanoloc_flash::*;

use crate::support::*;

const STK500S: [Model; 2] = [Model::V2, Model::V1];

fn job() -> Job {
    Job::without_backup(Contents::program(program(9, 600)))
}

fn chip_at(crystal_hz: u32) -> VirtualChip {
    let mut chip = foreign_chip();
    chip.crystal_hz = crystal_hz;
    chip
}

fn set_supply(bench: &mut Bench, tenths: u8) -> Result<(Voltage, Voltage), Error> {
    let supply = Stk500::connect(&mut bench.line, Probe::default())?.set_supply(Voltage(tenths))?;
    Ok((supply.setting, supply.reading))
}

#[test]
fn a_reading_of_next_to_nothing_is_no_reading() {
    for model in STK500S {
        let mut low = Bench::new(model, foreign_chip());
        low.line.port.stk500.set_voltage(Voltage(3));
        for mut bench in [low, Bench::new(model, foreign_chip()).with_quirks(&[Quirk::NoVoltageReading])] {
            assert!(matches!(bench.refuses(&job()), Error::VoltageUnknown));
            assert_eq!(bench.log.steps, []);
            bench.ignore_voltage = true;
            bench.flash(&job()).unwrap();
        }
    }
}

#[test]
fn a_programmer_that_reads_high_is_set_so_that_it_passes_the_guard() {
    for model in STK500S {
        let mut bench = Bench::new(model, foreign_chip()).with_quirks(&[Quirk::ReadsHigh]);
        assert!(matches!(bench.refuses(&job()), Error::VoltageTooHigh(Voltage(31))));
        assert_eq!(set_supply(&mut bench, 28).unwrap(), (Voltage(28), Voltage(29)));
        assert_eq!(set_supply(&mut bench, 30).unwrap(), (Voltage(29), Voltage(30)));
        bench.flash(&job()).unwrap();
    }
}

#[test]
fn a_reading_that_stays_a_step_high_is_not_passed_as_set() {
    let mut bench = Bench::new(Model::V2, foreign_chip());
    bench.tamper(|_, _, stk500| {
        stk500.set_voltage(Voltage(31));
        Ok(())
    });
    assert!(matches!(set_supply(&mut bench, 30), Err(Error::VoltageFixed(Voltage(30)))));
}

#[test]
fn the_isp_clock_steps_down_until_a_slow_chip_answers() {
    for quirks in [&[][..], &[Quirk::LateClock]] {
        for (model, chip_hz) in [
            (Model::V2, 1_000_000),
            (Model::V2, 128_000),
            (Model::V2, 32_768),
            (Model::V2, 8_000),
            (Model::V1, 1_000_000),
            (Model::V1, 128_000),
            (Model::V1, 16_000),
        ] {
            let mut bench = Bench::new(model, chip_at(chip_hz)).with_quirks(quirks);
            bench.flash(&job()).unwrap_or_else(|failure| panic!("{model:?}, {chip_hz} Hz: {failure}"));
            assert!(bench.holds(job().contents.flash()) && !bench.chip().is_in_reset());
            let ClockSetting::Set(clock) = bench.log.isp_clock else { panic!("{:?}", bench.log.isp_clock) };
            assert!((chip_hz / 10..chip_hz / 4).contains(&clock.hz()), "{chip_hz} Hz: {clock}");
        }
    }
}

#[test]
fn a_chosen_isp_clock_is_never_exceeded_and_no_page_times_out_at_it() {
    for (model, hz) in [(Model::V2, 1205), (Model::V1, 3614)] {
        let mut bench = Bench::new(model, foreign_chip());
        bench.isp_clock = Some(hz.to_string().parse().unwrap());
        bench.flash(&job()).unwrap();
        assert_eq!(bench.log.isp_clock, ClockSetting::Set(bench.isp_clock.unwrap()));
        assert_eq!(bench.line.sent.iter().filter(|bytes| bytes.len() > 256).count(), 3, "{model:?}");
    }
}

#[test]
fn a_clock_that_cannot_be_lowered_is_reported_as_fixed() {
    for (model, quirks) in
        [(Model::ArduinoIsp, &[][..]), (Model::V2, &[Quirk::FixedClock]), (Model::V1, &[Quirk::FixedClock])]
    {
        let mut bench = Bench::new(model, chip_at(128_000)).with_quirks(quirks);
        let mut programmer = Stk500::connect(&mut bench.line, Probe::default()).unwrap();
        assert!(matches!(programmer.enter(), Err(Error::NoContact(_))));
        assert_eq!(programmer.isp_clock(), ClockSetting::Fixed, "{model:?}");
    }
}

#[test]
fn frequencies_are_read_as_people_write_them() {
    for text in ["16000", "16k", "16kHz", "16 KHZ", "0.016MHz", "0,016m", "16000Hz"] {
        assert_eq!(text.parse().map(IspClock::hz), Ok(16_000), "{text}");
    }
    for text in ["", "8", "k", "-16k", "NaN", "3MHz", "fast"] {
        assert!(text.parse::<IspClock>().is_err(), "{text}");
    }
}
