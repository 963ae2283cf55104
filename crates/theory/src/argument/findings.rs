//! What an audit finds, as values, as text and as JSON.

use super::shared::class::{Argument, Obstacle};
use super::shared::ledger::{Statement, Status};
use crate::internal::*;
use num_bigint::BigInt;
use num_rational::BigRational;
use num_traits::{One, Zero};
use pebbling_checker::check::Report;
use pebbling_checker::internal::*;
use pebbling_model::budget::Stop;
use pebbling_model::game::Pebbles;
use pebbling_model::internal::*;
use pebbling_model::program::{Goal, Program, power};
use pebbling_model::text::{abridged, counted, joined, table};
use serde::{Serialize, Serializer};
use serde_json::{Value, json};
use std::fmt;

/// What one argument finds on one program. Shares are of all inputs, or of the accepted ones in a
/// decision program.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Findings {
    /// The argument.
    pub argument: Argument,
    /// Whether the program is in its class, unless a limit kept that from being decided.
    pub applies: Option<bool>,
    /// Why it does not apply.
    pub reason: Option<String>,
    /// Whether the argument's theorem is proved in Lean for programs like this one. If the argument
    /// applies and this is false, its bound of k to the power of the pebbles is a conjecture.
    pub theorem_proved: bool,
    /// The pebbles that make a state supercritical. It is `None` if the argument was not run.
    pub pebbles: Option<Pebbles>,
    /// Whether the shares and statements cover every input.
    pub exact: bool,
    /// How many random inputs stand behind shares that are not exact.
    pub sampled: usize,
    /// The limit that cut the work short.
    pub stopped: Option<Stop>,
    /// Each state's share of inputs that have a complete path on which it is supercritical.
    pub supercritical: Vec<(String, BigRational)>,
    /// The share of inputs that have no supercritical state.
    pub uncovered: Option<BigRational>,
    /// The section's numbered statements, and last its theorem.
    pub statements: Vec<Statement>,
    /// The referee's verdict on the pebblings of all paths.
    pub pebbling: Option<Statement>,
    lacks: Vec<&'static str>,
}

impl Findings {
    pub(super) fn new(argument: Argument, report: &Report, obstacle: Option<&Obstacle>) -> Self {
        Self {
            argument,
            applies: if let Some(Obstacle::Undecided(_)) = obstacle {
                None
            } else {
                Some(obstacle.is_none())
            },
            reason: obstacle.map(Obstacle::sentence),
            theorem_proved: obstacle.is_none() && argument.is_proved_for(report),
            pebbles: None,
            exact: false,
            sampled: 0,
            stopped: None,
            supercritical: Vec::new(),
            uncovered: None,
            statements: Vec::new(),
            pebbling: None,
            lacks: if let Some(Obstacle::Lacks(all)) = obstacle {
                all.iter().map(|it| it.name()).collect()
            } else {
                Vec::new()
            },
        }
    }

    /// The largest share of one supercritical state.
    pub fn bottleneck(&self) -> Option<&BigRational> {
        self.supercritical.iter().map(|(_, share)| share).max()
    }

    /// The number of states that the bottleneck forces: the covered share over it, rounded up. A
    /// sample proves none.
    pub fn bound(&self) -> Option<BigInt> {
        let covered = BigRational::one() - self.uncovered.as_ref().filter(|_| self.exact)?;
        Some((covered / self.bottleneck()?).ceil().to_integer())
    }

    /// The least whole number that is at least k to the power of the pebbles.
    pub(super) fn theorem_bound(&self, k: u32) -> Option<BigInt> {
        let pebbles = self.pebbles?;
        let power = BigInt::from(k).pow(pebbles.numerator() as u32);
        let degree = pebbles.denominator() as u32;
        Some((power - 1u32).nth_root(degree) + 1u32)
    }

    /// Whether the bottleneck forces as many states as the theorem says, at this k. A program can be
    /// large enough although it does not. `None` if the shares are not exact, or the theorem is vacuous.
    pub fn count_holds(&self, k: u32) -> Option<bool> {
        self.statements
            .last()
            .filter(|it| it.status != Status::Vacuous)?;
        let wanted = self.theorem_bound(k).filter(|_| self.exact)?;
        Some(self.bound().is_some_and(|bound| bound >= wanted))
    }

    /// Why the theorem may be listed as holding, where its proof does not go through.
    fn failure_of_count(&self, k: u32) -> String {
        let theorem = self.argument.theorem();
        let forced = counted(self.bound().unwrap_or_default(), "state");
        let wanted = self.theorem_bound(k).unwrap_or_default();
        format!(
            "the paper's count for Theorem {theorem} fails here: it gives {forced}, and not {wanted}. \
             So {theorem} is judged by the program's size alone"
        )
    }

    /// "k^2.5 = 32", or "k^2.5, so 6".
    pub(super) fn theorem_text(&self, k: u32) -> Option<String> {
        let (pebbles, bound) = (self.pebbles?, self.theorem_bound(k)?);
        let is_exact = bound.pow(pebbles.denominator() as u32)
            == BigInt::from(k).pow(pebbles.numerator() as u32);
        Some(format!(
            "k^{}{} {bound}",
            power(pebbles),
            if is_exact { " =" } else { ", so" }
        ))
    }

    fn json(&self, k: u32) -> Value {
        let applies = self.applies.map_or(json!("unknown"), Value::from);
        let mut json = json!({"applies": applies, "reason": self.reason, "lacks": self.lacks, "theorem": self.argument.theorem()});
        if let (Some(pebbles), Value::Object(fields)) = (self.pebbles, &mut json) {
            let text = |value: Option<&dyn ToString>| json!(value.map(ToString::to_string));
            let witnesses = self
                .checks()
                .filter_map(|it| Some((it.number, json!(it.witness.as_ref()?))));
            let run = [
                ("forced", json!(self.applies != Some(true))),
                ("exact", json!(self.exact)),
                ("sampled", json!(self.sampled)),
                ("stopped", json!(self.stopped)),
                ("pebbles", json!(pebbles)),
                ("bottleneck", text(self.bottleneck().map(|it| it as _))),
                ("bound", text(self.bound().as_ref().map(|it| it as _))),
                (
                    "theorem_bound",
                    text(self.theorem_bound(k).as_ref().map(|it| it as _)),
                ),
                ("count_holds", json!(self.count_holds(k))),
                ("theorem_proved", json!(self.theorem_proved)),
                ("uncovered", text(self.uncovered.as_ref().map(|it| it as _))),
                (
                    "supercritical",
                    self.supercritical
                        .iter()
                        .map(|(state, share)| (state, share.to_string()))
                        .collect(),
                ),
                (
                    "statements",
                    self.statements
                        .iter()
                        .map(|it| (it.number, it.status.name()))
                        .collect(),
                ),
                (
                    "pebbling",
                    json!(self.pebbling.as_ref().map(|it| it.status)),
                ),
                ("witnesses", witnesses.collect()),
            ];
            fields.extend(run.map(|(key, value)| (key.to_owned(), value)));
        }
        json
    }
}

#[doc(hidden)]
#[easy_ext::ext(FindingsExt)]
impl Findings {
    pub fn checks(&self) -> impl Iterator<Item = &Statement> {
        self.statements.iter().chain(&self.pebbling)
    }

    /// Whether a limit left something open that was asked for.
    pub fn is_cut_short(&self) -> bool {
        self.applies.is_none() || self.stopped.is_some()
    }

    /// Whether the argument applies, as the rest of a sentence.
    pub fn standing(&self) -> String {
        match (&self.reason, self.pebbles, self.applies) {
            (None, ..) => "applies".to_owned(),
            (Some(reason), Some(_), _) => format!("is forced, although {reason}"),
            (Some(reason), None, None) => format!("may or may not apply: {reason}"),
            (Some(reason), None, Some(_)) => format!("does not apply: {reason}"),
        }
    }

    /// All but the failures, as labels and texts.
    pub fn facts(&self, program: &Program) -> Vec<[String; 2]> {
        let Some(pebbles) = self.pebbles else {
            return Vec::new();
        };
        let mut rows = Vec::new();
        let mut row = |label: &str, text: String| rows.push([label.to_owned(), text]);
        if !self.exact {
            let cause = self
                .stopped
                .map_or(String::new(), |stop| format!("{}; ", stop.sentence()));
            row(
                "not a proof",
                format!(
                    "{cause}the shares are estimates from {}",
                    counted(self.sampled, "random input")
                ),
            );
        }
        let mut states: Vec<_> = self.supercritical.iter().collect();
        states.sort_by(|a, b| b.1.cmp(&a.1));
        let groups = states.chunk_by(|a, b| a.1 == b.1).map(|group| {
            format!(
                "{} at {}",
                group[0].1,
                abridged(
                    &group.iter().map(|(name, _)| name).collect::<Vec<_>>(),
                    " ",
                    6
                )
            )
        });
        let listed = abridged(&groups.collect::<Vec<_>>(), "; ", 4);
        row(
            "supercritical",
            format!(
                "{} for {}: {listed}",
                counted(states.len(), "state"),
                counted(pebbles, "pebble")
            ),
        );
        if let Some(share) = self.uncovered.as_ref().filter(|share| !share.is_zero()) {
            row(
                "uncovered",
                format!("{share} of the inputs have no supercritical state"),
            );
        }
        if let Some(bottleneck) = self.bottleneck() {
            let bound = self.bound().map_or(String::new(), |bound| {
                format!(", so at least {}", counted(bound, "state"))
            });
            row("bottleneck", format!("{bottleneck}{bound}"));
        }
        let source = if self
            .statements
            .last()
            .is_some_and(|it| it.status == Status::Vacuous)
        {
            "not claimed at height 1 by Theorem"
        } else if self.applies != Some(true) {
            "forced, after Theorem"
        } else if !self.theorem_proved {
            "conjectured, after Theorem"
        } else if program.problem().height().is_none() || program.goal() == Goal::Decision {
            "proved, after Theorem"
        } else {
            "Theorem"
        };
        let theorem = self.theorem_text(program.problem().k()).unwrap_or_default();
        row(
            "paper's bound",
            format!(
                "{theorem} ({source} {}); the program has {}",
                self.argument.theorem(),
                program.size()
            ),
        );
        if self.count_holds(program.problem().k()) == Some(false) {
            row("count", self.failure_of_count(program.problem().k()));
        }

        for status in [Status::Holds, Status::Vacuous, Status::Unknown] {
            let numbers: Vec<&str> = self
                .checks()
                .filter(|it| it.status == status)
                .map(Statement::title)
                .collect();
            if !numbers.is_empty() {
                row(status.name(), joined(numbers, ", "));
            }
        }
        rows
    }
}

/// What each argument finds on one program.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Audit {
    /// The program's properties, which decide what applies.
    pub report: Report,
    /// The findings of each argument that was asked for.
    pub arguments: Vec<Findings>,
}

impl fmt::Display for Audit {
    fn fmt(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        writeln!(out, "{}", self.report.program().headline())?;
        for findings in &self.arguments {
            writeln!(
                out,
                "\n{} (§{}) {}",
                findings.argument,
                findings.argument.section(),
                findings.standing()
            )?;
            let mut rows = findings.facts(self.report.program());
            for (statement, witness) in findings
                .checks()
                .filter_map(|it| Some((it, it.witness.as_ref()?)))
            {
                rows.push([
                    "fails".into(),
                    format!("{}: {}", statement.title(), witness.reason),
                ]);
                rows.extend(
                    witness
                        .details()
                        .into_iter()
                        .map(|line| [String::new(), line]),
                );
            }
            out.write_str(&table(
                &rows
                    .into_iter()
                    .map(|[label, text]| vec![format!("  {label}"), text])
                    .collect::<Vec<_>>(),
            ))?;
        }
        Ok(())
    }
}

/// The JSON of `check`, with `arguments` added.
impl Serialize for Audit {
    fn serialize<S: Serializer>(&self, to: S) -> Result<S::Ok, S::Error> {
        let (mut json, k) = (json!(self.report), self.report.program().problem().k());
        json["arguments"] = self
            .arguments
            .iter()
            .map(|it| (it.argument.name(), it.json(k)))
            .collect();
        json.serialize(to)
    }
}
