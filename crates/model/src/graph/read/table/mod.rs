//! A table with a row for each task. One column lists what the task depends on, and the others are
//! its attributes.

mod attributes;
mod cells;
mod doubts;
mod numbers;
mod titles;

use super::ReadOptions;
use super::annotations::Annotations;
use super::comments::holds_spaced_hash;
use super::edges::note_doubtful_names;
use super::rows::{Row, Rows};
use crate::error::{Error, Result, bail};
use crate::graph::{GraphBuilder, Names, check_size};
use crate::internal::*;
use crate::message::{Message, Setting};
use crate::source::Source;
use crate::text::{abridged, quoted};
use attributes::Attributes;
use titles::{List, Titles};

/// Asked of files that would otherwise be edge lists.
pub(super) fn looks_like(source: &Source, options: &ReadOptions) -> Result<bool> {
    let titled = with_number_title(source)?;
    let source = titled.as_ref().unwrap_or(source);
    let Ok(Some(titles)) = Titles::find(source) else {
        return Ok(false);
    };
    // These two flags already make an edge list of `task,depends_on` lead the right way.
    let is_turned_by_flags = options.header == Some(true)
        && options.reverse
        && matches!(
            titles.lists[..],
            [List {
                column: 1,
                has_parents: false,
                ..
            }]
        );
    Ok(options.header != Some(false)
        && !is_turned_by_flags
        && titles.could_start_edges(source) == Ok(false))
}

/// A first column that is titled `#` would make a comment of the header.
fn with_number_title(source: &Source) -> Result<Option<Source>> {
    let rest = source.text()?.strip_prefix('#');
    let titles = rest.filter(|rest| rest.starts_with([',', ';', '\t']));
    let titled = titles.map(|rest| source.rewritten(|| format!("id{rest}")));
    titled.transpose()
}

pub(super) fn read(
    source: &Source,
    options: &ReadOptions,
    annotations: &mut Annotations,
) -> Result<GraphBuilder> {
    let titled = with_number_title(source)?;
    let source = titled.as_ref().unwrap_or(source);
    let Some(titles) = Titles::find(source)? else {
        return Err(source.error(
            "a table of tasks starts with a header such as `task,bytes,depends_on`, and no row at \
             the top has a title like `depends_on`, `needs` or `predecessors`",
        ));
    };
    if options.reverse {
        source.advise(
            Message::new("the titles already say which way the edges go, and ")
                .option(Setting::on("reverse"))
                .text(" turns them round"),
        );
    }
    annotations.ignores_case = true;
    let table = Table { source, titles };
    let column = table.task_column()?;
    if !table.titles.is_task_titled {
        let title = quoted(table.titles.row.field(column));
        let note = format!("this is read as a table's header, with the tasks under {title}");
        let note = Message::new(note)
            .text(" (")
            .option(Setting::text("format", "edges"))
            .text(" reads an edge list)");
        source.advise(note.within(format!("line {}", table.titles.row.line)));
    }
    table.graph(column, annotations)
}

struct Table<'a> {
    source: &'a Source,
    titles: Titles<'a>,
}

impl<'a> Table<'a> {
    /// Goes through the rows below the header. An error gets its row's line.
    fn for_each_row(&self, mut take: impl FnMut(&Row<'a>) -> Result<()>) -> Result<()> {
        let header = &self.titles.row;
        let mut rows = Rows::of_table(self.source, header)?;
        let mut row = Row::default();
        while rows.read(&mut row)? {
            // Joining files repeats their header.
            if row.line > header.line && !row.is_copy_of(header) {
                let taken = self.check_shape(&row).and_then(|()| take(&row));
                taken.map_err(|error| self.source.error_at(row.line, error))?;
            }
        }
        Ok(())
    }

    /// A cell in the wrong column would be taken for a size or a task.
    fn check_shape(&self, row: &Row) -> Result<()> {
        let header = &self.titles.row;
        let is_untitled = |at: usize| header.field(at).is_empty() && !row.field(at).is_empty();
        let is_aligned = header.separator == Some('\t') && (1..row.width()).any(is_untitled);
        if row.width() > header.width() || is_aligned {
            bail!(
                "{} has a cell without a title; put a list, or a value that holds the separator, in \
                 double quotes",
                row.quoted()
            );
        }
        // Spaces cannot show an empty cell, so only a list at the end may be left out.
        let ends_in_list = self.titles.is_list(header.width() - 1);
        let is_short = row.width() + usize::from(ends_in_list) < header.width();
        if header.separator.is_none() && (is_short || row.separator.is_some()) {
            bail!(
                "{} does not fit the header; write `-` for an empty cell, and put a list in double \
                 quotes",
                row.quoted()
            );
        }
        Ok(())
    }

    /// The names in one column, in the order of their rows.
    fn names(&self, column: usize) -> Result<Names> {
        let mut names = Names::default();
        let mut memory = self.source.room().booking();
        self.for_each_row(|row| match row.field(column) {
            "" => Ok(()),
            name => {
                check_size(names.intern(name) + 1, 0)?;
                memory.resize(names.bytes())
            }
        })?;
        Ok(names)
    }

    /// The names in the row's lists, each with its list.
    fn listed<'r>(&self, row: &'r Row, tasks: &Names) -> Vec<(&'r str, List)> {
        let mut listed = Vec::new();
        for &list in &self.titles.lists {
            let mut take = |name| listed.push((name, list));
            cells::list(row.field(list.column), tasks, &mut take);
        }
        listed
    }

    /// Of an `ID` and a `Name`, the one that the lists use.
    fn task_column(&self) -> Result<usize> {
        let candidates = &self.titles.tasks;
        let mut best = candidates[0];
        if candidates.len() == 1 {
            return Ok(best);
        }
        let mut most_found = 0;
        for &column in candidates {
            let tasks = self.names(column)?;
            let mut found = 0;
            self.for_each_row(|row| {
                let listed = self.listed(row, &tasks);
                found += listed
                    .iter()
                    .filter_map(|(name, _)| tasks.find(name))
                    .count();
                Ok(())
            })?;
            if found > most_found {
                best = column;
                most_found = found;
            }
        }
        Ok(best)
    }

    fn graph(&self, column: usize, annotations: &mut Annotations) -> Result<GraphBuilder> {
        // The rows' own names are kept apart, so that a cell means the same in every row.
        let tasks = self.names(column)?;
        self.refuse_lists_without_tasks(&tasks)?;
        let attributes = Attributes::new(self, column, annotations);
        let mut memory = self.source.book(2 * tasks.bytes())?;
        let mut builder = GraphBuilder::on(tasks.clone());
        self.for_each_row(|row| {
            let Some(task) = tasks.find(row.field(column)) else {
                let title = quoted(self.titles.row.field(column));
                bail!("{} has nothing under {title}", row.quoted());
            };
            row.check_name(column).map_err(Error::input)?;
            for (name, list) in self.listed(row, &tasks) {
                let other = builder.node(name)?;
                if other >= tasks.len() {
                    check_name_without_row(name, row, list.column)?;
                }
                if list.has_parents {
                    builder.link(task, other)?;
                } else {
                    builder.link(other, task)?;
                }
            }
            attributes.read(row, task, annotations)?;
            memory.resize(tasks.bytes() + builder.bytes() + annotations.bytes())
        })?;
        let mut unread = attributes.columns().to_vec();
        unread.retain(|&it| !annotations.wants(self.titles.row.field(it)));
        self.refuse_unread_edges(&unread, column, &tasks, &builder)?;
        self.note_loose_ends(&builder, tasks.len());
        note_doubtful_names(self.source, &builder.names)?;
        Ok(builder)
    }

    /// A slip in a name makes a node without a row, and a row of totals one without an edge.
    fn note_loose_ends(&self, builder: &GraphBuilder, tasks: usize) {
        const MOST_SHOWN: usize = 10;
        let note = |what: &str, nodes: Vec<usize>| {
            let names = Vec::from_iter(nodes.iter().map(|&it| quoted(builder.names.get(it))));
            if !names.is_empty() {
                self.source
                    .note(format!("{what}: {}", abridged(&names, ", ", MOST_SHOWN)));
            }
        };
        note(
            "these are listed but have no row, and are read as tasks too",
            Vec::from_iter(tasks..builder.names.len()),
        );
        let mut has_edge = vec![false; builder.names.len()];
        for &(child, parent) in &builder.edges {
            has_edge[child] = true;
            has_edge[parent] = true;
        }
        note(
            "these rows are read as tasks, though they need nothing and nothing needs them",
            Vec::from_iter((0..tasks).filter(|&task| !has_edge[task])),
        );
    }
}

/// A listed name that has no row may come from a `#` that was taken in the wrong way.
fn check_name_without_row(name: &str, row: &Row, column: usize) -> Result<()> {
    row.check_name(column).map_err(Error::input)?;
    if name.starts_with('#') {
        bail!(
            "{} has no row; a line that starts with `#` is a comment, unless it is in quotes",
            quoted(name)
        );
    }
    if row.fields().take(column + 1).any(holds_spaced_hash) {
        bail!(
            "{} has no row, so the `#` in {} may start a comment; put a comment that holds the \
             separator on a line of its own",
            quoted(name),
            quoted(row.text)
        );
    }
    Ok(())
}
