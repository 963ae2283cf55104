//! What the pages that step through frames share, and the page of a trace.

use super::diagram::{Diagram, Pile};
use super::frames::Frames;
use super::html::{figure, page, tag, wrap};
use super::svg;
use pebbling_model::error::Result;
use pebbling_model::game::{Game, Rules};
use pebbling_model::internal::*;
use pebbling_model::text::joined;
use serde_json::{Value, json};

pub(super) const BOARD: &str = include_str!("web/board.js");
pub(super) const PLAYER: &str = include_str!("web/player.js");

/// Each distinct pile is drawn once, here, and the script only swaps those drawings in.
pub(super) fn frames_json(frames: &Frames) -> Value {
    let mut drawings = pebbling_model::graph::Names::default();
    drawings.intern("");
    let mut all = Vec::new();
    for frame in &frames.frames {
        let changes: Vec<_> = frame
            .changes
            .iter()
            .map(|(node, pile)| (*node, drawings.intern(&svg::pile(pile))))
            .collect();
        all.push(json!({"changes": changes, "text": frame.text, "pebbles": frame.pebbles}));
    }
    let drawings: Vec<&str> = (0..drawings.len())
        .map(|index| drawings.get(index))
        .collect();
    json!({
        "frames": all,
        "drawings": drawings,
        "highlight": frames.highlight.map(|it| it.0),
        "sized": frames.graph.has_sizes(),
    })
}

pub(super) fn controls(frames: &Frames) -> String {
    let jump = frames.highlight.map_or(String::new(), |(_, name)| {
        format!("<button id=\"jump\">To the {name}</button>")
    });
    format!(
        "<div class=\"bar\"><button id=\"back\" aria-label=\"Step back\">&#9666; Back</button><button id=\"play\">Play</button>\
         <button id=\"forward\" aria-label=\"Step forward\">Step &#9656;</button>{jump}\
         <input id=\"scrub\" type=\"range\" min=\"0\" max=\"{}\" value=\"0\" aria-label=\"Step\"></div>\
         <p id=\"status\" class=\"status\" aria-live=\"polite\"></p>",
        frames.frames.len() - 1
    )
}

/// A key to the kinds of pebble that can occur.
pub(super) fn legend(rules: Rules, grey: bool) -> String {
    let pile = |black, white, grey| Pile {
        black,
        white,
        grey,
        ..Pile::bare(rules)
    };
    let stored = Pile {
        is_stored: true,
        ..Pile::default()
    };
    let fractional = rules.game().has_fractions();
    let kinds = [
        (true, "bare", pile(0.0, 0.0, 0)),
        (true, Pile::bare(rules).colour(), pile(1.0, 0.0, 0)),
        (rules.game().has_white(), "white", pile(0.0, 1.0, 0)),
        (fractional, "half black", pile(0.5, 0.0, 0)),
        (fractional, "half white", pile(0.0, 0.5, 0)),
        (grey, "two grey", pile(0.0, 0.0, 2)),
        (rules.spills(), "stored", stored),
    ];
    let entry = |(_, name, pile): &(bool, &str, Pile)| {
        let disc = format!("<circle class=\"disc\" r=\"13\"/>{}", svg::pile(pile));
        format!(
            "<span><svg class=\"picture\" width=\"24\" height=\"24\" viewBox=\"-15 -15 30 30\">{disc}</svg>{name}</span>"
        )
    };
    let keys =
        "<span>A ring marks a target. Keys: &#8592; &#8594; step, space plays, Home, End.</span>";
    wrap(
        "p class=\"legend muted\"",
        &(joined(kinds.iter().filter(|kind| kind.0).map(entry), "") + keys),
    )
}

pub(super) fn trace(trace: &Value, most_nodes: usize) -> Result<(String, Vec<String>)> {
    let frames = Frames::of_trace(trace)?;
    let diagram = Diagram::of_graph(&frames.graph, most_nodes);
    let notes = Vec::from_iter(diagram.reduction.clone());
    let mut data = frames_json(&frames);
    let steps = trace["steps"].as_array().map_or(&[][..], Vec::as_slice);
    let words = |value: &Value| value.as_str().unwrap_or_default().to_owned();
    let row = |(index, (frame, step)): (usize, (&super::frames::Frame, &Value))| {
        let mark = if frames.highlight.is_some_and(|it| it.0 == index) {
            "<strong>&#9733; supercritical</strong>"
        } else {
            ""
        };
        let moves = step["moves_text"]
            .as_array()
            .into_iter()
            .flatten()
            .map(|it| tag("span class=\"move\"", words(it)));
        let cells = wrap("td", &(tag("button", &frame.text) + mark))
            + &tag("td", &frame.pebbles)
            + &wrap("td class=\"muted\"", &joined(moves, ""));
        wrap("tr", &cells)
    };
    let is_algorithm = trace["argument"] == "read-once";
    let heading = format!(
        "<thead><tr><th>State</th><th>Pebbles</th><th>Moves{}</th></tr></thead>",
        if is_algorithm { " on arrival" } else { "" }
    );
    let path = wrap(
        "table",
        &(heading
            + &wrap(
                "tbody id=\"path\"",
                &joined(frames.frames.iter().zip(steps).enumerate().map(row), ""),
            )),
    );
    let mut body = controls(&frames)
        + &wrap(
            "div class=\"columns\"",
            &(wrap("div class=\"figure\"", &path) + &wrap("div id=\"board\"", &figure(diagram))),
        );
    let is_fractional = ["bitwise", "node-independent"]
        .iter()
        .any(|name| trace["argument"] == *name);
    let game = match is_fractional {
        true => Game::Fractional,
        false if trace["argument"] == "black-white" => Game::BlackWhite,
        false => Game::Black,
    };
    body += &legend(Rules::new(game), is_algorithm);
    body += "<div id=\"nodes\" class=\"cards\"></div>";
    let shown = |step: &Value| {
        Value::from_iter(
            ["ranges", "classes", "active", "queried", "R", "A"]
                .map(|key| (key, step[key].clone())),
        )
    };
    (data["steps"], data["k"]) = (
        steps.iter().map(shown).collect(),
        trace["input"]["k"].clone(),
    );
    let forced = trace["forced_despite"]
        .as_str()
        .map_or(String::new(), |reason| {
            format!(" Forced, although {reason}.")
        });
    let subtitle = format!(
        "A state is supercritical at {} pebbles. Referee: {}.{forced}",
        words(&trace["threshold"]),
        words(&trace["referee"]["message"])
    );
    let title = format!("Trace of the {} argument", words(&trace["argument"]));
    Ok((
        page(
            &title,
            &subtitle,
            &body,
            Some((data, &[BOARD, PLAYER, include_str!("web/trace.js")])),
        ),
        notes,
    ))
}
