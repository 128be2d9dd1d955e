//! A ruler: ranges to station 1 ten times a second, prints the distance, and lights an LED for each metre.

#![no_std]
#![no_main]

use core::fmt::Write;

use na5tr1::ranging::{Method, Millimetres};
use na5tr1::{Address, Config, Event, Micros, Radio};
use nanoloc_dk::Parts;

const INTERVAL: Micros = Micros::from_millis(100);

#[avr_device::entry]
fn main() -> ! {
    let Parts { radio, clock, mut serial, mut leds, mut sleep, .. } = Parts::take().unwrap();
    let mut radio = Radio::new(radio, Config::new(Address::from(17)));
    let mut next = clock.now();
    loop {
        let now = clock.now();
        if radio.poll(now) == Ok(Some(Event::Ranged))
            && let Ok(Millimetres(distance)) = radio.measurement().distance()
        {
            _ = write!(serial, "{distance} mm\r\n");
            let metres = (distance / 1000).clamp(0, 8);
            leds.show(((1u16 << metres) - 1) as u8);
        }
        if now.has_reached(next) {
            next = now + INTERVAL;
            // Refused while the radio is starting or busy, and then this turn is skipped.
            _ = radio.range(now, &Address::from(1), Method::ThreeWayA, &[]);
        }
        sleep.until(next.earliest(radio.poll_at(now)));
    }
}
