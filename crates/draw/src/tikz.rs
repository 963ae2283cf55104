//! TikZ, as a whole document that needs only the `tikz` package. The picture can be copied out of
//! it as it is.

use super::diagram::{Diagram, Vertex, columns, label, text_width};
use pebbling_model::text::joined;

const PREAMBLE: &str = r"\documentclass{article}
\usepackage[T1]{fontenc}
\usepackage[utf8]{inputenc}
\usepackage{tikz}
\usetikzlibrary{patterns}
\tikzset{
  vertex/.style={circle, draw=black!55, fill=black!8, minimum size=19pt, inner sep=0pt},
  state/.style={rectangle, rounded corners=3pt, draw=black!70, align=center, inner sep=3pt},
  goal/.style={double, double distance=1.2pt},
  marked/.style={very thick, draw=black},
  link/.style={->, >=stealth, draw=black!65, rounded corners=8pt},
  answer/.style={fill=white, inner sep=1pt, font=\scriptsize},
  black pebble/.style={fill=black},
  red pebble/.style={fill=red!80!black},
  stored/.style={rectangle, fill=blue!75, draw=white, minimum size=9pt, inner sep=0pt},
  white pebble/.style={fill=white, draw=black, very thick},
  grey pebble/.style={preaction={fill=white}, pattern=north east lines, draw=black},
}
\newsavebox{\figurebox}
\begin{document}
\begin{lrbox}{\figurebox}
";
const ENDING: &str = r"\end{tikzpicture}
\end{lrbox}
% Crop the page to the picture.
\pdfpagewidth=\dimexpr\wd\figurebox+20pt\relax
\pdfpageheight=\dimexpr\ht\figurebox+\dp\figurebox+20pt\relax
\hoffset=\dimexpr10pt-1in\relax \voffset=\hoffset
\shipout\box\figurebox
\end{document}
";
/// TeX cannot measure much more than this, in the picture's units.
const LARGEST: f64 = 12_000.0;

/// Text that stays text. A character that pdflatex has no glyph for is spelt as its code point.
fn escape(text: &str) -> String {
    let one = |c: char| match c {
        '#' | '$' | '%' | '&' | '_' | '{' | '}' => format!("\\{c}"),
        '\\' => r"\textbackslash{}".to_owned(),
        '^' => r"\textasciicircum{}".to_owned(),
        '~' => r"\textasciitilde{}".to_owned(),
        // Braces keep these from forming ligatures, and from being read as options.
        '-' | '<' | '>' | '`' | '\'' | '[' | ']' | '*' => format!("{{{c}}}{{}}"),
        ' '..='~' | 'À'..='ž' if !"ĦħĸĿŀŉŦŧ".contains(c) => c.to_string(),
        _ => format!("{{[}}U+{:04X}]", c as u32),
    };
    text.chars()
        .map(one)
        .collect::<String>()
        .replace(",,", ",{},")
}

fn pebbles(vertex: &Vertex, node: &str) -> String {
    let sector = |style: &str, from: f64, to: f64| match to - from {
        ..1e-9 => String::new(),
        0.999_999.. => format!("  \\path[{style} pebble] ({node}) circle (\\pebbleradius);\n"),
        _ => {
            let [from, to] = [from, to].map(|turn| 90.0 - 360.0 * turn);
            format!(
                "  \\path[{style} pebble] ({node}.center) -- +({from:.0}:\\pebbleradius) arc ({from:.0}:{to:.0}:\\pebbleradius) -- cycle;\n"
            )
        }
    };
    let pile = &vertex.pile;
    let mut out = sector(pile.colour(), 0.0, pile.black) + &sector("white", 1.0 - pile.white, 1.0);
    if pile.is_stored {
        out += &format!("  \\node[stored] at ({node}.north west) {{}};\n");
    }
    if pile.grey > 0 {
        out += &format!(
            "{}  \\node[answer] at ({node}) {{{}}};\n",
            sector("grey", 0.0, 1.0),
            pile.grey
        );
    }
    if !pile.note.is_empty() {
        out += &format!(
            "  \\node[text={}] at ({node}) {{{}}};\n",
            if pile.black > 0.0 { "white" } else { "black" },
            escape(&pile.note)
        );
    }
    out
}

fn panel(diagram: &Diagram) -> String {
    let name = |index: usize| format!("n{}", diagram.vertices[index].id + 1);
    let mut out = String::new();
    for (index, (vertex, (x, y))) in diagram.vertices.iter().zip(&diagram.centres).enumerate() {
        let styles = format!(
            "{}{}",
            if vertex.is_goal { ", goal" } else { "" },
            if vertex.is_marked { ", marked" } else { "" }
        );
        let node = name(index);
        out += &match &vertex.query {
            Some(query) => format!(
                "  \\node[state{styles}] ({node}) at ({x:.0}, {y:.0}) {{\\scriptsize {}\\\\ {}}};\n",
                escape(&label(&vertex.name)),
                escape(&label(query))
            ),
            None => {
                let place = match vertex.lines().len() == 1 {
                    true => "right",
                    false => "[align=left, font=\\scriptsize]right",
                };
                let lines = joined(vertex.lines().iter().map(|line| escape(line)), "\\\\{}");
                format!(
                    "  \\node[vertex{styles}, label={{{place}:{{{lines}}}}}] ({node}) at ({x:.0}, {y:.0}) {{}};\n"
                )
            }
        };
    }
    for link in &diagram.links {
        let from = name(link.from);
        let to = name(link.to);
        let marked = if link.is_marked { ", marked" } else { "" };
        let answer = if link.label.is_empty() {
            String::new()
        } else {
            format!(" node[answer, pos=0.25] {{{}}}", link.label)
        };
        let bends = joined(
            link.bends
                .iter()
                .map(|(x, y)| format!(" ({x:.0}, {y:.0}) --")),
            "",
        );
        out += &format!("  \\draw[link{marked}] ({from}) --{answer}{bends} ({to});\n");
    }
    out.extend(
        diagram
            .vertices
            .iter()
            .enumerate()
            .map(|(index, vertex)| pebbles(vertex, &name(index))),
    );
    if !diagram.caption.is_empty() {
        let caption = joined(diagram.caption.lines().map(escape), "\\\\ ");
        let (width, height) = diagram.size;
        out += &format!(
            "  \\node[below, align=center] at ({:.0}, {:.0}) {{{caption}}};\n",
            width / 2.0,
            height - 8.0
        );
    }
    out
}

/// TikZ's own `scale` comes too late: a coordinate overflows while it is being read. Nodes are
/// resized and not scaled, since a long edge overflows in a scaled node's own coordinates.
fn shrunk(mut diagram: Diagram, scale: f64) -> Diagram {
    let bends = diagram.links.iter_mut().flat_map(|link| &mut link.bends);
    bends
        .chain(&mut diagram.centres)
        .chain([&mut diagram.size])
        .for_each(|(x, y)| (*x, *y) = (*x * scale, *y * scale));
    diagram
}

pub(super) fn strip(panels: &[Diagram]) -> String {
    let (columns, rows) = (columns(panels), panels.len().div_ceil(columns(panels)));
    let captions = panels
        .iter()
        .flat_map(|panel| panel.caption.lines())
        .map(|line| 0.85 * text_width(line));
    let width = captions.fold(panels[0].size.0, f64::max) + 20.0;
    let height = panels[0].size.1 + 44.0;
    let scale = (LARGEST / (width * columns as f64).max(height * rows as f64)).min(1.0);
    let shrink = if scale < 1.0 {
        format!(
            ", font=\\tiny, vertex/.append style={{minimum size={:.1}pt}}",
            19.0 * scale
        )
    } else {
        String::new()
    };
    let mut out = format!(
        "{PREAMBLE}\\begin{{tikzpicture}}[x=0.75pt, y=-0.75pt, font=\\footnotesize{shrink}]\n"
    );
    out += &format!("\\def\\pebbleradius{{{:.1}pt}}\n", 8.5 * scale);
    let (width, height) = (width * scale, height * scale);
    let panels: Vec<Diagram> = panels
        .iter()
        .map(|panel| shrunk(panel.clone(), scale))
        .collect();
    if let [only] = &panels[..] {
        out += &panel(only);
    } else {
        for (index, diagram) in panels.iter().enumerate() {
            let x = (index % columns) as f64 * width;
            let y = (index / columns) as f64 * height;
            out += &format!(
                "\\begin{{scope}}[shift={{({x:.0}, {y:.0})}}]\n{}\\end{{scope}}\n",
                panel(diagram)
            );
        }
    }
    out.extend(
        panels[0]
            .reduction
            .iter()
            .map(|reduction| format!("  \\node[above right] at (0, 0) {{{reduction}}};\n")),
    );
    out + ENDING
}
