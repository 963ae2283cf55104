//! Why a request has no answer: the library's error, or the bridge's own.

use pebbling::{Error, ErrorKind};
use std::io;
use std::path::Path;

pub(crate) struct Fault {
    /// The word that `_bridge.py` picks an exception by.
    pub kind: &'static str,
    pub message: String,
}

impl Fault {
    pub fn cannot_write(path: &Path, error: io::Error) -> Self {
        Self {
            kind: "input",
            message: format!("{}: cannot write: {error}", path.display()),
        }
    }
}

impl From<Error> for Fault {
    fn from(error: Error) -> Self {
        let kind = match error.kind() {
            ErrorKind::Input => "input",
            ErrorKind::Refuted => "refuted",
            ErrorKind::Limit => "limit",
            _ => "internal",
        };
        Self {
            kind,
            message: error.to_string(),
        }
    }
}
