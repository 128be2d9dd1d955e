//! Names that exist only for programs written against version 0.1.0.

/// Those of the module `ranging`.
pub mod ranging {
    // A type alias would not let a program import the variants.
    #[deprecated(note = "renamed to `ExchangeStep`")]
    #[doc(hidden)]
    pub use crate::ranging::step::ExchangeStep as Step;
}
