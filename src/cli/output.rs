//! Where results go: standard output or a file, as text or JSON.

use crate::error::{Error, Result};
use std::fmt::Display;
use std::io::{self, BufWriter, Write};
use std::path::{Path, PathBuf};

#[derive(clap::Args)]
pub(super) struct Destination {
    /// Write the result to FILE, atomically, instead of standard output
    #[arg(short, long, value_name = "FILE", value_parser = writable)]
    pub output: Option<PathBuf>,
}

#[derive(clap::Args)]
pub(super) struct Output {
    /// Print one JSON document instead of text
    #[arg(long)]
    pub json: bool,
    #[command(flatten)]
    pub destination: Destination,
}

impl Output {
    /// A file named `.json` gets JSON even without the flag, since other commands will expect that of it.
    pub fn wants_json(&self) -> bool {
        self.json || self.destination.has_extension("json")
    }

    pub fn print(&self, text: impl Display, json: &impl serde::Serialize) -> Result<()> {
        self.destination.write(|out| if self.wants_json() { write_json(out, json) } else { write!(out, "{text}") })
    }
}

impl Destination {
    pub fn has_extension(&self, extension: &str) -> bool {
        self.output.as_deref().and_then(Path::extension).is_some_and(|it| it.eq_ignore_ascii_case(extension))
    }

    pub fn write(&self, contents: impl FnOnce(&mut dyn Write) -> io::Result<()>) -> Result<()> {
        write(self.output.as_deref(), contents)
    }
}

pub(super) fn write_json(out: &mut dyn Write, value: &impl serde::Serialize) -> io::Result<()> {
    serde_json::to_writer(&mut *out, value)?;
    writeln!(out)
}

/// Refuses a hopeless destination before the work starts, so that no result is lost to a typing mistake.
pub(super) fn writable(text: &str) -> Result<PathBuf, String> {
    let path = PathBuf::from(text);
    if path.is_dir() {
        Err("it is a folder".to_owned())
    } else if !folder_of(&path).is_dir() {
        Err(format!("there is no folder {}", folder_of(&path).display()))
    } else {
        Ok(path)
    }
}

fn folder_of(path: &Path) -> &Path {
    path.parent().filter(|folder| !folder.as_os_str().is_empty()).unwrap_or(Path::new("."))
}

pub(super) fn write(path: Option<&Path>, contents: impl FnOnce(&mut dyn Write) -> io::Result<()>) -> Result<()> {
    let path = path.filter(|&path| path != Path::new("-"));
    let written = match path {
        None => buffered(io::stdout().lock(), contents),
        Some(path) => replace(path, contents),
    };
    match written {
        // A reader that has seen enough, such as `head`, is no error.
        Err(error) if error.kind() != io::ErrorKind::BrokenPipe => {
            let place = path.map_or("standard output".to_owned(), |path| path.display().to_string());
            Err(Error::input(format!("{place}: cannot write: {error}")))
        }
        _ => Ok(()),
    }
}

fn buffered(to: impl Write, contents: impl FnOnce(&mut dyn Write) -> io::Result<()>) -> io::Result<()> {
    let mut out = BufWriter::with_capacity(1 << 16, to);
    contents(&mut out)?;
    out.flush()
}

/// Writes beside the file and renames, so that a failure leaves the old file whole.
fn replace(path: &Path, contents: impl FnOnce(&mut dyn Write) -> io::Result<()>) -> io::Result<()> {
    let old = std::fs::metadata(path).ok();
    if old.as_ref().is_some_and(|old| !old.is_file()) {
        // A device or a pipe must be written to, not replaced.
        return buffered(std::fs::OpenOptions::new().write(true).open(path)?, contents);
    }
    let path = std::fs::canonicalize(path).unwrap_or_else(|_| path.to_owned());
    let create = |name: &Path| std::fs::File::create_new(name);
    let mut new = tempfile::Builder::new().prefix(".pebbling-").make_in(folder_of(&path), create)?;
    buffered(new.as_file_mut(), contents)?;
    if let Some(old) = old {
        new.as_file().set_permissions(old.permissions())?;
    }
    new.as_file().sync_all()?;
    new.persist(path).map(drop).map_err(|failure| failure.error)
}

/// A line on standard error. Unlike `eprintln!`, it does not panic if that is closed.
pub(super) fn tell(line: impl Display) {
    writeln!(io::stderr(), "{line}").ok();
}
