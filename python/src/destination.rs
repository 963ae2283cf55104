//! A file that is written after the work.

use crate::fault::Fault;
use std::fs::File;
use std::io;
use std::path::PathBuf;

pub(crate) struct Destination(PathBuf);

impl Destination {
    /// A hopeless path is refused before the work, and an old file stays until there is a new one.
    pub fn new(path: PathBuf) -> Result<Self, Fault> {
        match File::options().append(true).create(true).open(&path) {
            Ok(_) => Ok(Self(path)),
            Err(error) => Err(Fault::cannot_write(&path, error)),
        }
    }

    pub fn write(self, contents: impl FnOnce(File) -> io::Result<()>) -> Result<(), Fault> {
        let written = File::create(&self.0).and_then(contents);
        written.map_err(|error| Fault::cannot_write(&self.0, error))
    }
}
