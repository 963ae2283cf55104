//! A cell's list of tasks, as people write it.

use crate::graph::Names;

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
