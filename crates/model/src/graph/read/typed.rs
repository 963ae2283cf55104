//! Rows of an edge list that are not CSV: `a b`, `a -> b`, and `(0, 0) (0, 1) {'weight': 2}` from
//! networkx.

use csv::StringRecord;

/// Far more than any spreadsheet's row. It bounds the memory that a row's cells take.
pub(super) const LONGEST_ROW: usize = 16 << 20;
const ARROW: &str = "->";

pub(super) fn too_long() -> String {
    format!(
        "the row is longer than the limit of {} MiB",
        LONGEST_ROW >> 20
    )
}

/// Whether a row with a spreadsheet's separator has quotes, comments or brackets that CSV knows
/// nothing of. Here and below, no comment starts before the place `earliest`.
pub(super) fn has_typed_marks(text: &str, separator: char, earliest: usize) -> bool {
    if !text.contains(['"', '“', '#', '(', '{']) {
        return false;
    }
    let has_padded_quote = text
        .split(separator)
        .any(|cell| cell.starts_with(' ') && cell.trim_start().starts_with('"'));
    // An inch mark in the middle of a cell is CSV, but a quote that opens a cell must be closed.
    let opens_quote = text.split(separator).any(|cell| cell.starts_with('"'));
    let mut bare = Unquoted::new(text);
    let has_mark = bare.any(|(at, c)| c == '(' && cuts_bracket(&text[at..], separator));
    has_mark
        || has_padded_quote
        || opens_quote && bare.in_quotes
        || text.trim_start().starts_with('“')
        || text.trim_end().ends_with('”')
        || names_end(text, true, earliest) < text.len()
}

/// The comment at the end of a spreadsheet's row.
pub(super) fn comment(text: &str, earliest: usize) -> Option<&str> {
    let rest = &text[names_end(text, true, earliest)..];
    rest.starts_with('#').then_some(rest)
}

/// A spreadsheet does not quote `#`, so after a space it may be a comment or part of a name.
pub(super) fn doubt_about_hash(text: &str, earliest: usize) -> Option<&'static str> {
    let is_doubtful =
        |&(at, c): &(usize, char)| c == '#' && at >= earliest && text[..at].ends_with(' ');
    let (at, _) = Unquoted::new(text).find(is_doubtful)?;
    if opens_comment(text, at, true) {
        Some("`# ` is read as the start of a comment; put a name that holds it in double quotes")
    } else {
        Some("`#` with no space after it is read as part of a name, not as a comment")
    }
}

/// Cuts a row at the `usual` separator, or else at its strongest. Gives that, if a spreadsheet
/// could have written it.
pub(super) fn cut(
    text: &str,
    usual: Option<char>,
    earliest: usize,
    cells: &mut StringRecord,
) -> Result<Option<char>, String> {
    if text.len() > LONGEST_ROW {
        return Err(too_long());
    }
    cells.clear();
    // Most rows are plain words, which need none of the care below.
    if text
        .bytes()
        .all(|byte| byte.is_ascii_alphanumeric() || matches!(byte, b' ' | b'_' | b'.'))
    {
        cells.extend(text.split_ascii_whitespace());
        return Ok(None);
    }
    let names = &text[..names_end(text, false, earliest)];
    let usual = usual.map(String::from);
    let mark = usual
        .as_deref()
        .into_iter()
        .chain([ARROW, ";", "\t", ","])
        .find(|mark| has_bare(names, mark));
    let separator = mark
        .filter(|&mark| mark != ARROW)
        .and_then(|mark| mark.chars().next());

    let (names, rest) = text.split_at(names_end(text, separator.is_some(), earliest));
    let mut quotes = Unquoted::new(names);
    quotes.by_ref().for_each(drop);
    if quotes.in_quotes {
        return Err("a double quote is never closed".to_owned());
    }
    let cuts = places(names, |rest| {
        mark.map_or(rest.starts_with(char::is_whitespace), |mark| {
            rest.starts_with(mark)
        })
    });
    if mark == Some(ARROW) {
        for end in ends_of_arrow(names, &cuts)? {
            cells.push_field(&unquote(end));
        }
        cells.extend(rest.starts_with('{').then_some(rest));
        return Ok(None);
    }
    let mut start = 0;
    for end in cuts.into_iter().chain([names.len()]) {
        let field = names[start..end].trim();
        if mark.is_some() || !field.is_empty() {
            cells.push_field(&unquote(field));
        }
        start = end + mark.map_or(0, str::len);
    }
    if rest.starts_with('{') {
        // The separator before the attributes has left an empty cell.
        if cells.iter().next_back() == Some("") {
            cells.truncate(cells.len() - 1);
        }
        cells.push_field(rest);
    }
    Ok(separator)
}

/// The two sides of `a -> b`, `a --> b` or `a -> b;`, still in any quotes. `cuts` has the arrows.
fn ends_of_arrow<'a>(text: &'a str, cuts: &[usize]) -> Result<[&'a str; 2], String> {
    let &[at] = cuts else {
        return Err("the row has several arrows; write each edge on a line of its own".to_owned());
    };
    let child = text[..at].trim_end_matches('-');
    let parent = &text[at + ARROW.len()..];
    let has_label = parent.strip_prefix('|').is_some_and(|it| it.contains('|'));
    if child.ends_with('<') || child.ends_with("-.") || parent.starts_with('>') || has_label {
        return Err("of the arrows only `->` and `-->` are read, without a label".to_owned());
    }
    Ok([child.trim(), parent.trim().trim_end_matches(';').trim_end()])
}

/// Languages for diagrams put lists, labels and attributes beside an arrow.
pub(super) fn doubt_about_arrow(text: &str) -> Option<&'static str> {
    const MARKS: [&str; 5] = [",", " & ", ": ", " -- ", " ["];
    if !text.contains('>') || !MARKS.iter().any(|mark| text.contains(mark)) {
        return None;
    }
    let names = &text[..names_end(text, false, 0)];
    let has_mark = MARKS.into_iter().any(|mark| has_bare(names, mark));
    (has_mark && has_bare(names, ARROW)).then_some(
        "all that stands on one side of `->` is read as one name, even a list or a label; put a name \
         that looks like those in double quotes",
    )
}

/// Where a comment starts, or what networkx writes after an edge, such as `{'weight': 2}`.
fn names_end(text: &str, is_spreadsheet: bool, earliest: usize) -> usize {
    let opens_attributes = |at: usize| {
        let is_dictionary = ["{}", "{'", "{\""]
            .iter()
            .any(|start| text[at..].starts_with(start));
        let before = text[..at].chars().next_back();
        before.is_some_and(|c| c.is_whitespace() || c == ',' || c == ';') && is_dictionary
            || before == Some(' ') && !is_spreadsheet && text.trim_end().ends_with('}')
    };
    let is_end = |&(at, c): &(usize, char)| match c {
        '#' => at >= earliest && opens_comment(text, at, is_spreadsheet),
        '{' => opens_attributes(at),
        _ => false,
    };
    Unquoted::new(text)
        .find(is_end)
        .map_or(text.len(), |(at, _)| at)
}

fn opens_comment(text: &str, at: usize, is_spreadsheet: bool) -> bool {
    let (before, after) = (&text[..at], &text[at + 1..]);
    let stands_alone = after.is_empty() || after.starts_with(char::is_whitespace);
    before.trim_start().is_empty()
        || before.ends_with(char::is_whitespace) && (stands_alone || !is_spreadsheet)
}

/// Whether the bracket that `text` starts with holds a comma that would cut it, as in `(1,2)`.
fn cuts_bracket(text: &str, separator: char) -> bool {
    let inside = &text[1..];
    let Some(mark) = inside.find([',', '(', ')']) else {
        return false;
    };
    separator == ',' && inside[mark..].starts_with(',') && inside[mark..].contains(')')
}

fn has_bare(text: &str, mark: &str) -> bool {
    !places(text, |rest| rest.starts_with(mark)).is_empty()
}

/// The places outside quotes and brackets at which `is_cut` accepts the rest of the text.
pub(super) fn places(text: &str, is_cut: impl Fn(&str) -> bool) -> Vec<usize> {
    // Brackets that do not pair up are only letters of names.
    let has_tuples = text.matches('(').count() == text.matches(')').count();
    let (mut places, mut depth) = (Vec::new(), 0usize);
    for (at, c) in Unquoted::new(text) {
        match c {
            '(' if has_tuples => depth += 1,
            ')' if has_tuples => depth = depth.saturating_sub(1),
            _ if depth == 0 && is_cut(&text[at..]) => places.push(at),
            _ => {}
        }
    }
    places
}

/// The characters outside double quotes, with their places.
struct Unquoted<'a> {
    characters: std::str::CharIndices<'a>,
    in_quotes: bool,
}

impl<'a> Unquoted<'a> {
    fn new(text: &'a str) -> Self {
        Self {
            characters: text.char_indices(),
            in_quotes: false,
        }
    }
}

impl Iterator for Unquoted<'_> {
    type Item = (usize, char);

    fn next(&mut self) -> Option<(usize, char)> {
        loop {
            let (at, c) = self.characters.next()?;
            if self.in_quotes && c == '\\' && is_escaped_quote(self.characters.as_str()) {
                self.characters.next();
            } else if matches!(c, '"' | '“' | '”') {
                self.in_quotes = !self.in_quotes;
            } else if !self.in_quotes {
                return Some((at, c));
            }
        }
    }
}

/// R writes a quote within quotes as `\"`, which leaves the rest of the row with an odd number of
/// quotes. A name that ends in a backslash does not.
fn is_escaped_quote(after_backslash: &str) -> bool {
    const LOOKED_AT: usize = 1000;
    let Some(rest) = after_backslash.strip_prefix('"') else {
        return false;
    };
    let rest = &rest.as_bytes()[..rest.len().min(LOOKED_AT)];
    let is_bare_quote = |&at: &usize| rest[at] == b'"' && (at == 0 || rest[at - 1] != b'\\');
    (0..rest.len()).filter(is_bare_quote).count() % 2 == 1
}

fn unquote(field: &str) -> std::borrow::Cow<'_, str> {
    match field
        .strip_prefix(['"', '“'])
        .and_then(|rest| rest.strip_suffix(['"', '”']))
    {
        Some(inside) if inside.contains('"') => {
            inside.replace("\\\"", "\"").replace("\"\"", "\"").into()
        }
        Some(inside) => inside.into(),
        None => field.into(),
    }
}
