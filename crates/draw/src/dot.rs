//! Graphviz DOT. Graphviz makes its own layout, and a single graph reads back as the same problem.

use super::diagram::{Diagram, Vertex};
use hashbrown::HashMap;
use percent_encoding::{NON_ALPHANUMERIC, utf8_percent_encode};

/// DOT cannot spell every name with a backslash, and line ends and byte-order marks do not survive
/// being read.
fn can_be_spelt(name: &str) -> bool {
    !name.contains(|c: char| c == '\\' || c == '\u{feff}' || c.is_control())
}

/// Text in which Graphviz will expand neither escapes nor entities.
fn label(text: &str) -> String {
    let text = text.replace(|c: char| c.is_control() && c != '\n', " ");
    format!(
        "\"{}\"",
        text.replace('\\', "\\\\")
            .replace('"', "\\\"")
            .replace('&', "&amp;")
            .replace('\n', "\\n")
    )
}

fn attributes(vertex: &Vertex) -> String {
    let (pile, mut all) = (&vertex.pile, Vec::new());
    match &vertex.query {
        Some(query) => all.push(format!(
            "label={}",
            label(&format!("{}\n{query}", vertex.name))
        )),
        None if pile.note.is_empty() => {
            let mut lines = vertex.lines();
            lines[0].clone_from(&vertex.name);
            all.push(format!("label={}", label(&lines.join("\n"))));
        }
        None => all.push(format!(
            "label={}",
            label(&format!("{} = {}", vertex.name, pile.note))
        )),
    }
    for (kind, weight) in &vertex.weights {
        all.push(format!("{kind}=\"{weight:#}\""));
    }
    for rule in &vertex.rules {
        all.push(format!("{}=true", rule.replace(' ', "_")));
    }
    all.extend(vertex.is_goal.then(|| "peripheries=2".to_owned()));
    let is_bold = vertex.is_marked || pile.white == 1.0 || pile.is_stored;
    all.extend(is_bold.then(|| "penwidth=3".to_owned()));
    all.extend(pile.is_stored.then(|| "color=blue".to_owned()));
    all.extend(match (pile.black, pile.white, pile.grey) {
        (_, _, grey @ 1..) => Some(format!(
            "style=\"filled,dashed\", fillcolor=gray60, xlabel=\"{grey} grey\""
        )),
        (1.0, ..) => Some(format!("fillcolor={}, fontcolor=white", pile.colour())),
        (_, 1.0, _) => Some("fillcolor=white".to_owned()),
        (0.0, 0.0, _) => None,
        (black, white, _) => {
            // Graphviz reads a share of 0 as "an equal part of the rest", so such a wedge is left
            // out.
            let wedge = |colour: &str, share: f64| {
                if share > 0.0 {
                    format!("{colour};{share:.3}:")
                } else {
                    String::new()
                }
            };
            Some(format!(
                "style=wedged, fillcolor=\"{}{}gray80\"",
                wedge("gray35", black),
                wedge("white", white)
            ))
        }
    });
    all.join(", ")
}

pub(super) fn strip(panels: &[Diagram]) -> String {
    let is_program = panels[0]
        .vertices
        .iter()
        .any(|vertex| vertex.query.is_some());
    let look = if is_program {
        "node [shape=box, style=rounded];"
    } else {
        "rankdir=BT;\n  ordering=in;\n  node [shape=ellipse, width=0.5, style=filled, fillcolor=gray90];"
    };
    let mut out = format!("digraph {{\n  {look}\n");
    out.extend(
        panels[0]
            .reduction
            .iter()
            .map(|reduction| format!("  // {reduction}\n")),
    );
    if is_program || panels.len() > 1 || panels[0].reduction.is_some() {
        out += "  graph [pebbling_partial=true];\n";
    }
    for (number, panel) in panels.iter().enumerate() {
        // The nodes of a strip go by number, as do those whose names cannot be spelt.
        let name = |index: usize| match (&panel.vertices[index].name, panels.len()) {
            (name, 1) if can_be_spelt(name) => format!("\"{}\"", name.replace('"', "\\\"")),
            _ => format!("\"{number}\\.{index}\""),
        };
        out.extend((panels.len() > 1).then(|| format!("subgraph cluster_{number} {{\n")));
        out.extend(
            (!panel.caption.is_empty()).then(|| format!("  label={};\n", label(&panel.caption))),
        );
        let places: HashMap<usize, usize> = panel.targets.iter().copied().zip(1..).collect();
        for (index, vertex) in panel.vertices.iter().enumerate() {
            let mut attributes = attributes(vertex);
            if let Some(place) = places.get(&vertex.id) {
                attributes += &format!(", pebbling_target={place}");
            }
            if panels.len() == 1 && !can_be_spelt(&vertex.name) {
                attributes += &format!(
                    ", pebbling_name=\"{}\"",
                    utf8_percent_encode(&vertex.name, NON_ALPHANUMERIC)
                );
            }
            out += &format!("  {} [{attributes}];\n", name(index));
        }
        for link in &panel.links {
            let weight = if link.is_marked { ", penwidth=3" } else { "" };
            let extra = if is_program {
                format!(" [label={}{weight}]", label(&link.label))
            } else {
                String::new()
            };
            out += &format!("  {} -> {}{extra};\n", name(link.from), name(link.to));
        }
        out.extend((panels.len() > 1).then_some("}\n"));
    }
    out + "}\n"
}
