//! Turning a strategy into a branching program (Corollaries 2.6 and 2.8).
//!
//! A state is a step of the [schedule](super::schedule) together with the values that are held
//! there. A value is written with one digit for each piece of a pebble, so a fractional pebble
//! holds some of its digits.

use super::builder::check_nodes;
use super::schedule::{Pieces, Schedule};
use super::{Edge, Flow, Goal, Label, Program};
use crate::error::{Error, ErrorKind, Result, bail};
use crate::game::{Pebbles, Strategy};
use crate::internal::*;
use crate::limits;
use crate::message::{Message, Setting};
use crate::problem::{Problem, Value};
use hashbrown::HashMap;
use std::fmt;
use std::rc::Rc;

/// A compiled program, and how its size grows with k.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Compiled {
    /// The program.
    pub program: Program,
    /// Its size is Θ(k^exponent).
    pub exponent: Pebbles,
    /// The exponent with the decision goal. It is smaller if the strategy drops the root before it
    /// is done.
    pub decision_exponent: Pebbles,
}

impl fmt::Display for Compiled {
    fn fmt(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(
            out,
            "{} states; the size grows as k^{}",
            self.program.size(),
            power(self.exponent)
        )?;
        if self.decision_exponent < self.exponent {
            let lower = power(self.decision_exponent);
            write!(
                out,
                ". The value goal raises it from k^{lower}, which --goal decision gives, because the root's "
            )?;
            out.write_str("value must be remembered while the strategy finishes")?;
        }
        Ok(())
    }
}

/// "3", "2.5" or "(7/3)".
pub fn power(exponent: Pebbles) -> String {
    match exponent.denominator() {
        1 | 2 | 4 => exponent.approximately().to_string(),
        _ => format!("({exponent})"),
    }
}

/// Compiles a legal strategy on a graph with one target into a program over the values 1 to `k`.
///
/// ```
/// use pebbling::{Budget, Game, Goal, Graph, Rules, SolveOptions, compile, solve};
///
/// let (tree, rules) = (Graph::family("tree:3")?, Rules::new(Game::Black));
/// let solution = solve(&tree, rules, &SolveOptions::default(), &Budget::default())?;
/// assert_eq!(compile(&solution.strategy, 4, Goal::Value)?.program.size(), 125);
/// # Ok::<(), pebbling::Error>(())
/// ```
///
/// # Errors
///
/// [`Refuted`](crate::error::ErrorKind::Refuted) if the strategy is illegal.
/// [`Input`](crate::error::ErrorKind::Input) if the graph has sizes or several targets, or if the program
/// would be past the size limits, which is worked out before it is built.
pub fn compile(strategy: &Strategy, k: u32, goal: Goal) -> Result<Compiled> {
    let layout = lay_out(strategy, k, goal)?;
    let Layout {
        states,
        edges,
        exponent,
        decision_exponent,
        ..
    } = layout;
    let about = |count: f64| {
        if count < 1e15 {
            format!("{count:.0}")
        } else {
            format!("about {:.1e}", count.min(f64::MAX))
        }
    };
    let growth = format!("its size grows as k^{}", power(exponent));
    if states > limits::STATES as f64 {
        bail!(
            "the program would have {} states, and the limit is {}; {growth}",
            about(states),
            limits::STATES
        );
    } else if edges > limits::PROGRAM_EDGES as f64 {
        let (states, edges, most) = (about(states), about(edges), limits::PROGRAM_EDGES);
        bail!(
            "the program would have {states} states and some {edges} edges, and the limit is {most} edges; {growth}"
        );
    }
    Ok(Compiled {
        program: assemble(layout, goal),
        exponent,
        decision_exponent,
    })
}

/// The number of states that [`compile`] would give, whether or not they would fit.
pub fn predicted_size(strategy: &Strategy, k: u32, goal: Goal) -> Result<f64> {
    lay_out(strategy, k, goal).map(|layout| layout.states)
}

struct Layout {
    problem: Problem,
    digits: Digits,
    /// Incomplete if the states are past the limit.
    layers: Vec<Layer>,
    rejects: bool,
    states: f64,
    edges: f64,
    exponent: Pebbles,
    decision_exponent: Pebbles,
}

fn lay_out(strategy: &Strategy, k: u32, goal: Goal) -> Result<Layout> {
    strategy.verify()?;
    let graph = strategy.graph();
    if graph.has_sizes() {
        let cause = Message::new(
            "a strategy with sizes cannot be compiled: every node of a branching program has the \
             same k values; solve the graph without ",
        );
        let cause = cause.option(Setting::named("size"));
        return Err(Error::saying(ErrorKind::Input, cause));
    }
    if strategy.rules().spills() {
        bail!(
            "a strategy with a slow memory cannot be compiled: a branching program has one memory, \
             which is its state"
        );
    }
    check_nodes(
        graph
            .dag()
            .post_order(graph.targets().iter().copied())
            .len(),
    )?;
    let (problem, original) = Problem::carved_from(graph, k)?;
    let mut place = vec![usize::MAX; graph.node_count()];
    original
        .iter()
        .enumerate()
        .for_each(|(node, &old)| place[old] = node);
    let schedule = Schedule::new(graph.dag(), strategy.moves(), |node| place[node])?;
    let [exponent, decision_exponent] =
        [goal, Goal::Decision].map(|goal| schedule.exponent(problem.root(), goal));

    let mut digits = Digits::new(&schedule.cuts, k);
    let mut layers: Vec<Layer> = Vec::new();
    // The model has no guess states, so guesses before the first query ride on an extra query of
    // some leaf.
    if !schedule.steps[0].guessed.is_empty() {
        let leaf = problem.dag().post_order([problem.root()])[0];
        layers.push(Layer {
            query: Some((leaf, 0)),
            guessed: Vec::new(),
            held: Vec::new(),
        });
    }
    let (mut states, mut edges) = (layers.len() as f64, 0.0);
    for (index, memory) in schedule.memories(problem.root(), goal).enumerate() {
        let step = schedule.steps.get(index);
        let guessed = |node| {
            step.iter()
                .flat_map(|it| &it.guessed)
                .filter(|it| it.0 == node)
                .fold(0, |all, it| all | it.1)
        };
        let is_result = |node| node == problem.root() && goal == Goal::Value;
        let layer = Layer {
            query: step.map(|step| {
                (
                    step.node,
                    if is_result(step.node) {
                        schedule.whole()
                    } else {
                        step.learned
                    },
                )
            }),
            guessed: memory.iter().map(|&(node, _)| guessed(node)).collect(),
            held: memory
                .iter()
                .map(|&(node, pieces)| (node, digits.part(pieces)))
                .collect(),
        };
        states += layer.size();
        edges += layers
            .last()
            .map_or(0.0, |previous| previous.edges_to(&layer, &mut digits));
        if states > limits::STATES as f64 {
            layers.clear();
        }
        layers.push(layer);
    }
    // While guesses are open a wrong answer at the root proves nothing, so only a guess-free
    // program rejects.
    let rejects = goal == Goal::Decision
        && k > 1
        && schedule.steps.iter().all(|step| step.guessed.is_empty());
    states += f64::from(u8::from(rejects));
    Ok(Layout {
        problem,
        digits,
        layers,
        rejects,
        states,
        edges,
        exponent,
        decision_exponent,
    })
}

/// The mixed-radix digits of a value.
struct Digits {
    k: u32,
    /// Piece j is the digit of weight `weights[j]` and radix `weights[j + 1] / weights[j]`.
    weights: Vec<u32>,
    parts: HashMap<Pieces, Rc<Part>>,
}

/// What some of a value's digits can be. Such a partial value is written as a value whose other
/// digits are 0.
struct Part {
    pieces: Pieces,
    /// The partial values, in order.
    values: Vec<Value>,
    /// For each whole value, the place of its partial value.
    index: Vec<usize>,
}

impl Part {
    fn of(&self, value: Value) -> Value {
        self.values[self.index[value as usize]]
    }
}

impl Digits {
    /// The digits up to a cut at x take about k^x values. For a power of two they are whole bits.
    fn new(cuts: &[Pebbles], k: u32) -> Self {
        let mut weights = vec![1];
        for cut in &cuts[1..] {
            let (below, share) = (weights[weights.len() - 1], cut.approximately());
            weights.push(if *cut == Pebbles::ONE {
                k.next_multiple_of(below)
            } else if k.is_power_of_two() {
                1 << (f64::from(k.ilog2()) * share).round() as u32
            } else {
                below
                    * (f64::from(k).powf(share) / f64::from(below))
                        .round()
                        .max(1.0) as u32
            });
        }
        Self {
            k,
            weights,
            parts: HashMap::new(),
        }
    }

    fn part(&mut self, pieces: Pieces) -> Rc<Part> {
        let (k, weights) = (self.k, &self.weights);
        let build = || {
            let held = || {
                weights
                    .windows(2)
                    .enumerate()
                    .filter(|(piece, _)| pieces >> piece & 1 == 1)
            };
            let partial = |value: Value| {
                held()
                    .map(|(_, ends)| value % ends[1] - value % ends[0])
                    .sum::<Value>()
            };
            let values: Vec<Value> = (0..k).filter(|&value| partial(value) == value).collect();
            let index = (0..k)
                .map(|value| values.partition_point(|&it| it < partial(value)))
                .collect();
            Rc::new(Part {
                pieces,
                values,
                index,
            })
        };
        self.parts.entry(pieces).or_insert_with(build).clone()
    }
}

/// The states of one step: one for each choice of the held parts, with the first node's varying
/// slowest.
struct Layer {
    /// The node that is asked, and the pieces of the answer that are kept. The outputs have none.
    query: Option<(usize, Pieces)>,
    held: Vec<(usize, Rc<Part>)>,
    /// For each held node, the pieces that are guessed on the way here.
    guessed: Vec<Pieces>,
}

impl Layer {
    fn size(&self) -> f64 {
        self.held
            .iter()
            .map(|(_, part)| part.values.len() as f64)
            .product()
    }

    fn position(&self, node: usize) -> Option<usize> {
        self.held
            .binary_search_by_key(&node, |&(node, _)| node)
            .ok()
    }

    /// An estimate, which is exact when the digits divide k evenly.
    fn edges_to(&self, next: &Self, digits: &mut Digits) -> f64 {
        let known = self
            .query
            .and_then(|(node, _)| self.position(node))
            .map_or(1, |it| self.held[it].1.values.len());
        let guesses: f64 = next
            .guessed
            .iter()
            .map(|&pieces| digits.part(pieces).values.len() as f64)
            .product();
        self.size() * f64::from(digits.k) / known as f64 * guesses
    }

    fn decode(&self, mut index: usize, values: &mut [Value]) {
        for (node, part) in self.held.iter().rev() {
            values[*node] = part.values[index % part.values.len()];
            index /= part.values.len();
        }
    }
}

/// Where the digits that the next layer holds of one node come from.
struct Origin {
    carried: Rc<Part>,
    answered: Rc<Part>,
    guessed: Rc<Part>,
}

fn assemble(
    Layout {
        problem,
        mut digits,
        layers,
        rejects,
        ..
    }: Layout,
    goal: Goal,
) -> Program {
    let (k, root) = (problem.k(), problem.root());
    let queries: usize = layers[..layers.len() - 1]
        .iter()
        .map(|layer| layer.size() as usize)
        .sum();
    let mut flow = Flow::default();
    let mut values = vec![0; problem.dag().len()];
    let (mut edges, mut heads, mut longer) = (Vec::new(), Vec::new(), Vec::new());
    for (layer, next) in layers.iter().zip(&layers[1..]) {
        let Some((asked, learned)) = layer.query else {
            break;
        };
        let first_of_next = flow.len() + layer.size() as usize;
        let origin = |((node, part), &guessed): (&(usize, Rc<Part>), &Pieces)| {
            let answered = if *node == asked { learned } else { 0 };
            let [carried, answered, guessed] =
                [part.pieces & !answered & !guessed, answered, guessed].map(|it| digits.part(it));
            Origin {
                carried,
                answered,
                guessed,
            }
        };
        let origins: Vec<Origin> = next.held.iter().zip(&next.guessed).map(origin).collect();
        let known = layer
            .position(asked)
            .map(|position| &layer.held[position].1);
        for index in 0..layer.size() as usize {
            layer.decode(index, &mut values);
            for answer in
                (0..k).filter(|&answer| known.is_none_or(|part| part.of(answer) == values[asked]))
            {
                if asked == root && goal == Goal::Decision && answer != 0 {
                    edges.extend(rejects.then(|| Edge::new(answer, queries + 1)));
                    continue;
                }
                heads.push(0);
                for ((node, part), origin) in next.held.iter().zip(&origins) {
                    let sure = origin.carried.of(values[*node]) + origin.answered.of(answer);
                    for head in heads.drain(..) {
                        let possible = origin
                            .guessed
                            .values
                            .iter()
                            .map(|guess| sure + guess)
                            .filter(|&value| value < k);
                        longer
                            .extend(possible.map(|value| {
                                head * part.values.len() + part.index[value as usize]
                            }));
                    }
                    std::mem::swap(&mut heads, &mut longer);
                }
                edges.extend(
                    heads
                        .drain(..)
                        .map(|head| Edge::new(answer, first_of_next + head)),
                );
            }
            flow.push(
                Label::Query(problem.thrifty_variable(asked, &values)),
                edges.drain(..),
            );
        }
    }
    let endings: Vec<Label> = match goal {
        Goal::Value => (0..k).map(Label::Output).collect(),
        Goal::Decision if rejects => vec![Label::Accept, Label::Reject],
        Goal::Decision => vec![Label::Accept],
    };
    for label in endings {
        flow.push(label, []);
    }
    Program::numbered(problem, goal, flow)
}
