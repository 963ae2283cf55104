//! Random strategies and programs that the library would not make.

use crate::naive::programs::{Label, Plain, State, tuples};
use crate::support::*;
use pebbling::*;
use std::collections::{BTreeMap, HashMap};

/// A legal strategy with detours: random moves, then whatever finishes the game.
pub fn wandering_strategy(graph: &Graph, rules: Rules, random: &mut fastrand::Rng) -> Strategy {
    let whole = rules.denominator().unwrap_or(1);
    let rules = if rules.game() == Game::Reversible {
        Rules::new(Game::Black)
    } else {
        rules
    }
    .with_ending(Ending::Visit);
    let mut player = Player {
        graph,
        whole,
        rules,
        held: vec![[0; 2]; graph.node_count()],
        moves: Vec::new(),
        random,
    };
    player.fill(graph.targets()[0], false);
    player.play(Op::Remove, graph.targets()[0], whole);
    while let Some(node) = (0..graph.node_count()).find(|&node| player.held[node][1] > 0) {
        let amount = player.random.u32(1..=player.held[node][1]);
        player.work(Op::Confirm, node, amount);
    }
    (0..graph.node_count()).for_each(|node| player.play(Op::Remove, node, player.held[node][0]));
    Strategy::new(graph.clone(), rules, player.moves).unwrap()
}

struct Player<'a> {
    graph: &'a Graph,
    rules: Rules,
    whole: u32,
    /// Black and white parts.
    held: Vec<[u32; 2]>,
    moves: Vec<Move>,
    random: &'a mut fastrand::Rng,
}

impl Player<'_> {
    fn play(&mut self, op: Op, node: usize, amount: u32) {
        let pile = &mut self.held[node][usize::from(matches!(op, Op::Guess | Op::Confirm))];
        *pile = if matches!(op, Op::Place | Op::Guess) {
            *pile + amount
        } else {
            *pile - amount
        };
        let mut step = Move::new(op, node);
        step.amount = format!("{amount}/{}", self.whole).parse().unwrap();
        self.moves.extend((amount > 0).then_some(step));
    }

    fn missing(&self, node: usize) -> u32 {
        self.whole - self.held[node][0] - self.held[node][1]
    }

    fn fill(&mut self, node: usize, may_guess: bool) {
        while self.missing(node) > 0 {
            let amount = self.random.u32(1..=self.missing(node));
            if may_guess && self.rules.game() != Game::Black && self.random.u8(..3) == 0 {
                self.play(Op::Guess, node, amount);
            } else {
                self.work(Op::Place, node, amount);
            }
        }
    }

    fn work(&mut self, op: Op, node: usize, amount: u32) {
        let mut children = self.graph.children(node).to_vec();
        self.random.shuffle(&mut children);
        while let Some(&child) = children.iter().find(|&&child| self.missing(child) > 0) {
            self.fill(child, true);
        }
        self.play(op, node, amount);
        for child in children {
            let forgotten = self
                .random
                .u32(0..=self.held[child][0] * 2)
                .min(self.held[child][0]);
            self.play(Op::Remove, child, forgotten);
        }
    }
}

/// A program with only its outputs, to be filled in.
pub fn blank(graph: &str, k: u32) -> Plain {
    let mut builder =
        ProgramBuilder::new(&Problem::on(&family(graph), k).unwrap(), Goal::Value).unwrap();
    (1..=k).for_each(|value| assert!(builder.output(&format!("o{value}"), value).is_ok()));
    Plain::of(&builder.build("o1").unwrap())
}

fn add(plain: &mut Plain, variable: usize, edges: Vec<(usize, usize)>) -> usize {
    plain.states.push(State {
        name: format!("s{}", plain.states.len()),
        label: Label::Query(variable),
        edges,
    });
    plain.states.len() - 1
}

/// A function of some variables, as its truth table with the first variable varying slowest.
#[derive(Clone, PartialEq, Eq, Hash)]
struct Function {
    variables: Vec<usize>,
    table: Vec<u8>,
}

impl Function {
    fn fixing(&self, position: usize, value: usize, k: usize) -> Self {
        let run = k.pow((self.variables.len() - position - 1) as u32);
        let mut variables = self.variables.clone();
        variables.remove(position);
        Self {
            variables,
            table: self
                .table
                .chunks(run)
                .skip(value)
                .step_by(k)
                .flatten()
                .copied()
                .collect(),
        }
    }

    /// Drops the variables that make no difference, and gives them.
    fn simplify(&mut self, k: usize) -> Vec<usize> {
        let mut dropped = Vec::new();
        for position in (0..self.variables.len()).rev() {
            let first = self.fixing(position, 0, k);
            if (1..k).all(|value| self.fixing(position, value, k) == first) {
                dropped.push(self.variables[position]);
                *self = first;
            }
        }
        dropped
    }
}

/// A correct, deterministic, read-once program with wasteful queries. Paths meet whenever the rest
/// of their work is alike.
pub fn wasteful_program(graph: &str, k: u32, random: &mut fastrand::Rng) -> Plain {
    fn state_for(
        plain: &mut Plain,
        function: Function,
        known: &mut HashMap<Function, usize>,
        bias: f64,
        random: &mut fastrand::Rng,
    ) -> usize {
        let count = function.variables.len();
        if count == 0 {
            return function.table[0].into();
        } else if let Some(&state) = known.get(&function) {
            return state;
        }
        // Later variables lie lower in the tree, so asking the last is the thrifty thing to do.
        let position = if random.f64() < bias {
            count - 1
        } else {
            random.usize(..count)
        };
        let mut edges = Vec::new();
        for answer in 0..plain.k {
            let mut rest = function.fixing(position, answer, plain.k);
            let useless = rest.simplify(plain.k);
            let mut next = state_for(plain, rest, known, bias, random);
            if let Some(variable) = random.choice(useless).filter(|_| random.u8(..5) == 0) {
                next = add(
                    plain,
                    variable,
                    (0..plain.k).map(|answer| (answer, next)).collect(),
                );
            }
            edges.push((answer, next));
        }
        let state = add(plain, function.variables[position], edges);
        known.insert(function, state);
        state
    }
    let mut plain = blank(graph, k);
    let table = plain
        .inputs()
        .map(|input| plain.value(plain.graph.targets()[0], &input) as u8)
        .collect();
    let whole = Function {
        variables: (0..plain.variables.len()).collect(),
        table,
    };
    plain.start = state_for(
        &mut plain,
        whole,
        &mut HashMap::new(),
        0.4 + 0.6 * random.f64(),
        random,
    );
    plain
}

/// A correct, thrifty program that asks the nodes in a random order and guesses the values that it
/// lacks. With `repeats`, some nodes are asked again while their values are still held.
pub fn guessing_program(graph: &str, k: u32, repeats: usize, random: &mut fastrand::Rng) -> Plain {
    type Held = BTreeMap<usize, usize>;
    fn states_for(
        plain: &mut Plain,
        order: &[usize],
        mut held: Held,
        known: &mut HashMap<(usize, Held), usize>,
    ) -> Vec<usize> {
        let graph = plain.graph.clone();
        let Some((&node, later)) = order.split_first() else {
            return vec![held[&graph.targets()[0]]];
        };
        held.retain(|old, _| {
            graph.targets() == [*old]
                || order
                    .iter()
                    .any(|it| it == old || graph.children(*it).contains(old))
        });
        let missing: Vec<usize> = graph
            .children(node)
            .iter()
            .copied()
            .filter(|child| !held.contains_key(child))
            .collect();
        let mut states = Vec::new();
        for guess in tuples(plain.k, missing.len()) {
            held.extend(missing.iter().copied().zip(guess));
            let key = (order.len(), held.clone());
            if !known.contains_key(&key) {
                let mut edges = Vec::new();
                for answer in (0..plain.k)
                    .filter(|answer| held.get(&node).is_none_or(|value| value == answer))
                {
                    let next = held.clone().into_iter().chain([(node, answer)]).collect();
                    edges.extend(
                        states_for(plain, later, next, known)
                            .into_iter()
                            .map(|to| (answer, to)),
                    );
                }
                let query = (
                    node,
                    graph
                        .children(node)
                        .iter()
                        .map(|child| held[child])
                        .collect(),
                );
                let variable = plain.variables.iter().position(|it| *it == query).unwrap();
                known.insert(key.clone(), add(plain, variable, edges));
            }
            states.push(known[&key]);
        }
        states
    }
    let mut plain = blank(graph, k);
    let nodes = plain.graph.node_count();
    let mut order: Vec<usize> = (0..nodes)
        .chain((0..repeats).map(|_| random.usize(..nodes)))
        .collect();
    random.shuffle(&mut order);
    // There is no guess before the first query.
    let leaf = order
        .iter()
        .position(|&node| plain.graph.children(node).is_empty())
        .unwrap();
    order.swap(0, leaf);
    plain.start = states_for(&mut plain, &order, Held::new(), &mut HashMap::new())[0];
    plain
}

/// A correct, deterministic, read-once program that sometimes asks table entries before it knows
/// their arguments. Unlike [`wasteful_program`] it needs no truth table, so it reaches larger k.
pub fn hasty_program(graph: &str, k: u32, random: &mut fastrand::Rng) -> Plain {
    /// The values of the highest known nodes, and the answers that may still be used.
    type Memory = (BTreeMap<usize, usize>, BTreeMap<usize, usize>);
    fn open_variables(
        plain: &Plain,
        node: usize,
        values: &BTreeMap<usize, usize>,
        open: &mut Vec<usize>,
    ) {
        let children = plain.graph.children(node);
        if !values.contains_key(&node) {
            children
                .iter()
                .for_each(|&child| open_variables(plain, child, values, open));
            let fits = |arguments: &[usize]| {
                children
                    .iter()
                    .zip(arguments)
                    .all(|(it, x)| values.get(it).is_none_or(|v| v == x))
            };
            open.extend(
                (0..plain.variables.len())
                    .filter(|&it| plain.variables[it].0 == node && fits(&plain.variables[it].1)),
            );
        }
    }
    fn state_for(
        plain: &mut Plain,
        (mut values, mut answers): Memory,
        known: &mut HashMap<Memory, usize>,
        random: &mut fastrand::Rng,
    ) -> usize {
        let (root, mut open) = (plain.graph.targets()[0], Vec::new());
        open_variables(plain, root, &values, &mut open);
        let Some(&thrifty) = open.first() else {
            return values[&root];
        };
        if let Some(&value) = answers.get(&thrifty) {
            let node = plain.variables[thrifty].0;
            values.retain(|child, _| !plain.graph.children(node).contains(child));
            values.insert(node, value);
            return state_for(plain, (values, answers), known, random);
        }
        answers.retain(|variable, _| open.contains(variable));
        if let Some(&state) = known.get(&(values.clone(), answers.clone())) {
            return state;
        }
        open.retain(|variable| !answers.contains_key(variable));
        let is_hasty = answers.len() < 3 && known.len() < 400 && random.u8(..4) == 0;
        let variable = if is_hasty {
            *random.choice(&open).unwrap()
        } else {
            thrifty
        };
        let after = |answer| {
            (
                values.clone(),
                answers
                    .clone()
                    .into_iter()
                    .chain([(variable, answer)])
                    .collect(),
            )
        };
        let edges = (0..plain.k)
            .map(|answer| (answer, state_for(plain, after(answer), known, random)))
            .collect();
        let state = add(plain, variable, edges);
        known.insert((values, answers), state);
        state
    }
    let mut plain = blank(graph, k);
    plain.start = state_for(&mut plain, Memory::default(), &mut HashMap::new(), random);
    plain
}

/// A compiled program of any game and goal, after up to three random edits.
pub fn mutant(graph: &str, k: u32, random: &mut fastrand::Rng) -> Plain {
    let game = *random.choice(GAMES).unwrap();
    let goal = *random.choice(Goal::ALL).unwrap();
    let rules = Rules::new(game).with_denominator(2);
    let strategy = wandering_strategy(&family(graph), rules, random);
    let mut plain = Plain::of(&compile(&strategy, k, goal).unwrap().program);
    (0..random.usize(0..4)).for_each(|_| plain.mutate(random));
    plain
}
