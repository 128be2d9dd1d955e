//! Running the binary.

use std::process::Command;

/// The binary under test, with nothing inherited that would send it to a real port.
pub fn nanoloc() -> Command {
    let mut command = Command::new(env!("CARGO_BIN_EXE_nanoloc"));
    command.env_remove("NANOLOC_PORT").env_remove("NO_COLOR").env_remove("RUST_BACKTRACE");
    command
}

/// Runs a command that must succeed, and returns its standard output.
#[track_caller]
pub fn stdout_of(command: &mut Command) -> String {
    let output = command.output().expect("the binary starts");
    assert!(output.status.success(), "{}: {}", output.status, String::from_utf8_lossy(&output.stderr));
    String::from_utf8(output.stdout).expect("the output is UTF-8")
}

/// Runs a command that must end with `status`, and returns its standard error.
#[track_caller]
pub fn stderr_of(command: &mut Command, status: i32) -> String {
    let output = command.output().expect("the binary starts");
    let stderr = String::from_utf8_lossy(&output.stderr).into_owned();
    assert_eq!(output.status.code(), Some(status), "{stderr}");
    stderr
}
