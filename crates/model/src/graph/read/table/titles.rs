//! Finding a table's header, and what its columns hold.

use crate::error::Result;
use crate::graph::read::header::{self, TITLE_ROWS};
use crate::graph::read::rows::{Row, Rows};
use crate::source::Source;

/// Titles are compared by their letters alone, in lower case. The better names for nodes come first.
const TASK: [&str; 12] = [
    "task",
    "node",
    "job",
    "step",
    "activity",
    "operation",
    "op",
    "target",
    "name",
    "id",
    "key",
    "no",
];
/// `parents` and `children` are missing, since tools disagree on which of them come first.
const NEEDS: [&str; 21] = [
    "dependson",
    "depends",
    "dependenton",
    "dependency",
    "dependencies",
    "dep",
    "deps",
    "needs",
    "requires",
    "prerequisite",
    "prerequisites",
    "prereqs",
    "predecessor",
    "predecessors",
    "immediatepredecessor",
    "immediatepredecessors",
    "blockedby",
    "waitsfor",
    "upstream",
    "inputs",
    "operands",
];
const NEEDED_BY: [&str; 6] = [
    "neededby",
    "requiredby",
    "usedby",
    "dependents",
    "successors",
    "downstream",
];

/// Titles that speak of edges, but do not say which way they go.
const EITHER_WAY: [&str; 6] = ["parent", "parents", "child", "children", "before", "after"];
/// Titles of text for people, which may mention a task and mean no edge by it.
const REMARKS: [&str; 8] = [
    "note",
    "notes",
    "comment",
    "comments",
    "remark",
    "remarks",
    "description",
    "label",
];

/// A column that lists other tasks.
#[derive(Clone, Copy)]
pub(super) struct List {
    pub column: usize,
    /// Whether those tasks need the row's own, instead of the other way round.
    pub has_parents: bool,
    /// Whether another column has a plainer title. `needed_by` or `after` may then hold dates.
    pub is_secondary: bool,
}

pub(super) struct Titles<'a> {
    pub row: Row<'a>,
    /// The columns that may name the tasks, with the likeliest first.
    pub tasks: Vec<usize>,
    /// Whether that column is known by its title, and not just by its place.
    pub is_task_titled: bool,
    pub lists: Vec<List>,
}

pub(super) fn speaks_of_edges(title: &str) -> bool {
    is_one_of(&letters(title), &EITHER_WAY)
}

pub(super) fn is_for_remarks(title: &str) -> bool {
    REMARKS.contains(&&*letters(title))
}

fn letters(title: &str) -> String {
    let title = title.split('(').next().unwrap_or_default().to_lowercase();
    title.replace(|c: char| !c.is_alphabetic(), "")
}

/// Whether it is one of the words, alone or as in `Task ID`.
fn is_one_of(title: &str, words: &[&str]) -> bool {
    let mut stems = ["", "id", "ids", "name", "names", "task", "tasks"]
        .into_iter()
        .filter_map(|ending| title.strip_suffix(ending));
    stems.any(|stem| words.contains(&stem))
}

impl<'a> Titles<'a> {
    /// A `#` is first taken for part of a title, and failing that for the start of a comment.
    pub fn find(source: &'a Source) -> Result<Option<Self>> {
        match Self::among(Rows::needing(source, usize::MAX)?)? {
            Some(titles) => Ok(Some(titles)),
            None => Self::among(Rows::needing(source, 1)?),
        }
    }

    /// Rows of title may stand above the header.
    fn among(mut rows: Rows<'a>) -> Result<Option<Self>> {
        let mut above: Vec<Row> = Vec::new();
        while above.len() <= TITLE_ROWS {
            let Some(row) = rows.take(1)?.pop() else {
                break;
            };
            let differs = |it: &Row| it.width() != row.width() || it.separator != row.separator;
            if let Some(titles) = Self::of(&row)
                && (titles.is_task_titled || above.iter().all(differs))
            {
                return Ok(Some(titles));
            }
            above.push(row);
        }
        Ok(None)
    }

    fn of(row: &Row<'a>) -> Option<Self> {
        /// No spreadsheet has more columns.
        const MOST_COLUMNS: usize = 1 << 14;
        let titles = Vec::from_iter(row.fields().take(MOST_COLUMNS).map(letters));
        let columns = |words: &[&str]| {
            Vec::from_iter((0..titles.len()).filter(|&at| is_one_of(&titles[at], words)))
        };
        let first_of = |word: &&str| columns(&[word]).first().copied();
        let mut tasks = Vec::from_iter(TASK.iter().filter_map(first_of));
        let is_task_titled = !tasks.is_empty();
        // Without a task beside it, `after` is the later end of an edge.
        let has_after = is_task_titled && columns(&["before"]).is_empty();
        let after: &[&str] = if has_after { &["after"] } else { &[] };
        let mut lists = Vec::new();
        for (words, has_parents) in [(&NEEDS[..], false), (after, false), (&NEEDED_BY, true)] {
            let is_secondary = !lists.is_empty();
            lists.extend(columns(words).into_iter().map(|column| List {
                column,
                has_parents,
                is_secondary,
            }));
        }
        let is_list = |at: usize| lists.iter().any(|list| list.column == at);
        // pandas and R put the rows' numbers first, without a title.
        let first = (0..titles.len()).find(|&at| !row.field(at).is_empty() && !is_list(at))?;
        if !tasks.contains(&first) {
            tasks.push(first);
        }
        (!lists.is_empty()).then(|| Self {
            row: row.clone(),
            tasks,
            is_task_titled,
            lists,
        })
    }

    pub fn is_list(&self, column: usize) -> bool {
        self.lists.iter().any(|list| list.column == column)
    }

    /// Whether the row can as well start an edge list, as its header or as an edge.
    pub fn could_start_edges(&self, source: &Source) -> Result<bool> {
        let edge_columns = header::titled_columns(&self.row);
        let titles_an_edge = edge_columns.is_some_and(|columns| {
            let has_other_task = self.is_task_titled && !columns.contains(&self.tasks[0]);
            !has_other_task || columns.iter().any(|&it| self.is_list(it))
        });
        let is_typed = self.row.separator.is_none();
        let could_be_names = self.row.width() == 2 && (is_typed || !self.is_task_titled);
        Ok(titles_an_edge
            || is_typed && !self.is_task_titled
            || could_be_names && header::recurs(source, &self.row, [0, 1])?)
    }
}
