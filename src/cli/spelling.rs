//! The options that messages name, as flags.

use super::output::tell;
use pebbling_model::error::Error;
use pebbling_model::internal::*;
use pebbling_model::message::{Message, Setting, Spelling, Value};

const FLAGS: Spelling = Spelling {
    setting: flag,
    separator: " ",
};

fn flag(setting: &Setting) -> String {
    // A list is given by repeating its flag.
    let name = match setting.name {
        "targets" => "target".to_owned(),
        "output_pins" => "output-pin".to_owned(),
        "flip_flops" => "flip-flop".to_owned(),
        name => name.replace('_', "-"),
    };
    match &setting.value {
        Value::Unstated | Value::On => format!("--{name}"),
        Value::Answer(true) => format!("--{name} yes"),
        Value::Answer(false) => format!("--{name} no"),
        // A column's title often has a space.
        Value::Text(text) if text.contains([' ', '(']) => format!("--{name} '{text}'"),
        Value::Text(text) => format!("--{name} {text}"),
    }
}

/// The error's message for a user of the command.
pub(super) fn spelled(error: &Error) -> String {
    error.message().spelled(&FLAGS)
}

pub(super) fn warn(note: Message) {
    tell(format!("warning: {}", note.spelled(&FLAGS)));
}
