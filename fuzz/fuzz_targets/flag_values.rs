//! The value of any flag: times, addresses, lists, voltages and the rest. No command is run.
#![no_main]

use std::sync::LazyLock;

use libfuzzer_sys::fuzz_target;

/// Every subcommand's name, with each of its flags.
static FLAGS: LazyLock<Vec<(String, String)>> = LazyLock::new(|| {
    let mut flags = Vec::new();
    for command in nanoloc::cli::command().get_subcommands() {
        let longs = command.get_arguments().filter_map(|argument| argument.get_long());
        flags.extend(longs.map(|long| (command.get_name().to_owned(), format!("--{long}"))));
    }
    flags
});

fuzz_target!(|input: (u16, &str)| {
    let (choice, value) = input;
    let (command, flag) = &FLAGS[usize::from(choice) % FLAGS.len()];
    _ = nanoloc::cli::command().try_get_matches_from(["nanoloc", command, &format!("{flag}={value}")]);
});
