//! Names that exist only for programs written against version 0.1.0.

/// Those of the crate's root.
pub mod root {
    #[deprecated(note = "renamed to `MAX_INITIATORS`")]
    #[doc(hidden)]
    pub const MAX_ASKERS: usize = crate::limits::MAX_INITIATORS;
}

/// Those of the module `link`.
pub mod link {
    #[deprecated(note = "renamed to `ThroughputJob`")]
    #[doc(hidden)]
    pub type BlastJob = crate::link::command::ThroughputJob;

    #[deprecated(note = "renamed to `ThroughputResult`")]
    #[doc(hidden)]
    pub type BlastResult = crate::link::record::ThroughputResult;
}
