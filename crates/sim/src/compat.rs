//! The names of version 0.1.0 that have since changed. They exist only for programs written against it.

use crate::radio::chip::Radio;
use crate::radio::tolerances::Tolerances;

#[doc(hidden)]
#[deprecated = "renamed to `Tolerances`"]
pub type Quirks = Tolerances;

impl Radio {
    #[doc(hidden)]
    #[deprecated = "renamed to `tolerances`"]
    pub fn quirks(&self) -> Tolerances {
        self.tolerances()
    }
}
