//! A study in words: its programs, and the lower bounds that apply to each.

use super::findings::{Audit, Findings};
use super::shared::ledger::Status;
use super::study::{Study, StudyRow};
use crate::internal::*;
use pebbling_checker::check::{Property, Report, Verdict};
use pebbling_checker::internal::*;
use pebbling_model::game::Game;
use pebbling_model::program::{Goal, power};
use pebbling_model::text::{joined, table};
use std::fmt;

/// So many classes fit on a line beside the other columns.
const CLASSES_PER_LINE: usize = 4;

/// A table with the sentences that introduce it.
pub struct Section {
    pub caption: &'static str,
    /// The heading comes first.
    pub rows: Vec<Vec<String>>,
}

pub struct Summary {
    pub programs: Section,
    pub bounds: Section,
    /// On programs that are left out, or not known to be correct.
    pub notes: Vec<String>,
}

impl Section {
    fn new(caption: &'static str, heading: &[&str]) -> Self {
        let rows = vec![heading.iter().map(|&title| title.to_owned()).collect()];
        Self { caption, rows }
    }

    /// Adds the lines, with the `first` cells in front of the first one only.
    fn push(&mut self, mut first: Vec<String>, lines: Vec<Vec<String>>) {
        for line in lines {
            self.rows.push([first.clone(), line].concat());
            first.fill(String::new());
        }
    }
}

fn class_lines(report: &Report) -> Vec<Vec<String>> {
    let mut classes = Vec::new();
    for &property in Property::ALL {
        match report.verdict(property) {
            _ if property == Property::Correct => {}
            Verdict::Holds => classes.push(property.to_string()),
            Verdict::Unknown(_) => classes.push(format!("{property} (unknown)")),
            Verdict::Fails(_) | Verdict::Undefined => {}
        }
    }
    if classes.is_empty() {
        classes.push("none".to_owned());
    }
    let lines = classes.chunks(CLASSES_PER_LINE).map(|line| line.join(", "));
    let text = joined(lines, ",\n");
    text.lines().map(|line| vec![line.to_owned()]).collect()
}

fn statements_cell(findings: &Findings) -> String {
    let having = |status| {
        let checks = findings.checks().filter(|it| it.status == status);
        checks.map(|it| it.number).collect::<Vec<_>>()
    };
    let (failed, vacuous) = (having(Status::Fails), having(Status::Vacuous));
    if !failed.is_empty() {
        format!("fail: {}", joined(failed, " "))
    } else if !having(Status::Unknown).is_empty() {
        "unknown".to_owned()
    } else if vacuous.is_empty() {
        "hold".to_owned()
    } else {
        format!("vacuous: {}; the rest hold", joined(vacuous, " "))
    }
}

fn argument_cells(findings: &Findings, k: u32) -> Vec<String> {
    let share = match findings.bottleneck() {
        Some(share) if findings.exact => share.to_string(),
        Some(share) => format!("sampled {share}"),
        None => "-".to_owned(),
    };
    let argument = findings.argument;
    let bound = findings.theorem_text(k).unwrap_or_default();
    let source = if findings.theorem_proved {
        format!("Thm {}", argument.theorem())
    } else {
        "conjectured".to_owned()
    };
    let mut statements = statements_cell(findings);
    if findings.count_holds(k) == Some(false) {
        statements += "; the count fails";
    }
    vec![
        format!("§{} {argument}", argument.section()),
        share,
        format!("{bound} ({source})"),
        statements,
    ]
}

fn argument_lines(audit: &Audit, k: u32) -> Vec<Vec<String>> {
    let mut lines = Vec::new();
    for findings in &audit.arguments {
        if findings.applies == Some(true) {
            lines.push(argument_cells(findings, k));
        }
    }
    if audit.arguments.iter().any(|it| it.applies.is_none()) {
        lines.push(vec!["unknown".to_owned()]);
    } else if lines.is_empty() {
        lines.push(vec!["none applies".to_owned()]);
    }
    lines
}

#[doc(hidden)]
#[easy_ext::ext(SummaryExt)]
impl Study {
    pub fn headline(&self) -> String {
        let number = |row: &StudyRow| format!("{} {}", row.game(), row.pebbles);
        let numbers = self
            .rows
            .iter()
            .filter(|row| !row.reads_rows)
            .filter(|row| row.game() == Game::Black || row.goal == Goal::Decision)
            .map(number);
        format!(
            "Tree evaluation at {}. Fewest pebbles: {}.",
            self.problem,
            joined(numbers, ", ")
        )
    }

    pub fn summary(&self) -> Summary {
        let mut programs = Section::new(
            "Programs that find the root's value, or decide whether it is 1:",
            &["program", "states", "growth", "classes at this k"],
        );
        let mut bounds = Section::new(
            "The paper's arguments charge each input to a state. If none gets more than 1/n of \
             them, n states are needed:",
            &[
                "program",
                "argument",
                "largest share",
                "paper's bound",
                "its statements",
            ],
        );
        let mut notes = Vec::new();
        let mut shown: Vec<(String, &Report)> = Vec::new();
        for row in &self.rows {
            let name = row.name();
            let (exponent, audit) = match &row.outcome {
                Ok(outcome) => outcome,
                Err(error) => {
                    notes.push(format!("Not built ({name}): {error}."));
                    continue;
                }
            };
            let (report, program) = (&audit.report, audit.report.program());
            if let Some((first, _)) = shown.iter().find(|(_, it)| it.program() == program) {
                notes.push(format!(
                    "The program \"{name}\" is the same as \"{first}\" at this size."
                ));
                continue;
            }
            let (states, growth) = (
                program.size().to_string(),
                format!("k^{}", power(*exponent)),
            );
            programs.push(vec![name.clone(), states, growth], class_lines(report));
            bounds.push(vec![name.clone()], argument_lines(audit, self.problem.k()));
            if !report.holds(Property::Correct) {
                let (_, reason) = report.verdict(Property::Correct).words();
                notes.push(format!("Correctness ({name}): {reason}."));
            }
            shown.push((name, report));
        }
        Summary {
            programs,
            bounds,
            notes,
        }
    }
}

impl fmt::Display for Study {
    fn fmt(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        let summary = self.summary();
        writeln!(out, "{}", self.headline())?;
        for section in [summary.programs, summary.bounds] {
            write!(out, "\n{}\n{}", section.caption, table(&section.rows))?;
        }
        if !summary.notes.is_empty() {
            writeln!(out, "\n{}", summary.notes.join("\n"))?;
        }
        Ok(())
    }
}
