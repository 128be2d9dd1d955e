//! A terminal of our own, by way of tmux.

use std::path::Path;
use std::process::Command;
use std::thread;
use std::time::{Duration, Instant};

use crate::support::stdout_of;

const TIMEOUT: Duration = Duration::from_secs(120);

pub struct Terminal {
    folder: tempfile::TempDir,
}

impl Terminal {
    /// Runs a line of shell in an empty folder, then tells its status and the state of the terminal.
    pub fn run(line: &str) -> Self {
        let terminal = Self { folder: tempfile::tempdir().unwrap() };
        let binaries = Path::new(env!("CARGO_BIN_EXE_nanoloc")).parent().unwrap().display();
        let script = format!(
            r#"PATH="{binaries}:$PATH"; unset NO_COLOR NANOLOC_PORT; trap : INT; before=$(stty -g)
            {line}
            echo "status $?, terminal $([ "$(stty -g)" = "$before" ] && echo as it was)"; read -r _"#
        );
        terminal.tmux(&[
            "new-session",
            "-d",
            "-x100",
            "-y30",
            "sh",
            "-c",
            &script,
            ";",
            "set",
            "status",
            "off",
        ]);
        terminal
    }

    fn command(&self) -> Command {
        let mut command = Command::new("tmux");
        command.args(["-u", "-f", "/dev/null", "-S"]).arg(self.folder.path().join("socket"));
        command.current_dir(&self.folder).env_remove("TMUX");
        command
    }

    fn tmux(&self, arguments: &[&str]) -> String {
        stdout_of(self.command().args(arguments))
    }

    pub fn press(&self, key: &str) {
        self.tmux(&["send-keys", key]);
    }

    /// Sends SIGTERM to the process that has written its number to the file `pid`.
    pub fn terminate(&self) {
        stdout_of(Command::new("sh").args(["-c", "kill $(cat pid)"]).current_dir(&self.folder));
    }

    pub fn resize(&self, width: u16, height: u16) {
        self.tmux(&["resize-window", &format!("-x{width}"), &format!("-y{height}")]);
        // Long enough, on an idle machine, for a frame at this size.
        thread::sleep(Duration::from_millis(400));
    }

    /// Whether the alternate screen is on, or the cursor hidden.
    pub fn is_on_alternate_screen(&self) -> bool {
        self.tmux(&["display-message", "-p", "#{alternate_on} #{cursor_flag}"]) != "0 1\n"
    }

    pub fn has_colour(&self) -> bool {
        let screen = self.tmux(&["capture-pane", "-p", "-e"]);
        let mut codes =
            screen.split("\x1b[").skip(1).flat_map(|rest| rest.split('m').next().unwrap().split(';'));
        codes.any(|code| matches!(code.parse(), Ok(30..=38 | 40..=48 | 90..=107)))
    }

    #[track_caller]
    pub fn wait_for(&self, text: &str) -> String {
        self.wait_until(|screen| screen.contains(text))
    }

    #[track_caller]
    pub fn wait_until(&self, is_there: impl Fn(&str) -> bool) -> String {
        let has_ended = |screen: &str| screen.contains(", terminal ");
        let screen =
            watch(|| self.tmux(&["capture-pane", "-p"]), |screen| is_there(screen) || has_ended(screen));
        assert!(is_there(&screen), "{screen}");
        screen
    }

    #[track_caller]
    pub fn wait_for_file(&self, name: &str, text: &str) {
        watch(
            || std::fs::read_to_string(self.folder.path().join(name)).unwrap_or_default(),
            |file| file.contains(text),
        );
    }

    pub fn hang_up(&self) {
        let _ = self.command().arg("kill-server").output();
    }
}

impl Drop for Terminal {
    fn drop(&mut self) {
        self.hang_up();
    }
}

#[track_caller]
fn watch(look: impl Fn() -> String, is_there: impl Fn(&str) -> bool) -> String {
    let start = Instant::now();
    loop {
        let seen = look();
        if is_there(&seen) {
            return seen;
        }
        assert!(start.elapsed() < TIMEOUT, "{seen}");
        thread::sleep(Duration::from_millis(200));
    }
}
