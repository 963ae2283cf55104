//! The pages that move: a strategy with its play mode, and a trace.

use super::amounts::Amounts;
use super::diagram::{Diagram, Pile};
use super::frames::Frames;
use super::html::{figure, page, tag, wrap};
use super::lifetimes::Lifetimes;
use super::plot::{Marker, Plot, Series};
use super::svg;
use pebbling_model::error::Result;
use pebbling_model::game::{Pebbles, Strategy};
use pebbling_model::graph::{Graph, Weight};
use pebbling_model::text::{counted, joined};
use serde_json::{Value, json};

const MOST_MOVES: usize = 100_000;
/// The sizes of the plot of memory: beside the graph, and at the head of the page.
const NARROW_PLOT: (f64, f64) = (560.0, 200.0);
const WIDE_PLOT: (f64, f64) = (1100.0, 220.0);
/// A drawing that is wider or taller takes several screens, so its page opens on the lifetimes.
const LARGEST_DRAWING: (f64, f64) = (3200.0, 1600.0);
const BOARD: &str = include_str!("web/board.js");
const PLAYER: &str = include_str!("web/player.js");

/// Each distinct pile is drawn once, here, and the script only swaps those drawings in.
fn frames_json(frames: &Frames) -> Value {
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

fn controls(frames: &Frames) -> String {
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
fn legend(white: bool, fractional: bool, grey: bool) -> String {
    let pile = |black, white, grey| Pile {
        black,
        white,
        grey,
        note: String::new(),
    };
    let kinds = [
        (true, "bare", pile(0.0, 0.0, 0)),
        (true, "black", pile(1.0, 0.0, 0)),
        (white, "white", pile(0.0, 1.0, 0)),
        (fractional, "half black", pile(0.5, 0.0, 0)),
        (fractional, "half white", pile(0.0, 0.5, 0)),
        (grey, "two grey", pile(0.0, 0.0, 2)),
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

/// Pebbles, or their size, over moves. A long strategy is thinned to the highest and the lowest
/// point of each stretch.
fn profile(totals: &[Pebbles], peak: usize, amounts: Amounts, size: (f64, f64)) -> Plot {
    let stretch = totals.len().div_ceil(700);
    let extremes = totals
        .chunks(stretch)
        .enumerate()
        .flat_map(|(index, chunk)| {
            let mut places = [
                (0..chunk.len()).min_by_key(|&at| chunk[at]),
                (0..chunk.len()).max_by_key(|&at| chunk[at]),
            ];
            places.sort();
            places
                .into_iter()
                .flatten()
                .map(move |at| index * stretch + at)
        });
    let point = |index: usize| (index as f64, amounts.height(totals[index]));
    let points = extremes
        .chain([totals.len() - 1])
        .map(|index| (point(index), Marker::None))
        .collect();
    let series = vec![Series {
        name: String::new(),
        points,
        is_dashed: false,
        is_stepped: true,
    }];
    let label = format!("peak {} at move {peak}", amounts.text(totals[peak]));
    Plot {
        size,
        axes: [("move", false), (amounts.axis_title(), false)],
        series,
        callout: Some((point(peak), label)),
    }
}

/// The drawings of a node with each number of black and white parts, for the play mode.
fn play_json(strategy: &Strategy) -> Value {
    let (graph, rules) = (strategy.graph(), strategy.rules());
    let whole = rules
        .parts()
        .filter(|&parts| parts <= pebbling_model::limits::DENOMINATOR)
        .unwrap_or(2);
    let share = |parts: u32| f64::from(parts) / f64::from(whole);
    let drawing = |black, white| {
        svg::pile(&Pile {
            black: share(black),
            white: share(white),
            ..Pile::default()
        })
    };
    let piles: Vec<Vec<String>> = (0..=whole)
        .map(|black| {
            (0..=whole - black)
                .map(|white| drawing(black, white))
                .collect()
        })
        .collect();
    let nodes = || graph.dag().nodes();
    let weights = |of: fn(&Graph, usize) -> Weight| {
        let all = || Vec::from_iter(nodes().map(|node| of(graph, node)));
        graph.is_weighted().then(all)
    };
    json!({
        "sizes": weights(Graph::size),
        "costs": weights(Graph::cost),
        "once": graph.once_nodes(),
        "inPlace": graph.in_place_nodes(),
        "names": nodes().map(|node| graph.name(node)).collect::<Vec<_>>(),
        "children": nodes().map(|node| graph.children(node)).collect::<Vec<_>>(),
        "targets": graph.targets(),
        "rules": rules.with_denominator(whole),
        "whole": whole,
        "piles": piles,
    })
}

pub(super) fn strategy(
    strategy: &Strategy,
    verdict: Option<String>,
    most_nodes: usize,
) -> (String, Vec<String>) {
    let (mut frames, totals, violation) = Frames::of_strategy(strategy, MOST_MOVES);
    let peak = frames.highlight.map_or(0, |it| it.0);
    let amounts = Amounts::new(strategy.graph(), strategy.scale(), totals[peak]);
    for (frame, &total) in frames.frames.iter_mut().zip(&totals) {
        frame.pebbles = amounts.text(total);
    }
    let diagram = Diagram::of_graph(strategy.graph(), most_nodes);
    let rules = strategy.rules();
    let mut notes = Vec::from_iter(diagram.reduction.clone());
    let mut data = frames_json(&frames);
    let mut body = violation.map_or(String::new(), |violation| {
        tag(
            "p class=\"bad\"",
            format!("This strategy is illegal: {violation}"),
        )
    });
    if strategy.moves().len() > MOST_MOVES {
        notes.push(format!(
            "Only the first {MOST_MOVES} moves are shown, of {}.",
            strategy.moves().len()
        ));
        body += &tag("p class=\"muted\"", &notes[notes.len() - 1]);
    }
    let is_large = diagram.size.0 > LARGEST_DRAWING.0 || diagram.size.1 > LARGEST_DRAWING.1;
    let plot = |size| {
        let plot = profile(&totals, peak, amounts, size).svg(false);
        wrap("div id=\"profile\" class=\"watching\"", &plot)
    };
    if is_large {
        let lifetimes = Lifetimes::new(&frames, amounts);
        body += &plot(WIDE_PLOT);
        body += &lifetimes.chart(WIDE_PLOT.0);
        body += &lifetimes.tables();
        body += &tag("h2", "Move by move");
    }
    if diagram.reduction.is_none() {
        data["play"] = play_json(strategy);
        body += include_str!("web/play.html");
    }
    body += &wrap("div class=\"watching\"", &controls(&frames));
    let mut columns = wrap("div id=\"board\"", &figure(diagram));
    if !is_large {
        columns += &plot(NARROW_PLOT);
    }
    body += &wrap("div class=\"columns\"", &columns);
    body += &legend(
        rules.game().has_white(),
        rules.game().has_fractions(),
        false,
    );
    let cost = match strategy.verify() {
        Ok(cost) if amounts.are_bytes() => {
            let exact = format!("{:#}", cost.pebbles);
            let both = format!("{} ({exact} bytes)", amounts.text(cost.pebbles));
            format!("; {}", cost.to_string().replacen(&exact, &both, 1))
        }
        Ok(cost) => format!("; {cost}"),
        Err(_) => String::new(),
    };
    let subtitle = format!(
        "{}; {}{cost}{}",
        counted(strategy.graph().node_count(), "node"),
        rules.describe(strategy.graph()),
        verdict.unwrap_or_default()
    );
    let modules = [
        BOARD,
        PLAYER,
        include_str!("web/rules.js"),
        include_str!("web/play.js"),
        include_str!("web/strategy.js"),
    ];
    (
        page("Strategy", &subtitle, &body, Some((data, &modules))),
        notes,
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
    body += &(legend(
        is_fractional || trace["argument"] == "black-white",
        is_fractional,
        is_algorithm,
    ) + "<div id=\"nodes\" class=\"cards\"></div>");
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
