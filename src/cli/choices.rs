//! From what a user says about the rules to the rules. The Python package shares this.

use derive_setters::Setters;
use pebbling_model::error::{Result, bail};
use pebbling_model::game::{Ending, Game, Rules, Strategy};

/// The rules that a user has chosen. What is left out comes from the start, unless that is of
/// another game, and otherwise from the game's usual rules.
#[derive(Clone, Copy, Debug, Default, Setters)]
#[non_exhaustive]
pub struct RuleChoices {
    /// The game.
    pub game: Option<Game>,
    /// The ending.
    pub ending: Option<Ending>,
    /// Whether a placement may lift its children.
    pub slide: Option<bool>,
    /// Whether to place no node twice.
    pub bans_recomputing: bool,
    /// The denominator of fractional amounts.
    pub denominator: Option<u32>,
    /// Whether the nodes get sizes. There is then no sliding, unless it is chosen or the start has
    /// both.
    pub has_sizes: bool,
}

impl RuleChoices {
    /// The rules. `note` is told of each choice that changes nothing.
    ///
    /// # Errors
    ///
    /// [`Input`](crate::ErrorKind::Input) if the denominator is 0.
    pub fn rules(self, start: Option<&Strategy>, mut note: impl FnMut(String)) -> Result<Rules> {
        let usual = Rules::following(self.game, start.map(Strategy::rules));
        let sizes_are_new = self.has_sizes && !start.is_some_and(|it| it.graph().has_sizes());
        let rules = usual
            .with_ending(self.ending.unwrap_or(usual.ending()))
            .with_slide(self.slide.unwrap_or(usual.slide() && !sizes_are_new))
            .with_recompute(usual.recompute() && !self.bans_recomputing);
        if self.slide == Some(true) && !rules.slide() {
            let game = rules.game();
            note(format!("--slide changes nothing in the {game} game"));
        }
        match self.denominator {
            Some(0) => bail!("--denominator must be at least 1"),
            Some(_) if !rules.game().has_fractions() => {
                note("--denominator changes nothing without --game fractional".to_owned());
                Ok(rules)
            }
            Some(denominator) => Ok(rules.with_denominator(denominator)),
            None => Ok(rules),
        }
    }
}
