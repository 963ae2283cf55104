//! Properties, verdicts and witnesses, as values, as text and as JSON.

use pebbling_model::budget::Stop;
use pebbling_model::internal::*;
use pebbling_model::json::Object;
use pebbling_model::problem::Input;
use pebbling_model::program::{Path, Program};
use pebbling_model::text::{abridged, named_enum, table};
use serde::ser::SerializeMap;
use serde::{Serialize, Serializer};
use std::fmt;

named_enum! {
    /// A property that [`check`](crate::check::check) decides.
    pub enum Property as "property" {
        /// Every complete computation path ends at the right answer, and every input that must have
        /// one does.
        Correct = "correct",
        /// Every query state has exactly one edge for each answer.
        Deterministic = "deterministic",
        /// Complete computation paths ask tables only at the children's correct values (Definition
        /// 2.3).
        Thrifty = "thrifty",
        /// No complete path, consistent or not, queries a variable twice (Definition 2.4).
        SyntacticReadOnce = "syntactic-read-once",
        /// No complete computation path queries a variable twice (Definition 2.4).
        SemanticReadOnce = "semantic-read-once",
        /// No complete path takes two different answers for one variable (§4.2).
        NullPathFree = "null-path-free",
        /// The inputs that reach a state, and those that complete through it, are rectangles
        /// (Definition 6.4).
        NodeIndependent = "node-independent",
        /// They are rectangles over the bits of the nodes' values (Definition 6.5).
        BitwiseIndependent = "bitwise-independent",
    }
}

/// Evidence that a property or a statement fails. Which fields are set depends on what it is.
#[derive(Clone, Debug, Default, PartialEq, Eq, Serialize)]
#[non_exhaustive]
pub struct Witness {
    /// One sentence that says what goes wrong.
    pub reason: String,
    /// The state at fault.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub state: Option<String>,
    /// An input that shows the fault.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub input: Option<Input>,
    /// The states of a complete path.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub path: Option<Vec<String>>,
    /// The answer taken at each state of the path but the last, from 1 to k.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub answers: Option<Vec<u32>>,
    /// A second input, where the fault lies in how two of them differ.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub other_input: Option<Input>,
}

#[doc(hidden)]
#[easy_ext::ext(WitnessExt)]
impl Witness {
    pub fn new(reason: String) -> Self {
        Self {
            reason,
            ..Self::default()
        }
    }

    pub fn at(self, program: &Program, state: usize) -> Self {
        Self {
            state: Some(program.name(state).to_owned()),
            ..self
        }
    }

    pub fn on(self, input: Input) -> Self {
        Self {
            input: Some(input),
            ..self
        }
    }

    pub fn along(self, program: &Program, path: &Path) -> Self {
        let answers = path.answers.iter().map(|answer| answer + 1).collect();
        Self {
            path: Some(program.names_along(path)),
            answers: Some(answers),
            ..self
        }
    }

    pub fn beside(self, other_input: Input) -> Self {
        Self {
            other_input: Some(other_input),
            ..self
        }
    }

    /// The path, and the input if it is small, as labelled lines.
    pub fn details(&self) -> Vec<String> {
        let mut lines = Vec::new();
        if let (Some(path), Some(answers)) = (&self.path, &self.answers) {
            let step = |(index, state): (usize, &String)| match answers.get(index) {
                Some(answer) => format!("{state} -{answer}->"),
                None => state.clone(),
            };
            lines.push(format!(
                "path: {}",
                abridged(
                    &path.iter().enumerate().map(step).collect::<Vec<_>>(),
                    " ",
                    16
                )
            ));
        }
        for (label, input) in [("input", &self.input), ("other input", &self.other_input)] {
            let Some(input) = input else { continue };
            lines.push(match input.problem().variable_count() {
                ..=40 => format!(
                    "{label}: {}",
                    serde_json::to_string(input).unwrap_or_default()
                ),
                count => format!("{label}: {count} values (--json prints them)"),
            });
        }
        lines
    }
}

/// What is known about one property.
#[derive(Clone, Debug, PartialEq, Eq)]
pub enum Verdict {
    /// It holds, over all inputs.
    Holds,
    /// It fails, and the witness has been replayed on the program.
    Fails(Box<Witness>),
    /// It is not defined for this program: bitwise independence, when k is not a power of two.
    Undefined,
    /// A limit ended the work first.
    Unknown(Stop),
}

impl Verdict {
    /// Whether the property holds, if that is defined and known.
    pub fn holds(&self) -> Option<bool> {
        match self {
            Self::Holds => Some(true),
            Self::Fails(_) => Some(false),
            Self::Undefined | Self::Unknown(_) => None,
        }
    }

    /// The evidence, if the property fails.
    pub fn witness(&self) -> Option<&Witness> {
        if let Self::Fails(witness) = self {
            Some(witness)
        } else {
            None
        }
    }
}

#[doc(hidden)]
#[easy_ext::ext(VerdictExt)]
impl Verdict {
    /// One word, and the reason for it.
    pub fn words(&self) -> (&'static str, &str) {
        match self {
            Self::Holds => ("yes", ""),
            Self::Fails(witness) => ("no", &witness.reason),
            Self::Undefined => ("n/a", "k is not a power of two"),
            Self::Unknown(stop) => ("unknown", stop.sentence()),
        }
    }
}

impl Serialize for Verdict {
    fn serialize<S: Serializer>(&self, to: S) -> Result<S::Ok, S::Error> {
        let mut map = to.serialize_map(None)?;
        if let Self::Unknown(stop) = self {
            map.serialize_entry("holds", "unknown")?;
            map.serialize_entry("stopped", stop)?;
        } else {
            map.serialize_entry("holds", &self.holds())?;
        }
        self.witness()
            .map_or(Ok(()), |witness| map.serialize_entry("witness", witness))?;
        map.end()
    }
}

/// A verdict on every property of one program.
#[derive(Clone, Debug)]
pub struct Report {
    pub(super) program: Program,
    pub(super) verdicts: Vec<Verdict>,
}

impl Report {
    /// The program that was checked.
    pub fn program(&self) -> &Program {
        &self.program
    }

    /// The verdict on one property.
    pub fn verdict(&self, property: Property) -> &Verdict {
        &self.verdicts[property as usize]
    }

    /// Whether the property is known to hold.
    pub fn holds(&self, property: Property) -> bool {
        *self.verdict(property) == Verdict::Holds
    }
}

#[doc(hidden)]
#[easy_ext::ext(ReportExt)]
impl Report {
    pub fn verdicts(&self) -> impl Iterator<Item = (Property, &Verdict)> {
        Property::ALL.iter().copied().zip(&self.verdicts)
    }
}

impl fmt::Display for Report {
    fn fmt(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        let mut rows = Vec::new();
        for (property, verdict) in self.verdicts() {
            let (word, reason) = verdict.words();
            rows.push(vec![
                property.to_string(),
                word.to_owned(),
                reason.to_owned(),
            ]);
            let details = verdict.witness().map(Witness::details).unwrap_or_default();
            rows.extend(
                details
                    .into_iter()
                    .map(|line| vec![String::new(), String::new(), line]),
            );
        }
        write!(out, "{}\n{}", self.program.headline(), table(&rows))
    }
}

impl Serialize for Report {
    fn serialize<S: Serializer>(&self, to: S) -> Result<S::Ok, S::Error> {
        let mut map = to.serialize_map(None)?;
        map.serialize_entry("states", &self.program.size())?;
        map.serialize_entry("height", &self.program.problem().height())?;
        map.serialize_entry("k", &self.program.problem().k())?;
        map.serialize_entry("goal", &self.program.goal())?;
        map.serialize_entry("properties", &Object(|| self.verdicts()))?;
        map.end()
    }
}
