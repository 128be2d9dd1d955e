//! The transfers recorded from the vendor's firmware, replayed on the model.

use nanoloc_sim::air::Conditions;

use super::Bench;
use crate::reference::{self, hex};

/// The recording gives a table as its length and checksum.
fn table(description: &str) -> Vec<u8> {
    let (length, crc) = description.strip_prefix("length=").unwrap().split_once(" crc32=").unwrap();
    let crc_32 = crc::Crc::<u32>::new(&crc::CRC_32_ISO_HDLC);
    let known = [&na5tr1::tables::IMAGE[..], &[0x00, 0x36, 0x36, 0x36, 0x36]].concat();
    let mut candidates = known.windows(length.parse().unwrap());
    candidates.find(|bytes| format!("{:08X}", crc_32.checksum(bytes)) == crc).unwrap().to_vec()
}

/// Replays one scenario. `only` sends every transfer to that radio, under its own address.
fn replay(bench: &mut Bench, scenario: &str, only: Option<usize>) {
    let rows = reference::rows("stock-spi-traces.csv");
    let rows: Vec<_> = rows.iter().filter(|row| row[0] == scenario).collect();
    assert!(!rows.is_empty(), "no scenario {scenario}");
    for row in rows {
        let (radio, address) = (only.unwrap_or(usize::from(row[1] == "F2")), hex(&row[3]));
        let mut bytes =
            if row[4].contains('=') { table(&row[4]) } else { row[4].split(' ').map(hex).collect() };
        if only.is_some() && bytes == [0xF1, 0, 0, 0, 0, 0] {
            bytes[0] += radio as u8;
        }
        if row[2] == "W" {
            let wait = match (address, &bytes[..]) {
                (0x07, [0x06, 0x01]) => 5000,
                (0x1D, _) => 6000,
                (0x27, _) => 15,
                _ => 1,
            };
            bench.write(radio, address, &bytes).wait(wait);
            continue;
        }
        // The vendor's interrupt handler begins by reading the events.
        while address == 0x10 && !bench.air.radio(bench.radios[radio]).interrupt_is_low() {
            assert!(bench.wait(10).now.elapsed().as_secs() < 1, "no interrupt before {row:?}");
        }
        let mut read = bytes.clone();
        bench.air.read(bench.radios[radio], bench.now, address, &mut read);
        if matches!(address, 0x01 | 0x02 | 0x27 | 0x31 | 0x3C | 0x80..) {
            assert_eq!(read, bytes, "{row:?}");
        }
    }
}

fn booted() -> Bench {
    let mut bench = Bench::fresh(Conditions::default(), &[0.0, 24.7]);
    for radio in 0..2 {
        replay(&mut bench, "init", Some(radio));
        replay(&mut bench, "init_recalibrate", Some(radio));
    }
    bench
}

#[test]
#[ignore = "needs the reference data"]
fn the_vendors_start_up_breaks_no_rule_and_reaches_its_ready_state() {
    let mut bench = booted();
    assert_eq!(bench.broken_rules(), []);
    assert_eq!(reference::differences_from_stock(bench.air.radio(bench.radios[0])), []);
}

#[test]
#[ignore = "needs the reference data"]
fn the_vendors_traffic_breaks_no_rule_and_arrives() {
    for scenarios in [["send_5_bytes", "receive_5_bytes"], ["range_3w_a", "range_3w_a_timer"]] {
        let mut bench = booted();
        scenarios.iter().for_each(|scenario| replay(&mut bench, scenario, None));
        assert_eq!(bench.broken_rules(), [], "{scenarios:?}");
    }
}
