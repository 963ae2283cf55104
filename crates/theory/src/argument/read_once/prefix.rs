//! The inputs that the proofs construct from a computation that is stopped at a state.

use super::inputs::Choices;
use super::memory::{Knowledge, Memory};
use pebbling_model::error::{Error, ErrorKind, Result, bail};
use pebbling_model::internal::*;
use pebbling_model::problem::{Input, Value};
use pebbling_model::program::{Path, Program};
use pebbling_model::text::{joined, quoted};

/// An input's complete computation path, cut at a state γ. Every input built from it is replayed
/// before it is returned.
///
/// The methods fail with [`Refuted`](ErrorKind::Refuted) where the proposition's hypothesis or
/// conclusion does not hold, and with [`Input`](ErrorKind::Input) if an argument does not fit the
/// program.
#[derive(Clone, Debug)]
pub struct Prefix {
    program: Program,
    input: Input,
    path: Path,
    at: usize,
}

fn refuted(message: String) -> Error {
    Error::new(ErrorKind::Refuted, message)
}

impl Prefix {
    /// Takes a shortest complete path of `input` through `state`.
    ///
    /// ```
    /// use pebbling::{Input, Prefix, Program, Source};
    ///
    /// # std::env::set_current_dir("../..").unwrap();
    /// let program = Program::read(&Source::open("examples/read-once-not-thrifty.bp")?)?;
    /// let input = Input::read(&Source::open("examples/input.json")?)?;
    /// let [one, other] = Prefix::new(&program, &input, "r2")?.separating("3", None)?;
    /// assert_ne!(one.value(), other.value());
    /// # Ok::<(), pebbling::Error>(())
    /// ```
    ///
    /// # Errors
    ///
    /// [`Input`](pebbling_model::error::ErrorKind::Input) if the input is for another problem or there is no such
    /// state, and [`Refuted`](pebbling_model::error::ErrorKind::Refuted) if no complete path of the input goes
    /// through it.
    pub fn new(program: &Program, input: &Input, state: &str) -> Result<Self> {
        let input = program.fit(input)?;
        let via = program.state_named(state)?;
        let path = program.flow().complete_path_through(&input, via);
        let path = path.ok_or_else(|| {
            refuted(format!(
                "the input has no complete path through {}",
                quoted(state)
            ))
        })?;
        let at = path
            .states
            .iter()
            .take_while(|&&state| state != via)
            .count();
        Ok(Self {
            program: program.clone(),
            input,
            path,
            at,
        })
    }

    /// Proposition 4.1: an input that follows this path up to γ, and the other from γ on.
    ///
    /// # Errors
    ///
    /// As [`Prefix`] says.
    pub fn composed_with(&self, other: &Self) -> Result<Input> {
        self.same_place(other)?;
        let mut input = other.input.clone();
        self.before()
            .for_each(|(variable, answer)| input.set(variable, answer));
        match other
            .queries()
            .skip(other.at)
            .find(|&(variable, answer)| input.get(variable) != answer)
        {
            Some((variable, _)) => Err(refuted(format!(
                "the two halves disagree on {}",
                input.problem().variable_name(variable)
            ))),
            None => Ok(input),
        }
    }

    /// Proposition 5.6(ii): an input that agrees with this one before γ, and gives the named nodes
    /// these values. None of the nodes may be an ancestor of another.
    ///
    /// # Errors
    ///
    /// As [`Prefix`] says.
    pub fn with_values(&self, values: &[(&str, u32)]) -> Result<Input> {
        self.build(&self.choices_for(values)?)
    }

    /// Proposition 5.13: as [`Self::with_values`] for both paths, with inputs that agree with each
    /// other after γ.
    ///
    /// # Errors
    ///
    /// As [`Prefix`] says.
    pub fn with_values_beside(&self, other: &Self, values: &[(&str, u32)]) -> Result<[Input; 2]> {
        self.same_place(other)?;
        let choices = self.choices_for(values)?;
        let ours = self.build(&choices)?;
        let theirs = Self {
            input: ours.clone(),
            ..other.clone()
        }
        .build(&choices)?;
        let state = self.program.name(self.path.states[self.at]);
        let [first, second] = [&ours, &theirs].map(|it| {
            Self::new(&self.program, it, state).map(|it| it.path.states[it.at..].to_vec())
        });
        if first? != second? {
            return Err(refuted(
                "the two inputs part ways after the state".to_owned(),
            ));
        }
        Ok([ours, theirs])
    }

    /// Propositions 5.7 and 5.8: two inputs that agree with this one before γ, give the root
    /// different values, and differ only in the subtree of the active `node`; only at one gap, if
    /// it has one. `values` chooses the two inequivalent values that the node takes.
    ///
    /// # Errors
    ///
    /// As [`Prefix`] says.
    pub fn separating(&self, node: &str, values: Option<[u32; 2]>) -> Result<[Input; 2]> {
        let (knowledge, problem) = (self.knowledge()?, self.program.problem());
        let (name, node) = (quoted(node), problem.graph().require(node)?);
        let given = |side: usize| {
            values
                .map(|values| self.in_range(&knowledge, node, values[side]))
                .transpose()
        };
        let values = knowledge
            .inequivalent(node, [given(0)?, given(1)?])
            .filter(|_| knowledge.active[node]);
        let values = values.ok_or_else(|| {
            refuted(format!(
                "node {name} is inactive here, or those values are equivalent"
            ))
        })?;
        let choices = knowledge.separate(node, values, knowledge.first_gap(node));
        let [first, second] =
            choices.ok_or_else(|| Error::internal("Proposition 5.8 gave no inputs"))?;
        let inputs = [self.build(&first)?, self.build(&second)?];
        if inputs[0].value() == inputs[1].value() {
            return Err(Error::internal(
                "Proposition 5.8 gave inputs with one root value",
            ));
        }
        Ok(inputs)
    }

    fn queries(&self) -> impl Iterator<Item = (usize, Value)> {
        self.program.flow().queries(&self.path)
    }

    fn before(&self) -> impl Iterator<Item = (usize, Value)> {
        self.queries().take(self.at)
    }

    fn same_place(&self, other: &Self) -> Result<()> {
        if self.program != other.program || self.path.states[self.at] != other.path.states[other.at]
        {
            bail!("the two paths must be cut at one state of one program");
        }
        Ok(())
    }

    fn knowledge(&self) -> Result<Knowledge<'_>> {
        let problem = self.program.problem();
        if problem.height().is_none() {
            bail!("the constructions of §5 are defined on complete binary trees only");
        }
        Ok(Knowledge::new(problem, Memory::new(problem, self.before())))
    }

    fn in_range(&self, knowledge: &Knowledge, node: usize, written: u32) -> Result<Value> {
        let (problem, range) = (self.program.problem(), &knowledge.ranges[node]);
        let value = problem.value("value", written.into())?;
        let cause = || {
            format!(
                "{} = {written} is outside its range here, {{{}}}",
                problem.value_name(node),
                joined(range.iter().map(|it| it + 1), ",")
            )
        };
        if range.contains(&value) {
            Ok(value)
        } else {
            Err(refuted(cause()))
        }
    }

    fn choices_for(&self, written: &[(&str, u32)]) -> Result<Choices> {
        let (knowledge, graph) = (self.knowledge()?, self.program.problem().graph());
        let mut choices = Choices::default();
        let is_above = |upper: usize, lower: usize| {
            std::iter::successors(Some(lower), |&node| knowledge.family(node).map(|it| it.0))
                .any(|node| node == upper)
        };
        for &(name, value) in written {
            let node = graph.require(name)?;
            if let Some(&(other, _)) = choices
                .owed
                .iter()
                .find(|&&(other, _)| is_above(other, node) || is_above(node, other))
            {
                bail!(
                    "nodes {} and {name} lie on one path to the root, so their values are not free",
                    graph.name(other)
                );
            }
            let value = self.in_range(&knowledge, node, value)?;
            choices.owed.push((node, value));
        }
        Ok(choices)
    }

    /// The input with the choices made and the path's answers kept, provided that its nodes get the
    /// values that they are owed.
    fn build(&self, choices: &Choices) -> Result<Input> {
        let mut input = self.input.clone();
        let chosen = self.knowledge()?.settle(choices.clone());
        let chosen =
            chosen.ok_or_else(|| refuted("the path leaves no room for those values".to_owned()))?;
        chosen
            .into_iter()
            .chain(self.before())
            .for_each(|(variable, value)| input.set(variable, value));
        let values = input.node_values();
        match choices
            .owed
            .iter()
            .find(|&&(node, value)| values[node] != value)
        {
            Some(&(node, _)) => Err(refuted(format!(
                "the path's answers keep {} from its value",
                input.problem().value_name(node)
            ))),
            None => Ok(input),
        }
    }
}
