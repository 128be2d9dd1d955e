//! The dialogue with one client, without a socket.

use nanoloc_protocol::{MAX_INITIATORS, MAX_PEERS};
use proptest::prelude::*;
use proptest::test_runner::RngSeed;

use super::{plan, round};
use crate::server::lines::Batch;
use crate::server::network::Network;
use crate::server::session::{Next, Session};

struct Dialogue {
    session: Session,
    network: Network,
}

impl Dialogue {
    fn new() -> Self {
        Self { session: Session::default(), network: Network::new(plan()) }
    }

    fn send(&mut self, bytes: &[u8]) -> (String, Next) {
        self.session.obey(bytes, &mut self.network)
    }

    fn say(&mut self, line: &str) -> String {
        self.send(format!("{line}\r\n").as_bytes()).0
    }

    fn hear_round(&mut self) -> String {
        let round = round(2.5);
        let batch = Batch::new(round.iter().filter(|event| self.network.observe(event)).collect());
        self.session.lines(&batch).to_owned()
    }
}

#[test]
fn each_style_has_its_lines() {
    let mut dialogue = Dialogue::new();
    assert_eq!(dialogue.hear_round(), "17,2.500,1.500,0.000\n");
    assert_eq!(dialogue.say("RAW"), "ok: raw ranges on\n");
    assert_eq!(
        dialogue.hear_round(),
        "range,17,2.500,1,4.250,ok\nrange,17,2.500,2,,no_ack\n17,2.500,1.500,0.000\n"
    );
    assert_eq!(dialogue.say("json"), "{\"ok\":true,\"message\":\"JSON on\"}\n");
    let expected = [
        r#"{"time_s":2.500,"tag":"17","anchor":"1","distance_m":4.250,"status":"ok"}"#,
        r#"{"time_s":2.500,"tag":"17","anchor":"2","distance_m":null,"status":"no_ack"}"#,
        r#"{"time_s":2.500,"tag":"17","x":1.500,"y":0.000,"z":null,"sigma_m":0.400,"anchors":3}"#,
    ];
    assert_eq!(dialogue.hear_round().lines().collect::<Vec<_>>(), expected);
    dialogue.say("raw off");
    assert_eq!(dialogue.hear_round().trim_end(), expected[2]);
}

#[test]
fn stop_is_for_one_client_and_stop_all_is_for_the_network() {
    let mut dialogue = Dialogue::new();
    dialogue.say("stop");
    assert_eq!((dialogue.hear_round(), dialogue.network.changed_plan()), (String::new(), None));
    dialogue.say("stop all");
    assert!(dialogue.network.changed_plan().unwrap().paused);
    assert!(dialogue.say("start").contains("until start all"));
    assert_eq!(dialogue.hear_round(), "");
    dialogue.say("start all");
    assert!(dialogue.hear_round().starts_with("17,"));
}

#[test]
fn the_list_shows_places_and_silence() {
    let mut dialogue = Dialogue::new();
    dialogue.hear_round();
    dialogue.say("add tag 12:00:00:00:00:00");
    assert_eq!(dialogue.say("add anchor 3 -4 5.5"), "ok: moved anchor 3\n");
    let expected = "\
# anchor 1 ok at 1.000 0.000 2.000
# anchor 2 silent at 2.000 0.000 2.000
# anchor 3 waiting at -4.000 5.500
# tag 17 ok at 1.500 0.000
# tag 18 waiting
ok: ranging runs
";
    assert_eq!(dialogue.say("list"), expected);
}

#[test]
fn a_removed_tag_is_not_heard_until_it_is_added() {
    let mut dialogue = Dialogue::new();
    dialogue.hear_round();
    assert_eq!(dialogue.say("remove tag 17"), "ok: removed tag 17\n");
    assert_eq!(dialogue.hear_round(), "");
    dialogue.say("add tag 17");
    assert!(dialogue.hear_round().starts_with("17,"));
}

#[test]
fn a_refusal_says_why_and_changes_nothing() {
    let mut dialogue = Dialogue::new();
    dialogue.hear_round();
    for (line, why) in [
        ("frobnicate", "unknown command 'frobnicate'; try help"),
        ("add anchor 5", "usage: add tag ADDRESS, or add anchor ADDRESS X Y [Z]"),
        ("add anchor 5 1,5 2", "'1,5' is not a coordinate"),
        ("add anchor 5 nan 2", "'nan' is not a coordinate"),
        ("add anchor 17 1 2", "17 is a tag"),
        ("add tag 1", "1 is an anchor"),
        ("add tag door", "an address is a number"),
        ("add tag FF:FF:FF:FF:FF:FF", "broadcast"),
        ("remove tag 99", "there is no tag 99"),
        ("remove anchor 99", "there is no anchor 99"),
        ("json maybe", "neither on nor off"),
    ] {
        let answer = dialogue.say(line);
        assert!(answer.starts_with("error: ") && answer.contains(why), "{line}: {answer}");
    }
    assert!(dialogue.send(b"remove anchor 1").0.contains("cut short"));
    assert_eq!(dialogue.network.changed_plan(), None);
}

#[test]
fn the_limits_of_the_network_hold() {
    let mut dialogue = Dialogue::new();
    for n in 100..200 {
        dialogue.say(&format!("add tag {n}"));
        dialogue.say(&format!("add anchor 1{n} 0 0"));
    }
    let plan = dialogue.network.changed_plan().unwrap();
    assert_eq!((plan.anchors.len(), plan.tags.len()), (MAX_PEERS, MAX_INITIATORS));
}

#[test]
fn what_a_browser_sends_closes_the_connection() {
    let long = format!("POST /{}", "a".repeat(251));
    let lines = [
        "GET / HTTP/1.1\r\n",
        "stop all HTTP/1.1\r\n",
        "PRI * HTTP/2.0\r\n",
        "GET /\n",
        "Host: x\r\n",
        "\x16\x03\x01\n",
        &long,
    ];
    for line in lines {
        assert_eq!(Dialogue::new().send(line.as_bytes()), (String::new(), Next::Close), "{line}");
    }
}

fn any_line() -> impl Strategy<Value = Vec<u8>> {
    let verb = "(add|remove) (tag|anchor)|help|list|start|stop|raw|json|quit";
    let argument = "[0-9]{1,2}|all|on|off|-?[0-9]{1,16}(\\.[0-9]{0,3})?(e-?[0-9]{1,3})?|nan|inf|([0-9A-F]{2}:){5}..|.{0,6}";
    let command = proptest::string::string_regex(&format!("({verb})( ({argument})){{0,4}}\r?\n?")).unwrap();
    prop_oneof![4 => command.prop_map(String::into_bytes), 1 => prop::collection::vec(any::<u8>(), 0..300)]
}

proptest! {
    #![proptest_config(ProptestConfig { rng_seed: RngSeed::Fixed(3456), failure_persistence: None, ..Default::default() })]

    #[test]
    fn any_input_gets_one_well_formed_answer_and_leaves_a_sound_plan(lines in prop::collection::vec(any_line(), 1..12)) {
        let mut dialogue = Dialogue::new();
        for line in lines {
            let (answer, _) = dialogue.send(&line);
            prop_assert!(!answer.contains(|c: char| c.is_control() && c != '\n'), "{answer:?}");
            if answer.starts_with('{') {
                prop_assert!(serde_json::from_str::<serde_json::Value>(&answer).unwrap()["ok"].is_boolean());
            } else if let Some((last, details)) = answer.lines().collect::<Vec<_>>().split_last() {
                prop_assert!(last.starts_with("ok: ") || last.starts_with("error: "));
                prop_assert!(details.iter().all(|line| line.starts_with("# ")));
            }
            dialogue.hear_round();
            if let Some(plan) = dialogue.network.changed_plan() {
                prop_assert!(plan.tags.iter().all(|tag| !plan.anchors.contains_key(tag) && !plan.removed_tags.contains(tag)));
                prop_assert!(plan.anchors.values().all(|place| (place.x + place.y + place.z.unwrap_or(0.0)).is_finite()));
            }
        }
    }
}

#[test]
fn a_node_is_not_listed_as_ok_once_it_or_the_board_is_gone() {
    let mut dialogue = Dialogue::new();
    for (gone, still_ok) in [(Some(17.into()), 1), (None, 0)] {
        dialogue.hear_round();
        assert_eq!(dialogue.say("list").matches(" ok at ").count(), 2);
        dialogue.network.mark_silent(gone);
        assert_eq!(dialogue.say("list").matches(" ok at ").count(), still_ok);
    }
}
