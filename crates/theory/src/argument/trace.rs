//! One computation path as a pebbling.

use super::shared::class::{Argument, Obstacle};
use super::shared::state_values;
use super::shared::step::{Course, Step};
use super::shared::tag::Tag;
use super::{black_white, read_once, thrifty};
use derive_setters::Setters;
use pebbling_checker::check::Analysis;
use pebbling_model::budget::{Budget, Stop};
use pebbling_model::error::{Error, ErrorKind, Result, bail};
use pebbling_model::game::Pebbles;
use pebbling_model::internal::*;
use pebbling_model::message::{Message, Setting};
use pebbling_model::problem::Input;
use pebbling_model::program::{Goal, Path, Program};
use pebbling_model::text::{abridged, counted, joined, table};
use serde::ser::SerializeMap;
use serde::{Serialize, Serializer};
use serde_json::{Value, json};
use std::fmt;

/// Complete paths are counted up to this many.
const PATHS_COUNTED: usize = 1000;

/// Which path to trace.
#[derive(Clone, Debug, Default, Setters)]
#[setters(strip_option)]
#[non_exhaustive]
pub struct TraceOptions {
    /// The input. Without it a random one is made, which a decision program accepts.
    pub input: Option<Input>,
    /// The seed of the random input.
    pub seed: u64,
    /// Which of the input's complete paths to take, counting from 0.
    pub path: usize,
    /// Run the argument even if the program is outside its class.
    pub force: bool,
}

pub(super) fn follow(
    analysis: &mut Analysis,
    argument: Argument,
    input: &Input,
    path: &Path,
    threshold: Pebbles,
) -> Result<Course, Stop> {
    let (program, budget) = (analysis.program, &analysis.budget);
    match argument {
        Argument::Thrifty => thrifty::trace(program, input, path, threshold, budget),
        Argument::BlackWhite => black_white::trace(program, input, path, threshold, budget),
        Argument::ReadOnce => read_once::trace(program, path, threshold, budget),
        Argument::Bitwise | Argument::NodeIndependent => {
            state_values::trace(analysis, argument, path, threshold)
        }
    }
}

/// One complete computation path, with the pebbling that an argument gives it.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Trace {
    /// The argument that was run.
    pub argument: Argument,
    /// Why the program is outside the argument's class, if the argument was forced.
    pub forced_despite: Option<String>,
    /// The input.
    pub input: Input,
    /// Which of the input's complete paths this is, counting from 0.
    pub path: usize,
    /// How many complete paths without a repeated state the input has, if they are few enough to
    /// count.
    pub paths: Option<usize>,
    /// The pebbles that make a state supercritical.
    pub threshold: Pebbles,
    /// One step for each state of the path.
    pub steps: Vec<Step>,
    /// The supercritical state's place in `steps`.
    pub supercritical: Option<usize>,
    /// The referee's verdict on the pebbling. §5 makes no claim about a path that is not efficient.
    pub referee: Option<Result<(), String>>,
    /// The tag of §3 or §4, and whether it decodes to the input.
    pub tag: Option<(Tag, bool)>,
}

/// A random input, changed if need be so that a decision program has to accept it.
pub(super) fn random_input(program: &Program, seed: u64) -> Input {
    let problem = program.problem();
    let mut input = Input::random(problem, seed);
    if program.goal() == Goal::Decision {
        input.set(
            problem.thrifty_variable(problem.root(), &input.node_values()),
            0,
        );
    }
    input
}

/// Runs an argument on one complete path.
///
/// ```
/// use pebbling::{Argument, Budget, Input, Program, Source, TraceOptions, trace};
///
/// # std::env::set_current_dir("../..").unwrap();
/// let program = Program::read(&Source::open("examples/guess.bp")?)?;
/// let input = Input::read(&Source::open("examples/input.json")?)?;
/// let options = TraceOptions::default().input(input);
/// let path = trace(&program, Argument::BlackWhite, &options, &Budget::default())?;
/// assert_eq!((path.supercritical, path.referee), (Some(1), Some(Ok(()))));
/// # Ok::<(), pebbling::Error>(())
/// ```
///
/// # Errors
///
/// [`Refuted`](pebbling_model::error::ErrorKind::Refuted) if the argument does not apply, or the input has no
/// complete path. [`Input`](pebbling_model::error::ErrorKind::Input) if the input is for another problem or has too
/// few paths, or the argument is not defined for the problem. [`Limit`](pebbling_model::error::ErrorKind::Limit) if
/// the budget ends.
pub fn trace(
    program: &Program,
    argument: Argument,
    options: &TraceOptions,
    budget: &Budget,
) -> Result<Trace> {
    let input = options.input.as_ref().map_or_else(
        || Ok(random_input(program, options.seed)),
        |it| program.fit(it),
    )?;
    let mut analysis = Analysis::new(program, budget);
    let obstacle = argument.obstacle(&analysis.check()?);
    let refusal = |obstacle: &Obstacle| {
        format!(
            "the {argument} argument does not apply: {}",
            obstacle.sentence()
        )
    };
    match &obstacle {
        Some(obstacle @ Obstacle::Undefined(_)) => bail!("{}", refusal(obstacle)),
        Some(obstacle @ Obstacle::Undecided(_)) if !options.force => {
            let cause = Message::new(obstacle.sentence())
                .text("; ")
                .option(Setting::on("force"))
                .text(" traces without knowing");
            return Err(Error::saying(ErrorKind::Limit, cause));
        }
        Some(obstacle) if !options.force => {
            let cause = Message::new(refusal(obstacle))
                .text("; ")
                .option(Setting::on("force"))
                .text(" runs it anyway");
            return Err(Error::saying(ErrorKind::Refuted, cause));
        }
        _ => {}
    }
    let most = PATHS_COUNTED.max(options.path.saturating_add(1));
    let paths = program
        .flow()
        .complete_paths(&input, most.saturating_add(1), budget)?;
    let Some(path) = paths.get(options.path) else {
        if paths.is_empty() {
            return Err(Error::new(
                ErrorKind::Refuted,
                format!(
                    "the input has no complete path; its root has the value {}",
                    input.value()
                ),
            ));
        }
        bail!(
            "the input has only {}",
            counted(paths.len(), "complete path")
        );
    };
    let threshold = argument.threshold(program, budget)?;
    let Course {
        steps,
        supercritical,
        verdict,
        tag,
    } = follow(&mut analysis, argument, &input, path, threshold)?;
    let tag = tag
        .map(|tag| {
            tag.decode_with(&mut analysis)
                .map(|decoded| (tag, decoded.as_ref() == Some(&input)))
        })
        .transpose()?;
    let forced_despite = obstacle.map(|it| it.sentence());
    let paths = Some(paths.len()).filter(|&count| count <= most);
    Ok(Trace {
        argument,
        forced_despite,
        input,
        path: options.path,
        paths,
        threshold,
        steps,
        supercritical,
        referee: verdict,
        tag,
    })
}

impl Trace {
    fn verdict_text(&self) -> String {
        match &self.referee {
            Some(Ok(())) => format!("a legal {} pebbling", self.argument.game()),
            Some(Err(cause)) => format!("illegal: {cause}"),
            None => "not asked, since the path is not efficient".to_owned(),
        }
    }
}

impl fmt::Display for Trace {
    fn fmt(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        let paths = self
            .paths
            .map_or("many".to_owned(), |count| count.to_string());
        let (argument, problem, number) = (self.argument, self.input.problem(), self.path + 1);
        writeln!(
            out,
            "argument {argument} (§{}); {problem}; complete path {number} of {paths}",
            argument.section()
        )?;
        self.forced_despite
            .iter()
            .try_for_each(|reason| writeln!(out, "forced: {reason}"))?;
        let is_algorithm = argument == Argument::ReadOnce;
        let moves = if is_algorithm {
            "moves on arrival"
        } else {
            "moves"
        };
        let mut rows = vec![
            ["state", "asks", "answer", "pebbles", "held", moves]
                .map(String::from)
                .to_vec(),
        ];
        rows[0].extend(is_algorithm.then(|| "active".to_owned()));
        for (index, step) in self.steps.iter().enumerate() {
            let state = format!(
                "{}{}",
                step.state,
                if self.supercritical == Some(index) {
                    " *"
                } else {
                    ""
                }
            );
            let answer = step
                .answer
                .map_or(String::new(), |answer| answer.to_string());
            let moves = step.moves.join(if is_algorithm { " " } else { "; " });
            let mut row = vec![
                state,
                step.query.clone(),
                answer,
                step.pebbles.clone(),
                step.configuration.clone(),
                moves,
            ];
            let active = step.details.get("active").and_then(Value::as_array);
            row.extend(active.map(|nodes| {
                abridged(
                    &nodes.iter().filter_map(Value::as_str).collect::<Vec<_>>(),
                    " ",
                    10,
                )
            }));
            rows.push(row);
        }
        out.write_str(&table(&rows))?;
        let pebbles = counted(self.threshold, "pebble");
        match self.supercritical.map(|at| &self.steps[at]) {
            Some(step) => writeln!(out, "supercritical: {} (*), for {pebbles}", step.state)?,
            None => writeln!(
                out,
                "supercritical: none, since the path never has {pebbles}"
            )?,
        }
        writeln!(out, "referee: {}", self.verdict_text())?;
        if let Some(learned) = self
            .supercritical
            .and_then(|at| self.steps[at].details.get("learned")?.as_object())
        {
            writeln!(
                out,
                "learned: {}",
                joined(
                    learned
                        .iter()
                        .map(|(node, value)| format!("v{node} = {value}")),
                    ", "
                )
            )?;
        }
        if let Some((tag, decodes)) = &self.tag {
            let order = tag.permutation.as_ref().map_or(String::new(), |it| {
                format!("u = {}; ", abridged(it, " ", 16))
            });
            let [v, x] = [&tag.v, &tag.x].map(|values| abridged(values, " ", 16));
            let outcome = if *decodes {
                "decodes"
            } else {
                "does not decode"
            };
            writeln!(
                out,
                "tag: {order}γ = {}; v = {v}; x = {x}; it {outcome} to the input",
                tag.state
            )?;
        }
        Ok(())
    }
}

impl Serialize for Trace {
    fn serialize<S: Serializer>(&self, to: S) -> Result<S::Ok, S::Error> {
        let head = json!({
            "format": "pebbling-trace/1",
            "argument": self.argument,
            "forced_despite": self.forced_despite,
            "input": self.input,
            "path": self.path + 1,
            "paths": self.paths,
            "threshold": self.threshold,
            "supercritical": self.supercritical.map(|at| &self.steps[at].state),
            "supercritical_step": self.supercritical,
            "referee": {"valid": self.referee.as_ref().map(Result::is_ok), "message": self.verdict_text()},
            "tag": self.tag.as_ref().map(|(tag, _)| tag),
            "tag_decodes": self.tag.as_ref().map(|(_, decodes)| decodes),
        });
        let mut map = to.serialize_map(None)?;
        head.as_object()
            .into_iter()
            .flatten()
            .try_for_each(|(key, value)| map.serialize_entry(key, value))?;
        map.serialize_entry("steps", &self.steps)?;
        map.end()
    }
}
