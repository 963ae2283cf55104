//! What a search keeps for a certificate, and what all searches need to write it.

use pebbling_model::budget::Budget;
use pebbling_model::internal::*;
use std::io::{self, Write};

/// The lines that one thread writes at a time, and the tasks whose text is held at once.
const LINES_PER_TASK: usize = 4096;
const TASKS_HELD: usize = 16;

pub(crate) trait Evidence: Send + Sync {
    /// The method of proof, as a certificate names it.
    fn method(&self) -> &'static str;

    /// Writes the symmetries and the steps, on the budget's threads.
    fn write(&self, out: &mut dyn Write, budget: &Budget) -> io::Result<()>;
}

/// Writes what `format` makes of each item, in order.
pub(super) fn write_each<T: Send>(
    mut items: impl Iterator<Item = T>,
    format: impl Fn(T, &mut Vec<u8>) + Sync,
    out: &mut dyn Write,
    budget: &Budget,
) -> io::Result<()> {
    let format = &format;
    let mut next_task = || -> Option<Task> {
        let batch: Vec<T> = items.by_ref().take(LINES_PER_TASK).collect();
        if batch.is_empty() {
            return None;
        }
        Some(Box::new(move |text| {
            for item in batch {
                format(item, text);
            }
        }))
    };
    write_tasks(&mut next_task, out, budget)
}

/// Adds some lines to a text.
type Task<'a> = Box<dyn FnOnce(&mut Vec<u8>) + Send + 'a>;

/// It is not generic, so that it is compiled once and not for each search and width.
fn write_tasks<'a>(
    next_task: &mut dyn FnMut() -> Option<Task<'a>>,
    out: &mut dyn Write,
    budget: &Budget,
) -> io::Result<()> {
    let text_of = |task: Task| {
        let mut text = Vec::new();
        task(&mut text);
        text
    };
    loop {
        let tasks = Vec::from_iter(std::iter::from_fn(&mut *next_task).take(TASKS_HELD));
        if tasks.is_empty() {
            return Ok(());
        }
        for text in budget.map(tasks, text_of) {
            out.write_all(&text)?;
        }
    }
}

/// Appends `before` and the number. The standard formatter would take most of the writing time.
pub(super) fn push_number<I: itoa::Integer>(text: &mut Vec<u8>, before: &str, number: I) {
    text.extend_from_slice(before.as_bytes());
    text.extend_from_slice(itoa::Buffer::new().format(number).as_bytes());
}

pub(super) fn write_symmetry(images: &[usize], out: &mut dyn Write) -> io::Result<()> {
    writeln!(
        out,
        "symmetry {}",
        pebbling_model::text::joined(images, " ")
    )
}
