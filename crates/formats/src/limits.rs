//! The most that a file may hold. Input beyond a limit is refused as soon as the limit is passed.

/// The longest line, in bytes.
pub const MAX_LINE_BYTES: usize = 64 * 1024;

/// The longest name of a tag or an anchor, in bytes.
pub const MAX_NAME_BYTES: usize = 256;

/// The most anchors in a list or a log.
pub const MAX_ANCHORS: usize = 1024;

/// The most tags in a log or a truth file.
pub const MAX_TAGS: usize = 100_000;

/// The most ranges in files for each anchor that are to be merged by time, which happens in memory.
pub const MAX_MERGED_RANGES: usize = 2_000_000;

/// The largest site file or anchor list, in bytes.
pub const MAX_SITE_BYTES: usize = 4 * 1024 * 1024;

/// The most lines above a header, or above the first range of a log from other firmware.
pub const MAX_TITLE_LINES: u64 = 200;

/// The largest length or coordinate. It admits map grids such as UTM.
pub const MAX_METRES: f64 = 1e8;
