//! The `nanoloc` command.

fn main() -> std::process::ExitCode {
    nanoloc::cli::main()
}
