//! What exists only for programs written against the first release.

use crate::error::Error;
use crate::log::LogReader;

impl LogReader {
    #[doc(hidden)]
    #[deprecated = "use `LogReader::warn`"]
    pub fn doubt(&mut self, why: &str, outcome: &str) -> Result<(), Error> {
        self.warn(why, outcome)
    }
}
