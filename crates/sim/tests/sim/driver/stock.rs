//! Ranging with a station that behaves as the vendor's firmware does.

use na5tr1::ranging::{Failure, Method};
use nanoloc_sim::stock::{Demo, Report};

use super::{METHODS, Rig, address, metres};

const TRUE_M: f64 = 37.5;

fn mixed_pair(stock_asks: Option<Method>) -> Rig {
    let mut rig = Rig::new(&[0.0], |_| {});
    rig.add_stock(TRUE_M, Demo { asks: stock_asks.map(|method| (address(0), method)) });
    rig
}

impl Rig {
    pub fn stock_distances(&mut self) -> Vec<f64> {
        let reports = self.stock.as_mut().unwrap().take_reports();
        reports.into_iter().filter(Report::is_good).map(|report| report.distance_m).collect()
    }
}

#[track_caller]
fn assert_right(distances: &[f64], at_least: usize) {
    assert!(distances.len() >= at_least, "only {}", distances.len());
    let wrong: Vec<_> = distances.iter().filter(|distance| (*distance - TRUE_M).abs() > 0.05).collect();
    assert!(wrong.is_empty(), "{wrong:?} among {}", distances.len());
}

#[test]
fn we_ask_and_get_the_distance_in_3w_a() {
    let mut rig = mixed_pair(None);
    let distances: Vec<_> = (0..50).filter_map(|_| rig.range(0, 1, Method::ThreeWayA).ok()).collect();
    assert_right(&distances, 50);
}

#[test]
fn lost_frames_and_its_recalibrations_never_give_us_a_wrong_one() {
    let mut rig = mixed_pair(None);
    rig.set_loss(0.2);
    let distances: Vec<_> = (0..3000).filter_map(|_| rig.range(0, 1, Method::ThreeWayA).ok()).collect();
    assert_right(&distances, 1000);
}

#[test]
fn in_the_other_methods_it_gets_the_distance_and_we_say_why_we_do_not() {
    for method in [Method::ThreeWayB, Method::PingPong] {
        let mut rig = mixed_pair(None);
        for _ in 0..10 {
            assert_eq!(rig.range(0, 1, method), Err(Failure::StockPeer), "{method:?}");
            rig.run_ms(2);
        }
        assert_right(&rig.stock_distances(), 9);
    }
}

#[test]
fn it_asks_and_the_distance_goes_where_the_vendor_has_it() {
    for method in METHODS {
        let mut rig = mixed_pair(Some(method));
        rig.run_ms(1200);
        let ours: Vec<_> = rig[0].answered.iter().filter_map(|result| metres(result).ok()).collect();
        assert_right(&if method == Method::ThreeWayA { rig.stock_distances() } else { ours }, 9);
    }
}

#[test]
fn lost_frames_never_give_it_a_wrong_distance_in_3w_a() {
    let mut rig = mixed_pair(Some(Method::ThreeWayA));
    rig.set_loss(0.2);
    rig.run_ms(40_000);
    assert_right(&rig.stock_distances(), 100);
}
