//! From what a user says about the rules to the rules.

use super::{GraphRequest, Notes};
use pebbling_model::error::{Error, ErrorKind, Result, bail};
use pebbling_model::game::{Ending, Game, Rules, Spill, Strategy};
use pebbling_model::graph::Graph;
use pebbling_model::internal::*;
use pebbling_model::message::{Message, Setting};
use pebbling_model::text::quoted;
use pebbling_solver::Allowance;

/// The rules that a user has chosen. What is left out comes from the start, unless that is of
/// another game, and otherwise from the game's usual rules.
pub struct RuleChoices {
    pub game: Option<Game>,
    pub ending: Option<Ending>,
    /// Whether a placement may lift its children.
    pub slide: Option<bool>,
    /// Whether a node may be placed twice. A start that forbids it still does.
    pub recompute: bool,
    /// The denominator of fractional amounts.
    pub denominator: Option<Denominator>,
    /// The costs of a slow memory.
    pub spill: Option<Spill>,
    pub spill_limit: Option<Allowance>,
}

#[derive(Clone, Copy, serde::Deserialize)]
#[serde(try_from = "serde_json::Value")]
pub enum Denominator {
    Parts(u32),
    Any,
}

impl std::str::FromStr for Denominator {
    type Err = Error;

    fn from_str(text: &str) -> Result<Self> {
        match text.trim().parse() {
            Ok(parts) => Ok(Self::Parts(parts)),
            Err(_) if text.trim().eq_ignore_ascii_case("any") => Ok(Self::Any),
            Err(_) => bail!("expected a whole number or `any`, found {}", quoted(text)),
        }
    }
}

impl TryFrom<serde_json::Value> for Denominator {
    type Error = Error;

    fn try_from(value: serde_json::Value) -> Result<Self> {
        match value {
            serde_json::Value::String(text) => text.parse(),
            other => other.to_string().parse(),
        }
    }
}

impl RuleChoices {
    /// With sizes there is no sliding, unless it is chosen, some nodes work in place, or the start
    /// has both. The slow memory is left for [`Self::with_slow_memory`].
    pub(super) fn rules(
        &self,
        graph: &GraphRequest,
        start: Option<&Strategy>,
        notes: Notes,
    ) -> Result<Rules> {
        let usual = Rules::following(self.game, start.map(Strategy::rules));
        let sizes_are_new = graph.has_sizes() && !start.is_some_and(|it| it.graph().has_sizes());
        let slides = graph.has_in_place() || usual.slide() && !sizes_are_new;
        let rules = usual
            .with_ending(self.ending.unwrap_or(usual.ending()))
            .with_slide(self.slide.unwrap_or(slides))
            .with_recompute(usual.recompute() && self.recompute);
        let in_place = Message::from(Setting::named("in_place"));
        if self.slide == Some(false) && graph.has_in_place() {
            let cause = in_place.text(" lets some nodes slide, but sliding is turned off");
            return Err(Error::saying(ErrorKind::Input, cause));
        }
        let no_effect = format!(" changes nothing in the {} game", rules.game());
        if self.slide == Some(true) && !rules.slide() {
            notes(Message::from(Setting::on("slide")).text(&no_effect));
        }
        if self.ending.is_some() && rules.game() == Game::RedBlue {
            notes(Message::from(Setting::named("ending")).text(&no_effect));
        }
        if graph.has_in_place() && !rules.slide() {
            notes(in_place.text(&no_effect));
        } else if graph.has_in_place() && self.slide == Some(true) {
            let note = Message::from(Setting::on("slide")).text(" changes nothing, since ");
            notes(
                note.option(Setting::named("in_place"))
                    .text(" says which nodes may"),
            );
        }
        if graph.has_once() && !rules.recompute() {
            let once = Message::from(Setting::named("once"));
            notes(once.text(" changes nothing, since no node may be placed twice"));
        }
        let option = Message::from(Setting::named("denominator"));
        match self.denominator {
            Some(Denominator::Parts(0)) => {
                let cause = option.text(" must be at least 1");
                Err(Error::saying(ErrorKind::Input, cause))
            }
            Some(_) if !rules.game().has_fractions() => {
                let fractional = Setting::text("game", Game::Fractional.name());
                notes(option.text(" changes nothing without ").option(fractional));
                Ok(rules)
            }
            Some(Denominator::Parts(parts)) => Ok(rules.with_denominator(parts)),
            Some(Denominator::Any) => Ok(rules.with_any_denominator()),
            None if rules.denominator().is_none() && start.is_some_and(is_finer_than_halves) => {
                Ok(rules.with_any_denominator())
            }
            None => Ok(rules),
        }
    }

    /// A limit may be written in bytes or as a share, which takes the graph.
    pub(super) fn with_slow_memory(&self, rules: Rules, graph: &Graph) -> Result<Rules> {
        let Some(mut spill) = self.spill.or(rules.spill()) else {
            if self.spill_limit.is_none() {
                return Ok(rules);
            }
            let cause = Message::from(Setting::named("spill_limit"))
                .text(" needs a slow memory; give its costs with ")
                .option(Setting::named("spill"));
            return Err(Error::saying(ErrorKind::Input, cause));
        };
        spill.limit = match self.spill_limit {
            Some(limit) => Some(limit.pebbles(graph, rules)?),
            None => rules.spill().and_then(|it| it.limit),
        };
        Ok(rules.with_spill(spill))
    }
}

/// Such a start would be illegal under the default denominator.
fn is_finer_than_halves(start: &Strategy) -> bool {
    start
        .moves()
        .iter()
        .any(|step| step.amount.denominator() > 2)
}
