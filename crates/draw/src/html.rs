//! The shell of a page: one file with its style, data and script inside, which loads nothing.

use super::diagram::Diagram;
use super::svg::{self, escape};
use pebbling_model::text::joined;

/// The script of a page, from ES modules that import only from those listed before them.
fn bundle(modules: &[&str]) -> String {
    let lines = modules
        .iter()
        .flat_map(|module| module.lines())
        .filter(|line| !line.starts_with("import "));
    joined(
        lines.map(|line| line.strip_prefix("export ").unwrap_or(line)),
        "\n",
    )
}

pub(super) fn page(
    title: &str,
    subtitle: &str,
    body: &str,
    script: Option<(serde_json::Value, &[&str])>,
) -> String {
    let script = script.map_or(String::new(), |(data, modules)| {
        // Without `<`, no name can end the element.
        let data = data.to_string().replace('<', "\\u003c");
        format!(
            "<script id=\"data\" type=\"application/json\">{data}</script>\n<script type=\"module\">\n{}\n</script>\n",
            bundle(modules)
        )
    });
    let title = escape(title);
    let subtitle = escape(subtitle);
    let style = [include_str!("web/page.css"), svg::STYLE].concat();
    format!(
        "<!DOCTYPE html>\n<html lang=\"en\">\n<head>\n<meta charset=\"utf-8\">\n\
         <meta name=\"viewport\" content=\"width=device-width, initial-scale=1\">\n<link rel=\"icon\" href=\"data:,\">\n\
         <title>{title}</title>\n<style>\n{style}</style>\n</head>\n<body>\n<svg class=\"picture definitions\" aria-hidden=\"true\">{}</svg>\n\
         <h1>{title}</h1>\n<p class=\"muted\">{subtitle}</p>\n{body}\n{script}</body>\n</html>\n",
        svg::DEFINITIONS
    )
}

/// Users' text inside an element, which may be given with attributes.
pub(super) fn tag(element: &str, text: impl std::fmt::Display) -> String {
    wrap(element, &escape(text))
}

/// Markup inside an element.
pub(super) fn wrap(element: &str, markup: &str) -> String {
    format!(
        "<{element}>{markup}</{}>\n",
        element.split(' ').next().unwrap_or(element)
    )
}

/// The cells are markup.
pub(super) fn table(heading: &[&str], rows: impl IntoIterator<Item = Vec<String>>) -> String {
    let heading = wrap(
        "tr",
        &joined(heading.iter().map(|title| tag("th", title)), ""),
    );
    let rows = rows
        .into_iter()
        .map(|row| wrap("tr", &joined(row.iter().map(|cell| wrap("td", cell)), "")));
    wrap(
        "div class=\"scroll\"",
        &wrap("table", &(heading + &joined(rows, ""))),
    )
}

pub(super) fn figure(diagram: Diagram) -> String {
    let reduction = diagram
        .reduction
        .as_ref()
        .map_or(String::new(), |reduction| {
            tag("p class=\"muted\"", reduction)
        });
    wrap("div class=\"figure\"", &svg::strip(&[diagram], false)) + &reduction
}
