//! Which game is played, and how it ends.

use super::{Spill, Tariff};
use crate::error::{Result, bail};
use crate::graph::{Dag, Graph};
use crate::internal::*;
use crate::limits;
use crate::text::{counted, named_enum};
use std::fmt;

/// Halves reach the paper's bounds on binary trees.
const DEFAULT_DENOMINATOR: u32 = 2;

named_enum! {
    /// A pebble game.
    pub enum Game as "game" {
        /// Black pebbles only.
        Black = "black",
        /// Whole black and white pebbles.
        BlackWhite = "black-white",
        /// Black and white pebbles in fractional amounts.
        Fractional = "fractional",
        /// Black pebbles that need their children to be removed, too.
        Reversible = "reversible",
        /// Hong and Kung's game: the leaves start in a slow memory, and the targets must end there.
        RedBlue = "red-blue",
    }
}

/// What a game allows. The matches are exhaustive, so that a new game has to answer each question.
impl Game {
    /// Whether its pebbles are values that were computed, which sizes, costs, a ban on recomputing
    /// and the rules for single nodes speak of.
    fn only_computes(self) -> bool {
        match self {
            Self::Black | Self::Reversible | Self::RedBlue => true,
            Self::BlackWhite | Self::Fractional => false,
        }
    }

    fn can_spill(self) -> bool {
        match self {
            Self::Black | Self::RedBlue => true,
            Self::BlackWhite | Self::Fractional | Self::Reversible => false,
        }
    }

    /// A lift is a removal that does not look at the child's own children.
    fn can_slide(self) -> bool {
        self.removes_freely()
    }
}

#[doc(hidden)]
#[easy_ext::ext(GameExt)]
impl Game {
    pub fn has_white(self) -> bool {
        match self {
            Self::BlackWhite | Self::Fractional => true,
            Self::Black | Self::Reversible | Self::RedBlue => false,
        }
    }

    pub fn has_fractions(self) -> bool {
        match self {
            Self::Fractional => true,
            Self::Black | Self::BlackWhite | Self::Reversible | Self::RedBlue => false,
        }
    }

    /// Whether black can be taken off a node whose children are bare.
    pub fn removes_freely(self) -> bool {
        match self {
            Self::Black | Self::BlackWhite | Self::Fractional | Self::RedBlue => true,
            Self::Reversible => false,
        }
    }
}

named_enum! {
    /// What a strategy must achieve.
    pub enum Ending as "ending" {
        /// End with exactly the targets, black.
        Keep = "keep",
        /// Have each target fully black at some point, and end empty.
        Visit = "visit",
    }
}

/// The full rules of a game.
#[derive(Clone, Copy, Debug, PartialEq, Eq, serde::Serialize)]
pub struct Rules {
    pub(crate) game: Game,
    pub(crate) ending: Ending,
    pub(crate) slide: bool,
    #[serde(skip_serializing_if = "Option::is_none")]
    pub(crate) denominator: Option<u32>,
    #[serde(skip_serializing_if = "bool::clone")]
    pub(crate) recompute: bool,
    #[serde(skip_serializing_if = "Option::is_none")]
    pub(crate) spill: Option<Spill>,
    /// Only the solver needs telling: without a denominator the referee takes any amount.
    #[serde(skip)]
    pub(crate) any_denominator: bool,
}

/// The rules field by field, as a task has them. A strategy file leaves some out.
#[derive(serde::Serialize, serde::Deserialize)]
#[serde(remote = "Rules")]
pub struct RulesFields {
    game: Game,
    ending: Ending,
    slide: bool,
    denominator: Option<u32>,
    recompute: bool,
    spill: Option<Spill>,
    any_denominator: bool,
}

impl Rules {
    /// The game's usual rules: sliding where it is possible, and the ending `visit` where there are
    /// white pebbles. The red-blue game has no sliding, and transfers that cost 1.
    pub fn new(game: Game) -> Self {
        let is_red_blue = game == Game::RedBlue;
        let ending = if game.has_white() || is_red_blue {
            Ending::Visit
        } else {
            Ending::Keep
        };
        Self {
            game,
            ending,
            slide: game.can_slide() && !is_red_blue,
            denominator: None,
            recompute: true,
            spill: is_red_blue.then(|| Spill::new(1, 1)),
            any_denominator: false,
        }
    }

    /// The `earlier` rules if they are of this game or no game is given, and else the game's usual
    /// ones. With neither, the game is black.
    pub fn following(game: Option<Game>, earlier: Option<Self>) -> Self {
        match earlier {
            Some(earlier) if game.is_none_or(|game| game == earlier.game) => earlier,
            _ => Self::new(game.unwrap_or(Game::Black)),
        }
    }

    /// The same rules with another ending. The red-blue game always ends with its targets stored,
    /// which counts as `visit`.
    pub fn with_ending(self, ending: Ending) -> Self {
        match self.game {
            Game::RedBlue => self,
            _ => Self { ending, ..self },
        }
    }

    /// The same rules with this slow memory. Only the black and the red-blue game can have one.
    pub fn with_spill(self, spill: Spill) -> Self {
        Self {
            spill: Some(spill),
            ..self
        }
    }

    /// The same rules with or without sliding. The reversible game never slides.
    pub fn with_slide(self, slide: bool) -> Self {
        Self {
            slide: slide && self.game.can_slide(),
            ..self
        }
    }

    /// The same rules with or without placing a node more than once. The games with white
    /// pebbles cannot be played without.
    pub fn with_recompute(self, recompute: bool) -> Self {
        Self { recompute, ..self }
    }

    /// Allows only multiples of `1/denominator` in the fractional game. Without it the referee
    /// takes any amount, and the solver uses halves.
    pub fn with_denominator(self, denominator: u32) -> Self {
        Self {
            denominator: self.game.has_fractions().then_some(denominator),
            any_denominator: false,
            ..self
        }
    }

    /// Has the solver try all real amounts in the fractional game, as the paper defines it.
    ///
    /// ```
    /// use pebbling::{Budget, Game, Graph, Rules, SolveOptions, solve};
    ///
    /// # std::env::set_current_dir("../..").unwrap();
    /// let graph = Graph::load("examples/thirds.edges", &Default::default(), drop)?;
    /// let rules = Rules::new(Game::Fractional).with_any_denominator();
    /// let solution = solve(&graph, rules, &SolveOptions::default(), &Budget::default())?;
    /// assert_eq!(solution.pebbles, "8/3".parse()?);
    /// assert!(solution.is_optimal() && solution.among_multiples_of.is_none());
    /// # Ok::<(), pebbling::Error>(())
    /// ```
    pub fn with_any_denominator(self) -> Self {
        Self {
            denominator: None,
            any_denominator: self.game.has_fractions(),
            ..self
        }
    }

    /// Whether the solver is to try all real amounts. A strategy's rules do not say that.
    pub fn has_any_denominator(&self) -> bool {
        self.any_denominator
    }

    /// The game.
    pub fn game(&self) -> Game {
        self.game
    }

    /// The ending.
    pub fn ending(&self) -> Ending {
        self.ending
    }

    /// Whether a placement may lift black pebbles off the node's children.
    pub fn slide(&self) -> bool {
        self.slide
    }

    /// Whether a node may be placed more than once.
    pub fn recompute(&self) -> bool {
        self.recompute
    }

    /// The slow memory, if there is one.
    pub fn spill(&self) -> Option<Spill> {
        self.spill
    }

    /// The denominator that fractional amounts are held to, if any.
    pub fn denominator(&self) -> Option<u32> {
        self.denominator
    }
}

impl Rules {
    fn admit_spill(&self, graph: &Graph, spill: Spill) -> Result<()> {
        if !self.game.can_spill() {
            bail!(
                "a slow memory is for the black and the red-blue game only, not for the {} game",
                self.game
            );
        }
        let dag = graph.dag();
        let transfers = Tariff::new(graph, *self)?.transfers().unwrap_or_default();
        let at_start = dag.nodes().filter(|&node| self.starts_stored(dag, node));
        let at_end = dag.nodes().filter(|&node| self.ends_stored(dag, node));
        for (size, which) in [
            (dag.sizes.sum(at_start), "the leaves start out"),
            (dag.sizes.sum(at_end), "the targets must end up"),
        ] {
            if let Some(limit) = spill.limit.filter(|_| !transfers.has_room_for(size)) {
                let size = dag.sizes.amount(size);
                bail!("{which} stored and take {size:#}, but the slow memory holds only {limit:#}");
            }
        }
        Ok(())
    }
}

#[doc(hidden)]
#[easy_ext::ext(RulesExt)]
impl Rules {
    /// Fails unless the game can be played under these rules on this graph.
    pub fn admit(&self, graph: &Graph) -> Result<()> {
        if let Some(spill) = self.spill {
            return self.admit_spill(graph, spill);
        }
        let what = if self.game.only_computes() {
            return Ok(());
        } else if graph.is_weighted() {
            "sizes and costs are"
        } else if !self.recompute {
            "a ban on recomputing is"
        } else if graph.dag().node_rules.are_given() {
            "rules for single nodes are"
        } else {
            return Ok(());
        };
        bail!(
            "{what} for the black, the reversible and the red-blue game only: in the {} game a white \
             pebble is a guess, which no machine computes and stores",
            self.game
        )
    }

    /// The fractional game is solved in halves, unless the rules say otherwise.
    pub fn with_default_denominator(self) -> Result<Rules> {
        if self.any_denominator {
            return Ok(self);
        }
        let rules = self.with_denominator(self.denominator.unwrap_or(DEFAULT_DENOMINATOR));
        let parts = rules.parts().unwrap_or(1);
        if !(1..=limits::DENOMINATOR).contains(&parts) {
            bail!(
                "the denominator must be from 1 to {}, not {parts}",
                limits::DENOMINATOR
            );
        }
        Ok(rules)
    }

    /// Whether placing this node may lift its children.
    #[inline]
    pub fn may_slide(&self, dag: &Dag, node: usize) -> bool {
        self.slide && dag.node_rules.is_in_place(node)
    }

    /// Whether the game must end with a pebble on the node.
    pub fn keeps(&self, dag: &Dag, node: usize) -> bool {
        self.ending() == Ending::Keep && dag.is_target(node)
    }

    pub fn spills(&self) -> bool {
        self.spill.is_some()
    }

    /// Whether the node is in the slow memory from the start. It cannot be placed then.
    #[inline]
    pub fn starts_stored(&self, dag: &Dag, node: usize) -> bool {
        self.game == Game::RedBlue && dag.is_leaf(node)
    }

    /// Whether the game must end with the node in the slow memory.
    #[inline]
    pub fn ends_stored(&self, dag: &Dag, node: usize) -> bool {
        self.game == Game::RedBlue && dag.is_target(node)
    }

    /// Whether this node may be placed more than once.
    #[inline]
    pub fn may_recompute(&self, dag: &Dag, node: usize) -> bool {
        self.recompute && !dag.node_rules.is_once(node)
    }

    /// The same, where a node that starts out stored counts as placed when it is loaded.
    pub fn may_fetch_again(&self, dag: &Dag, node: usize) -> bool {
        self.may_recompute(dag, node) || self.starts_stored(dag, node)
    }

    pub fn may_recompute_all(&self, dag: &Dag) -> bool {
        self.recompute && !dag.node_rules.has_once()
    }

    /// The rules in words, with those that the graph has for single nodes.
    pub fn describe(&self, graph: &Graph) -> String {
        let mut text = self.to_string();
        if let Some(nodes) = graph.in_place_nodes().filter(|_| self.slide) {
            text += &format!(", {} in place", counted(nodes.len(), "node"));
        }
        if let Some(nodes) = graph.once_nodes().filter(|_| self.recompute) {
            text += &format!(", {} placed once", counted(nodes.len(), "node"));
        }
        text
    }

    /// Into how many equal parts a pebble may be cut, if that is bounded.
    pub fn parts(&self) -> Option<u32> {
        if self.game.has_fractions() {
            self.denominator
        } else {
            Some(1)
        }
    }
}

impl fmt::Display for Rules {
    fn fmt(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(out, "{} game", self.game)?;
        if self.game != Game::RedBlue {
            write!(out, ", ending {}", self.ending)?;
        }
        if !self.slide && self.game.can_slide() {
            out.write_str(", no sliding")?;
        }
        if let Some(spill) = self.spill {
            write!(out, ", {spill}")?;
        }
        if !self.recompute {
            out.write_str(", no recomputing")?;
        }
        match self.denominator {
            Some(denominator) => write!(out, ", multiples of 1/{denominator}"),
            None if self.game.has_fractions() => out.write_str(", any amounts"),
            None => Ok(()),
        }
    }
}
