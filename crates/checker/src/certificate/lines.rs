//! A certificate's lines, one at a time, and errors that name them.

use encoding_rs_io::DecodeReaderBytesBuilder;
use pebbling_model::budget::{Budget, Claim, Stop, Ticker};
use pebbling_model::error::{Error, ErrorKind, Result};
use pebbling_model::game::Pebbles;
use pebbling_model::graph::Units;
use pebbling_model::internal::*;
use pebbling_model::limits;
use pebbling_model::source::{STRAY, binary_format};
use pebbling_model::text::quoted;
use std::fmt::Display;
use std::io::{BufRead, BufReader, Read};

const BUFFER_BYTES: usize = 1 << 16;

/// A cursor on the lines that are neither blank nor comments.
pub(crate) struct Lines<'a> {
    name: String,
    reader: Box<dyn BufRead + 'a>,
    /// The present line, which is empty once the file has ended.
    text: String,
    bytes: Vec<u8>,
    number: usize,
    follows_return: bool,
    budget: &'a Budget,
    ticker: Ticker,
    memory: Claim,
}

impl<'a> Lines<'a> {
    pub fn new(name: String, text: impl Read + 'a, budget: &'a Budget) -> Self {
        let decoded = DecodeReaderBytesBuilder::new()
            .utf8_passthru(true)
            .build(text);
        Self {
            name,
            reader: Box::new(BufReader::with_capacity(BUFFER_BYTES, decoded)),
            text: String::new(),
            bytes: Vec::new(),
            number: 0,
            follows_return: false,
            budget,
            ticker: Ticker::default(),
            memory: budget.claim(),
        }
    }

    pub fn text(&self) -> &str {
        &self.text
    }

    pub fn number(&self) -> usize {
        self.number
    }

    pub fn has_ended(&self) -> bool {
        self.text.is_empty()
    }

    /// The rest of the line, if it starts with these words.
    pub fn after(&self, words: &str) -> Option<&str> {
        let mut rest = self.text();
        for word in words.split(' ') {
            let (first, others) = rest.split_once(char::is_whitespace).unwrap_or((rest, ""));
            if first != word {
                return None;
            }
            rest = others.trim_start();
        }
        Some(rest)
    }

    pub fn advance(&mut self) -> Result<()> {
        self.text.clear();
        while self.read_line()? {
            if let Some(format) = binary_format(&self.bytes).filter(|_| self.number == 1) {
                return Err(self.malformed(format!("this is {format}")));
            }
            let Ok(text) = std::str::from_utf8(&self.bytes) else {
                return Err(self.malformed("this is not text in UTF-8"));
            };
            let text = text.trim_matches(|c: char| c.is_whitespace() || STRAY.contains(&c));
            if !text.is_empty() && !text.starts_with('#') {
                self.text.push_str(text);
                break;
            }
        }
        Ok(())
    }

    /// Fills `bytes` up to the next line end of any kind, unless the file has ended.
    fn read_line(&mut self) -> Result<bool> {
        self.number += 1;
        self.work(1 + self.bytes.len())?;
        self.bytes.clear();
        loop {
            let buffer = match self.reader.fill_buf() {
                Ok([]) => return Ok(!self.bytes.is_empty()),
                Ok(buffer) => buffer,
                Err(error) => return Err(self.malformed(format!("cannot read: {error}"))),
            };
            if std::mem::take(&mut self.follows_return) && buffer[0] == b'\n' {
                self.reader.consume(1);
                continue;
            }
            let end = memchr::memchr2(b'\n', b'\r', buffer);
            let length = end.unwrap_or(buffer.len());
            self.bytes.extend_from_slice(&buffer[..length]);
            self.follows_return = buffer.get(length) == Some(&b'\r');
            self.reader.consume(length + usize::from(end.is_some()));
            if self.bytes.len() > limits::CERTIFICATE_LINE_BYTES {
                let most = limits::CERTIFICATE_LINE_BYTES >> 20;
                return Err(
                    self.malformed(format!("the line is longer than the limit of {most} MiB"))
                );
            }
            if end.is_some() {
                return Ok(true);
            }
        }
    }

    /// Counts so much effort, and fails once the budget has ended.
    pub fn work(&mut self, effort: usize) -> Result<()> {
        let ticked = self.ticker.tick(effort, self.budget);
        ticked.map_err(|stop| self.stopped(stop))
    }

    /// Books memory for what is kept of this line.
    pub fn keep(&mut self, bytes: usize) -> Result<()> {
        self.memory.grow(bytes).map_err(|stop| self.stopped(stop))
    }

    /// Gives back the memory of a proof that has been checked.
    pub fn forget(&mut self) {
        self.memory = self.budget.claim();
    }

    pub fn whole(&self, word: &str) -> Result<usize> {
        let number = word.parse::<u32>().map(|number| number as usize);
        number.map_err(|_| {
            self.malformed(format!(
                "expected a whole number below 2^32, found {}",
                quoted(word)
            ))
        })
    }

    /// A time, or a cost in the graph's units. It leaves room to add any strategy's cost to it.
    pub fn units(&self, word: &str) -> Result<Units> {
        let units = word.parse().ok().filter(|&it: &Units| it < 1 << 127);
        let expected = || {
            format!(
                "expected a whole number below 2^127, found {}",
                quoted(word)
            )
        };
        units.ok_or_else(|| self.malformed(expected()))
    }

    /// A number that counts from 0 in a list of `count` things.
    pub fn index(&self, word: &str, count: usize, thing: &str) -> Result<usize> {
        let index = self.whole(word)?;
        if index >= count {
            return Err(self.failure(format!("no {thing} {index} is listed above")));
        }
        Ok(index)
    }

    /// The name, if this is a `node` line.
    pub fn node_name(&self) -> Result<Option<String>> {
        let name = self.after("node").map(serde_json::from_str).transpose();
        name.map_err(|_| self.unexpected("`node` and a name as a JSON string"))
    }

    pub fn pebbles(&self, word: &str) -> Result<Pebbles> {
        word.parse().map_err(|error| self.malformed(error))
    }

    fn place(&self, line: usize) -> String {
        format!("{}, line {line}", self.name)
    }

    /// The line is well formed, but what it says does not hold.
    pub fn failure(&self, cause: impl Display) -> Error {
        self.failure_at(self.number, cause)
    }

    pub fn failure_at(&self, line: usize, cause: impl Display) -> Error {
        Error::new(ErrorKind::Refuted, cause.to_string()).within(self.place(line))
    }

    pub fn malformed(&self, cause: impl Display) -> Error {
        Error::input(cause.to_string()).within(self.place(self.number))
    }

    pub fn unexpected(&self, expected: &str) -> Error {
        let found = if self.has_ended() {
            "the end of the file".to_owned()
        } else {
            quoted(&self.text)
        };
        self.malformed(format!("expected {expected}, found {found}"))
    }

    pub fn stopped(&self, stop: Stop) -> Error {
        Error::from(stop).within(format!("{}: nothing is certified", self.place(self.number)))
    }
}
