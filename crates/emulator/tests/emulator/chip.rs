//! The ATmega128 and its wiring, against figures from the chip's datasheet.

use std::time::Duration;

use nanoloc_emulator::{BusEvent, Emulator, Fault, Program, RamUse, Symbols};
use nanoloc_formats::site::Chip;
use nanoloc_sim::radio::Rule;
use rand::{RngExt, SeedableRng};
use tempfile::TempDir;

use crate::support::{NODE, ONE_NODE, assemble, millis, running, site};

const SERIAL_AT_38400: &str = "store UBRR1L, 11 $ store UCSR1B, 0x18\n";
const LEDS_ON: &str = "put DDRC, 0xFF\n";
/// Waits out the radio's reset, and sets the bus up as the kit needs it.
const RADIO_BUS: &str = "
    put PORTD, 0xE0 $ put DDRD, 0xE0 $ put DDRB, 7 $ put SPSR, 1 $ put SPCR, 0x70
    ldi r24, 0 $ ldi r25, 8 $ 9: sbiw r24, 1 $ brne 9b
    .macro spi value
        put SPDR, \\value $ 9: sbis SPSR, SPIF $ rjmp 9b
    .endm\n";

fn leds_after(emulator: &mut Emulator, time: Duration) -> u8 {
    emulator.run_for(time);
    emulator[NODE].leds()
}

fn faults(emulator: &mut Emulator) -> Vec<Fault> {
    emulator.take_incidents().into_iter().map(|incident| incident.fault).collect()
}

#[test]
fn a_character_takes_ten_bits_each_way() {
    let send = "1: lds r17, UCSR1A $ sbrs r17, UDRE1 $ rjmp 1b $ store UDR1, 'x' $ rjmp 1b";
    let mut emulator = running(&[SERIAL_AT_38400, send].concat());
    emulator.run_for(millis(1000) + Duration::from_micros(100));
    assert_eq!(emulator[NODE].take_serial(), [b'x'; 3840]);

    let count = "clr r18 $ 1: lds r17, UCSR1A $ sbrs r17, RXC1 $ rjmp 1b $ lds r17, UDR1 $ inc r18 $ out PORTC, r18 $ rjmp 1b";
    let mut emulator = running(&[SERIAL_AT_38400, LEDS_ON, count].concat());
    emulator.run_for(millis(1));
    emulator[NODE].send_serial(&[0; 255]);
    assert_eq!(leds_after(&mut emulator, millis(50) + Duration::from_micros(100)), 192);
}

#[test]
fn a_slow_reader_loses_bytes_and_a_wrong_speed_garbles_them() {
    let wait_for_key = "put PORTE, 0x40 $ 0: sbic PINE, 6 $ rjmp 0b\n";
    let echo =
        "1: lds r17, UCSR1A $ sbrs r17, RXC1 $ rjmp 1b $ 2: lds r17, UCSR1A $ sbrs r17, UDRE1 $ rjmp 2b
                lds r17, UDR1 $ sts UDR1, r17 $ rjmp 1b";
    let mut emulator = running(&[SERIAL_AT_38400, wait_for_key, echo].concat());
    emulator.run_for(millis(1));
    emulator[NODE].send_serial(b"abcdef");
    emulator.run_for(millis(5));
    emulator[NODE].set_keys(1);
    emulator.run_for(millis(5));
    assert_eq!(emulator[NODE].take_serial(), b"abf");

    for (baud, understood) in [(38_400, true), (115_200, false)] {
        emulator[NODE].set_host_baud(Some(baud));
        emulator[NODE].send_serial(b"g");
        emulator.run_for(millis(5));
        assert_eq!(emulator[NODE].take_serial() == b"g", understood);
    }
}

#[test]
fn an_spi_byte_takes_sixteen_cycles_and_cannot_be_overtaken() {
    for (wait, status) in [(15, 0x01), (16, 0x81)] {
        let look = format!(
            "out SPDR, r16 $ .rept {wait} $ nop $ .endr $ in r17, SPSR $ out PORTC, r17 $ 1: rjmp 1b"
        );
        assert_eq!(leds_after(&mut running(&[RADIO_BUS, LEDS_ON, &look].concat()), millis(2)), status);
    }
    let collide = "out SPDR, r16 $ out SPDR, r16 $ in r17, SPSR $ out PORTC, r17 $ 1: rjmp 1b";
    assert_eq!(leds_after(&mut running(&[RADIO_BUS, LEDS_ON, collide].concat()), millis(2)), 0x41);
}

#[test]
fn the_radio_is_on_the_bus_and_its_rules_are_kept() {
    let read_version =
        "cbi PORTD, 6 $ spi 1 $ spi 1 $ spi 0xFF $ sbi PORTD, 6 $ in r17, SPDR $ out PORTC, r17\n";
    let cut_short = "cbi PORTD, 6 $ spi 1 $ sbi PORTD, 6 $ 1: rjmp 1b";
    let mut emulator = running(&[RADIO_BUS, LEDS_ON, read_version, cut_short].concat());
    emulator[NODE].start_trace();
    assert_eq!(leds_after(&mut emulator, millis(2)), 5);
    assert_eq!(emulator[NODE].trace()[3].1, BusEvent::Byte { sent: 0xFF, received: 5 });
    assert_eq!(faults(&mut emulator), [Fault::Radio(Rule::WrongTransferLength)]);
}

#[test]
fn an_eeprom_write_takes_its_time_and_a_power_cut_spoils_it() {
    let write = "put EEARL, 200 $ put EEDR, 0x42 $ sbi EECR, EEMWE $ sbi EECR, EEWE
                 1: sbic EECR, EEWE $ rjmp 1b $ put EEDR, 0 $ sbi EECR, EERE $ in r17, EEDR $ out PORTC, r17 $ 2: rjmp 2b";
    let mut emulator = running(&[LEDS_ON, write].concat());
    assert_eq!(leds_after(&mut emulator, millis(8)), 0);
    assert_eq!(leds_after(&mut emulator, millis(1)), 0x42);

    let mut emulator = running(write);
    emulator[NODE].eeprom()[200] = 7;
    emulator.switch_power(NODE, millis(4), false);
    emulator.run_for(millis(20));
    assert_eq!(emulator[NODE].eeprom()[200], 0xFF);
}

#[test]
fn the_watchdog_resets_a_program_that_stops_feeding_it_and_is_then_off() {
    let feed_until_key = "in r17, MCUCSR $ out PORTC, r17 $ put MCUCSR, 0 $ sbrc r17, WDRF $ 0: rjmp 0b
                          put PORTE, 0x40 $ put WDTCR, 8 $ 1: sbic PINE, 6 $ wdr $ rjmp 1b";
    let mut emulator = running(&[LEDS_ON, feed_until_key].concat());
    assert_eq!(leds_after(&mut emulator, millis(100)), 1, "the flag for power-on");
    emulator[NODE].set_keys(1);
    assert_eq!(leds_after(&mut emulator, millis(16)), 1);
    assert_eq!(leds_after(&mut emulator, millis(1)), 8, "the flag for the watchdog");
    emulator.run_for(millis(100));
    assert!(matches!(faults(&mut emulator)[..], [Fault::WatchdogReset(_)]));
}

#[test]
fn keys_are_on_their_pins_and_one_wakes_the_cpu() {
    let show = "put PORTE, 0x4C $ 1: in r17, PINE $ com r17 $ andi r17, 0x4C $ out PORTC, r17 $ rjmp 1b";
    let mut emulator = running(&[LEDS_ON, show].concat());
    for (keys, pins) in [(0, 0), (1, 0x40), (2, 0x08), (4, 0x04)] {
        emulator[NODE].set_keys(keys);
        assert_eq!(leds_after(&mut emulator, millis(1)), pins);
    }

    let count_presses =
        "put PORTE, 0x40 $ put EICRB, 0x20 $ put EIMSK, 0x40 $ put MCUCR, 0x20 $ clr r18 $ sei
                         1: sleep $ rjmp 1b
                         .global INT6_vect $ INT6_vect: inc r18 $ out PORTC, r18 $ reti";
    let mut emulator = running(&[LEDS_ON, count_presses].concat());
    for (keys, presses) in [(0, 0), (1, 1), (0, 1), (1, 2)] {
        emulator[NODE].set_keys(keys);
        assert_eq!(leds_after(&mut emulator, millis(1)), presses);
    }
}

#[test]
fn a_timer_wakes_the_cpu_and_the_profile_counts_every_cycle() {
    let tick =
        "put OCR0, 71 $ put TCCR0, 0x0F $ put TIMSK, 2 $ put MCUCR, 0x20 $ clr r18 $ sei $ 1: sleep $ rjmp 1b
                .global TIMER0_COMP_vect $ TIMER0_COMP_vect: inc r18 $ out PORTC, r18 $ reti";
    let mut emulator = running(&[LEDS_ON, tick].concat());
    emulator.run_for(millis(5));
    emulator[NODE].start_profile();
    assert_eq!(leds_after(&mut emulator, millis(1000)), 100);
    let profile = emulator[NODE].profile().unwrap();
    assert_eq!(profile.awake() + profile.asleep(), 7_372_800);
    // Entering 4, jumping to the handler 3, the handler 6, and back to sleep 3.
    assert_eq!(profile.awake(), 100 * 16);
}

#[test]
fn ram_use_counts_variables_and_the_deepest_stack() {
    let program = ".rept 40 $ push r1 $ .endr $ .rept 40 $ pop r0 $ .endr $ 1: rjmp 1b
                   .global __do_clear_bss $ .lcomm variables, 100";
    let mut emulator = running(program);
    emulator.run_for(millis(1));
    assert_eq!(emulator[NODE].ram_use(), RamUse { statics: 100, stack: 42 });
}

#[test]
fn a_jump_into_erased_flash_is_reported_once() {
    let mut emulator = running("jmp 0x8000");
    emulator.run_for(millis(100));
    assert!(matches!(faults(&mut emulator)[..], [Fault::Crashed(_)]));
}

#[test]
fn the_profile_names_functions_and_counts_their_calls() {
    let dir = TempDir::new().unwrap();
    let elf = assemble(
        &dir,
        "rcall outer $ 1: rjmp 1b $ .size main, . - main
         outer: rcall inner $ rcall inner $ ret $ .size outer, . - outer
         inner: nop $ ret $ .size inner, . - inner",
    );
    let mut emulator = Emulator::new(&site(ONE_NODE), 0, &Program::load(&elf).unwrap());
    emulator[NODE].start_profile();
    emulator.run_for(millis(1));
    let functions = emulator[NODE].profile().unwrap().by_function(&Symbols::load(&elf).unwrap());
    let time = |name: &str| {
        functions.iter().find(|time| time.name == name).map(|time| (time.calls, time.own, time.total))
    };
    assert_eq!((time("outer"), time("inner")), (Some((1, 10, 20)), Some((2, 10, 10))));
    assert_eq!(functions[0].name, "main");
}

#[test]
fn a_program_that_writes_anything_to_any_register_harms_only_itself() {
    let mut random = rand_chacha::ChaCha8Rng::seed_from_u64(1);
    for _ in 0..20 {
        let mut program = "1:\n".to_owned();
        for _ in 0..400 {
            let (register, value): (u8, u8) = (random.random_range(0x20..=0x9D), random.random());
            program += &format!("store {register}, {value} $ lds r17, {register}\n");
        }
        let mut emulator = running(&(program + "jmp 1b"));
        emulator[NODE].send_serial(&[0x55; 100]);
        emulator.run_for(millis(40));
        assert!(emulator.now().elapsed() >= millis(40));
    }
}

/// The program shows port A on the LEDs.
#[test]
fn without_resistors_the_sensors_lines_need_the_chips_pull_ups() {
    for (quirks, pull_ups, levels) in
        [(None, 0, 3), (Some("no_sensor_pullups"), 0, 0), (Some("no_sensor_pullups"), 3, 3)]
    {
        let mut emulator = running(&format!(
            "put DDRC, 0xFF $ put PORTA, {pull_ups} $ 1: in r16, PINA $ out PORTC, r16 $ rjmp 1b"
        ));
        emulator.set_chip(Chip::with_quirks(quirks).unwrap());
        emulator.run_for(millis(1));
        assert_eq!(emulator[NODE].leds(), levels, "{quirks:?} with pull-ups {pull_ups}");
    }
}
