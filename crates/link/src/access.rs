//! What a user can do about a port that is forbidden or busy. It asks the system, and uses no other module.

pub const BUSY: &str = if cfg!(target_os = "linux") {
    "close the terminal program, or the other nanoloc, that has it open. ModemManager also holds a new adapter \
     for a while: wait, or run `sudo systemctl stop ModemManager`"
} else {
    "close the terminal program, or the other nanoloc, that has it open"
};

const CHECK_PERMISSIONS: &str = "check the device's permissions";

#[cfg(unix)]
pub fn to_forbidden(port: &str) -> String {
    use std::os::unix::fs::MetadataExt;

    use nix::unistd::{Group, User, getuid};

    const GROUP_READ_WRITE: u32 = 0o060;

    let Ok(about) = std::fs::metadata(port) else { return CHECK_PERMISSIONS.into() };
    let Ok(Some(Group { name, mem: members, .. })) = Group::from_gid(about.gid().into()) else {
        return format!(
            "it belongs to group number {}, which has no name here; {CHECK_PERMISSIONS}",
            about.gid()
        );
    };
    let has_joined = User::from_uid(getuid()).ok().flatten().is_some_and(|user| members.contains(&user.name));
    let cure = if about.gid() == 0 || about.mode() & GROUP_READ_WRITE != GROUP_READ_WRITE {
        "joining that is no cure, so have its group or its mode changed, for good by a udev rule".into()
    } else if has_joined {
        "you have joined that, so log in again".into()
    } else if cfg!(target_os = "linux") {
        format!("join that with `sudo usermod -aG {name} $USER`, then log in again")
    } else {
        "join that, then log in again".into()
    };
    format!("it belongs to the group {name}: {cure}")
}

#[cfg(not(unix))]
pub fn to_forbidden(_: &str) -> String {
    CHECK_PERMISSIONS.into()
}
