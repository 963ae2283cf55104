//! Telling a comment from a cell's own `#`, in a row that a spreadsheet could have written.
//!
//! Spreadsheets do not quote `#`, so `see ticket # 4` and `Task # 1` stand bare in their files. People
//! who type such a file end a row with a comment in the same way.

use super::typed::places;
use crate::source::lines;
use hashbrown::HashSet;

const SPACED_HASH: &str = " # ";

#[derive(Default)]
pub(super) struct Comments<'a> {
    /// No comment starts before the last of so many cells, since the row would lose one that it needs.
    needed_cells: usize,
    /// The words, such as `Task`, that the file follows with a `#` which cannot start a comment.
    numbered_words: HashSet<&'a str>,
}

impl<'a> Comments<'a> {
    pub fn new(text: &'a str, separator: char, needed_cells: usize) -> Self {
        let mut comments = Self {
            needed_cells,
            numbered_words: HashSet::new(),
        };
        if !text.contains(SPACED_HASH) {
            return comments;
        }
        for line in lines(text).filter(|line| line.contains(SPACED_HASH)) {
            let cells = &line[..comments.last_cell(line, separator)];
            let words = cells
                .match_indices(SPACED_HASH)
                .map(|(at, _)| last_word(&cells[..at]));
            comments
                .numbered_words
                .extend(words.filter(|word| !word.is_empty()));
        }
        comments
    }

    /// Where the last of the needed cells starts.
    fn last_cell(&self, row: &str, separator: char) -> usize {
        if row.trim_start().starts_with('#') {
            return 0;
        }
        let cuts = places(row, |rest| rest.starts_with(separator));
        let last_cut = cuts.into_iter().take(self.needed_cells - 1).next_back();
        last_cut.map_or(0, |at| at + 1)
    }

    /// Each `#` before this place in the row belongs to its cell.
    pub fn earliest(&self, row: &str, separator: char) -> usize {
        if !row.contains('#') {
            return 0;
        }
        let mut earliest = self.last_cell(row, separator);
        while let Some(found) = row[earliest..].find(SPACED_HASH) {
            let at = earliest + found;
            if !self.numbered_words.contains(last_word(&row[..at])) {
                break;
            }
            earliest = at + SPACED_HASH.len();
        }
        earliest
    }
}

fn last_word(text: &str) -> &str {
    let mut words = text.rsplit(|c: char| !c.is_alphanumeric());
    words.next().unwrap_or_default()
}

/// Whether a comment is just a number, and so may as well be the end of a name like `Task # 1`.
pub(super) fn is_number(comment: &str) -> bool {
    let number = comment.strip_prefix('#').unwrap_or_default().trim();
    !number.is_empty() && number.bytes().all(|byte| byte.is_ascii_digit())
}

pub(super) fn holds_spaced_hash(cell: &str) -> bool {
    cell.contains(SPACED_HASH)
}
