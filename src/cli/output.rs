//! Where results go: standard output or a file, as text or JSON.

use super::save::{Written, buffered, outcome, replace, writable};
use pebbling_model::error::Result;
use pebbling_model::limits;
use std::fmt::Display;
use std::io::{self, Write};
use std::path::Path;

#[derive(clap::Args)]
pub(super) struct Destination {
    /// Write the result to FILE, atomically, instead of standard output
    #[arg(short, long, value_name = "FILE", value_parser = writable())]
    pub output: Option<Written>,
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
    /// A file named `.json` gets JSON even without the flag, since other commands will expect that
    /// of it.
    pub fn wants_json(&self) -> bool {
        self.json || self.destination.has_extension("json")
    }

    pub fn print(&self, text: impl Display, json: &impl serde::Serialize) -> Result<()> {
        self.destination.write(|out| {
            if self.wants_json() {
                write_json(out, json)
            } else {
                write!(out, "{text}")
            }
        })
    }
}

impl Destination {
    pub fn has_extension(&self, extension: &str) -> bool {
        self.output
            .as_deref()
            .and_then(Path::extension)
            .is_some_and(|it| it.eq_ignore_ascii_case(extension))
    }

    pub fn write(&self, contents: impl FnOnce(&mut dyn Write) -> io::Result<()>) -> Result<()> {
        write(self.output.as_deref(), contents)
    }
}

pub(super) fn write_json(out: &mut dyn Write, value: &impl serde::Serialize) -> io::Result<()> {
    serde_json::to_writer(&mut *out, value)?;
    writeln!(out)
}

pub(super) fn write(
    path: Option<&Path>,
    contents: impl FnOnce(&mut dyn Write) -> io::Result<()>,
) -> Result<()> {
    if write_any_size(path, contents)? > limits::FILE_BYTES {
        let (place, most) = (place(path), limits::FILE_BYTES >> 20);
        tell(format!(
            "warning: {place}: this is over {most} MiB, so other commands will refuse to read it"
        ));
    }
    Ok(())
}

/// The file that is named, or `None` for standard output.
pub(super) fn file(path: Option<&Path>) -> Option<&Path> {
    path.filter(|&path| path != Path::new("-"))
}

fn place(path: Option<&Path>) -> String {
    file(path).map_or("standard output".to_owned(), |path| {
        path.display().to_string()
    })
}

/// Gives the number of bytes written.
pub(super) fn write_any_size(
    path: Option<&Path>,
    contents: impl FnOnce(&mut dyn Write) -> io::Result<()>,
) -> Result<u64> {
    let written = match file(path) {
        None => buffered(io::stdout().lock(), contents).map(Some),
        Some(path) => replace(path, contents),
    };
    outcome(place(path), written)
}

/// A line on standard error. Unlike `eprintln!`, it does not panic if that is closed.
pub(super) fn tell(line: impl Display) {
    writeln!(io::stderr(), "{line}").ok();
}
