//! Why a file could not be read.
//! It uses only `escape`.

use std::{fmt, io};

use crate::escape::printable;

/// A fault that ends the reading of a file. Its message names the file, the line and the next step.
#[derive(Debug)]
pub struct Error {
    origin: String,
    line: Option<u64>,
    message: String,
    cause: Option<io::Error>,
}

impl Error {
    pub(crate) fn new(origin: &str, line: Option<u64>, message: impl Into<String>) -> Self {
        Self { origin: origin.to_owned(), line, message: message.into(), cause: None }
    }

    pub(crate) fn io(origin: &str, cause: io::Error) -> Self {
        Self { cause: Some(cause), ..Self::new(origin, None, "cannot be read") }
    }

    /// The line at fault, counted from 1.
    pub fn line(&self) -> Option<u64> {
        self.line
    }
}

impl fmt::Display for Error {
    fn fmt(&self, f: &mut fmt::Formatter) -> fmt::Result {
        f.write_str(&printable(&self.origin))?;
        if let Some(line) = self.line {
            write!(f, ", line {line}")?;
        }
        write!(f, ": {}", printable(&self.message))
    }
}

impl std::error::Error for Error {
    fn source(&self) -> Option<&(dyn std::error::Error + 'static)> {
        self.cause.as_ref().map(|cause| cause as _)
    }
}
