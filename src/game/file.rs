//! The strategy file, `pebbling-strategy/1`.

use super::{Ending, Game, Move, Op, Pebbles, Rules, Strategy};
use crate::error::{Result, bail};
use crate::graph::{Graph, GraphFile};
use crate::json::{Array, Entries, Object, Word};
use crate::source::Source;
use crate::text::quoted;
use serde::ser::SerializeMap;
use serde::{Deserialize, Serialize, Serializer};

const FORMAT: &str = "pebbling-strategy/1";

#[derive(Deserialize)]
struct StoredStrategy {
    format: Option<String>,
    graph: GraphFile,
    rules: StoredRules,
    moves: Vec<StoredMove>,
}

// A misspelt field would change what is refereed, so rules and moves take no unknown ones.
#[derive(Deserialize)]
#[serde(deny_unknown_fields)]
struct StoredRules {
    game: Game,
    ending: Option<Ending>,
    slide: Option<bool>,
    denominator: Option<u32>,
}

#[derive(Deserialize)]
#[serde(deny_unknown_fields)]
struct StoredMove {
    op: Op,
    node: Word,
    amount: Option<Pebbles>,
    lift: Option<Entries<Pebbles>>,
}

impl Strategy {
    /// Reads a strategy file. Only `graph`, `rules` and `moves` are used: no claim in it is trusted.
    pub fn read(source: &Source) -> Result<Self> {
        source.json::<StoredStrategy>("a strategy file")?.resolve().map_err(|error| source.error(error))
    }
}

impl StoredStrategy {
    fn resolve(self) -> Result<Strategy> {
        if let Some(format) = self.format.filter(|format| format != FORMAT) {
            bail!("the format is {}, but this version reads `{FORMAT}`", quoted(&format));
        }
        let graph = self.graph.resolve()?;
        let StoredRules { game, ending, slide, denominator } = self.rules;
        let usual = Rules::new(game);
        let rules = usual.with_ending(ending.unwrap_or(usual.ending)).with_slide(slide.unwrap_or(true));
        let rules = denominator.map_or(rules, |denominator| rules.with_denominator(denominator));
        let resolve = |stored: StoredMove| -> Result<Move> {
            let lift = stored.lift.unwrap_or_default().0.into_iter();
            Ok(Move {
                op: stored.op,
                node: graph.require(&stored.node.0)?,
                amount: stored.amount.unwrap_or(Pebbles::ONE),
                lift: lift.map(|(child, amount)| Ok((graph.require(&child)?, amount))).collect::<Result<_>>()?,
            })
        };
        let moves = self.moves.into_iter().enumerate();
        let moves = moves.map(|(index, it)| resolve(it).map_err(|error| error.within(format!("move {}", index + 1))));
        Strategy::new(graph.clone(), rules, moves.collect::<Result<_>>()?)
    }
}

/// A move as it is written, with its nodes' names.
pub(crate) struct NamedMove<'a, A>(pub &'a Move<A>, pub &'a Graph);

impl<A: std::fmt::Display> Serialize for NamedMove<'_, A> {
    fn serialize<S: Serializer>(&self, to: S) -> Result<S::Ok, S::Error> {
        let Self(step, graph) = *self;
        let mut map = to.serialize_map(None)?;
        map.serialize_entry("op", &step.op)?;
        map.serialize_entry("node", graph.name(step.node))?;
        let amount = step.amount.to_string();
        if amount != "1" {
            map.serialize_entry("amount", &amount)?;
        }
        if !step.lift.is_empty() {
            let lifted = || step.lift.iter().map(|(child, amount)| (graph.name(*child), amount.to_string()));
            map.serialize_entry("lift", &Object(lifted))?;
        }
        map.end()
    }
}

/// A strategy file with the fields of `claims` between the rules and the moves.
pub(crate) struct StrategyFile<'a>(pub &'a Strategy, pub serde_json::Value);

impl Serialize for StrategyFile<'_> {
    fn serialize<S: Serializer>(&self, to: S) -> Result<S::Ok, S::Error> {
        let Self(strategy, claims) = self;
        let mut map = to.serialize_map(None)?;
        map.serialize_entry("format", FORMAT)?;
        map.serialize_entry("graph", strategy.graph())?;
        map.serialize_entry("rules", &strategy.rules())?;
        claims.as_object().into_iter().flatten().try_for_each(|(key, value)| map.serialize_entry(key, value))?;
        let moves = || strategy.moves().iter().map(|step| NamedMove(step, strategy.graph()));
        map.serialize_entry("moves", &Array(moves))?;
        map.end()
    }
}

impl Serialize for Strategy {
    fn serialize<S: Serializer>(&self, to: S) -> Result<S::Ok, S::Error> {
        StrategyFile(self, serde_json::Value::Null).serialize(to)
    }
}
