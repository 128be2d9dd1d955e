//! A small site, and programs that end with their test.

use std::fs;
use std::net::TcpListener;
use std::process::{Child, Command};

use tempfile::TempDir;

use crate::support::nanoloc;

pub const HEADER: &str = "time_s,tag,anchor,distance_m\n";

/// The y axis points east, so x points south.
pub const SITE: &str = r#"
node = [
    { address = 1, role = "anchor", position = [0, 0, 2], name = "door" },
    { address = 2, role = "anchor", position = [8, 0, 2] },
    { address = 3, role = "anchor", position = [8, 6, 2] },
    { address = 4, role = "anchor", position = [0, 6, 2] },
    { address = 17, role = "tag", position = [3, 2, 2], name = "cart" },
]
air = { noise_m = 0.0, loss = 0.0 }
geo = { origin = [0, 10, 30], bearing_deg = 90 }

[plan]
image = "floor.svg"
marks = [{ pixel = [0, 60], position = [0, 0] }, { pixel = [80, 60], position = [8, 0] }]
"#;
pub const FLOOR: &str = r#"<svg xmlns="http://www.w3.org/2000/svg" width="80" height="60"/>"#;

/// The metres in a degree of latitude and of longitude at the equator.
const DEGREE_M: [f64; 2] = [110_574.276, 111_319.491];

/// How far a place on the globe is from the site's point 3, 2, in metres.
pub fn miss_m(latitude: f64, longitude: f64) -> f64 {
    (latitude * DEGREE_M[0] + 3.0).hypot((longitude - 10.0) * DEGREE_M[1] - 2.0)
}

/// One round of a tag that stands at 3, 2.
pub fn round(time_s: f64, tag: &str) -> String {
    let anchors = [(1, 3.0, 2.0), (2, 5.0, 2.0), (3, 5.0, 4.0), (4, 3.0, 4.0)];
    anchors.map(|(anchor, dx, dy)| format!("{time_s:.2},{tag},{anchor},{:.4}\n", f64::hypot(dx, dy))).concat()
}

/// A folder that holds `site/site.toml` and its plan.
pub struct Folder(pub TempDir);

impl Folder {
    pub fn new() -> Self {
        let folder = Self(tempfile::tempdir().unwrap());
        fs::create_dir(folder.0.path().join("site")).unwrap();
        folder.save("site/site.toml", SITE).save("site/floor.svg", FLOOR);
        folder
    }

    pub fn save(&self, name: &str, text: &str) -> &Self {
        fs::write(self.0.path().join(name), text).unwrap();
        self
    }

    pub fn read(&self, name: &str) -> String {
        fs::read_to_string(self.0.path().join(name)).unwrap()
    }

    pub fn nanoloc(&self, words: &str) -> Command {
        let mut command = nanoloc();
        command.args(words.split(' ')).current_dir(&self.0);
        command
    }
}

pub struct Running(pub Child);

impl Drop for Running {
    fn drop(&mut self) {
        let _ = self.0.kill();
        let _ = self.0.wait();
    }
}

/// For a program that cannot choose its own.
pub fn free_port() -> u16 {
    TcpListener::bind("127.0.0.1:0").unwrap().local_addr().unwrap().port()
}

#[track_caller]
pub fn eventually<T>(mut attempt: impl FnMut() -> Option<T>) -> T {
    let pause = || std::thread::sleep(std::time::Duration::from_millis(50));
    (0..1200)
        .find_map(|_| {
            attempt().or_else(|| {
                pause();
                None
            })
        })
        .expect("it happens within a minute")
}
