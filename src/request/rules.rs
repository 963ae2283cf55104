//! From what a user says about the rules to the rules.

use super::{GraphRequest, Notes};
use pebbling_model::error::{Error, ErrorKind, Result};
use pebbling_model::game::{Ending, Game, Rules, Strategy};
use pebbling_model::message::{Message, Setting};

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
    pub denominator: Option<u32>,
}

impl RuleChoices {
    /// With sizes there is no sliding, unless it is chosen or the start has both.
    pub(super) fn rules(
        &self,
        graph: &GraphRequest,
        start: Option<&Strategy>,
        notes: Notes,
    ) -> Result<Rules> {
        let usual = Rules::following(self.game, start.map(Strategy::rules));
        let sizes_are_new = graph.has_sizes() && !start.is_some_and(|it| it.graph().has_sizes());
        let rules = usual
            .with_ending(self.ending.unwrap_or(usual.ending()))
            .with_slide(self.slide.unwrap_or(usual.slide() && !sizes_are_new))
            .with_recompute(usual.recompute() && self.recompute);
        if self.slide == Some(true) && !rules.slide() {
            let effect = format!(" changes nothing in the {} game", rules.game());
            notes(Message::from(Setting::on("slide")).text(&effect));
        }
        let option = Message::from(Setting::named("denominator"));
        match self.denominator {
            Some(0) => {
                let cause = option.text(" must be at least 1");
                Err(Error::saying(ErrorKind::Input, cause))
            }
            Some(_) if !rules.game().has_fractions() => {
                let fractional = Setting::text("game", Game::Fractional.name());
                notes(option.text(" changes nothing without ").option(fractional));
                Ok(rules)
            }
            Some(denominator) => Ok(rules.with_denominator(denominator)),
            None => Ok(rules),
        }
    }
}
