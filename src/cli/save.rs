//! Replacing a file so that a failure or an interruption leaves the old one whole.

use signal_hook::consts::{SIGINT, SIGTERM};
use std::fs::File;
use std::io::{self, BufWriter, Write};
use std::path::{Path, PathBuf};
use std::sync::Arc;
use std::sync::atomic::{AtomicBool, Ordering};
use tempfile::NamedTempFile;

/// Refuses a hopeless destination before the work starts, so that no result is lost to a typing mistake.
pub(super) fn writable(text: &str) -> Result<PathBuf, String> {
    let path = PathBuf::from(text);
    if path.is_dir() || text.ends_with(std::path::is_separator) {
        return Err("it is a folder".to_owned());
    } else if !folder_of(&path).is_dir() {
        return Err(format!("there is no folder {}", folder_of(&path).display()));
    } else if text != "-" && !is_device(&path) {
        draft_for(&real(&path)).map_err(|error| format!("its folder cannot be written to: {}", error.kind()))?;
    }
    Ok(path)
}

fn folder_of(path: &Path) -> &Path {
    path.parent().filter(|folder| !folder.as_os_str().is_empty()).unwrap_or(Path::new("."))
}

/// A device, a pipe or an open stream must be written to, not replaced.
fn is_device(path: &Path) -> bool {
    ["/dev/stdout", "/dev/stderr", "/dev/fd"].iter().any(|stream| path.starts_with(stream))
        || path.metadata().is_ok_and(|old| !old.is_file())
}

/// A link stays, and the file that it leads to is replaced.
fn real(path: &Path) -> PathBuf {
    path.canonicalize().unwrap_or_else(|_| path.to_owned())
}

fn draft_for(path: &Path) -> io::Result<NamedTempFile> {
    tempfile::Builder::new().prefix(".pebbling-").make_in(folder_of(path), |name| File::create_new(name))
}

/// Gives the number of bytes written.
pub(super) fn buffered(to: impl Write, contents: impl FnOnce(&mut dyn Write) -> io::Result<()>) -> io::Result<u64> {
    let mut out = BufWriter::with_capacity(1 << 16, Counted { to, bytes: 0 });
    contents(&mut out)?;
    out.flush().map(|()| out.get_ref().bytes)
}

struct Counted<W> {
    to: W,
    bytes: u64,
}

impl<W: Write> Write for Counted<W> {
    fn write(&mut self, bytes: &[u8]) -> io::Result<usize> {
        self.to.write(bytes).inspect(|&written| self.bytes += written as u64)
    }

    fn flush(&mut self) -> io::Result<()> {
        self.to.flush()
    }
}

/// Writes beside the file and renames. Gives the number of bytes written, or `None` if a signal came first.
pub(super) fn replace(path: &Path, contents: impl FnOnce(&mut dyn Write) -> io::Result<()>) -> io::Result<Option<u64>> {
    if is_device(path) {
        return buffered(File::options().append(true).open(path)?, contents).map(Some);
    }
    // Left to themselves, these signals would end the process and leave the draft behind.
    let is_interrupted = Arc::new(AtomicBool::new(false));
    for signal in [SIGINT, SIGTERM] {
        signal_hook::flag::register(signal, is_interrupted.clone())?;
    }
    let path = real(path);
    let mut draft = draft_for(&path)?;
    let bytes = buffered(draft.as_file_mut(), contents)?;
    if let Ok(old) = path.metadata() {
        draft.as_file().set_permissions(old.permissions())?;
    }
    draft.as_file().sync_all()?;
    if is_interrupted.load(Ordering::Relaxed) {
        return Ok(None);
    }
    draft.persist(path).map(|_| Some(bytes)).map_err(|failure| failure.error)
}
