//! The options that messages name, as Python's arguments.

use pebbling::Error;
use pebbling::request::{Message, Setting, Spelling, Value};
use pebbling_model::internal::*;

const ARGUMENTS: Spelling = Spelling {
    setting: argument,
    separator: ", ",
};

fn argument(setting: &Setting) -> String {
    let name = setting.name;
    let given = match &setting.value {
        Value::Unstated => format!("{name}="),
        Value::On | Value::Answer(true) => format!("{name}=True"),
        Value::Answer(false) => format!("{name}=False"),
        // A JSON string is a Python one too.
        Value::Text(text) => format!("{name}={}", serde_json::json!(text)),
    };
    match (name, &setting.value) {
        ("program", _) => "the command `pebbling eval --program`".to_owned(),
        // A netlist's reader asks this, and `circuit` takes the format as an argument of its own.
        ("format", Value::Unstated) => given,
        ("format" | "reverse" | "directed" | "header", _)
        | ("pebble_inputs" | "fold_wires" | "output_pins" | "flip_flops", _) => {
            format!("Reading({given})")
        }
        _ => given,
    }
}

pub(crate) fn warning(note: &Message) -> String {
    note.spelled(&ARGUMENTS)
}

pub(crate) fn error(error: &Error) -> String {
    error.message().spelled(&ARGUMENTS)
}
