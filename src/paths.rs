//! What a path names, found out without using up a pipe, and how to show it. It uses no other module.
//!
//! Windows opens a path to read its metadata or to resolve it. A named pipe, such as Wireshark's, takes that for
//! its one connection. So an output's path is put to these functions, and never to `Path::metadata` and its kin.

use std::path::Path;

use nanoloc_formats::escape::printable;

/// Whether something that is no plain file is there.
pub fn is_special(path: &Path) -> bool {
    is_unsafe_to_inspect(path) || path.metadata().is_ok_and(|about| !about.is_file())
}

/// Whether a plain file is there.
pub fn is_file(path: &Path) -> bool {
    !is_unsafe_to_inspect(path) && path.is_file()
}

/// A path's extension, in lower case.
pub fn extension(path: &Path) -> String {
    path.extension().unwrap_or_default().to_string_lossy().to_ascii_lowercase()
}

/// A path as a message may hold it.
pub fn shown(path: &Path) -> String {
    printable(&path.display().to_string()).into_owned()
}

fn is_unsafe_to_inspect(path: &Path) -> bool {
    cfg!(windows) && names_a_windows_pipe(&path.to_string_lossy())
}

/// Such a name is `\\HOST\pipe\NAME`, where the host is usually `.`.
fn names_a_windows_pipe(path: &str) -> bool {
    let mut parts = path.split(['\\', '/']);
    matches!([(); 4].map(|()| parts.next()), [Some(""), Some(""), Some(_), Some(share)] if share.eq_ignore_ascii_case("pipe"))
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_windows_pipe_is_known_by_its_name_alone() {
        for pipe in [r"\\.\pipe\wireshark_extcap_nanoloc_1", r"\\?\PIPE\a", "//./pipe/a", r"\\lab\pipe\a"] {
            assert!(names_a_windows_pipe(pipe), "{pipe}");
        }
        for file in [r"C:\pipe\a", r"\\lab\share\pipe", r"\\?\C:\pipe\a", "pipe", "/a/b/pipe"] {
            assert!(!names_a_windows_pipe(file), "{file}");
        }
    }
}
