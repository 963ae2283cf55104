//! Replacing a file so that a failure or an interruption leaves the old one whole.

use super::places::{Place, would_overwrite};
use super::signals::{self, Caught};
use atomic_write_file::AtomicWriteFile;
use clap::builder::{PathBufValueParser, TypedValueParser};
use pebbling_model::budget::Stop;
use pebbling_model::error::{Error, Result};
use pebbling_model::internal::*;
use std::fmt::Display;
use std::fs::File;
use std::io::{self, BufWriter, Write};
use std::path::{Path, PathBuf};
use std::sync::atomic::{AtomicBool, Ordering};

/// As many as Linux follows.
const MOST_LINKS: usize = 40;

/// A file that is written once the work has succeeded. Until then it stays as it is, or absent.
#[derive(Debug)]
pub struct OutputFile(PathBuf);

impl OutputFile {
    /// Refuses a hopeless path before the work starts, and one that leads to any of its `inputs`.
    ///
    /// # Errors
    ///
    /// [`Input`](crate::ErrorKind::Input) if the file could not be written.
    pub fn new(path: impl Into<PathBuf>, inputs: &[PathBuf]) -> Result<Self> {
        let path = path.into();
        let place = Place::of(&path);
        if let Some(input) = inputs
            .iter()
            .find(|it| place.is_some() && Place::of(it) == place)
        {
            return Err(would_overwrite(path.display(), input.display()));
        }
        probe(&path).map_err(|error| cannot_write(path.display(), error))?;
        Ok(Self(path))
    }

    /// Replaces the file at one stroke. It catches no signals, so the caller sets `interrupt`.
    ///
    /// # Errors
    ///
    /// [`Input`](crate::ErrorKind::Input) if writing fails, and [`Limit`](crate::ErrorKind::Limit)
    /// if it is interrupted. An old file is then left whole.
    pub fn write(
        &self,
        interrupt: &AtomicBool,
        contents: impl FnOnce(&mut dyn Write) -> io::Result<()>,
    ) -> Result<()> {
        let written = file_to_replace(&self.0).and_then(|file| match file {
            Some(file) => replace_file(&file, interrupt, contents),
            None => append(&self.0, contents),
        });
        outcome(self.0.display(), written).map(drop)
    }
}

fn cannot_write(place: impl Display, error: io::Error) -> Error {
    Error::input(format!("{place}: cannot write: {error}"))
}

/// The number of bytes written, or the error for the user.
pub(super) fn outcome(place: impl Display, written: io::Result<Option<u64>>) -> Result<u64> {
    match written {
        Ok(Some(bytes)) => Ok(bytes),
        Ok(None) => {
            Err(Error::from(Stop::Interrupted).within(format!("{place} is left as it was")))
        }
        // A reader that has seen enough, such as `head`, is no error.
        Err(error) if error.kind() == io::ErrorKind::BrokenPipe => Ok(0),
        Err(error) => Err(cannot_write(place, error)),
    }
}

/// An argument that names an output. Any other path names an input.
#[derive(Clone)]
pub(super) struct Written(pub PathBuf);

impl std::ops::Deref for Written {
    type Target = Path;

    fn deref(&self) -> &Path {
        &self.0
    }
}

/// Refuses a hopeless destination before the work starts, so that no result is lost to a typing
/// mistake.
pub(super) fn writable() -> impl TypedValueParser<Value = Written> {
    PathBufValueParser::new().try_map(|path: PathBuf| match path == Path::new("-") {
        true => Ok(Written(path)),
        false => probe(&path).map(|()| Written(path)),
    })
}

fn probe(path: &Path) -> io::Result<()> {
    if path.is_dir() || path.to_string_lossy().ends_with(std::path::is_separator) {
        return Err(io::Error::other("it is a folder"));
    }
    let Some(file) = file_to_replace(path)? else {
        return Ok(());
    };
    if !folder_of(&file).is_dir() {
        return Err(io::Error::other(format!(
            "there is no folder {}",
            folder_of(&file).display()
        )));
    }
    refuse_read_only(&file)?;
    match AtomicWriteFile::open(&file) {
        Ok(_) => Ok(()),
        Err(error) => Err(io::Error::other(format!(
            "its folder cannot be written to: {}",
            error.kind()
        ))),
    }
}

pub(super) fn folder_of(path: &Path) -> &Path {
    path.parent()
        .filter(|folder| !folder.as_os_str().is_empty())
        .unwrap_or(Path::new("."))
}

/// The file that the links lead to, which need not exist yet. A device, a pipe or an open stream
/// gives `None`, since it must be written to and not replaced.
pub(super) fn file_to_replace(path: &Path) -> io::Result<Option<PathBuf>> {
    let mut path = path.to_owned();
    for _ in 0..MOST_LINKS {
        // A link in these folders names an open stream, even where it leads on to a file.
        let folder = folder_of(&path).canonicalize().unwrap_or_default();
        if folder.starts_with("/proc") && folder.ends_with("fd") || folder == Path::new("/dev/fd") {
            return Ok(None);
        }
        match path.read_link() {
            Ok(target) => path = folder_of(&path).join(target),
            Err(_) if path.metadata().is_ok_and(|old| !old.is_file()) => return Ok(None),
            Err(_) => return Ok(Some(path)),
        }
    }
    Err(io::Error::other("its links go round in a circle"))
}

/// Renaming would get round a file's permissions, so they are asked here.
fn refuse_read_only(path: &Path) -> io::Result<()> {
    let is_marked = path.metadata().is_ok_and(|it| it.permissions().readonly());
    let is_denied = |error: io::Error| error.kind() == io::ErrorKind::PermissionDenied;
    if is_marked
        || path.exists()
            && File::options()
                .append(true)
                .open(path)
                .is_err_and(is_denied)
    {
        return Err(io::Error::new(
            io::ErrorKind::PermissionDenied,
            "the file is read-only",
        ));
    }
    Ok(())
}

/// Opening our own standard output anew would give it a second position in the file, and fails for
/// a socket.
fn open_stream(path: &Path) -> io::Result<File> {
    #[cfg(unix)]
    {
        use std::os::fd::AsFd;
        use std::os::unix::fs::MetadataExt;
        let wanted = path.metadata()?;
        for own in [
            io::stdout().as_fd().try_clone_to_owned(),
            io::stderr().as_fd().try_clone_to_owned(),
        ] {
            if let Ok(own) = own.map(File::from)
                && own
                    .metadata()
                    .is_ok_and(|own| (own.dev(), own.ino()) == (wanted.dev(), wanted.ino()))
            {
                return Ok(own);
            }
        }
    }
    File::options().append(true).open(path)
}

/// Gives the number of bytes written.
pub(super) fn buffered(
    to: impl Write,
    contents: impl FnOnce(&mut dyn Write) -> io::Result<()>,
) -> io::Result<u64> {
    buffered_until(&AtomicBool::new(false), to, contents)
}

fn buffered_until(
    is_interrupted: &AtomicBool,
    to: impl Write,
    contents: impl FnOnce(&mut dyn Write) -> io::Result<()>,
) -> io::Result<u64> {
    let mut out = BufWriter::with_capacity(
        1 << 16,
        Counted {
            to,
            bytes: 0,
            is_interrupted,
        },
    );
    contents(&mut out)?;
    out.flush().map(|()| out.get_ref().bytes)
}

struct Counted<'a, W> {
    to: W,
    bytes: u64,
    is_interrupted: &'a AtomicBool,
}

impl<W: Write> Write for Counted<'_, W> {
    fn write(&mut self, bytes: &[u8]) -> io::Result<usize> {
        if self.is_interrupted.load(Ordering::Relaxed) {
            return Err(io::Error::other("a signal came"));
        }
        self.to
            .write(bytes)
            .inspect(|&written| self.bytes += written as u64)
    }

    fn flush(&mut self) -> io::Result<()> {
        self.to.flush()
    }
}

/// Writes beside the file and renames. Gives the number of bytes written, or `None` if a signal
/// came first.
pub(super) fn replace(
    path: &Path,
    contents: impl FnOnce(&mut dyn Write) -> io::Result<()>,
) -> io::Result<Option<u64>> {
    let Some(path) = file_to_replace(path)? else {
        return append(path, contents);
    };
    // Left to themselves, these signals would end the process and leave the draft behind.
    let caught = Caught::new(signals::FATAL);
    replace_file(&path, &caught.flag, contents)
}

fn append(
    stream: &Path,
    contents: impl FnOnce(&mut dyn Write) -> io::Result<()>,
) -> io::Result<Option<u64>> {
    buffered(open_stream(stream)?, contents).map(Some)
}

fn replace_file(
    path: &Path,
    is_interrupted: &AtomicBool,
    contents: impl FnOnce(&mut dyn Write) -> io::Result<()>,
) -> io::Result<Option<u64>> {
    refuse_read_only(path)?;
    let mut draft = AtomicWriteFile::open(path)?;
    let written = buffered_until(is_interrupted, &mut draft, contents);
    let is_too_large = written
        .as_ref()
        .is_err_and(|error| error.kind() == io::ErrorKind::FileTooLarge);
    if is_interrupted.load(Ordering::Relaxed) && !is_too_large {
        return Ok(None);
    }
    let bytes = written?;
    draft.commit()?;
    Ok(Some(bytes))
}
