//! Moves and strategies.

use super::{Cost, Game, Pebbles, Referee, Rules, Scale, Tariff, Violation};
use crate::error::{Result, bail};
use crate::graph::Graph;
use crate::internal::*;
use crate::limits;
use crate::text::{joined, named_enum};
use num_integer::Integer;

named_enum! {
    /// What a move does.
    pub enum Op as "move" {
        /// Adds black. It needs the node's children.
        Place = "place",
        /// Takes black off. It needs the node's children in the reversible game.
        Remove = "remove",
        /// Adds white.
        Guess = "guess",
        /// Takes white off. It needs the node's children.
        Confirm = "confirm",
        /// Copies a pebbled node to the slow memory.
        Store = "store",
        /// Adds black to a node that is in the slow memory.
        Load = "load",
        /// Takes a node out of the slow memory.
        Erase = "erase",
    }
}

#[doc(hidden)]
#[easy_ext::ext(OpExt)]
impl Op {
    /// The moves that need the children are also those that count as time.
    pub fn needs_children(self, game: Game) -> bool {
        match self {
            Self::Place | Self::Confirm => true,
            Self::Remove => !game.removes_freely(),
            Self::Guess | Self::Store | Self::Load | Self::Erase => false,
        }
    }

    pub fn adds_pebble(self) -> bool {
        matches!(self, Self::Place | Self::Guess | Self::Load)
    }

    pub fn takes_pebble(self) -> bool {
        matches!(self, Self::Remove | Self::Confirm)
    }

    pub fn needs_slow_memory(self) -> bool {
        matches!(self, Self::Store | Self::Load | Self::Erase)
    }
}

/// One move.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Move<A = Pebbles> {
    /// What the move does.
    pub op: Op,
    /// The node's number in the graph.
    pub node: usize,
    /// How much is added or taken off.
    pub amount: A,
    /// The black that a placement takes off the node's children in the same move.
    pub lift: Vec<(usize, A)>,
}

impl Move {
    /// A move of one whole pebble that lifts nothing.
    pub fn new(op: Op, node: usize) -> Self {
        Self::part(op, node, Pebbles::ONE)
    }

    /// A placement of one whole pebble that lifts the whole pebbles on `children`.
    pub fn slide(node: usize, children: impl IntoIterator<Item = usize>) -> Self {
        Self {
            lift: children
                .into_iter()
                .map(|child| (child, Pebbles::ONE))
                .collect(),
            ..Self::new(Op::Place, node)
        }
    }
}

#[doc(hidden)]
#[easy_ext::ext(MoveExt)]
impl<A> Move<A> {
    pub fn part(op: Op, node: usize, amount: A) -> Self {
        Self {
            op,
            node,
            amount,
            lift: Vec::new(),
        }
    }

    /// Renumbers the nodes, as when a move on a subgraph is carried back to the whole.
    pub fn renumber(&mut self, new: impl Fn(usize) -> usize) {
        self.node = new(self.node);
        self.lift
            .iter_mut()
            .for_each(|(child, _)| *child = new(*child));
    }

    /// "place 1, lifting 2 and 1/2 of 3".
    pub fn describe(&self, graph: &Graph) -> String
    where
        A: std::fmt::Display,
    {
        let share = |node: usize, amount: &A| match amount.to_string().as_str() {
            "1" => graph.name(node).to_owned(),
            amount => format!("{amount} of {}", graph.name(node)),
        };
        let is_mixed = self
            .lift
            .iter()
            .any(|(_, amount)| amount.to_string() != "1");
        let all_of = |amount: &A| {
            if is_mixed && amount.to_string() == "1" {
                "all of "
            } else {
                ""
            }
        };
        let lifted = joined(
            self.lift
                .iter()
                .map(|(child, it)| format!("{}{}", all_of(it), share(*child, it))),
            " and ",
        );
        let lifting = if lifted.is_empty() { "" } else { ", lifting " };
        format!(
            "{} {}{lifting}{lifted}",
            self.op,
            share(self.node, &self.amount)
        )
    }
}

/// A sequence of moves on a graph. It need not be legal: [`verify`](Self::verify) decides that.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Strategy {
    graph: Graph,
    rules: Rules,
    moves: Vec<Move>,
}

impl Strategy {
    /// These moves, which are not yet judged. [`verify`](Self::verify) has an example.
    ///
    /// # Errors
    ///
    /// [`Input`](crate::error::ErrorKind::Input) if a move names a node that the graph lacks, if the
    /// strategy is past a size limit, or if the game cannot be played with the graph's sizes and
    /// costs, or with the slow memory.
    pub fn new(mut graph: Graph, rules: Rules, moves: Vec<Move>) -> Result<Self> {
        if moves.len() > limits::MOVES {
            bail!(
                "the strategy has more moves than the limit of {}",
                limits::MOVES
            );
        }
        if rules.denominator == Some(0) {
            bail!("the denominator must be at least 1");
        }
        rules.admit(&graph)?;
        if rules.game == Game::RedBlue && graph.is_weighted() && !graph.has_costs() {
            // A file that has sizes has costs too, so this game's default must be spelt out.
            graph = graph.with_costs(vec![0; graph.node_count()])?;
        }
        let mut common: u128 = 1;
        for (number, step) in (1..).zip(&moves) {
            for (node, amount) in step.lift.iter().copied().chain([(step.node, step.amount)]) {
                if node >= graph.node_count() {
                    bail!("move {number}: the graph has no node number {node}");
                }
                if amount.denominator() > 1 {
                    let factor = amount.denominator() / amount.denominator().gcd(&common);
                    common = common.saturating_mul(factor);
                }
                if common > limits::COMMON_DENOMINATOR.into() {
                    bail!(
                        "move {number}: the amounts' common denominator is above {}",
                        limits::COMMON_DENOMINATOR
                    );
                }
            }
        }
        Ok(Self {
            graph,
            // A file does not record that, and a strategy equals what is read back from its file.
            rules: Rules {
                any_denominator: false,
                ..rules
            },
            moves,
        })
    }

    /// The graph that is pebbled.
    pub fn graph(&self) -> &Graph {
        &self.graph
    }

    /// The rules that the strategy claims to follow.
    pub fn rules(&self) -> Rules {
        self.rules
    }

    /// The moves, in order.
    pub fn moves(&self) -> &[Move] {
        &self.moves
    }

    /// Referees the strategy, and gives what it takes.
    ///
    /// ```
    /// use pebbling::{Game, Graph, Move, Op, Rules, Strategy};
    ///
    /// let graph = Graph::from_edges([("leaf", "root")])?;
    /// let play = |moves| Strategy::new(graph.clone(), Rules::new(Game::Black), moves);
    /// let legal = play(vec![Move::new(Op::Place, 0), Move::slide(1, [0])])?;
    /// assert_eq!(legal.verify()?.pebbles, 1.into());
    /// assert!(play(vec![Move::new(Op::Place, 1)])?.verify().is_err());
    /// # Ok::<(), pebbling::Error>(())
    /// ```
    ///
    /// # Errors
    ///
    /// The first rule that it breaks, with the move.
    pub fn verify(&self) -> Result<Cost, Violation> {
        let mut referee = self.referee();
        self.moves.iter().try_for_each(|step| referee.play(step))?;
        referee.finish().map(|()| referee.spent())
    }
}

#[doc(hidden)]
#[easy_ext::ext(StrategyExt)]
impl Strategy {
    pub fn scale(&self) -> Scale {
        Scale::new(self.graph.dag(), self.rules)
    }

    /// Whether its cost is anything but its time.
    pub fn has_own_cost(&self) -> bool {
        !self.graph.dag().costs.are_ones() || self.rules.spills()
    }

    pub fn tariff(&self) -> Tariff {
        Tariff::new(&self.graph, self.rules).expect("the rules have admitted the graph")
    }

    pub fn referee(&self) -> Referee<'_, Pebbles> {
        Referee::new(&self.graph, self.rules, Pebbles::ONE)
    }
}
