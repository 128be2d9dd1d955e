//! The command line: one file for each subcommand, holding its arguments and wording.

mod calibrate;
mod completions;
mod config;
mod connect;
mod demo;
mod doctor;
mod exit;
mod extcap;
mod flash;
mod fuses;
mod gather;
mod guard;
mod help;
mod input;
mod light;
mod listen;
mod locate;
mod man;
mod output;
mod ping;
mod ports;
mod range;
mod scan;
mod serve;
mod shell;
mod sim;
mod slips;
mod sniff;
mod survey;
mod talk;
mod throughput;
mod wireshark;

use std::process::ExitCode;

use clap::{CommandFactory, FromArgMatches, Parser, Subcommand};

const EXAMPLES: &str = "\
Examples:
  nanoloc locate --sim                     Watch a simulated tag being located
  nanoloc flash --role tag --address 17    Make a board a tag
  nanoloc range --to 1,2 -o ranges.csv     Log the distances to two nodes";

/// Flash, range, locate and sniff with the nanoLOC Development Kit 3.0
#[derive(Parser)]
#[command(name = "nanoloc", version, after_help = EXAMPLES)]
struct Cli {
    #[command(subcommand)]
    command: Command,
}

#[derive(Subcommand)]
enum Command {
    Flash(flash::Args),
    Fuses(fuses::Args),
    Config(config::Args),
    Doctor(doctor::Args),
    Ports(ports::Args),
    Scan(scan::Args),
    Range(range::Args),
    Locate(locate::Args),
    Calibrate(calibrate::Args),
    Survey(survey::Args),
    Serve(serve::Args),
    Talk(talk::Args),
    Sniff(sniff::Args),
    Throughput(throughput::Args),
    Ping(ping::Args),
    Light(light::Args),
    Sim(sim::Args),
    Wireshark(wireshark::Args),
    Completions(completions::Args),
    Man(man::Args),
}

/// The definition of the whole command line, from which man pages and completions are made.
pub fn command() -> clap::Command {
    Cli::command()
}

/// Runs the command line of this process.
pub fn main() -> ExitCode {
    exit::install_error_reports();
    exit::status(extcap::run_if_asked().unwrap_or_else(|| run(parse()?)))
}

fn parse() -> color_eyre::Result<Command> {
    let words: Vec<_> = std::env::args_os().collect();
    slips::check_lists(&command(), &words)?;
    let matches = help::fitted(command()).get_matches_from(words);
    Ok(Cli::from_arg_matches(&matches).unwrap_or_else(|error| error.exit()).command)
}

fn run(command: Command) -> color_eyre::Result<()> {
    match command {
        Command::Flash(args) => flash::run(args),
        Command::Fuses(args) => fuses::run(args),
        Command::Config(args) => config::run(args),
        Command::Doctor(args) => doctor::run(args),
        Command::Ports(args) => ports::run(args),
        Command::Scan(args) => scan::run(args),
        Command::Range(args) => range::run(args),
        Command::Locate(args) => locate::run(args),
        Command::Calibrate(args) => calibrate::run(args),
        Command::Survey(args) => survey::run(args),
        Command::Serve(args) => serve::run(args),
        Command::Talk(args) => talk::run(args),
        Command::Sniff(args) => sniff::run(args),
        Command::Throughput(args) => throughput::run(args),
        Command::Ping(args) => ping::run(args),
        Command::Light(args) => light::run(args),
        Command::Sim(args) => sim::run(args),
        Command::Wireshark(args) => wireshark::run(args),
        Command::Completions(args) => completions::run(args),
        Command::Man(args) => man::run(args),
    }
}
