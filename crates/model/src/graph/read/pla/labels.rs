//! The names of a table's inputs or outputs.

use crate::error::Result;
use crate::limits;
use crate::source::Source;
use crate::text::{counted, quoted};

/// What `.ilb` or `.ob` has given.
#[derive(Default)]
pub(super) struct Labels<'a> {
    names: Vec<&'a str>,
    /// Where the command first stands.
    pub line: usize,
    /// Whether its latest line ends in a backslash.
    is_continued: bool,
}

impl<'a> Labels<'a> {
    pub fn add(&mut self, text: &'a str, line: usize) {
        if self.line == 0 {
            self.line = line;
        }
        let continued = text.strip_suffix('\\');
        self.is_continued = continued.is_some();
        let room = (limits::NODES + 1).saturating_sub(self.names.len());
        let names = continued.unwrap_or(text).split_whitespace();
        self.names.extend(names.take(room));
    }

    /// Whether the next line has more of them. Espresso reads on until it has one for each column.
    pub fn go_on(&self, columns: Option<usize>, is_like_a_row: bool) -> bool {
        let are_short = columns.is_none_or(|columns| self.names.len() < columns);
        self.is_continued || are_short && !is_like_a_row
    }

    /// Without the command they are `prefix` and a number.
    pub fn finish(
        &self,
        columns: usize,
        command: &str,
        prefix: char,
        source: &Source,
    ) -> Result<Vec<String>> {
        if self.names.is_empty() {
            return Ok((0..columns).map(|it| format!("{prefix}{it}")).collect());
        }
        let mut seen = hashbrown::HashSet::new();
        let cause = if self.names.len() != columns {
            let names = counted(self.names.len(), "name");
            format!(
                "`{command}` has {names}, for {}",
                counted(columns, "column")
            )
        } else if let Some(repeated) = self.names.iter().find(|&&name| !seen.insert(name)) {
            format!("`{command}` has {} twice", quoted(repeated))
        } else {
            return Ok(self.names.iter().map(|&name| name.to_owned()).collect());
        };
        Err(source.error_at(self.line, cause))
    }
}

/// A table of next states gives an output the name of its input. Signals must differ, so it gets a prime.
pub(super) fn set_apart(outputs: &mut [String], inputs: &[String], source: &Source) {
    let inputs = hashbrown::HashSet::<_>::from_iter(inputs);
    let mut taken = hashbrown::HashSet::<_>::from_iter(outputs.iter().cloned());
    let mut clashes = outputs
        .iter_mut()
        .filter(|it| inputs.contains(&**it))
        .peekable();
    if let Some(first) = clashes.peek() {
        source.note(format!(
            "an output with an input's name, such as {}, gets a `'` after it",
            quoted(first)
        ));
    }
    for name in clashes {
        while inputs.contains(&*name) || taken.contains(name) {
            name.push('\'');
        }
        taken.insert(name.clone());
    }
}
