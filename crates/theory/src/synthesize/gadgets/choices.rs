//! The cheapest method for each subtree in each role, by dynamic programming.

use pebbling_checker::check::Property;
use pebbling_checker::state_bound::Class;
use pebbling_model::graph::Dag;
use pebbling_model::internal::*;
use pebbling_model::program::Goal;

/// What the states of one subtree have to do. Each way into them comes with a map from the
/// subtree's value to the way out.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(super) enum Role {
    /// One way in, and a way out for each value.
    Value,
    /// One way in, and two ways out: for some values, and for the others.
    Decide,
    /// One way in, and a way out for some values only.
    Accept,
    /// A way in for each value, and one way out, for when that value is right.
    Confirm,
    /// Two ways out, and a way in for each map to them that is not constant.
    AllToTwo,
    /// The same with k ways out.
    AllToK,
}

const ROLES: [Role; 6] = [
    Role::Value,
    Role::Decide,
    Role::Accept,
    Role::Confirm,
    Role::AllToTwo,
    Role::AllToK,
];

#[derive(Clone, Copy, Debug, PartialEq)]
pub(super) enum Method {
    /// Ask the children, and then the entry.
    Thrifty,
    /// Ask all children but the last, then the whole row of the table, and then the last child.
    /// Equal rows share that child's states, and a constant row skips them.
    RowFirst,
    /// Guess the last child, ask the entry, and confirm the guess.
    Guess,
    /// With two values and two children, use each child's states just once, in a cycle.
    Crossing,
    /// Ask the last child first, and keep only its remainder modulo this number. Ask the others, and
    /// the entries of the row that are left. Then ask the last child again, to choose among those.
    /// That saves a factor of about log k (Cook et al.).
    Remainder(u32),
}

impl Role {
    /// The role of the last child.
    pub fn below(self, method: Method) -> Self {
        match (method, self) {
            (Method::Thrifty, _) => Self::Value,
            (Method::Guess, _) => Self::Confirm,
            (Method::RowFirst, Self::Value | Self::AllToK) => Self::AllToK,
            (Method::RowFirst | Method::Crossing, _) => Self::AllToTwo,
            (Method::Remainder(_), _) => self,
        }
    }

    fn ways_out(self, k: f64) -> f64 {
        match self {
            Self::Value | Self::AllToK => k,
            Self::Decide | Self::Accept | Self::Confirm | Self::AllToTwo => 2.0,
        }
    }

    fn ways_in(self, k: f64) -> f64 {
        match self {
            Self::Value | Self::Decide | Self::Accept => 1.0,
            Self::Confirm => k,
            Self::AllToTwo | Self::AllToK => self.ways_out(k).powf(k) - self.ways_out(k),
        }
    }
}

#[derive(Clone, Copy)]
pub(super) struct Choice {
    /// No fewer than it takes.
    pub states: f64,
    pub method: Method,
    pub last_child: usize,
}

pub(super) struct Choices<'a> {
    pub class: &'a Class,
    dag: &'a Dag,
    k: f64,
    /// The states that route a crossing, if cycles are to be used.
    router_states: Option<usize>,
    by_node: Vec<[Choice; ROLES.len()]>,
}

impl<'a> Choices<'a> {
    /// The graph must be a tree.
    pub fn new(class: &'a Class, router_states: Option<usize>) -> Self {
        let (dag, k) = (class.problem.dag(), f64::from(class.problem.k()));
        let of_a_leaf = |role: Role| Choice {
            states: role.ways_in(k),
            method: Method::Thrifty,
            last_child: 0,
        };
        let mut choices = Self {
            class,
            dag,
            k,
            router_states,
            by_node: vec![ROLES.map(of_a_leaf); dag.len()],
        };
        for node in dag.post_order([class.problem.root()]) {
            if !dag.is_leaf(node) {
                choices.by_node[node] = ROLES.map(|role| choices.cheapest(node, role));
            }
        }
        choices
    }

    pub fn choice(&self, node: usize, role: Role) -> Choice {
        self.by_node[node][role as usize]
    }

    pub fn root_role(&self) -> Role {
        match self.class.goal {
            Goal::Value => Role::Value,
            Goal::Decision if self.class.must_reject() => Role::Decide,
            Goal::Decision => Role::Accept,
        }
    }

    pub fn states(&self) -> f64 {
        self.choice(self.class.problem.root(), self.root_role())
            .states
            + self.class.endings() as f64
    }

    /// The children that are asked before `last`, the dearest first, since each is copied for every
    /// value of those before it.
    pub fn first_children(&self, node: usize, last: usize) -> Vec<usize> {
        let mut children = self.dag.children(node).to_vec();
        children.retain(|&child| child != last);
        let states = |child: usize| self.choice(child, Role::Value).states;
        children.sort_by(|&a, &b| states(b).total_cmp(&states(a)));
        children
    }

    fn cheapest(&self, node: usize, role: Role) -> Choice {
        let k = self.class.problem.k();
        let plain = [
            Method::Thrifty,
            Method::Guess,
            Method::RowFirst,
            Method::Crossing,
        ];
        // With more than log k entries left, their bits would outnumber the values.
        let moduli = (2..=k.ilog2()).map(|left| Method::Remainder(k.div_ceil(left)));
        let mut by_node = Vec::new();
        for method in plain.into_iter().chain(moduli) {
            for &last_child in self.dag.children(node).iter().rev() {
                if let Some(states) = self.cost(node, role, method, last_child) {
                    by_node.push(Choice {
                        states,
                        method,
                        last_child,
                    });
                }
            }
        }
        let cheapest = by_node
            .into_iter()
            .min_by(|a, b| a.states.total_cmp(&b.states));
        cheapest.expect("the thrifty method always applies")
    }

    /// `None` if the method does not apply, or leaves the class.
    fn cost(&self, node: usize, role: Role, method: Method, last: usize) -> Option<f64> {
        let has = |property| self.class.has(property);
        let (k, first) = (self.k, self.first_children(node, last));
        let below = self.choice(last, role.below(method)).states;
        let (mut before, mut rows) = (0.0, 1.0);
        for &child in &first {
            before += rows * self.choice(child, Role::Value).states;
            rows *= k;
        }
        match method {
            Method::Thrifty => Some(role.ways_in(k) * (before + rows * (below + k))),
            Method::Guess => {
                let has_one_way_out = matches!(role, Role::Accept | Role::Confirm);
                // A program has one start, so its first step cannot be a guess.
                let can_guess = role == Role::Confirm || !first.is_empty();
                let applies = has_one_way_out && can_guess && !has(Property::NodeIndependent);
                applies.then_some(role.ways_in(k) * (before + rows * k) + below)
            }
            _ if has(Property::Thrifty) || has(Property::NodeIndependent) => None,
            Method::RowFirst => {
                let ways_out = role.ways_out(k);
                let row = (ways_out.powf(k) - 1.0) / (ways_out - 1.0);
                Some(role.ways_in(k) * (before + rows * row) + below)
            }
            Method::Crossing => {
                let &[other] = &first[..] else { return None };
                let router = self.router_states? as f64;
                Some(self.choice(other, Role::AllToTwo).states + below + router)
            }
            Method::Remainder(modulus) => {
                let may_ask_twice =
                    !has(Property::SemanticReadOnce) && !has(Property::NullPathFree);
                if !may_ask_twice || !matches!(role, Role::Decide | Role::Accept) {
                    return None;
                }
                let values = self.class.problem.k();
                let sets = |remainder: u32| f64::from(1 << (values - remainder).div_ceil(modulus));
                let row_parts: f64 = (0..modulus).map(|it| sets(it) - 1.0).sum();
                let in_between = f64::from(modulus) * before + rows * row_parts;
                let first_time = self.choice(last, Role::Value).states;
                Some(first_time + in_between + (sets(0) - 2.0) * below)
            }
        }
    }
}
