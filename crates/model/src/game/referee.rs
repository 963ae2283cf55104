//! The referee: the rules of §2.3, of the reversible game and of a slow memory, applied one move at a
//! time.

use super::slow_memory::{Fault, SlowMemory};
use super::{Ending, Game, Move, Op, Pebbles, Rules, Tariff};
use crate::error::{Error, ErrorKind};
use crate::graph::{Graph, Units, Weight};
use crate::internal::*;
use crate::text::counted;
use std::fmt;

/// What the referee needs of an amount of pebble. The arguments of §6 use logarithms where
/// strategies use fractions.
pub trait Amount: Clone + Ord + fmt::Display {
    /// The zero that belongs with this amount.
    fn nothing(&self) -> Self;
    /// The sum.
    fn plus(&self, other: &Self) -> Self;
    /// `other` is never the larger.
    fn minus(&self, other: &Self) -> Self;
    /// Whether it is a multiple of 1/`parts`.
    fn is_multiple_of_part(&self, parts: u32) -> bool;
}

/// Sums cannot overflow: a strategy's amounts have a bounded common denominator, and the referee
/// adds none above 1.
impl Amount for Pebbles {
    fn nothing(&self) -> Self {
        Self::ZERO
    }

    fn plus(&self, other: &Self) -> Self {
        if self.denominator() == 1 && other.denominator() == 1 {
            return Self::whole(self.numerator() + other.numerator());
        }
        Self::from_ratio(self.ratio() + other.ratio())
    }

    fn minus(&self, other: &Self) -> Self {
        if self.denominator() == 1 && other.denominator() == 1 {
            return Self::whole(self.numerator() - other.numerator());
        }
        Self::from_ratio(self.ratio() - other.ratio())
    }

    fn is_multiple_of_part(&self, parts: u32) -> bool {
        u128::from(parts).is_multiple_of(self.denominator())
    }
}

/// What a legal strategy spends.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, serde::Serialize)]
#[non_exhaustive]
pub struct Cost {
    /// The most pebbles on the graph at once, each counted by its node's size.
    pub pebbles: Pebbles,
    /// The number of moves that need the node's children.
    pub time: usize,
    /// The total cost of those moves and of the transfers, if there are sizes, costs or a slow memory.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub cost: Option<Weight>,
    /// The number of stores, if there is a slow memory.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub stores: Option<usize>,
    /// The number of loads, if there is a slow memory.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub loads: Option<usize>,
}

impl fmt::Display for Cost {
    fn fmt(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        let Self { pebbles, time, .. } = *self;
        match self.cost {
            Some(cost) => write!(out, "peak {pebbles:#}, cost {cost:#}, time {time}")?,
            None => write!(out, "{}, time {time}", counted(pebbles, "pebble"))?,
        }
        if let Some((stores, loads)) = self.stores.zip(self.loads) {
            write!(out, ", {}", transfers_text(stores, loads))?;
        }
        Ok(())
    }
}

/// "1 store and 2 loads".
pub fn transfers_text(stores: usize, loads: usize) -> String {
    format!(
        "{} and {}",
        counted(stores, "store"),
        counted(loads, "load")
    )
}

/// The first rule that a strategy breaks.
#[derive(Clone, Debug, PartialEq, Eq, thiserror::Error, serde::Serialize)]
#[error("{message}")]
#[non_exhaustive]
pub struct Violation {
    /// The illegal move, counting from 1, or `None` if the moves are legal and the ending is wrong.
    #[serde(rename = "move")]
    pub move_number: Option<usize>,
    /// The rule's short name: `colour`, `amount`, `children`, `capacity`, `absent`, `slide`,
    /// `recompute`, `spill`, `leaf` or `ending`.
    pub rule: &'static str,
    /// A sentence that names the move and the cause.
    pub message: String,
}

impl From<Violation> for Error {
    fn from(violation: Violation) -> Self {
        Self::new(
            ErrorKind::Refuted,
            format!("the strategy is illegal: {violation}"),
        )
    }
}

/// A game in progress, which takes only legal moves.
pub struct Referee<'a, A> {
    graph: &'a Graph,
    rules: Rules,
    whole: A,
    black: Vec<A>,
    /// Empty in a game without white pebbles, which saves much on a large graph.
    white: Vec<A>,
    none: A,
    visited: Vec<bool>,
    total: A,
    peak: A,
    /// The same two by the nodes' sizes, in the graph's units. Only whole pebbles have sizes.
    size: Units,
    peak_size: Units,
    tariff: Tariff,
    slow: Option<SlowMemory<'a>>,
    time: usize,
    /// Of the moves that count as time.
    cost: Units,
    played: usize,
}

impl<'a, A: Amount> Referee<'a, A> {
    /// The empty board. `whole` is one whole pebble, and the rules have admitted the graph.
    pub fn new(graph: &'a Graph, rules: Rules, whole: A) -> Self {
        let (nodes, none) = (graph.node_count(), whole.nothing());
        let black = vec![none.clone(); nodes];
        let white = match rules.game.has_white() {
            true => black.clone(),
            false => Vec::new(),
        };
        let visited = vec![false; nodes];
        let tariff = Tariff::new(graph, rules).expect("the rules have admitted the graph");
        Self {
            graph,
            rules,
            whole,
            black,
            white,
            visited,
            total: none.clone(),
            peak: none.clone(),
            none,
            size: 0,
            peak_size: 0,
            tariff,
            slow: tariff
                .transfers()
                .map(|it| SlowMemory::new(graph, rules, it)),
            time: 0,
            cost: 0,
            played: 0,
        }
    }

    /// Sets up a position to play on from. `node` must be bare.
    pub fn put(&mut self, node: usize, black: A, white: A) {
        self.total = self.total.plus(&black).plus(&white);
        self.peak = self.total.clone();
        self.visited[node] = black == self.whole;
        debug_assert!(!self.graph.has_sizes());
        self.black[node] = black;
        self.white.resize(self.black.len(), self.none.clone());
        self.white[node] = white;
    }

    /// The black and the white on a node.
    pub fn pebbles(&self, node: usize) -> (&A, &A) {
        (
            &self.black[node],
            self.white.get(node).unwrap_or(&self.none),
        )
    }

    /// Whether the node is in the slow memory.
    pub fn is_stored(&self, node: usize) -> bool {
        self.slow.as_ref().is_some_and(|slow| slow.has(node))
    }

    /// The most that has been on the board at once.
    pub fn peak(&self) -> &A {
        &self.peak
    }

    /// What is on the board now.
    pub fn total(&self) -> &A {
        &self.total
    }

    /// Makes the move. After a violation the position means nothing.
    pub fn play(&mut self, step: &Move<A>) -> Result<(), Violation> {
        self.played += 1;
        self.apply(step).map_err(|(rule, cause)| Violation {
            move_number: Some(self.played),
            rule,
            message: format!(
                "move {} ({}): {cause}",
                self.played,
                step.describe(self.graph)
            ),
        })?;
        if step.op.needs_children(self.rules.game) {
            self.time += 1;
            self.cost += self.tariff.placing(self.graph.dag(), step.node);
        }
        if self.graph.is_weighted() {
            self.weigh(step);
        }
        self.visited[step.node] |= self.black[step.node] == self.whole;
        if self.total > self.peak {
            self.peak = self.total.clone();
        }
        Ok(())
    }

    fn weigh(&mut self, step: &Move<A>) {
        let sizes = &self.graph.dag().sizes;
        self.size -= sizes.sum(step.lift.iter().map(|&(child, _)| child));
        match step.op {
            Op::Place | Op::Guess | Op::Load => self.size += sizes.of(step.node),
            Op::Remove | Op::Confirm => self.size -= sizes.of(step.node),
            Op::Store | Op::Erase => {}
        }
        self.peak_size = self.peak_size.max(self.size);
    }

    fn apply(
        &mut self,
        Move {
            op,
            node,
            amount,
            lift,
        }: &Move<A>,
    ) -> Result<(), Fault> {
        let (graph, game, node) = (self.graph, self.rules.game, *node);
        let is_white = matches!(op, Op::Guess | Op::Confirm);
        if is_white && !game.has_white() {
            return Err(("colour", format!("the {game} game has no white pebbles")));
        }
        self.check_amount(amount)?;
        if *op == Op::Place && self.rules.starts_stored(graph.dag(), node) {
            let cause = "a leaf of the red-blue game cannot be placed, only loaded";
            return Err(("leaf", cause.to_owned()));
        }
        if op.needs_children(game)
            && let Some(&child) = graph
                .children(node)
                .iter()
                .find(|&&child| self.held(child) != self.whole)
        {
            return Err((
                "children",
                format!("its child {} is not fully pebbled", graph.name(child)),
            ));
        }
        for (child, lifted) in lift {
            if *op != Op::Place {
                return Err(("slide", "only a placement can lift pebbles".to_owned()));
            } else if !self.rules.slide {
                return Err(("slide", "these rules allow no sliding".to_owned()));
            } else if !graph.is_in_place(node) {
                let cause = "it does not work in place, so it may not slide";
                return Err(("slide", cause.to_owned()));
            } else if !graph.dag().has_edge(*child, node) {
                return Err((
                    "slide",
                    format!(
                        "{} is not a child of {}",
                        graph.name(*child),
                        graph.name(node)
                    ),
                ));
            }
            self.check_amount(lifted)?;
            self.take(*child, false, lifted)?;
        }
        if op.takes_pebble() {
            return self.take(node, is_white, amount);
        }
        if op.needs_slow_memory() {
            let Some(slow) = &mut self.slow else {
                return Err(("spill", "these rules have no slow memory".to_owned()));
            };
            slow.apply(*op, node, self.black[node] == self.whole)?;
        }
        if !op.adds_pebble() {
            return Ok(());
        }
        if self.held(node).plus(amount) > self.whole {
            return Err((
                "capacity",
                format!("{} would hold more than one pebble", graph.name(node)),
            ));
        }
        let is_recomputed = self.visited[node] && *op != Op::Load;
        if !self.rules.recompute && is_recomputed {
            let cause = "it was pebbled before, and these rules allow no recomputing";
            return Err(("recompute", cause.to_owned()));
        }
        if graph.is_once(node) && is_recomputed {
            let cause = "it was pebbled before, and may be placed only once";
            return Err(("recompute", cause.to_owned()));
        }
        let pile = if is_white {
            &mut self.white[node]
        } else {
            &mut self.black[node]
        };
        *pile = pile.plus(amount);
        self.total = self.total.plus(amount);
        Ok(())
    }

    fn held(&self, node: usize) -> A {
        let (black, white) = self.pebbles(node);
        black.plus(white)
    }

    fn check_amount(&self, amount: &A) -> Result<(), Fault> {
        let cause = match self.rules.parts() {
            _ if *amount == self.whole => return Ok(()),
            _ if *amount == amount.nothing() || *amount > self.whole => {
                "an amount must be above 0 and at most 1".into()
            }
            Some(1) => "these rules allow whole pebbles only".into(),
            Some(parts) if !amount.is_multiple_of_part(parts) => {
                format!("{amount} is not a multiple of 1/{parts}")
            }
            _ => return Ok(()),
        };
        Err(("amount", cause))
    }

    fn take(&mut self, node: usize, is_white: bool, amount: &A) -> Result<(), Fault> {
        let (pile, colour) = if is_white {
            (&mut self.white[node], "white")
        } else {
            (&mut self.black[node], "black")
        };
        if *pile < *amount {
            let held = if *pile == pile.nothing() {
                "no".to_owned()
            } else {
                format!("only {pile} of a")
            };
            return Err((
                "absent",
                format!("{} holds {held} {colour} pebble", self.graph.name(node)),
            ));
        }
        *pile = pile.minus(amount);
        self.total = self.total.minus(amount);
        Ok(())
    }

    /// Whether the game may end here.
    pub fn finish(&self) -> Result<(), Violation> {
        let unfinished = match self.rules.game {
            Game::RedBlue => self.unstored_target(),
            _ => self.unfinished_node(),
        };
        let Some(cause) = unfinished else {
            return Ok(());
        };
        Err(Violation {
            move_number: None,
            rule: "ending",
            message: format!("at the end, {cause}"),
        })
    }

    fn unstored_target(&self) -> Option<String> {
        let &target = self
            .graph
            .targets()
            .iter()
            .find(|&&it| !self.is_stored(it))?;
        Some(format!(
            "{} is a target but is not stored",
            self.graph.name(target)
        ))
    }

    fn unfinished_node(&self) -> Option<String> {
        let dag = self.graph.dag();
        let keep = self.rules.ending == Ending::Keep;
        let missed = dag.targets().iter().find_map(|&target| match keep {
            true => (self.black[target] != self.whole)
                .then_some((target, "is a target but is not fully black")),
            false => {
                (!self.visited[target]).then_some((target, "is a target but was never fully black"))
            }
        });
        let left = || {
            let is_left =
                |&node: &usize| self.held(node) != self.none && !(keep && dag.is_target(node));
            dag.nodes()
                .find(is_left)
                .map(|node| (node, "still holds a pebble"))
        };
        let (node, cause) = missed.or_else(left)?;
        let name = self.graph.name(node);
        Some(format!("{name} {cause} (ending {})", self.rules.ending))
    }
}

impl Referee<'_, Pebbles> {
    /// What is held now, with each pebble counted by its node's size.
    pub fn load(&self) -> Pebbles {
        self.by_size(self.total, self.size)
    }

    /// What the moves so far have spent.
    pub fn spent(&self) -> Cost {
        let slow = self.slow.as_ref();
        Cost {
            pebbles: self.by_size(self.peak, self.peak_size),
            time: self.time,
            cost: self.tariff.total(self.cost + slow.map_or(0, |it| it.cost)),
            stores: slow.map(|it| it.stores),
            loads: slow.map(|it| it.loads),
        }
    }

    fn by_size(&self, pebbles: Pebbles, size: Units) -> Pebbles {
        if !self.graph.is_weighted() {
            return pebbles;
        }
        self.graph.dag().sizes.amount(size)
    }
}
