//! Programs for trees, put together subtree by subtree. They need not be thrifty, or acyclic.

mod choices;
mod router;

pub(super) use router::{Router, Wirings};

use super::draft::Draft;
use choices::{Choices, Method, Role};
use hashbrown::HashMap;
use pebbling_checker::check::Property;
use pebbling_checker::state_bound::Class;
use pebbling_model::budget::with_stack;
use pebbling_model::internal::*;
use pebbling_model::problem::Value;
use pebbling_model::program::{Edge, Goal, Label, Program};
use router::{PARENT, WIRES};

/// The states that a path may go on to: several where it guesses, and none where it dies.
type Place = Vec<usize>;

pub(super) struct Gadgets<'a> {
    choices: Choices<'a>,
    router: Option<Router>,
}

impl<'a> Gadgets<'a> {
    /// `None` unless the graph is a tree, with at least two values. There may be a router only if
    /// [`Self::wants_router`].
    pub fn new(class: &'a Class, router: Option<Router>) -> Option<Self> {
        if class.problem.k() < 2 || class.problem.dag().tree_root().is_none() {
            return None;
        }
        let choices = Choices::new(class, router.as_ref().map(|it| it.states.len()));
        Some(Self { choices, router })
    }

    /// Whether crossings are allowed, and would pay if a router had only two states for each wire.
    pub fn wants_router(&self) -> bool {
        let class = self.choices.class;
        class.problem.k() == 2
            && !class.has(Property::SemanticReadOnce)
            && !class.has(Property::NullPathFree)
            && Choices::new(class, Some(2 * WIRES)).states() < self.states()
    }

    /// No fewer than the program's states.
    pub fn states(&self) -> f64 {
        self.choices.states()
    }

    pub fn program(&self) -> Program {
        let (class, k) = (self.choices.class, self.choices.class.problem.k());
        let mut builder = Builder {
            gadgets: self,
            draft: Draft::default(),
            states: HashMap::new(),
            entered: HashMap::new(),
        };
        let ending = |value: Value| match (class.goal, value) {
            (Goal::Value, _) => vec![builder.state(Label::Output(value), Vec::new())],
            (Goal::Decision, 0) => vec![builder.state(Label::Accept, Vec::new())],
            _ if class.must_reject() => vec![builder.state(Label::Reject, Vec::new())],
            _ => Place::new(),
        };
        let endings = (0..k).map(ending).collect();
        let start = builder.enter(class.problem.root(), self.choices.root_role(), endings);
        debug_assert_eq!(start.len(), 1);
        builder.draft.start = start[0];
        builder.draft.program(class)
    }
}

/// States that would do the same are built once, which is all the sharing that the choices count on.
struct Builder<'a> {
    gadgets: &'a Gadgets<'a>,
    draft: Draft,
    states: HashMap<(Label, Vec<Edge>), usize>,
    entered: HashMap<(usize, Vec<Place>), Place>,
}

/// One node's turn: how it is done, and where each of its values leads.
#[derive(Clone)]
struct Turn<'a> {
    node: usize,
    role: Role,
    method: Method,
    first_children: Vec<usize>,
    last_child: usize,
    /// The values that the last child may still have.
    columns: Vec<Value>,
    exits: &'a [Place],
}

fn edges_to(exits: &[Place]) -> Vec<Edge> {
    let mut edges = Vec::new();
    for (answer, place) in (0..).zip(exits) {
        edges.extend(place.iter().map(|&state| Edge::new(answer, state)));
    }
    edges
}

fn is_constant(exits: &[Place]) -> bool {
    exits.iter().all(|exit| *exit == exits[0])
}

impl Builder<'_> {
    fn state(&mut self, label: Label, edges: Vec<Edge>) -> usize {
        let entry = self.states.entry((label, edges));
        *entry.or_insert_with_key(|(label, edges)| self.draft.push(*label, edges.clone()))
    }

    fn ask(&mut self, variable: usize, exits: &[Place]) -> Place {
        if is_constant(exits) {
            return exits[0].clone();
        }
        vec![self.state(Label::Query(variable), edges_to(exits))]
    }

    /// The way into states that go on to `exits[v]` when the node has the value v.
    fn enter(&mut self, node: usize, role: Role, exits: Vec<Place>) -> Place {
        let choices = &self.gadgets.choices;
        if choices.class.problem.dag().is_leaf(node) || is_constant(&exits) {
            return self.ask(choices.class.problem.variables(node).start, &exits);
        }
        let key = (node, exits);
        if let Some(place) = self.entered.get(&key) {
            return place.clone();
        }
        let choice = choices.choice(node, role);
        let turn = Turn {
            node,
            role,
            method: choice.method,
            first_children: choices.first_children(node, choice.last_child),
            last_child: choice.last_child,
            columns: (0..choices.class.problem.k()).collect(),
            exits: &key.1,
        };
        // A tree can be as deep as it has nodes.
        let place = with_stack(|| match turn.method {
            Method::Crossing => self.cross(&turn),
            Method::Remainder(modulus) => self.keep_remainder(&turn, modulus as usize),
            Method::Thrifty | Method::RowFirst | Method::Guess => self.ask_children(&turn, &[]),
        });
        self.entered.insert(key, place.clone());
        place
    }

    fn keep_remainder(&mut self, turn: &Turn, modulus: usize) -> Place {
        let mut by_remainder = Vec::new();
        for remainder in 0..modulus {
            let columns = turn.columns[remainder..].iter().step_by(modulus);
            let narrowed = Turn {
                columns: columns.copied().collect(),
                ..turn.clone()
            };
            by_remainder.push(self.ask_children(&narrowed, &[]));
        }
        let exits = by_remainder.into_iter().cycle().take(turn.columns.len());
        self.enter(turn.last_child, Role::Value, exits.collect())
    }

    /// Goes on once the first few children are known to have these values.
    fn ask_children(&mut self, turn: &Turn, values: &[Value]) -> Place {
        let problem = &self.gadgets.choices.class.problem;
        let with = |value: Value| [values, &[value]].concat();
        if let Some(&child) = turn.first_children.get(values.len()) {
            let exits = (0..problem.k())
                .map(|value| self.ask_children(turn, &with(value)))
                .collect();
            return self.enter(child, Role::Value, exits);
        }
        let entry = |last: Value| {
            let value_of =
                |child: &usize| match turn.first_children.iter().position(|it| it == child) {
                    Some(place) => values[place],
                    None => last,
                };
            problem.variable(
                turn.node,
                problem.dag().children(turn.node).iter().map(value_of),
            )
        };
        let row: Vec<usize> = turn.columns.iter().copied().map(entry).collect();
        match turn.method {
            Method::RowFirst | Method::Remainder(_) => self.read_row(turn, &row, Vec::new()),
            Method::Guess => self.guess(turn, &row),
            Method::Thrifty | Method::Crossing => {
                let exits = row
                    .iter()
                    .map(|&entry| self.ask(entry, turn.exits))
                    .collect();
                self.enter(turn.last_child, Role::Value, exits)
            }
        }
    }

    /// `known` has the exits for the entries of the row that have been asked.
    fn read_row(&mut self, turn: &Turn, row: &[usize], known: Vec<Place>) -> Place {
        let Some(&entry) = row.get(known.len()) else {
            let modulus = match turn.method {
                Method::Remainder(modulus) => modulus as usize,
                _ => 1,
            };
            // The exits hang on the quotient alone, so all remainders share the last child's states.
            let exit = |value: usize| known[(value / modulus).min(known.len() - 1)].clone();
            let exits = (0..turn.exits.len()).map(exit).collect();
            return self.enter(turn.last_child, turn.role.below(turn.method), exits);
        };
        let mut onwards: Vec<Place> = Vec::new();
        for (answer, exit) in turn.exits.iter().enumerate() {
            onwards.push(
                match turn.exits[..answer].iter().position(|it| it == exit) {
                    Some(same) => onwards[same].clone(),
                    None => {
                        self.read_row(turn, row, [&known[..], std::slice::from_ref(exit)].concat())
                    }
                },
            );
        }
        self.ask(entry, &onwards)
    }

    fn guess(&mut self, turn: &Turn, row: &[usize]) -> Place {
        let mut guesses = Place::new();
        for (guess, &entry) in row.iter().enumerate() {
            let confirm = |exit: &Place| {
                let mut exits = vec![Place::new(); row.len()];
                exits[guess].clone_from(exit);
                self.enter(turn.last_child, Role::Confirm, exits)
            };
            let onwards: Vec<Place> = turn.exits.iter().map(confirm).collect();
            guesses.extend(self.ask(entry, &onwards));
        }
        guesses
    }

    /// Builds both ways in, since they share their states.
    fn cross(&mut self, turn: &Turn) -> Place {
        let problem = &self.gadgets.choices.class.problem;
        let router = self
            .gadgets
            .router
            .as_ref()
            .expect("crossings are chosen only with a router");
        let first = self.draft.len();
        for (entry, _) in &router.states {
            self.draft.push(
                Label::Query(problem.variables(turn.node).start + entry),
                Vec::new(),
            );
        }
        let start = |wire: usize| vec![first + router.starts[wire] - WIRES];
        let mut places = Vec::new();
        for (side, &child) in problem.dag().children(turn.node).iter().enumerate() {
            for way_in in [2 * side, 2 * side + 1] {
                places.push(self.enter(
                    child,
                    Role::AllToTwo,
                    vec![start(way_in), start(way_in ^ 1)],
                ));
            }
        }
        places.extend_from_slice(turn.exits);
        for (number, (_, answers)) in router.states.iter().enumerate() {
            self.draft.edges[first + number] = edges_to(&answers.map(|it| places[it].clone()));
            places.push(vec![first + number]);
        }
        let crossed = vec![turn.exits[1].clone(), turn.exits[0].clone()];
        self.entered.insert((turn.node, crossed), start(PARENT + 1));
        start(PARENT)
    }
}
