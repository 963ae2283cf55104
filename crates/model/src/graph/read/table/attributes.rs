//! The columns that describe a task, such as its size.

use super::Table;
use super::numbers::{Evidence, Spelling};
use crate::error::{Result, bail};
use crate::graph::SizeUnit;
use crate::graph::read::annotations::Annotations;
use crate::graph::read::rows::Row;
use crate::text::quoted;
use std::cell::OnceCell;

pub(super) struct Attributes<'a> {
    table: &'a Table<'a>,
    columns: Vec<usize>,
    /// Those that give sizes or costs.
    number_columns: Vec<usize>,
    /// For each of those. It takes a pass over the rows, which few tables need.
    evidence: OnceCell<Vec<Evidence>>,
}

impl<'a> Attributes<'a> {
    pub fn new(table: &'a Table<'a>, task_column: usize, annotations: &Annotations) -> Self {
        let header = &table.titles.row;
        let mut columns = Vec::from_iter(0..header.width());
        columns.retain(|&it| it != task_column && !table.titles.is_list(it));
        columns.retain(|&it| !header.field(it).is_empty());
        let mut number_columns = columns.clone();
        number_columns.retain(|&it| annotations.wants_number(header.field(it)));
        Self {
            table,
            columns,
            number_columns,
            evidence: OnceCell::new(),
        }
    }

    pub fn columns(&self) -> &[usize] {
        &self.columns
    }

    pub fn read(&self, row: &Row, task: usize, annotations: &mut Annotations) -> Result<()> {
        for &column in self.columns.iter().take_while(|&&it| it < row.width()) {
            let title = self.table.titles.row.field(column);
            let cell = row.field(column);
            if cell.is_empty() {
                continue;
            }
            let Some(place) = self.number_columns.iter().position(|&it| it == column) else {
                annotations.read_once(task, title, cell)?;
                continue;
            };
            let Some(number) = Spelling::of(cell).plain(|| self.decimal_mark(place, cell)) else {
                bail!(
                    "{} may be in thousands or have decimals; leave out the mark, or add a 0 to the \
                     decimals",
                    quoted(cell)
                );
            };
            annotations.read_once(task, title, &number)?;
        }
        Ok(())
    }

    /// By the cell's own column, or else by the other numbers, or else by the file's separator.
    fn decimal_mark(&self, place: usize, cell: &str) -> Option<char> {
        let all = self.evidence.get_or_init(|| self.gather_evidence());
        let evidence = match all[place] {
            Evidence::None => all.iter().copied().fold(Evidence::None, Evidence::with),
            own => own,
        };
        match evidence {
            Evidence::For(mark) => return Some(mark),
            Evidence::Conflicting => return None,
            Evidence::None => {}
        }
        let header = &self.table.titles.row;
        let title = header.field(self.number_columns[place]);
        let may_group_by_points = match header.separator {
            // Semicolons part the cells where the comma marks decimals.
            Some(';') => true,
            // Any locale writes tabs, and bytes seldom have decimals.
            Some('\t') => {
                SizeUnit::of_title(title) == SizeUnit::Bytes && !cell.ends_with(char::is_alphabetic)
            }
            _ => false,
        };
        (cell.contains('.') && !may_group_by_points).then_some('.')
    }

    fn gather_evidence(&self) -> Vec<Evidence> {
        let mut all = vec![Evidence::None; self.number_columns.len()];
        let gather = |row: &Row| {
            for (evidence, &column) in all.iter_mut().zip(&self.number_columns) {
                *evidence = evidence.with(Evidence::of(row.field(column)));
            }
            Ok(())
        };
        // The pass that found the tasks has reported any faulty row.
        self.table.for_each_row(gather).ok();
        all
    }
}
