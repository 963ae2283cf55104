//! A file that a request names, or text that stands in for one.

use super::Notes;
use pebbling_model::budget::Room;
use pebbling_model::error::{Result, bail};
use pebbling_model::internal::*;
use pebbling_model::source::Source;
use std::path::{Path, PathBuf};

pub enum Document {
    /// A file, or standard input if the path is `-`.
    Stored(PathBuf),
    /// The name is for messages.
    Text { name: String, text: String },
    /// Text that was read once before, and gave its warnings then.
    Known { name: String, text: String },
}

impl Document {
    /// Reads it with `read`. The notes are passed on even if that fails, since they may say why.
    pub fn read<T>(
        self,
        room: &Room,
        notes: Notes,
        read: impl FnOnce(&Source) -> Result<T>,
    ) -> Result<T> {
        let source = match self {
            Self::Stored(path) => Source::open_within(&path, room)?,
            Self::Text { name, text } => Source::new(name, text).within(room)?,
            Self::Known { name, text } => return read(&Source::new(name, text).within(room)?),
        };
        let result = read(&source);
        source.messages().into_iter().for_each(notes);
        result
    }

    pub(super) fn path(&self) -> Option<&Path> {
        match self {
            Self::Stored(path) => Some(path),
            Self::Text { .. } | Self::Known { .. } => None,
        }
    }
}

pub(super) fn read_if_given<T>(
    document: Option<Document>,
    room: &Room,
    notes: Notes,
    read: fn(&Source) -> Result<T>,
) -> Result<Option<T>> {
    document.map(|it| it.read(room, notes, read)).transpose()
}

/// Refuses two files that would both come from standard input.
pub fn read_apart(one: Option<&Path>, other: Option<&Path>) -> Result<()> {
    if one == Some(Path::new("-")) && other == one {
        bail!("only one file can be read from standard input");
    }
    Ok(())
}
