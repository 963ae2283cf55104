//! Reading a file, decoding its text, and pointing at a line of it.

use crate::budget::{Booking, Room};
use crate::error::{Error, ErrorKind, Result, bail};
use crate::internal::*;
use crate::limits;
use crate::message::Message;
use encoding_rs::{Encoding, UTF_8, UTF_16BE, UTF_16LE, WINDOWS_1252};
use std::fmt::Display;
use std::io::Read;
use std::path::Path;
use std::sync::{Arc, Mutex, OnceLock};

/// DOS editors end a file with Ctrl-Z, and joining files leaves byte-order marks inside.
pub const STRAY: [char; 2] = ['\u{1a}', '\u{feff}'];

/// How files start that are often given by mistake, with what they are and what to do.
const BINARY_FORMATS: [(&[u8], &str); 8] = [
    (b"\x1f\x8b", "compressed with gzip; unpack it first"),
    (b"BZh91AY&SY", "compressed with bzip2; unpack it first"),
    (b"\xfd7zXZ\0", "compressed with xz; unpack it first"),
    (b"\x28\xb5\x2f\xfd", "compressed with zstd; unpack it first"),
    (
        b"PK\x03\x04",
        "a zip archive or an Excel workbook; unpack it, or save it as CSV",
    ),
    (
        b"\xd0\xcf\x11\xe0",
        "an Excel workbook or another Office file; save it as CSV",
    ),
    (b"PAR1\x15", "a Parquet table; save it as CSV"),
    (b"\x93NUMPY", "a numpy array; save it as text"),
];

/// What a file that starts with these bytes is, and what to do, if it is known not to be text.
pub fn binary_format(bytes: &[u8]) -> Option<&'static str> {
    let (_, format) = BINARY_FORMATS
        .iter()
        .find(|(start, _)| bytes.starts_with(start))?;
    Some(format)
}

/// Opens a file, or standard input if the path is `-`. Gives its name, and its size if known.
pub fn stream(path: &Path) -> Result<(String, Box<dyn Read>, u64)> {
    if path == Path::new("-") {
        return Ok(("standard input".to_owned(), Box::new(std::io::stdin()), 0));
    }
    let name = path.display().to_string();
    let file = std::fs::File::open(path)
        .map_err(|error| Error::input(format!("{name}: cannot open: {error}")))?;
    let size = file.metadata().map_or(0, |metadata| metadata.len());
    Ok((name, Box::new(file), size))
}

/// The contents of a file, with the name to use in messages.
///
/// Readers accept UTF-8, UTF-16 and Windows-1252, and any kind of line end. What a reader assumed
/// or ignored is kept in [`notes`](Self::notes).
#[derive(Debug)]
pub struct Source {
    name: String,
    bytes: Vec<u8>,
    /// `None` where the bytes are already clean UTF-8.
    decoded: OnceLock<Result<Option<String>>>,
    notes: Arc<Mutex<Vec<Message>>>,
    room: Room,
    /// For the bytes and their decoded text.
    memory: Mutex<Vec<Booking>>,
}

impl Source {
    /// Contents held in memory. The extension of `name` helps to choose a format.
    pub fn new(name: impl Into<String>, contents: impl Into<Vec<u8>>) -> Self {
        Self {
            name: name.into(),
            bytes: contents.into(),
            decoded: OnceLock::new(),
            notes: Arc::default(),
            room: Room::default(),
            memory: Mutex::default(),
        }
    }

    pub(crate) fn room(&self) -> &Room {
        &self.room
    }

    /// Memory for a step of reading. A refusal names the file.
    pub(crate) fn book(&self, bytes: usize) -> Result<Booking> {
        self.room.book(bytes).map_err(|error| self.error(error))
    }

    /// Memory for each of some marks in the text, for a reader that cannot stop on the way.
    pub(crate) fn book_each(&self, marks: &[(u8, usize)]) -> Result<Booking> {
        let text = self.text()?.as_bytes();
        let bytes = |&(mark, each): &(u8, usize)| each * memchr::memchr_iter(mark, text).count();
        self.book(marks.iter().map(bytes).sum())
    }

    /// Memory that stays booked as long as this source lives.
    fn hold(&self, bytes: usize) -> Result<()> {
        let booking = self.book(bytes)?;
        if let Ok(mut memory) = self.memory.lock() {
            memory.push(booking);
        }
        Ok(())
    }

    /// Reads a file, or standard input if the path is `-`.
    ///
    /// # Errors
    ///
    /// [`Input`](crate::error::ErrorKind::Input) if it cannot be read, or is past the limit on a file's
    /// size, and [`Limit`](crate::error::ErrorKind::Limit) if the machine cannot spare the memory.
    /// Each reader fails in that way too.
    pub fn open(path: impl AsRef<Path>) -> Result<Self> {
        Self::open_within(path.as_ref(), &Room::default())
    }

    /// What readers of this source have assumed or ignored so far, as sentences to show the user.
    pub fn notes(&self) -> Vec<String> {
        self.messages().iter().map(Message::neutral).collect()
    }

    pub(crate) fn note(&self, note: impl Display) {
        self.advise(Message::new(note.to_string()));
    }

    /// A note that names options.
    pub(crate) fn advise(&self, note: Message) {
        const MOST_NOTES: usize = 20;
        let note = note.within(&self.name);
        if let Ok(mut notes) = self.notes.lock()
            && notes.len() < MOST_NOTES
            && !notes.contains(&note)
        {
            notes.push(note);
        }
    }

    pub(crate) fn note_at(&self, line: usize, note: impl Display) {
        self.note(format!("line {line}: {note}"));
    }

    /// Other contents under the same name, whose notes go to this source.
    pub(crate) fn rewritten(&self, rewrite: impl FnOnce() -> String) -> Result<Self> {
        let memory = self.book(self.text()?.len())?;
        Ok(Self {
            notes: self.notes.clone(),
            room: self.room.clone(),
            memory: Mutex::new(vec![memory]),
            ..Self::new(&self.name, rewrite())
        })
    }

    fn decode(&self) -> Result<Option<String>> {
        if let Some(format) = binary_format(&self.bytes) {
            return Err(self.error(format!("this is {format}")));
        }
        let unmarked = unmarked_encoding(&self.bytes);
        // UTF-8 is only borrowed. For the others, the library makes room for the worst case.
        let growth = if unmarked == UTF_8 { 0 } else { 3 };
        let _decoding = self.book(growth * self.bytes.len())?;
        let (text, encoding, is_malformed) = unmarked.decode(&self.bytes);
        if is_malformed {
            let name = encoding.name();
            return Err(self.error(format!("the file starts as {name} but is not valid in it")));
        } else if text.contains('\0') {
            return Err(self.error("this is not a text file: it holds NUL bytes"));
        } else if encoding == WINDOWS_1252 {
            self.note("not UTF-8, so read as Windows-1252");
        }
        let is_unchanged = encoding == UTF_8 && text.len() == self.bytes.len();
        if is_unchanged && !text.contains('\r') && !has_stray(&text) {
            return Ok(None);
        }
        self.hold(text.len())?;
        Ok(Some(cleaned(&text)))
    }

    /// The lines that are not blank once a `#` comment is cut off, trimmed, each with its number.
    pub(crate) fn uncommented_lines(&self) -> Result<impl Iterator<Item = (usize, &str)>> {
        Ok((1..)
            .zip(lines(self.text()?).map(uncommented))
            .filter(|(_, line)| !line.is_empty()))
    }

    /// `offset` is a place in the decoded text.
    pub(crate) fn error_at_byte(&self, offset: usize, cause: impl Display) -> Error {
        self.error_at(self.line_of(offset), cause)
    }

    /// The line of a place in the decoded text. It counts from the start each time.
    pub(crate) fn line_of(&self, offset: usize) -> usize {
        let text = self.text().unwrap_or_default().as_bytes();
        1 + memchr::memchr_iter(b'\n', &text[..offset.min(text.len())]).count()
    }

    pub(crate) fn error_at(&self, line: usize, cause: impl Display) -> Error {
        self.refusal_at(line, Message::new(cause.to_string()))
    }

    /// An error that names options.
    pub(crate) fn refusal(&self, cause: Message) -> Error {
        Error::saying(self.kind_of_refusal(), cause.within(&self.name))
    }

    pub(crate) fn refusal_at(&self, line: usize, cause: Message) -> Error {
        let place = format!("{}, line {line}", self.name);
        Error::saying(self.kind_of_refusal(), cause.within(place))
    }

    fn kind_of_refusal(&self) -> ErrorKind {
        match self.room.has_run_out() {
            true => ErrorKind::Limit,
            false => ErrorKind::Input,
        }
    }
}

#[doc(hidden)]
#[easy_ext::ext(SourceExt)]
impl Source {
    /// The same contents, whose readers keep to this memory.
    pub fn within(self, room: &Room) -> Result<Source> {
        let room = room.clone();
        let source = Self { room, ..self };
        source.hold(source.bytes.len()).map(|()| source)
    }

    pub fn open_within(path: &Path, room: &Room) -> Result<Source> {
        const LEAST_STEP: u64 = 1 << 16;
        let (name, mut from, size) = stream(path)?;
        let mut bytes = Vec::new();
        let mut memory = room.booking();
        // A pipe has no size, so the room doubles until it has ended.
        let mut wanted = size.max(LEAST_STEP) + 1;
        while size.max(bytes.len() as u64) <= limits::FILE_BYTES {
            memory
                .resize(wanted as usize)
                .map_err(|it| it.within(&name))?;
            let missing = wanted - bytes.len() as u64;
            bytes.reserve_exact(missing as usize);
            match from.by_ref().take(missing).read_to_end(&mut bytes) {
                Err(error) => bail!("{name}: cannot read: {error}"),
                Ok(read) if (read as u64) < missing => {
                    drop(memory);
                    bytes.shrink_to_fit();
                    return Self::new(name, bytes).within(room);
                }
                Ok(_) => wanted = (2 * wanted).min(limits::FILE_BYTES + 1),
            }
        }
        bail!(
            "{name}: the file is larger than the limit of {} MiB",
            limits::FILE_BYTES >> 20
        )
    }

    /// The notes, with their options still to be spelled.
    pub fn messages(&self) -> Vec<Message> {
        self.notes
            .lock()
            .map(|notes| notes.clone())
            .unwrap_or_default()
    }

    pub fn bytes(&self) -> &[u8] {
        &self.bytes
    }

    pub fn extension(&self) -> String {
        Path::new(&self.name)
            .extension()
            .map(|it| it.to_string_lossy().to_lowercase())
            .unwrap_or_default()
    }

    /// The decoded text, with `\n` for every line end.
    pub fn text(&self) -> Result<&str> {
        match self.decoded.get_or_init(|| self.decode()) {
            Ok(Some(text)) => Ok(text),
            Ok(None) => std::str::from_utf8(&self.bytes).map_err(Error::internal),
            Err(error) => Err(error.clone()),
        }
    }

    pub fn json<'a, T: serde::Deserialize<'a>>(&'a self, what: &str) -> Result<T> {
        let text = self.text()?;
        if text.trim().is_empty() {
            return Err(self.error(format!("it is empty; expected {what}")));
        }
        serde_json::from_str(text)
            .map_err(|error| self.error(format!("cannot be read as {what}: {error}")))
    }

    pub fn error(&self, cause: impl Display) -> Error {
        self.refusal(Message::new(cause.to_string()))
    }
}

/// The encoding of a file that has no byte-order mark. A statistical guess is no good here: a graph
/// has too few words for one, and must be read the same by every release.
fn unmarked_encoding(bytes: &[u8]) -> &'static Encoding {
    match bytes {
        [1..=127, 0, ..] => UTF_16LE,
        [0, 1..=127, ..] => UTF_16BE,
        _ if str::from_utf8(bytes).is_ok() => UTF_8,
        _ => WINDOWS_1252,
    }
}

/// With `\n` for every line end, and without stray marks.
fn cleaned(text: &str) -> String {
    let mut clean = String::with_capacity(text.len());
    for (index, part) in text.split('\r').enumerate() {
        if index > 0 && !part.starts_with('\n') {
            clean.push('\n');
        }
        clean.push_str(part);
    }
    if has_stray(&clean) {
        clean.retain(|character| !STRAY.contains(&character));
    }
    clean
}

fn has_stray(text: &str) -> bool {
    STRAY.iter().any(|&stray| text.contains(stray))
}

/// The lines of decoded text. `memchr` finds their ends, since a file can have millions.
pub(crate) fn lines(text: &str) -> impl Iterator<Item = &str> {
    let mut start = 0;
    let ends = memchr::memchr_iter(b'\n', text.as_bytes()).chain([text.len()]);
    ends.map(move |end| &text[std::mem::replace(&mut start, end + 1)..end])
}

/// A line up to any `#`, trimmed.
pub(crate) fn uncommented(line: &str) -> &str {
    line[..line
        .bytes()
        .position(|byte| byte == b'#')
        .unwrap_or(line.len())]
        .trim()
}
