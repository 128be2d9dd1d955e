//! Two scripted stock stations, which measure the model's timing registers with the vendor's formula.

use std::time::Duration;

use nanoloc_formats::site::Chip;
use nanoloc_protocol::{Address, Method};
use nanoloc_sim::Time;
use nanoloc_sim::air::{Air, Conditions, FrameKind, Sent, Track, Wall};
use nanoloc_sim::radio::Tolerances;
use nanoloc_sim::stock::{Demo, Report, StockPeer};

/// The initiator's reports, the responder's, and the frames. The two are 37.5 m and 80 ppm apart.
fn run(conditions: Conditions, chip: Chip, method: Method, seconds: u64) -> ([Vec<Report>; 2], Vec<Sent>) {
    let mut air = Air::new(conditions, 3);
    air.take_frames();
    let stations = [(241, 0.0, 40.0, Some((Address::from(242), method))), (242, 37.5, -40.0, None)];
    let mut peers = stations.map(|(address, x, clock_ppm, asks)| {
        let radio =
            air.add_radio(Track::still([x, 0.0, 0.0]), Tolerances { clock_ppm, ..Tolerances::default() });
        air.set_chip(radio, chip);
        StockPeer::new(radio, Address::from(address), Demo { asks })
    });
    let mut now = Time::ZERO;
    while now.elapsed() < Duration::from_secs(seconds) {
        now = peers[0].poll(&mut air, now).min(peers[1].poll(&mut air, now));
    }
    assert_eq!(air.take_violations(), []);
    (peers.map(|mut peer| peer.take_reports()), air.take_frames())
}

fn errors_m(conditions: Conditions, seconds: u64) -> Vec<f64> {
    let ([reports, _], _) = run(conditions, Chip::default(), Method::ThreeWayA, seconds);
    reports.iter().filter(|report| report.is_good()).map(|report| report.distance_m - 37.5).collect()
}

#[test]
fn each_method_gives_the_distance_to_the_end_that_the_vendor_does() {
    for (method, end, spoilt, statuses) in [
        (Method::ThreeWayA, 0, 0, &[0x00, 0x02, 0x06][..]),
        (Method::ThreeWayB, 1, 0, &[0x00, 0x02, 0x09]),
        (Method::PingPong, 1, 1, &[0x00, 0x02, 0x09, 0x02]),
    ] {
        let (reports, frames) = run(Conditions::default(), Chip::default(), method, 1);
        assert_eq!((reports[end].len(), reports[1 - end].len()), (8, 0), "{method:?}");
        assert!(!reports[end][..spoilt].iter().any(Report::is_good));
        for report in &reports[end][spoilt..] {
            assert!(report.is_good() && (report.distance_m - 37.5).abs() < 0.03, "{method:?}: {report}");
        }
        let data = frames.iter().filter(|sent| sent.frame.kind == FrameKind::DATA);
        assert_eq!(data.map(|sent| sent.frame.payload[9]).take(statuses.len()).collect::<Vec<_>>(), statuses);
    }
}

#[test]
fn the_vendors_pace_suits_the_least_friendly_chips() {
    for left_out in ["send_cuts_ack", "send_lost_in_ack"] {
        let chip = Chip::with_quirks(Chip::quirk_names().filter(|&name| name != left_out)).unwrap();
        for (method, end, good) in
            [(Method::ThreeWayA, 0, 8), (Method::ThreeWayB, 1, 8), (Method::PingPong, 1, 7)]
        {
            let (reports, _) = run(Conditions::default(), chip, method, 1);
            let is_right = |report: &&Report| report.is_good() && (report.distance_m - 37.5).abs() < 0.03;
            assert_eq!(reports[end].iter().filter(is_right).count(), good, "{method:?} without {left_out}");
        }
    }
}

#[test]
fn an_exchange_is_as_slow_as_the_vendors() {
    let (_, frames) = run(Conditions::default(), Chip::default(), Method::ThreeWayA, 1);
    let first_to_last_frame = (frames[4].end - frames[0].start).as_micros();
    assert!((2500..3800).contains(&first_to_last_frame), "{first_to_last_frame} µs");
}

#[test]
fn reports_print_as_the_vendors_lines() {
    let line = |distance_m, status| Report { peer: Address::from(242), distance_m, status }.to_string();
    assert_eq!([line(12.47, 0x0F), line(-1.0, 0x41)], ["#0012.47:242:0x0F", "#-001.00:242:0x41"]);
}

#[test]
fn noise_is_the_standard_deviation_of_a_range() {
    let errors = errors_m(Conditions { noise_m: 0.5, ..Conditions::default() }, 40);
    let spread = (errors.iter().map(|error| error * error).sum::<f64>() / errors.len() as f64).sqrt();
    assert!((spread - 0.5).abs() < 0.06, "{spread}");
}

#[test]
fn walls_and_reflections_only_lengthen_a_range() {
    let walls = vec![Wall { from: [5.0, -1.0], to: [5.0, 1.0], extra_m: 1.5, loss_db: 3.0 }];
    let through_wall = errors_m(Conditions { walls, ..Conditions::default() }, 1);
    assert!(through_wall.len() == 8 && through_wall.iter().all(|error| (error - 1.5).abs() < 0.03));

    let reflected =
        errors_m(Conditions { reflection_share: 0.5, reflection_m: 3.0, ..Conditions::default() }, 20);
    let share = reflected.iter().filter(|&&error| error > 0.03).count() as f64 / reflected.len() as f64;
    assert!((share - 0.5).abs() < 0.12 && reflected.iter().all(|&error| error > -0.03), "{share}");
}
