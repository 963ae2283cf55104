//! The evaluators that hold whole values: all of them, or those of a strategy's pebbled nodes.

use super::{Evaluation, Meter, bits_for};
use hashbrown::HashMap;
use pebbling_model::budget::Budget;
use pebbling_model::error::{Error, ErrorKind, Result, bail};
use pebbling_model::game::{Game, Op, Pebbles, Rules, Strategy};
use pebbling_model::internal::*;
use pebbling_model::message::{Message, Setting};
use pebbling_model::problem::{Input, Problem, Value};
use pebbling_solver::{SolveOptions, solve};

const VALUES: usize = 0;
const POSITION: usize = 1;

pub(super) fn direct(input: &Input) -> Evaluation {
    let (problem, mut meter) = (input.problem(), Meter::new(["values", "position"]));
    let mut values = vec![0; problem.dag().len()];
    meter.hold(POSITION, bits_for(values.len() as u128 + 1));
    for node in problem.dag().post_order([problem.root()]) {
        values[node] = input.get(problem.thrifty_variable(node, &values));
        meter.queries += 1;
        meter.hold(VALUES, bits_for(problem.k().into()));
    }
    meter.reading(values[problem.root()])
}

/// The position among the strategy's queries says which nodes are pebbled, so only their values are
/// held.
pub(super) fn following(
    input: &Input,
    strategy: Option<&Strategy>,
    budget: &Budget,
) -> Result<Evaluation> {
    let problem = input.problem();
    let found;
    let strategy = match strategy {
        Some(strategy) => strategy,
        None => {
            found = solve(
                problem.graph(),
                Rules::new(Game::Black),
                &SolveOptions::default(),
                &budget.share(0.1),
            )?;
            &found.strategy
        }
    };
    strategy.verify()?;
    if strategy
        .moves()
        .iter()
        .any(|step| step.op == Op::Guess || step.amount != Pebbles::ONE)
    {
        let cause = Message::new("a strategy with guesses or fractions is not an algorithm")
            .text("; compile it, and run the program with ")
            .option(Setting::named("program"));
        return Err(Error::saying(ErrorKind::Input, cause));
    }
    if strategy.rules().spills() {
        bail!("a strategy with a slow memory cannot be followed: an evaluator has one memory");
    }
    let (own, original) = if strategy.graph() == problem.graph() {
        (problem.clone(), problem.dag().nodes().collect())
    } else {
        Problem::carved_from(strategy.graph(), problem.k())?
    };
    let Some(places) = own.places_in(problem) else {
        bail!("the strategy is for another graph than the input: {own}, against {problem}");
    };
    let mut place = vec![None; strategy.graph().node_count()];
    original
        .into_iter()
        .zip(places)
        .for_each(|(old, node): (usize, usize)| place[old] = Some(node));

    let mut meter = Meter::new(["values", "position"]);
    let value_bits = bits_for(problem.k().into());
    meter.hold(
        POSITION,
        bits_for(
            strategy
                .moves()
                .iter()
                .filter(|step| step.op == Op::Place)
                .count() as u128
                + 1,
        ),
    );
    let (mut held, mut result) = (HashMap::<usize, Value>::new(), 0);
    for (step, node) in strategy
        .moves()
        .iter()
        .filter_map(|step| Some((step, place[step.node]?)))
    {
        let arguments = problem
            .graph()
            .children(node)
            .iter()
            .filter_map(|child| held.get(child).copied());
        let value = (step.op == Op::Place).then(|| input.get(problem.variable(node, arguments)));
        let dropped = step
            .lift
            .iter()
            .filter_map(|&(child, _)| place[child])
            .chain(value.is_none().then_some(node));
        for _ in dropped.filter_map(|node| held.remove(&node)) {
            meter.release(VALUES, value_bits);
        }
        if let Some(value) = value {
            held.insert(node, value);
            meter.queries += 1;
            meter.hold(VALUES, value_bits);
            result = if node == problem.root() {
                value
            } else {
                result
            };
        }
    }
    Ok(meter.reading(result))
}
