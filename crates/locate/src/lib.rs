//! Positions, anchor surveys and calibration from ranges, with no I/O.
