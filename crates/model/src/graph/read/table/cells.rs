//! A table's cells as people fill them: lists of tasks, and numbers in a locale's spelling.

use crate::graph::Names;
use std::borrow::Cow;

/// From the strongest, so that the names in a list may hold a weaker one.
const LIST_MARKS: [char; 4] = ['\n', ';', '|', ','];
const NOTHING: [&str; 12] = [
    "", "-", "--", "–", "—", "none", "null", "nil", "na", "n/a", "nan", "set()",
];

/// Hands each name in the list to `take`. A text that is one of the `tasks` is never cut.
pub(super) fn list<'a>(cell: &'a str, tasks: &Names, take: &mut impl FnMut(&'a str)) {
    let pairs = [('[', ']'), ('(', ')'), ('{', '}')];
    let inside = |&(open, close): &(char, char)| {
        let inside = cell.strip_prefix(open)?.strip_suffix(close)?;
        (tasks.find(cell).is_none() && !inside.contains([open, close])).then_some(inside)
    };
    // pandas writes a list as Python prints it.
    items(pairs.iter().find_map(inside).unwrap_or(cell), tasks, take);
}

fn items<'a>(text: &'a str, tasks: &Names, take: &mut impl FnMut(&'a str)) {
    let text = text.trim();
    let task = |name: &'a str| {
        // In pandas, one empty cell makes a column of whole numbers end in `.0`.
        let forms = [
            name,
            unquoted(name),
            name.strip_suffix(".0").unwrap_or(name),
        ];
        forms.into_iter().find(|it| tasks.find(it).is_some())
    };
    if let Some(task) = task(text) {
        take(task);
    } else if let Some(mark) = LIST_MARKS.into_iter().find(|&mark| text.contains(mark)) {
        text.split(mark).for_each(|item| items(item, tasks, take));
    } else if text.split_whitespace().all(|word| task(word).is_some()) {
        text.split_whitespace().filter_map(task).for_each(take);
    } else if !NOTHING
        .iter()
        .any(|it| it.eq_ignore_ascii_case(unquoted(text)))
    {
        take(unquoted(text));
    }
}

fn unquoted(text: &str) -> &str {
    let inside = |quote: char| text.strip_prefix(quote)?.strip_suffix(quote);
    inside('\'').or(inside('"')).unwrap_or(text)
}

/// The number with a decimal point and no marks between its thousands, and with any unit left on.
/// A table whose separator is `;` comes from a locale that may put a point between thousands.
pub(super) fn plain_number(
    cell: &str,
    separator: Option<char>,
) -> Result<Cow<'_, str>, &'static str> {
    let number = cell.trim_end_matches(|c: char| c.is_alphabetic() || c.is_whitespace());
    let unit = &cell[number.len()..];
    let is_mark = |c: char| matches!(c, ',' | '.' | '\'' | '’' | '_') || c.is_whitespace();
    let marks = Vec::from_iter(number.matches(is_mark));
    let groups = Vec::from_iter(number.split(is_mark));
    let [others @ .., last] = &marks[..] else {
        return Ok(cell.into());
    };
    let may_be_decimal = matches!(*last, "," | ".") && !others.contains(last);
    let (thousands, whole) = match may_be_decimal {
        true => (others, &groups[..groups.len() - 1]),
        false => (&marks[..], &groups[..]),
    };
    if others.is_empty() && may_be_decimal {
        if are_thousands(&groups) && (*last == "," || separator == Some(';')) {
            return Err(
                "may be in thousands or have decimals; leave out the mark, or add a 0 to the decimals",
            );
        }
    } else if !are_thousands(whole) || thousands.iter().any(|mark| *mark != thousands[0]) {
        return Ok(cell.into());
    }
    let fraction = groups.get(whole.len()).map(|it| format!(".{it}"));
    Ok(format!("{}{}{unit}", whole.concat(), fraction.unwrap_or_default()).into())
}

fn are_thousands(groups: &[&str]) -> bool {
    let is_digits = |group: &&str| group.bytes().all(|byte| byte.is_ascii_digit());
    let [first, rest @ ..] = groups else {
        return false;
    };
    (1..=3).contains(&first.len())
        && !first.starts_with('0')
        && rest.iter().all(|group| group.len() == 3)
        && groups.iter().all(is_digits)
}
