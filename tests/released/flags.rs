//! Every released command line is still accepted, with the same defaults.

use std::collections::BTreeSet;

use clap::{Arg, ArgAction, Command};

use crate::files;

fn definition() -> Command {
    let mut definition = nanoloc::cli::command();
    definition.build();
    definition
}

/// What a script may rely on, in the words of `flags.txt`.
fn facts(arg: &Arg) -> BTreeSet<String> {
    let longs = arg.get_long().into_iter().chain(arg.get_all_aliases().unwrap_or_default());
    let shorts = arg.get_short().into_iter().chain(arg.get_all_short_aliases().unwrap_or_default());
    let values = arg.get_num_args().expect("the definition is built");
    let choices = if values.takes_values() { arg.get_possible_values() } else { Vec::new() };
    let defaults = if values.takes_values() { arg.get_default_values() } else { &[] };
    let properties = [
        ("optional", !arg.is_required_set()),
        ("bare", values.min_values() == 0),
        ("value", values.takes_values()),
        // A flag whose value is optional takes the next word, unless it insists on `=`.
        (if arg.is_require_equals_set() { "joined" } else { "spaced" }, values.takes_values()),
        ("negative", arg.is_allow_negative_numbers_set() || arg.is_allow_hyphen_values_set()),
        ("commas", arg.get_value_delimiter() == Some(',')),
        ("repeats", matches!(arg.get_action(), ArgAction::Append | ArgAction::Count)),
    ];
    (longs.map(|long| format!("--{long}")))
        .chain(shorts.map(|short| format!("-{short}")))
        .chain(arg.get_index().map(|index| format!("#{index}")))
        .chain(arg.get_env().map(|name| format!("${}", name.display())))
        .chain(choices.iter().flat_map(|it| it.get_name_and_aliases()).map(|name| format!("={name}")))
        .chain(defaults.iter().map(|value| format!("default={}", value.display())))
        .chain(properties.into_iter().filter(|(_, holds)| *holds).map(|(name, _)| name.to_owned()))
        .collect()
}

/// Each command's name, with the facts of one of its released arguments.
fn released() -> Vec<(String, BTreeSet<String>)> {
    let mut arguments = Vec::new();
    for line in files::text("flags.txt").lines() {
        let (facts, commands) = line.split_once(" | ").expect(line);
        let facts: BTreeSet<_> = facts.split(' ').map(String::from).collect();
        arguments.extend(commands.split(' ').map(|command| (command.to_owned(), facts.clone())));
    }
    arguments
}

#[test]
fn every_released_argument_is_accepted_as_it_was() {
    let definition = definition();
    for (name, released) in released() {
        let command = if name == "nanoloc" { Some(&definition) } else { definition.find_subcommand(&name) };
        let mut arguments = command.expect(&name).get_arguments();
        assert!(arguments.any(|arg| facts(arg).is_superset(&released)), "{name} has lost {released:?}");
    }
}

#[test]
fn a_released_command_requires_nothing_new() {
    let released = released();
    for command in definition().get_subcommands() {
        let known: Vec<_> = released.iter().filter(|(name, _)| name == command.get_name()).collect();
        for arg in command.get_arguments().filter(|arg| arg.is_required_set() && !known.is_empty()) {
            let was_required = known.iter().any(|(_, released)| facts(arg).is_superset(released));
            assert!(was_required, "{} now requires {arg}", command.get_name());
        }
    }
}
