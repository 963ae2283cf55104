//! Configurations, and having the referee judge the moves between them.

use pebbling_model::game::{Amount, Ending, Game, Move, Op, Pebbles, Referee, Rules};
use pebbling_model::graph::Graph;
use pebbling_model::internal::*;

/// The black and the white on each node that holds any, in the order of the nodes.
pub(in crate::argument) type Configuration<A> = Vec<(usize, A, A)>;

/// Whole pebbles on the nodes that `colour` gives one: `Some(true)` for black, `Some(false)` for
/// white.
pub(in crate::argument) fn whole_pebbles(
    nodes: usize,
    colour: impl Fn(usize) -> Option<bool>,
) -> Configuration<Pebbles> {
    let pebble = |node| {
        colour(node).map(|is_black| {
            (
                node,
                u64::from(is_black).into(),
                u64::from(!is_black).into(),
            )
        })
    };
    (0..nodes).filter_map(pebble).collect()
}

/// The moves that end a game with the ending `visit`.
pub(in crate::argument) fn clearing<A: Amount>(configuration: &Configuration<A>) -> Vec<Move<A>> {
    let black = configuration
        .iter()
        .filter(|(_, black, _)| *black != black.nothing());
    black
        .map(|(node, black, _)| Move::part(Op::Remove, *node, black.clone()))
        .collect()
}

pub(in crate::argument) struct Judge<'a, A> {
    graph: &'a Graph,
    rules: Rules,
    whole: A,
}

impl<'a, A: Amount> Judge<'a, A> {
    pub fn new(graph: &'a Graph, game: Game, whole: A) -> Self {
        Self {
            graph,
            rules: Rules::new(game),
            whole,
        }
    }

    /// Plays `moves` from `before`. They must be legal and lead to `after`, or end the game if that
    /// is `None`. Gives the most pebbles held on the way, or the cause of the fault.
    pub fn play<'m>(
        &self,
        before: &Configuration<A>,
        moves: impl IntoIterator<Item = &'m Move<A>>,
        after: Option<&Configuration<A>>,
    ) -> Result<A, String>
    where
        A: 'm,
    {
        let mut referee = Referee::new(self.graph, self.rules, self.whole.clone());
        before
            .iter()
            .for_each(|(node, black, white)| referee.put(*node, black.clone(), white.clone()));
        moves
            .into_iter()
            .try_for_each(|step| referee.play(step))
            .map_err(|violation| violation.message)?;
        if let Some(after) = after {
            let total = after
                .iter()
                .fold(self.whole.nothing(), |total, (_, black, white)| {
                    total.plus(black).plus(white)
                });
            if total != *referee.total()
                || after
                    .iter()
                    .any(|(node, black, white)| referee.pebbles(*node) != (black, white))
            {
                return Err("the moves do not lead to the next state's pebbles".to_owned());
            }
        } else {
            referee.finish().map_err(|violation| violation.message)?;
        }
        Ok(referee.peak().clone())
    }

    /// Whether the game can end from `last`, once its black is cleared if the rules want an empty
    /// graph.
    pub fn finish(&self, last: &Configuration<A>) -> Result<(), String> {
        let moves = if self.rules.ending() == Ending::Visit {
            clearing(last)
        } else {
            Vec::new()
        };
        self.play(last, &moves, None).map(drop)
    }
}
