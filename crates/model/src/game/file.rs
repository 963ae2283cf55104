//! The strategy file, `pebbling-strategy/1` to `/4`.

use super::{Ending, Game, Move, Op, Pebbles, Rules, Spill, Strategy};
use crate::error::{Result, bail};
use crate::graph::{Graph, GraphFile, SizeUnit, Texts};
use crate::internal::*;
use crate::json::{Array, Entries, Object, Whole, Word, each};
use crate::source::Source;
use crate::text::quoted;
use serde::de::DeserializeSeed;
use serde::ser::SerializeMap;
use serde::{Deserialize, Deserializer, Serialize, Serializer};

const PLAIN_FORMAT: &str = "pebbling-strategy/1";
/// It adds sizes, costs and the ban on recomputing, and is written only where one is needed.
const WEIGHTED_FORMAT: &str = "pebbling-strategy/2";
/// It adds the rules for single nodes, in the same way.
const NODE_RULES_FORMAT: &str = "pebbling-strategy/3";
/// It adds the slow memory.
const SPILL_FORMAT: &str = "pebbling-strategy/4";

#[derive(Deserialize)]
#[serde(expecting = "an object with `graph`, `rules` and `moves`")]
struct StoredStrategy {
    format: Option<String>,
    graph: GraphFile,
    size_unit: Option<SizeUnit>,
    rules: StoredRules,
    moves: StoredMoves,
}

// A misspelt field would change what is refereed, so rules and moves take no unknown ones.
#[derive(Deserialize)]
#[serde(deny_unknown_fields, expecting = "an object with `game`")]
struct StoredRules {
    game: Game,
    ending: Option<Ending>,
    slide: Option<bool>,
    recompute: Option<bool>,
    denominator: Option<Whole>,
    spill: Option<Spill>,
}

#[derive(Deserialize)]
#[serde(deny_unknown_fields, expecting = "an object with `op` and `node`")]
struct StoredMove<'a> {
    op: Op,
    #[serde(borrow)]
    node: Word<'a>,
    amount: Option<Pebbles>,
    #[serde(borrow)]
    lift: Option<Entries<'a, Pebbles>>,
}

/// The graph may come later in the file, so until it is known a move's nodes are places in `names`.
#[derive(Default)]
struct StoredMoves {
    moves: Vec<Move>,
    names: Texts,
}

impl<'de> Deserialize<'de> for StoredMoves {
    fn deserialize<D: Deserializer<'de>>(from: D) -> Result<Self, D::Error> {
        let Self {
            mut moves,
            mut names,
        } = Self::default();
        let add = |StoredMove {
                       op,
                       node,
                       amount,
                       lift,
                   }| {
            let mut place = |Word(name)| {
                names.push(&name);
                names.len() - 1
            };
            let (node, amount) = (place(node), amount.unwrap_or(Pebbles::ONE));
            let lift = lift
                .into_iter()
                .flat_map(|lift| lift.0)
                .map(|(child, it)| (place(child), it))
                .collect();
            moves.push(Move {
                op,
                node,
                amount,
                lift,
            });
            Ok(())
        };
        each(add).deserialize(from).map(|()| Self { moves, names })
    }
}

impl Strategy {
    /// Reads a strategy file. No claim in it is trusted, or even read.
    ///
    /// ```
    /// use pebbling::{Source, Strategy};
    ///
    /// let text = r#"{"graph": {"children": {"a": []}}, "rules": {"game": "black"},
    ///                "moves": [{"op": "place", "node": "a"}]}"#;
    /// let strategy = Strategy::read(&Source::new("typed.json", text))?;
    /// assert_eq!(strategy.verify()?.time, 1);
    /// # Ok::<(), pebbling::Error>(())
    /// ```
    ///
    /// # Errors
    ///
    /// [`Input`](crate::error::ErrorKind::Input) if the file is malformed or past a size limit. An illegal
    /// strategy is read, for [`verify`](Self::verify) to judge.
    pub fn read(source: &Source) -> Result<Self> {
        // A move or a lift has a brace, a node a bracket, and a name two quotes.
        let _memory = source.book_each(&[(b'{', 100), (b'[', 100), (b'"', 8)])?;
        source
            .json::<StoredStrategy>("a strategy file")?
            .resolve(source)
            .map_err(|error| source.error(error))
    }
}

impl StoredStrategy {
    fn resolve(self, source: &Source) -> Result<Strategy> {
        let mut format = self.format.as_deref();
        // No earlier format has these, so a typed file need not name its own.
        if self.rules.spill.is_some() || self.rules.game == Game::RedBlue {
            format.get_or_insert(SPILL_FORMAT);
        }
        let has_node_rules = matches!(format, Some(NODE_RULES_FORMAT | SPILL_FORMAT));
        if self.graph.has_node_rules() && !has_node_rules {
            source.note(format!(
                "`once` and `in_place` are ignored, since the format is not `{NODE_RULES_FORMAT}`"
            ));
        }
        let graph = match format {
            Some(NODE_RULES_FORMAT | SPILL_FORMAT) => self.graph.resolve_with_node_rules()?,
            Some(WEIGHTED_FORMAT) => self.graph.resolve_weighted()?,
            Some(PLAIN_FORMAT) | None => {
                if self.graph.has_weights() {
                    source.note(format!(
                        "`sizes` and `costs` are ignored, since the format is not `{WEIGHTED_FORMAT}`"
                    ));
                }
                self.graph.resolve()?
            }
            Some(format) => bail!(
                "the format is {}, but this version reads `{PLAIN_FORMAT}` to `{SPILL_FORMAT}`",
                quoted(format)
            ),
        };
        let graph = graph.with_size_unit(self.size_unit.unwrap_or(SizeUnit::Unstated));
        let StoredRules {
            game,
            ending,
            slide,
            recompute,
            denominator,
            spill,
        } = self.rules;
        let usual = Rules::new(game);
        let rules = usual
            .with_ending(ending.unwrap_or(usual.ending))
            .with_slide(slide.unwrap_or(usual.slide))
            .with_recompute(recompute.unwrap_or(true));
        let rules = denominator.map_or(rules, |Whole(parts)| rules.with_denominator(parts));
        let rules = spill.map_or(rules, |spill| rules.with_spill(spill));
        let StoredMoves { mut moves, names } = self.moves;
        let node_at = graph.require_all(&names);
        for (number, step) in (1..).zip(&mut moves) {
            for place in
                std::iter::once(&mut step.node).chain(step.lift.iter_mut().map(|(child, _)| child))
            {
                *place = node_at(*place).map_err(|error| error.within(format!("move {number}")))?;
            }
        }
        Strategy::new(graph, rules, moves)
    }
}

/// A move as it is written, with its nodes' names.
pub struct NamedMove<'a, A>(pub &'a Move<A>, pub &'a Graph);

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
            let lifted = || {
                step.lift
                    .iter()
                    .map(|(child, amount)| (graph.name(*child), amount.to_string()))
            };
            map.serialize_entry("lift", &Object(lifted))?;
        }
        map.end()
    }
}

/// A strategy file with the fields of `claims` between the rules and the moves.
pub struct StrategyFile<'a>(pub &'a Strategy, pub serde_json::Value);

impl Serialize for StrategyFile<'_> {
    fn serialize<S: Serializer>(&self, to: S) -> Result<S::Ok, S::Error> {
        let Self(strategy, claims) = self;
        let mut map = to.serialize_map(None)?;
        let format = if strategy.rules().spills() {
            SPILL_FORMAT
        } else if strategy.graph().dag().node_rules.are_given() {
            NODE_RULES_FORMAT
        } else if strategy.graph().is_weighted() || !strategy.rules().recompute {
            WEIGHTED_FORMAT
        } else {
            PLAIN_FORMAT
        };
        map.serialize_entry("format", format)?;
        map.serialize_entry("graph", strategy.graph())?;
        if let Some(unit @ (SizeUnit::Bytes | SizeUnit::Other)) = strategy.graph().size_unit() {
            map.serialize_entry("size_unit", &unit)?;
        }
        map.serialize_entry("rules", &strategy.rules())?;
        claims
            .as_object()
            .into_iter()
            .flatten()
            .try_for_each(|(key, value)| map.serialize_entry(key, value))?;
        let moves = || {
            strategy
                .moves()
                .iter()
                .map(|step| NamedMove(step, strategy.graph()))
        };
        map.serialize_entry("moves", &Array(moves))?;
        map.end()
    }
}

impl Serialize for Strategy {
    fn serialize<S: Serializer>(&self, to: S) -> Result<S::Ok, S::Error> {
        StrategyFile(self, serde_json::Value::Null).serialize(to)
    }
}
