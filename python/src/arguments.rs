//! The arguments of a call, which cross as one JSON object and are taken out by name.

use pebbling::request::{Document, GraphRequest, Origin};
use pebbling::{Error, ReadOptions, Result};
use pebbling_model::internal::*;
use serde::Deserialize;
use serde::de::DeserializeOwned;
use serde_json::value::RawValue;
use std::collections::BTreeMap;
use std::path::PathBuf;
use std::str::FromStr;

/// A document as `_bridge.py` writes it.
#[derive(Deserialize)]
#[serde(rename_all = "snake_case")]
enum Written {
    Stored(Vec<u8>),
    Text(String, String),
    Known(String, String),
}

impl From<Written> for Document {
    fn from(written: Written) -> Self {
        match written {
            Written::Stored(path) => Self::Stored(decode_path(&path)),
            Written::Text(name, text) => Self::Text { name, text },
            Written::Known(name, text) => Self::Known { name, text },
        }
    }
}

/// The path that `os.fsencode` gave these bytes for.
fn decode_path(bytes: &[u8]) -> PathBuf {
    #[cfg(unix)]
    return <std::ffi::OsStr as std::os::unix::ffi::OsStrExt>::from_bytes(bytes).into();
    #[cfg(not(unix))]
    return String::from_utf8_lossy(bytes).into_owned().into();
}

/// The place in the JSON is left out, since the user never sees that text.
fn refusal(error: &serde_json::Error) -> Error {
    let place = format!(" at line {} column {}", error.line(), error.column());
    Error::input(error.to_string().trim_end_matches(&place))
}

pub(crate) struct Arguments<'a> {
    fields: BTreeMap<String, &'a RawValue>,
    /// It crosses as an object, beside the JSON.
    graph: Origin,
}

impl<'a> Arguments<'a> {
    pub fn parse(text: &'a str, graph: Origin) -> Result<Self> {
        let fields = serde_json::from_str(text).map_err(|error| refusal(&error))?;
        Ok(Self { fields, graph })
    }

    /// An argument that is left out is `None`. An error names the argument.
    pub fn take<T: DeserializeOwned>(&mut self, name: &str) -> Result<T> {
        let text = self.fields.remove(name).map_or("null", RawValue::get);
        serde_json::from_str(text).map_err(|error| refusal(&error).within(name))
    }

    /// One that is written as its flag's value is.
    pub fn parsed<T: FromStr<Err = Error>>(&mut self, name: &str) -> Result<Option<T>> {
        let text: Option<String> = self.take(name)?;
        let parsed = text.map(|it| it.parse::<T>()).transpose();
        parsed.map_err(|error| error.within(name))
    }

    pub fn path(&mut self, name: &str) -> Result<PathBuf> {
        self.take::<Vec<u8>>(name).map(|it| decode_path(&it))
    }

    pub fn optional_path(&mut self, name: &str) -> Result<Option<PathBuf>> {
        let bytes: Option<Vec<u8>> = self.take(name)?;
        Ok(bytes.as_deref().map(decode_path))
    }

    pub fn paths(&mut self, name: &str) -> Result<Vec<PathBuf>> {
        let paths: Option<Vec<Vec<u8>>> = self.take(name)?;
        Ok(paths.iter().flatten().map(|it| decode_path(it)).collect())
    }

    pub fn document(&mut self, name: &str) -> Result<Document> {
        self.take::<Written>(name).map(Document::from)
    }

    pub fn optional_document(&mut self, name: &str) -> Result<Option<Document>> {
        let written: Option<Written> = self.take(name)?;
        Ok(written.map(Document::from))
    }

    pub fn graph(&mut self) -> GraphRequest {
        GraphRequest {
            origin: std::mem::replace(&mut self.graph, Origin::Missing),
            reading: ReadOptions::default(),
        }
    }

    /// An argument that nothing took would be ignored in silence.
    pub fn finish(self) -> Result<()> {
        match self.fields.keys().next() {
            Some(name) => Err(Error::internal(format!("nothing took `{name}`"))),
            None => Ok(()),
        }
    }
}
