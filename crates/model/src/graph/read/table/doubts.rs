//! Refusing a table where some column may or may not hold edges. Either guess could give the answer for
//! another graph.

use super::titles::{is_for_remarks, speaks_of_edges};
use super::{Table, cells};
use crate::error::Result;
use crate::graph::read::rows::{Row, is_number};
use crate::graph::{GraphBuilder, Names};
use crate::text::quoted;
use std::cell::LazyCell;

/// What the cells of a column without a known title have shown so far.
struct Suspect {
    column: usize,
    /// Numbers may be the names of tasks by chance, so they count only under a title like `parents`.
    is_telling: bool,
    /// The first two tasks that it would join and no edge joins, with their row's line.
    new_edge: Option<(usize, [usize; 2])>,
}

impl Table<'_> {
    /// Fails if one of `columns` lists other tasks in all of its cells, and adds to the graph.
    pub(super) fn refuse_unread_edges(
        &self,
        columns: &[usize],
        task_column: usize,
        tasks: &Names,
        builder: &GraphBuilder,
    ) -> Result<()> {
        let title = |column: usize| self.titles.row.field(column);
        let suspect = |column: usize| Suspect {
            column,
            is_telling: speaks_of_edges(title(column)),
            new_edge: None,
        };
        let columns = columns
            .iter()
            .copied()
            .filter(|&it| !is_for_remarks(title(it)));
        let mut suspects = Vec::from_iter(columns.map(suspect));
        if suspects.is_empty() {
            return Ok(());
        }
        let _memory = self.source.book(size_of_val(&builder.edges[..]))?;
        let edges = LazyCell::new(|| {
            let mut edges = builder.edges.clone();
            edges.sort_unstable();
            edges
        });
        let has_edge = |child, parent| edges.binary_search(&(child, parent)).is_ok();
        self.for_each_row(|row| {
            let Some(task) = tasks.find(row.field(task_column)) else {
                return Ok(());
            };
            suspects.retain_mut(|suspect| {
                let Some(others) = other_tasks(row, suspect.column, task, tasks) else {
                    return false;
                };
                for other in others {
                    suspect.is_telling |= !is_number(tasks.get(other));
                    let is_new = || !has_edge(task, other) && !has_edge(other, task);
                    if suspect.is_telling && suspect.new_edge.is_none() && is_new() {
                        suspect.new_edge = Some((row.line, [task, other]));
                    }
                }
                true
            });
            Ok(())
        })?;
        let found = suspects
            .iter()
            .find_map(|it| Some((it.column, it.new_edge?)));
        let Some((column, (line, ends))) = found else {
            return Ok(());
        };
        let [task, other] = ends.map(|it| quoted(tasks.get(it)));
        let cause = format!(
            "the column {} lists tasks, but its title does not say whether {task} needs {other}, or \
             the other way round; name it `depends_on` or `needed_by`, or `note` if it has no edges",
            quoted(title(column))
        );
        Err(self.source.error_at(line, cause))
    }

    /// Fails if a column such as `needed_by`, beside `depends_on`, is filled and names no task.
    pub(super) fn refuse_lists_without_tasks(&self, tasks: &Names) -> Result<()> {
        for list in self.titles.lists.iter().filter(|it| it.is_secondary) {
            let mut stranger = None;
            let mut has_task = false;
            self.for_each_row(|row| {
                cells::list(row.field(list.column), tasks, &mut |name| {
                    has_task |= tasks.find(name).is_some();
                    stranger.get_or_insert_with(|| (row.line, quoted(name)));
                });
                Ok(())
            })?;
            if let Some((line, name)) = stranger.filter(|_| !has_task) {
                let cause = format!(
                    "{name} has no row, nor has any other name under {}; give those tasks rows, or \
                     name the column `note` if it has no edges",
                    quoted(self.titles.row.field(list.column))
                );
                return Err(self.source.error_at(line, cause));
            }
        }
        Ok(())
    }
}

/// `None` if the cell has anything else, such as the row's own task.
fn other_tasks(row: &Row, column: usize, task: usize, tasks: &Names) -> Option<Vec<usize>> {
    let mut others = Vec::new();
    cells::list(row.field(column), tasks, &mut |name| {
        others.push(tasks.find(name).filter(|&other| other != task));
    });
    others.into_iter().collect()
}
