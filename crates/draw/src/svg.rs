//! SVG. Pebbles differ in fill and outline, never in colour alone.

use super::diagram::{BOX_HEIGHT, Diagram, Pile, RADIUS, Vertex, columns, label, text_width};
use super::layout::Point;
use pebbling_model::text::joined;
use std::f64::consts::TAU;

pub(super) const STYLE: &str = include_str!("web/picture.css");
pub(super) const DEFINITIONS: &str = "<defs><marker id=\"arrow\" viewBox=\"0 0 8 8\" refX=\"8\" refY=\"4\" markerWidth=\"8\" \
    markerHeight=\"8\" markerUnits=\"userSpaceOnUse\" orient=\"auto\"><path class=\"tip\" d=\"M0 1L8 4L0 7z\"/></marker>\
    <pattern id=\"hatch\" width=\"4\" height=\"4\" patternUnits=\"userSpaceOnUse\" patternTransform=\"rotate(45)\">\
    <rect width=\"4\" height=\"4\" fill=\"#fff\"/><rect width=\"1.6\" height=\"4\" fill=\"#555\"/></pattern></defs>";

/// Text that stays text in XML and HTML, attributes included.
pub(super) fn escape(text: impl std::fmt::Display) -> String {
    let one = |c: char| match c {
        '&' | '<' | '>' | '"' | '\'' => format!("&#{};", c as u32),
        '\u{fffe}' | '\u{ffff}' => '\u{fffd}'.to_string(),
        _ if c.is_control() && c != '\n' => '\u{fffd}'.to_string(),
        _ => c.to_string(),
    };
    text.to_string().chars().map(one).collect()
}

pub(super) fn text((x, y): Point, class: &str, content: impl std::fmt::Display) -> String {
    format!(
        "<text class=\"{class}\" x=\"{x:.1}\" y=\"{y:.1}\">{}</text>",
        escape(content)
    )
}

/// A slice of a node's disc, clockwise from the top.
fn sector(class: &str, from: f64, to: f64) -> String {
    let radius = RADIUS - 1.5;
    let rim = |turn: f64| {
        format!(
            "{:.2} {:.2}",
            radius * (TAU * turn).sin(),
            -radius * (TAU * turn).cos()
        )
    };
    match to - from {
        ..1e-9 => String::new(),
        0.999_999.. => format!("<circle class=\"{class}\" r=\"{radius}\"/>"),
        share => format!(
            "<path class=\"{class}\" d=\"M0 0L{}A{radius} {radius} 0 {} 1 {}z\"/>",
            rim(from),
            u8::from(share > 0.5),
            rim(to)
        ),
    }
}

pub(super) fn pile(pile: &Pile) -> String {
    let mut out = sector(pile.colour(), 0.0, pile.black) + &sector("white", 1.0 - pile.white, 1.0);
    if pile.is_stored {
        out += "<path class=\"stored\" d=\"M-15 -15h13v13h-13z\"/>";
    }
    if pile.grey > 0 {
        out += &(sector("grey", 0.0, 1.0) + &text((0.0, 0.0), "count", pile.grey));
    }
    if !pile.note.is_empty() {
        out += &text(
            (0.0, 0.0),
            if pile.black > 0.0 {
                "value on-black"
            } else {
                "value"
            },
            &pile.note,
        );
    }
    out
}

fn vertex(vertex: &Vertex, (x, y): Point) -> String {
    let class = format!(
        "node{}{}",
        if vertex.is_goal { " goal" } else { "" },
        if vertex.is_marked { " marked" } else { "" }
    );
    let body = match &vertex.query {
        Some(query) => {
            let (width, top) = (vertex.box_width(), -BOX_HEIGHT / 2.0);
            let frame = format!(
                "<rect x=\"{:.1}\" y=\"{top}\" width=\"{width:.1}\" height=\"{BOX_HEIGHT}\" rx=\"5\"/>",
                -width / 2.0
            );
            frame
                + &text((0.0, -8.0), "state", label(&vertex.name))
                + &text((0.0, 7.0), "query", label(query))
        }
        None => {
            let ring = if vertex.is_goal {
                format!("<circle class=\"ring\" r=\"{}\"/>", RADIUS + 3.0)
            } else {
                String::new()
            };
            const LINE_HEIGHT: f64 = 12.0;
            let lines = vertex.lines();
            let (mut name, mut y) = (
                String::new(),
                LINE_HEIGHT * (1.0 - lines.len() as f64) / 2.0,
            );
            for (index, line) in lines.iter().enumerate() {
                let class = if index == 0 { "name" } else { "name weight" };
                name += &text((RADIUS + 6.0, y), class, line);
                y += LINE_HEIGHT;
            }
            format!(
                "{ring}<circle class=\"disc\" r=\"{RADIUS}\"/><g class=\"pile\">{}</g>{name}",
                pile(&vertex.pile)
            )
        }
    };
    let (id, name) = (vertex.id, escape(&vertex.name));
    format!(
        "<g class=\"{class}\" data-id=\"{id}\" transform=\"translate({x:.1} {y:.1})\"><title>{name}</title>{body}</g>\n"
    )
}

/// A line through the points, with its corners rounded.
fn curve(points: &[Point]) -> String {
    let between = |a: Point, b: Point| {
        let share = (18.0 / (b.0 - a.0).hypot(b.1 - a.1)).min(0.5);
        format!(
            "{:.1} {:.1}",
            a.0 + (b.0 - a.0) * share,
            a.1 + (b.1 - a.1) * share
        )
    };
    let corner = |it: &[Point]| {
        format!(
            "L{}Q{:.1} {:.1} {}",
            between(it[1], it[0]),
            it[1].0,
            it[1].1,
            between(it[1], it[2])
        )
    };
    let (first, last) = (points[0], points[points.len() - 1]);
    format!(
        "M{:.1} {:.1}{}L{:.1} {:.1}",
        first.0,
        first.1,
        joined(points.windows(3).map(corner), ""),
        last.0,
        last.1
    )
}

fn body(diagram: &Diagram) -> String {
    let (mut lines, mut labels, mut taken) = (String::new(), String::new(), Vec::<Point>::new());
    for link in &diagram.links {
        let points = diagram.route(link);
        lines += &format!(
            "<path class=\"link{}\" d=\"{}\"/>\n",
            if link.is_marked { " marked" } else { "" },
            curve(&points)
        );
        if !link.label.is_empty() {
            // Near the tail, where one state's edges have parted and different states' have not yet
            // met.
            let (from, to) = (points[0], points[1]);
            let length = (to.0 - from.0).hypot(to.1 - from.1);
            let spots = [22.0, 38.0, 54.0, 70.0].map(|distance: f64| {
                let share = (distance / length).min(0.9);
                (
                    from.0 + (to.0 - from.0) * share,
                    from.1 + (to.1 - from.1) * share,
                )
            });
            let is_clear = |spot: &Point| {
                taken
                    .iter()
                    .rev()
                    .take(64)
                    .all(|it| (it.0 - spot.0).hypot(it.1 - spot.1) > 11.0)
            };
            let spot = spots.into_iter().find(is_clear).unwrap_or(spots[0]);
            labels += &text(spot, "answer", &link.label);
            taken.push(spot);
        }
    }
    lines
        + &labels
        + &joined(
            diagram
                .vertices
                .iter()
                .zip(&diagram.centres)
                .map(|(it, &centre)| vertex(it, centre)),
            "",
        )
}

/// An `<svg>` element. On a page the style and the definitions stand elsewhere, once for all
/// pictures.
pub(super) fn element((width, height): Point, contents: &str, is_alone: bool) -> String {
    let own = format!(
        "<style>{STYLE}</style>{DEFINITIONS}<rect width=\"100%\" height=\"100%\" fill=\"#fff\"/>\n"
    );
    // On a page a picture may shrink to fit, but only so far that it stays readable. Then it
    // scrolls.
    let fit = format!(" style=\"min-width:{:.0}px\"", width * 0.62);
    let (own, fit) = if is_alone {
        (own.as_str(), "")
    } else {
        ("", fit.as_str())
    };
    format!(
        "<svg xmlns=\"http://www.w3.org/2000/svg\" class=\"picture\" width=\"{width:.0}\" height=\"{height:.0}\" \
         viewBox=\"0 0 {width:.0} {height:.0}\"{fit}>\n{own}{contents}</svg>\n"
    )
}

/// The panels in rows, each above its caption.
pub(super) fn strip(panels: &[Diagram], is_alone: bool) -> String {
    let captions = || panels.iter().map(|panel| &panel.caption);
    let width = captions()
        .flat_map(|it| it.lines())
        .map(|line| 0.92 * text_width(line))
        .fold(panels[0].size.0, f64::max)
        + 16.0;
    let height = panels[0].size.1
        + captions()
            .map(|it| it.lines().count())
            .max()
            .filter(|&it| it > 0)
            .map_or(0.0, |it| 16.0 * it as f64 + 12.0);
    let (columns, mut contents) = (columns(panels), String::new());
    for (index, panel) in panels.iter().enumerate() {
        let x = (index % columns) as f64 * width;
        let y = (index / columns) as f64 * height;
        contents += &format!(
            "<g transform=\"translate({:.1} {y:.1})\">\n{}</g>",
            x + (width - panel.size.0) / 2.0,
            body(panel)
        );
        for (row, line) in panel.caption.lines().enumerate() {
            contents += &text(
                (x + width / 2.0, y + panel.size.1 + 4.0 + 16.0 * row as f64),
                "caption",
                line,
            );
        }
    }
    let mut size = (
        width * columns as f64,
        height * panels.len().div_ceil(columns) as f64,
    );
    if let Some(reduction) = panels[0].reduction.as_ref().filter(|_| is_alone) {
        contents += &text((8.0, size.1 + 8.0), "name", reduction);
        size = (size.0.max(text_width(reduction)), size.1 + 24.0);
    }
    element(size, &contents, is_alone)
}
