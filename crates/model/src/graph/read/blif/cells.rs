//! Library cells, whose definitions are not in the file: which pins are outputs, and which cells
//! are flip-flops.

use crate::graph::ReadOptions;
use crate::message::{Message, Setting};
use crate::text::{joined, quoted};

/// Pins that are outputs in every library that has them.
const OUTPUTS: [&str; 19] = [
    "O", "O5", "O6", "ON", "OUT", "ZN", "YN", "Q", "QN", "Q_N", "QB", "QBAR", "CO", "CON", "COUT",
    "COUT_N", "SUM", "HI", "LO",
];
/// Outputs where a cell has only one of them and none of the others. Together they are often
/// inputs.
const LAST_LETTERS: [&str; 3] = ["X", "Y", "Z"];
/// Beside a carry, `S` is an adder's sum. Elsewhere it selects or sets.
const CARRIES: [&str; 4] = ["CO", "CON", "COUT", "COUT_N"];
const CLOCKS: [&str; 9] = [
    "C", "CK", "CKN", "CLK", "CLKN", "CLK_N", "CLOCK", "CP", "CPN",
];
/// Parts of the names of flip-flops and latches: those of Yosys and most libraries, then
/// SkyWater's.
const FLIP_FLOP_PARTS: [&str; 13] = [
    "DFF",
    "LATCH",
    "$_FF_",
    "$_SR_",
    "$FF",
    "$SR",
    "TRELLIS_FF",
    "__DF",
    "__EDF",
    "__SDF",
    "__SEDF",
    "__DLX",
    "__DLR",
];
const CONSTANT_PARTS: [&str; 7] = ["GND", "VCC", "VDD", "TIE", "CONST", "ZERO", "ONE"];
/// Xilinx's flip-flops.
const FLIP_FLOPS: [&str; 6] = ["FDCE", "FDPE", "FDRE", "FDSE", "LDCE", "LDPE"];

#[derive(Clone, Copy, PartialEq)]
pub(super) enum Pin {
    Input,
    Output,
    Clock,
}

pub(super) struct Roles {
    /// In the order of the pins that were given.
    pub pins: Vec<Pin>,
    pub is_flip_flop: bool,
    /// What was guessed, as sentences for the user.
    pub guesses: Vec<Message>,
    /// Whether even the output is a guess.
    pub is_unknown: bool,
}

/// `declared` has the outputs, where the file describes the cell as a black box.
pub(super) fn roles(
    cell: &str,
    pins: &[&str],
    declared: Option<&[&str]>,
    options: &ReadOptions,
) -> Roles {
    // Each bit of a bus has the role of the bus.
    let names: Vec<String> = pins.iter().map(|pin| bus(pin).to_uppercase()).collect();
    let mut guesses = Vec::new();
    let mut is_output: Vec<bool> = match declared {
        Some(outputs) => pins.iter().map(|pin| outputs.contains(pin)).collect(),
        None => pins
            .iter()
            .map(|pin| is_named_output(cell, pin, options))
            .collect(),
    };
    if declared.is_none() && !is_output.contains(&true) {
        is_output = usual_outputs(cell, &names);
    }
    let is_unknown = declared.is_none() && !is_output.contains(&true);
    if is_unknown && let Some(last) = pins.len().checked_sub(1) {
        is_output[last] = true;
        let (cell, pin) = (quoted(cell), quoted(pins[last]));
        let guess = format!("the last pin of {cell}, {pin}, is read as its output (");
        guesses.push(
            Message::new(guess)
                .option(Setting::named("output_pins"))
                .text(" names another)"),
        );
    }

    let mut is_flip_flop = is_known_flip_flop(cell)
        || listed(&options.flip_flops).any(|it| it.eq_ignore_ascii_case(cell));
    let has = |pin: &str| names.iter().any(|name| name == pin);
    if !is_flip_flop && has("D") && (has("Q") || has("QN")) {
        is_flip_flop = true;
        guesses.push(
            Message::new(quoted(cell))
                .text(" is read as a flip-flop, for its pins D and Q (")
                .option(Setting::named("flip_flops"))
                .text(" says so)"),
        );
    } else if !is_flip_flop
        && let Some(clock) = names
            .iter()
            .find(|name| name.starts_with("CL") && is_clock(name))
    {
        let pins = joined([quoted(cell), quoted(clock)], " has the pin ");
        guesses.push(
            Message::new(pins)
                .text(", but is read as a gate (")
                .option(Setting::named("flip_flops"))
                .text(" makes it a flip-flop)"),
        );
    }

    let role = |(name, is_output): (&String, bool)| match is_output {
        true => Pin::Output,
        false if is_flip_flop && is_clock(name) => Pin::Clock,
        false => Pin::Input,
    };
    Roles {
        pins: names.iter().zip(is_output).map(role).collect(),
        is_flip_flop,
        guesses,
        is_unknown,
    }
}

/// Yosys' own cells, such as `$_AND_`, need no model.
pub(super) fn is_built_in(cell: &str) -> bool {
    cell.starts_with('$') && !cell.starts_with("$paramod")
}

fn bus(pin: &str) -> &str {
    pin.split_once('[').map_or(pin, |(bus, _)| bus)
}

fn is_clock(name: &str) -> bool {
    CLOCKS.contains(&name)
}

fn listed(values: &[String]) -> impl Iterator<Item = &str> {
    values
        .iter()
        .flat_map(|value| value.split(','))
        .map(str::trim)
}

/// The user names a pin as `PIN` for every cell, or as `CELL.PIN`.
pub(super) fn is_named_output(cell: &str, pin: &str, options: &ReadOptions) -> bool {
    listed(&options.output_pins).any(|named| {
        let (named_cell, named_pin) = named.rsplit_once('.').unwrap_or((cell, named));
        named_cell.eq_ignore_ascii_case(cell)
            && [pin, bus(pin)]
                .iter()
                .any(|it| it.eq_ignore_ascii_case(named_pin))
    })
}

fn usual_outputs(cell: &str, names: &[String]) -> Vec<bool> {
    let among = |list: &[&str]| -> Vec<bool> {
        names
            .iter()
            .map(|name| list.contains(&name.as_str()))
            .collect()
    };
    let has_any = |list: &[&str]| among(list).contains(&true);
    if is_built_in(cell) {
        among(&["X", "Y", "CO", "Q", "RD_DATA"])
    } else if names.len() == 1
        && CONSTANT_PARTS
            .iter()
            .any(|part| cell.to_uppercase().contains(part))
    {
        vec![true]
    } else if has_any(&CARRIES) && !has_any(&["O", "SUM"]) {
        among(&[&OUTPUTS[..], &["S", "SN"]].concat())
    } else if has_any(&OUTPUTS) {
        among(&OUTPUTS)
    } else if LAST_LETTERS
        .iter()
        .filter(|letter| has_any(&[letter]))
        .count()
        == 1
    {
        among(&LAST_LETTERS)
    } else {
        vec![false; names.len()]
    }
}

fn is_known_flip_flop(cell: &str) -> bool {
    let cell = cell.to_uppercase();
    FLIP_FLOPS.contains(&cell.as_str()) || FLIP_FLOP_PARTS.iter().any(|part| cell.contains(part))
}

/// A warning for each option that names no pin or cell of the file, which may be a slip.
pub(super) fn absent_names(text: &str, options: &ReadOptions) -> Vec<Message> {
    let has_word = |name: &str| {
        let words = text.split(|c: char| c.is_whitespace() || c == '=');
        let mut words = words.flat_map(|word| [word, bus(word)]);
        words.any(|word| word.eq_ignore_ascii_case(name))
    };
    let mut warnings = Vec::new();
    for (option, names) in [
        ("output_pins", &options.output_pins),
        ("flip_flops", &options.flip_flops),
    ] {
        let is_there = |name: &str| {
            let parts = name.rsplit_once('.');
            has_word(name) || parts.is_some_and(|(cell, pin)| has_word(cell) && has_word(pin))
        };
        if let Some(first) = listed(names)
            .next()
            .filter(|_| !listed(names).any(is_there))
        {
            let cause = Message::new(format!("the file has no {}, so ", quoted(first)));
            warnings.push(
                cause
                    .option(Setting::named(option))
                    .text(" changes nothing"),
            );
        }
    }
    warnings
}
