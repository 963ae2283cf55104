//! Messages that name options.
//!
//! The same option is a field in Rust, a flag of the command and an argument in Python. So a
//! message keeps its options apart from its text, and each front end spells them. The text, which
//! may quote the user, is never searched or changed.

#![expect(missing_docs, reason = "users do not see this module")]

use std::fmt;

/// An option as a message names it.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Setting {
    /// Its field in the Rust options, such as `fold_wires`.
    pub name: &'static str,
    pub value: Value,
}

/// What a message says of an option's value.
#[derive(Clone, Debug, PartialEq, Eq)]
pub enum Value {
    /// The user would choose it.
    Unstated,
    /// A switch that is turned on.
    On,
    /// The answer of an option that may also be left open.
    Answer(bool),
    Text(String),
}

impl Setting {
    pub fn named(name: &'static str) -> Self {
        let value = Value::Unstated;
        Self { name, value }
    }

    pub fn on(name: &'static str) -> Self {
        let value = Value::On;
        Self { name, value }
    }

    pub fn answer(name: &'static str, answer: bool) -> Self {
        let value = Value::Answer(answer);
        Self { name, value }
    }

    pub fn text(name: &'static str, text: &str) -> Self {
        let value = Value::Text(text.to_owned());
        Self { name, value }
    }
}

/// How a front end writes options.
pub struct Spelling {
    pub setting: fn(&Setting) -> String,
    /// What stands between options that are given together.
    pub separator: &'static str,
}

/// For those who call the library from Rust.
const NEUTRAL: Spelling = Spelling {
    setting: neutral,
    separator: ", ",
};

fn neutral(setting: &Setting) -> String {
    match (setting.name, &setting.value) {
        // In Rust this is no option of `evaluate`.
        ("program", _) => "`Program::run`".to_owned(),
        (name, Value::Unstated | Value::On) => format!("the option `{name}`"),
        (name, Value::Answer(answer)) => format!("{name} = {answer}"),
        (name, Value::Text(text)) => format!("{name} = {text:?}"),
    }
}

/// An error's or a warning's words. It has no `Display`, so that `format!` cannot lose its options.
#[derive(Clone, Default, PartialEq, Eq)]
pub struct Message {
    text: String,
    /// Each with the place in `text` where it stands, in order.
    settings: Vec<(usize, Setting)>,
}

impl Message {
    pub fn new(text: impl Into<String>) -> Self {
        Self {
            text: text.into(),
            settings: Vec::new(),
        }
    }

    /// Goes on with an option.
    pub fn option(mut self, setting: Setting) -> Self {
        self.settings.push((self.text.len(), setting));
        self
    }

    /// Goes on with text.
    pub fn text(mut self, text: &str) -> Self {
        self.text.push_str(text);
        self
    }

    /// Puts a place, such as a file name, in front.
    pub fn within(mut self, place: impl fmt::Display) -> Self {
        let prefix = format!("{place}: ");
        self.text.insert_str(0, &prefix);
        for (at, _) in &mut self.settings {
            *at += prefix.len();
        }
        self
    }

    pub fn spelled(&self, spelling: &Spelling) -> String {
        let mut spelled = String::new();
        let mut done = 0;
        for (index, (at, setting)) in self.settings.iter().enumerate() {
            if index > 0 && *at == done {
                spelled += spelling.separator;
            }
            spelled += &self.text[done..*at];
            spelled += &(spelling.setting)(setting);
            done = *at;
        }
        spelled + &self.text[done..]
    }

    /// As the Rust API gives it.
    pub fn neutral(&self) -> String {
        self.spelled(&NEUTRAL)
    }
}

impl From<Setting> for Message {
    fn from(setting: Setting) -> Self {
        Self::default().option(setting)
    }
}

impl From<String> for Message {
    fn from(text: String) -> Self {
        Self::new(text)
    }
}

impl fmt::Debug for Message {
    fn fmt(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        self.neutral().fmt(out)
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn options_are_spelled_in_their_places_and_text_is_left_alone() {
        let message = Message::new("`size` is ignored; give ")
            .option(Setting::text("size", "größe"))
            .option(Setting::answer("header", false))
            .text(" or ")
            .option(Setting::on("force"))
            .within("the option `force`.csv");
        assert_eq!(
            message.neutral(),
            "the option `force`.csv: `size` is ignored; give size = \"größe\", header = false or the option `force`"
        );
        let capitals = Spelling {
            setting: |setting| setting.name.to_uppercase(),
            separator: "+",
        };
        assert_eq!(
            message.spelled(&capitals),
            "the option `force`.csv: `size` is ignored; give SIZE+HEADER or FORCE"
        );
    }
}
