//! Refusing a command line whose output would replace one of its inputs, or another output.
//!
//! The files are found by the types of the parsed arguments, so a new flag is covered as it is added.

use super::save::{Written, file_to_replace, folder_of};
use clap::{ArgMatches, Command};
use pebbling_model::error::{Error, Result, bail};
use pebbling_model::internal::*;
use same_file::Handle;
use std::fmt::Display;
use std::path::{Path, PathBuf};

/// What a path stands for, however it is spelt or linked.
#[derive(PartialEq)]
pub(super) enum Place {
    File(Handle),
    NewFile(PathBuf),
    /// Standard output, where that is no file.
    Stream,
}

impl Place {
    /// `None` for a device or a pipe, which loses nothing when it is written to twice.
    pub fn of(path: &Path) -> Option<Self> {
        // Opening a pipe could wait for ever.
        if path.is_file()
            && let Ok(handle) = Handle::from_path(path)
        {
            return Some(Self::File(handle));
        }
        let file = file_to_replace(path).ok()??;
        let folder = folder_of(&file).canonicalize().ok()?;
        Some(Self::NewFile(folder.join(file.file_name()?)))
    }

    fn of_stream(stream: std::io::Result<Handle>) -> Option<Self> {
        let is_file = |it: &Handle| it.as_file().metadata().is_ok_and(|it| it.is_file());
        stream.ok().filter(is_file).map(Self::File)
    }

    fn of_input(path: &Path) -> Option<Self> {
        match path == Path::new("-") {
            true => Self::of_stream(Handle::stdin()),
            false => Self::of(path),
        }
    }

    fn of_output(path: &Path) -> Option<Self> {
        match path == Path::new("-") {
            true => Self::of_stream(Handle::stdout()).or(Some(Self::Stream)),
            false => Self::of(path),
        }
    }
}

pub(super) fn would_overwrite(output: impl Display, input: impl Display) -> Error {
    Error::input(format!(
        "{output} would overwrite the input {input}; give it another name"
    ))
}

struct Named {
    /// The argument's field, such as `start`.
    id: String,
    /// As the user wrote it, such as `--html g.html`.
    words: String,
    place: Place,
}

/// The files of one command line.
#[derive(Default)]
pub(super) struct Places {
    inputs: Vec<Named>,
    outputs: Vec<Named>,
}

impl Places {
    pub fn of(command: &Command, matches: &ArgMatches) -> Self {
        let mut places = Self::default();
        for argument in command.get_arguments() {
            let id = argument.get_id().as_str();
            let named = |path: &Path, place: Place| {
                let flag = argument.get_long().map(|it| format!("--{it} "));
                let words = format!("{}{}", flag.unwrap_or_default(), path.display());
                let id = id.to_owned();
                Named { id, words, place }
            };
            if let Ok(Some(path)) = matches.try_get_one::<PathBuf>(id) {
                let input = Place::of_input(path).map(|it| named(path, it));
                places.inputs.extend(input);
            } else if let Ok(Some(path)) = matches.try_get_one::<Written>(id) {
                let output = Place::of_output(path).map(|it| named(path, it));
                places.outputs.extend(output);
            } else if id == "output" {
                places
                    .outputs
                    .extend(Place::of_output(Path::new("-")).map(|place| Named {
                        id: id.to_owned(),
                        words: "the result on standard output".to_owned(),
                        place,
                    }));
            }
        }
        places
    }

    /// With `renews_start`, the result is a better file of the start's kind, and may take its place.
    pub fn keep_apart(&self, renews_start: bool) -> Result<()> {
        for (index, output) in self.outputs.iter().enumerate() {
            let is_renewed =
                |input: &Named| renews_start && input.id == "start" && output.id == "output";
            let is_lost = |input: &&Named| input.place == output.place && !is_renewed(input);
            if let Some(input) = self.inputs.iter().find(is_lost) {
                return Err(would_overwrite(&output.words, &input.words));
            }
            if let Some(other) = self.outputs[..index]
                .iter()
                .find(|it| it.place == output.place)
            {
                bail!(
                    "{} and {} would go to the same place; give each its own",
                    other.words,
                    output.words
                );
            }
        }
        Ok(())
    }

    /// For a file whose name is known only once the work is done.
    pub fn keep_apart_from(&self, path: &Path) -> Result<()> {
        let place = Place::of(path);
        let mut all = self.inputs.iter().chain(&self.outputs);
        match all.find(|it| Some(&it.place) == place.as_ref()) {
            Some(it) => bail!(
                "{} is not written, since it would overwrite {}",
                path.display(),
                it.words
            ),
            None => Ok(()),
        }
    }
}
