//! Algorithm 1 on one path, with all that it knows at each state.

use super::algorithm::{self, Event, Pebbling};
use super::memory::Knowledge;
use crate::argument::shared::pebbling::Judge;
use crate::argument::shared::step::{Course, Step, Steps};
use pebbling_model::budget::{Budget, Stop};
use pebbling_model::game::{Game, Pebbles};
use pebbling_model::internal::*;
use pebbling_model::problem::{Problem, Value};
use pebbling_model::program::{Path, Program};
use pebbling_model::text::joined;
use serde_json::{Map, json};

pub(in crate::argument) fn trace(
    program: &Program,
    path: &Path,
    threshold: Pebbles,
    budget: &Budget,
) -> Result<Course, Stop> {
    let (problem, graph) = (program.problem(), program.problem().graph());
    let mut pebbling = Pebbling::new(problem);
    let mut steps = Steps::new(budget);
    let mut black_moves = Vec::new();
    let mut supercritical = None;
    let mut is_efficient = true;
    let previous = std::iter::once(None).chain(program.flow().queries(path).map(Some));
    for (index, query) in previous.enumerate() {
        let mut shadow = pebbling.clone();
        let (knowledge, events) = pebbling.process(problem, query);
        let intermediate = events.iter().map(|&event| {
            shadow.apply(event);
            let mut entry = labels(problem, &shadow);
            entry.extend([
                ("line".into(), json!(event.line())),
                ("move".into(), json!(event.describe(problem))),
            ]);
            entry
        });
        let intermediate: Vec<_> = intermediate.collect();
        is_efficient &= knowledge.is_efficient();
        if pebbling.count() >= threshold.units(1) {
            supercritical.get_or_insert(index);
        }
        let moves = algorithm::black_moves(&events);
        let mut step = Step::new(program, path, index, pebbling.count());
        step = step
            .holding_whole(graph, &pebbling.black_pebbles())
            .playing(graph, &moves);
        let black = pebbling
            .black
            .iter()
            .map(|(&node, value)| format!("[{},{}]", graph.name(node), value + 1));
        let grey = pebbling
            .grey
            .iter()
            .map(|(&variable, value)| format!("{}={}", problem.variable_name(variable), value + 1));
        step.configuration = joined(black.chain(grey), " ");
        step.moves = events
            .iter()
            .map(|event: &Event| event.describe(problem))
            .collect();
        step.details.remove("white");
        step.details.extend(labels(problem, &pebbling));
        step.details.extend(auxiliary_data(problem, &knowledge));
        let asked = program
            .flow()
            .variable(path.states[index])
            .filter(|&it| problem.arguments(it).next().is_some());
        let step = step.with(
            "relevant",
            asked.map(|variable| knowledge.is_relevant(variable)),
        );
        steps.push(
            step.with("efficient", is_efficient)
                .with("intermediate", intermediate),
        )?;
        black_moves.extend(moves);
    }
    let play = || {
        Judge::new(graph, Game::Black, Pebbles::ONE)
            .play(&Vec::new(), &black_moves, None)
            .map(drop)
    };
    Ok(Course {
        steps: steps.list,
        supercritical,
        verdict: is_efficient.then(play),
        tag: None,
    })
}

fn written(values: &[Value]) -> Vec<Value> {
    values.iter().map(|value| value + 1).collect()
}

/// `[i, x, y, c]` for f_i(x, y) = c.
fn entry(problem: &Problem, variable: usize, value: Value) -> Vec<Value> {
    let arguments = problem.arguments(variable).map(|(_, argument)| argument);
    written(
        &std::iter::once(problem.node_of(variable) as Value)
            .chain(arguments)
            .chain([value])
            .collect::<Vec<_>>(),
    )
}

fn labels(problem: &Problem, pebbling: &Pebbling) -> Map<String, serde_json::Value> {
    let black = pebbling
        .black
        .iter()
        .map(|(&node, value)| (problem.graph().name(node).to_owned(), json!(value + 1)));
    let grey = pebbling
        .grey
        .iter()
        .map(|(&variable, &value)| entry(problem, variable, value));
    Map::from_iter([
        ("black".into(), Map::from_iter(black).into()),
        ("grey".into(), grey.collect()),
    ])
}

fn auxiliary_data(problem: &Problem, knowledge: &Knowledge) -> Map<String, serde_json::Value> {
    let (graph, nodes) = (problem.graph(), problem.dag().nodes());
    let by_node = |value: &dyn Fn(usize) -> serde_json::Value| -> Map<_, _> {
        nodes
            .clone()
            .map(|node| (graph.name(node).to_owned(), value(node)))
            .collect()
    };
    let tables = knowledge
        .memory
        .answers
        .iter()
        .filter(|&(&variable, _)| problem.arguments(variable).next().is_some());
    Map::from_iter([
        (
            "active".into(),
            nodes
                .clone()
                .filter(|&node| knowledge.active[node])
                .map(|node| graph.name(node))
                .collect(),
        ),
        (
            "ranges".into(),
            by_node(&|node| json!(written(&knowledge.ranges[node]))).into(),
        ),
        (
            "classes".into(),
            by_node(&|node| {
                knowledge
                    .classes(node)
                    .iter()
                    .map(|class| written(class))
                    .collect()
            })
            .into(),
        ),
        (
            "gaps".into(),
            by_node(&|node| json!(knowledge.gap_counts[node])).into(),
        ),
        (
            "queried".into(),
            tables
                .map(|(&variable, &value)| entry(problem, variable, value))
                .collect(),
        ),
    ])
}
